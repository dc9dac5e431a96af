"""The screened factors under the stable keys of `--json`."""

from __future__ import annotations

from scorelab.analyses.factors.screening import screened, set_aside
from scorelab.review.analysis import Record
from scorelab.review.results import gini_interval
from scorelab.review.settings import Settings
from scorelab.sample.sample import Sample


def screen_record(sample: Sample, settings: Settings) -> Record:
    factors = [
        {
            "name": found.name,
            "higher_is": found.higher_is,
            "gini": found.area.gini,
            "gini_interval": gini_interval(found.area, settings.confidence_level),
            "shape": found.shape,
            "lar": found.second_order and found.second_order.lar,
            "rar": found.second_order and found.second_order.rar,
            "information_value": found.information_value,
            "share_missing": found.share_missing,
            "paper_verdict": found.paper_verdict,
            "verdict": found.verdict,
            "parameter": found.parameter,
            "healed_gini": found.healed_gini,
            "out_of_fold_gini": found.out_of_fold_gini,
            "p_value": found.p_value,
        }
        for found in screened(sample, settings).values()
    ]
    return {"factors": factors, "set_aside": set_aside(sample)}
