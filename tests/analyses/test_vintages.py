import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest
from sklearn.metrics import roc_auc_score

import scorelab
from tests.books import lights, record_of
from tests.extracts import DATED, loans

AS_OF = pd.Timestamp(2024, 12, 31)


def bad_since(day, times=3):
    return loans(rows=20_000, times=lambda days: np.where(days >= day, times, 1))


def within(frame, months):
    return frame.default_date <= frame.date + pd.DateOffset(months=months)


def test_a_curve_is_drawn_as_far_as_its_whole_cohort_has_come():
    frame = loans()
    cohorts = record_of(frame, **DATED)["vintages"]["cohorts"]
    assert len(cohorts) == 16
    for found, (name, rows) in zip(
        cohorts, frame.groupby(frame.date.dt.to_period("Q")), strict=True
    ):
        ages = [n for n in range(1, 61) if rows.date.max() + pd.DateOffset(months=n) <= AS_OF]
        assert (found["name"], found["n"]) == (str(name), len(rows))
        assert found["curve"] == pytest.approx([within(rows, age).mean() for age in ages])


def test_early_rates_and_their_exact_test():
    frame = bad_since("2024-04-01")
    record = record_of(frame, **DATED)
    early, finished = record["vintages"]["early"], frame[frame.date < "2024"]
    assert [(each["name"], each["months"]) for each in early] == [
        ("2024Q1", 9),
        ("2024Q2", 6),
        ("2024Q3", 3),
    ]
    for each in early:
        own, others = (
            within(rows, each["months"])
            for rows in (frame[frame.date.dt.to_period("Q") == each["name"]], finished)
        )
        test = binomtest(
            own.sum(), own.sum() + others.sum(), len(own) / (len(own) + len(others)), "greater"
        )
        assert (each["bad_rate"], each["earlier_bad_rate"], each["p_value"]) == pytest.approx(
            (own.mean(), others.mean(), test.pvalue)
        )
    (finding,) = (each for each in record["findings"] if each["id"] == "stability.vintages")
    assert (finding["level"], finding["slices"]) == ("red", ["2024Q2", "2024Q3"])
    assert record["themes"]["calibration"] == "green"


def test_the_gini_by_horizon():
    frame = loans()
    horizons = record_of(frame, **DATED)["vintages"]["horizons"]
    assert [each["months"] for each in horizons] == [3, 6, 9, 12, 18, 24, 36]
    for each in horizons:
        rows = frame[frame.date + pd.DateOffset(months=max(each["months"], 12)) <= AS_OF]
        assert each["gini"] == pytest.approx(
            2 * roc_auc_score(within(rows, each["months"]), -rows.score) - 1
        )


@pytest.mark.parametrize(
    ("times", "foreseen", "purpose", "level"),
    [
        (1, 1, "decisions", "green"),
        (0.3, 1, "provisions", "green"),
        (3, 1, "capital", "amber"),
        (3, 3.5, "decisions", "amber"),
    ],
)
def test_what_makes_the_light_milder(times, foreseen, purpose, level):
    frame = bad_since("2024-01-01", times)
    frame["pd"] = (frame.pd * np.where(frame.date >= "2024", foreseen, 1)).clip(upper=0.98)
    assert lights(record_of(frame, **DATED, purpose=purpose))["stability.vintages"] == level


def test_a_book_with_no_finished_cohort_is_warned_of_too():
    frame = loans(rows=40_000, times=lambda days: np.where(days >= "2024-07-01", 3, 1)).query(
        "date > '2024-01-01'"
    )
    record = record_of(frame, **DATED)
    assert record["themes"]["calibration"] is None
    assert lights(record)["stability.vintages"] == "red"


def test_its_charts_can_be_drawn():
    charts = scorelab.validate(loans(), **DATED).charts
    curves = charts["Vintages: Cumulative default rate by cohort"].data
    assert [len(each.x) for each in curves[-4:]] == [13, 10, 7, 4]
