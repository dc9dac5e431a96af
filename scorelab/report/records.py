"""A review's figures under the stable keys of `--json`."""

from __future__ import annotations

from contextlib import suppress

from scorelab.checks.analysis import Record
from scorelab.checks.samples import has_one_class_to_test, need_something_to_test
from scorelab.cores import shared_out
from scorelab.errors import InputError
from scorelab.report.catalogue import ANALYSES, COSTLIEST
from scorelab.sample.sample import Sample
from scorelab.spec.spec import Spec


def review_record(sample: Sample, spec: Spec, *, lenient: bool = False) -> Record:
    """With `lenient`, an analysis that has no result is null, where otherwise it stops the run."""
    need_something_to_test(sample)
    # The summary says which analyses one class alone leaves without a result.
    excused = (InputError,) if lenient or has_one_class_to_test(sample) else ()
    owners = {
        key: (each, record) for each in ANALYSES.values() for key, record in each.records.items()
    }

    def entry(key: str) -> object:
        analysis, record = owners[key]
        with suppress(*excused):
            if analysis.suits(spec):
                return record(sample, spec)
        return None

    queue = sorted(owners, key=lambda key: owners[key][0].name not in COSTLIEST)
    entries = dict(zip(queue, shared_out(entry, queue, len(sample.rows)), strict=True))
    return {key: entries[key] for key in owners}
