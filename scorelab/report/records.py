"""A review's figures under the stable keys of `--json`."""

from __future__ import annotations

from scorelab.report.catalogue import ANALYSES
from scorelab.review.analysis import Record
from scorelab.review.section import Section
from scorelab.review.settings import Settings
from scorelab.sample.sample import Sample, need_varying_outcome

FORMAT = 1


def common_record(sample: Sample, notes: list[str]) -> Record:
    count = sample.row_count
    rows = {"read": count.read, "used": count.used, "dropped": count.dropped}
    return {"format": FORMAT, "rows": rows, "notes": notes}


def review_record(sample: Sample, settings: Settings) -> Record:
    need_varying_outcome(sample)
    return {
        key: write(sample, settings) if analysis.applies(settings) else None
        for analysis in ANALYSES.values()
        for key, write in analysis.records.items()
    }


def verdict_record(summary: Section) -> Record:
    findings = [{"level": f.level, "section": f.page, "text": f.text} for f in summary.findings]
    return {"verdict": summary.findings[0].level, "findings": findings}
