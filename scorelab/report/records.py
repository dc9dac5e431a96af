"""A review's figures under the stable keys of `--json`."""

from __future__ import annotations

from contextlib import suppress

from scorelab.errors import InputError
from scorelab.report.catalogue import ANALYSES
from scorelab.review.analysis import Record
from scorelab.review.findings import Finding, coloured, light_of, theme_lights
from scorelab.review.samples import has_one_class_to_test, need_something_to_test
from scorelab.review.section import Section
from scorelab.review.settings import Settings
from scorelab.sample.sample import Sample

FORMAT = 1


def review_record(sample: Sample, settings: Settings) -> Record:
    need_something_to_test(sample)
    record: Record = {}
    # The summary says which analyses one class alone leaves without a result.
    excused = (InputError,) if has_one_class_to_test(sample) else ()
    for analysis in ANALYSES.values():
        for key, write in analysis.records.items():
            record[key] = None
            with suppress(*excused):
                record[key] = write(sample, settings) if analysis.applies(settings) else None
    return record


def finding_record(finding: Finding) -> Record:
    named = "id", "subject", "theme", "level", "value", "p_value", "adjusted_p"
    return {name: getattr(finding, name) for name in named} | {
        "section": finding.page,
        "text": finding.text,
    }


def whole_record(
    sample: Sample, notes: list[str], figures: Record, summary: Section | None
) -> Record:
    count = sample.row_count
    rows = {"read": count.read, "used": count.used, "dropped": count.dropped}
    record = {"format": FORMAT, "rows": rows, "notes": notes} | figures
    if summary is None:
        return record
    inconclusive = [finding for finding in summary.findings if finding.level == "note"]
    return record | {
        "notes": [*notes, *(finding.text for finding in inconclusive)],
        "verdict": light_of(summary.findings),
        "themes": theme_lights(summary.findings),
        "findings": list(map(finding_record, coloured(summary.findings))),
        "inconclusive": list(map(finding_record, inconclusive)),
    }
