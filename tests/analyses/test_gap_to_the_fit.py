"""The gap between a few grades' ROC curve and its binormal fit."""

import numpy as np
from pytest import approx

from scorelab.analyses.discrimination.roc_charts import fit_plots
from scorelab.api.inputs import load
from scorelab.checks.samples import main_sample
from scorelab.checks.shared_results import fitted_models, scored_models
from tests.samples import CASES


def test_it_falls_below_zero_between_the_corners():
    sample = main_sample(load("review", CASES / "seven_grades.xlsx", {}, None)[0])
    _, line, corners = fit_plots(scored_models(sample), fitted_models(sample))[0].series
    assert len(corners.x) == 8 and max(corners.y) == max(line.y)
    gaps = np.interp(np.linspace(0, 1, 10_001), line.x, line.y)
    assert (np.mean(gaps < 0), gaps.min()) == (approx(0.59, abs=0.01), approx(-0.020, abs=0.001))
