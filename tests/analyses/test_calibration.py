"""Calibration as users meet it, on simulated books."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from scorelab.analyses.calibration.figures import calibration_of
from scorelab.stats.backtests import jeffreys_p
from tests.samples import GRADE_TABLE, GROUPED, sample_of


@pytest.mark.parametrize(("distinct", "grades"), [(30, 30), (31, 10), (2000, 10)])
def test_pds_without_grades(distinct, grades):
    pds = np.resize(np.linspace(0.01, 0.3, distinct), 6200)
    found = calibration_of(
        sample_of(pd.DataFrame({"pd": pds, "bad": np.arange(6200) % 7 == 0}), pd="pd")
    )
    assert (len(found.grades), found.by_grade.cases.sum()) == (grades, 6200)
    assert (np.diff(found.by_grade.pds) > 0).all()


def test_grades_out_of_order(command):
    findings = command("review", GRADE_TABLE.replace("1500,4", "1500,90"), *GROUPED, "--json").json[
        "findings"
    ]
    assert "Default rates are clearly out of order: A above BBB." in [
        finding["text"] for finding in findings
    ]


def test_jeffreys_keeps_its_size_and_fires():
    defaults = np.random.default_rng(0).binomial(2000, [[0.02], [0.035]], (2, 5000))
    size, power = (jeffreys_p(0.02, 2000, defaults) < 0.05).mean(axis=1)
    assert (size, power) == (approx(0.05, abs=0.015), approx(1, abs=0.02))
