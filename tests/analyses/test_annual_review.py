"""Bad years, migration, overrides, LGD pools and the cut-off, as users meet them."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from sklearn.metrics import roc_auc_score

import scorelab
from scorelab.errors import InputError
from scorelab.sample.demo import PORTFOLIO
from tests.samples import CASES, finding, reference
from trials import books

TABLE = {"outcome": "defaults", "obligors": "obligors", "pd": "pd"}


def reviewed(source, **options):
    return scorelab.validate(source, **options).to_dict()


def made(book, **fault):
    return book(np.random.default_rng(0), **fault)


def test_a_mispriced_segment_is_named():
    frame, options = made(books.mispriced_segment)
    record, now = reviewed(frame, **options), frame[frame.Sample == "Validation"]
    assert (
        '1 segment, even allowing for their number: "West"'
        in finding(record, "calibration.segments")["text"]
    )
    for key, groups in (
        ("segments", now.Segment),
        ("periods", now.Date.dt.to_period("Q").astype(str)),
    ):
        for each in record["calibration"][key]:
            rows = now[groups == each["name"]]
            n, bads = len(rows), rows.Default.sum()
            p_value = stats.beta.cdf(rows.PD.mean(), bads + 0.5, n - bads + 0.5)
            assert (each["n"], each["bads"], each["pd"], each["jeffreys_p"]) == approx(
                (n, bads, rows.PD.mean(), p_value)
            )


def test_the_light_follows_the_correlation():
    frame = pd.DataFrame({"pd": [0.005, 0.035], "obligors": 500, "defaults": [3, 32]})
    plain = finding(reviewed(frame, **TABLE), "calibration.portfolio")
    assert (plain["level"], "An asset correlation of 1.9% would explain it" in plain["text"]) == (
        "red",
        True,
    )
    record = reviewed(frame, **TABLE, correlation=0.12)
    assert finding(record, "calibration.portfolio")["p_value"] == approx(0.157718, abs=1e-6)
    assert record["calibration"]["portfolio"]["jeffreys_p"] == approx(0.000970, abs=1e-6)
    assert record["verdict"] != "red"
    with pytest.raises(InputError, match="must be a fraction"):
        reviewed(frame, **TABLE, correlation=12)


def test_five_years_are_judged_as_a_series():
    frame = pd.DataFrame(
        {
            "year": range(2015, 2020),
            "defaults": [11, 15, 32, 63, 69],
            "obligors": [438, 476, 700, 899, 961],
            "pd": 0.04,
        }
    )
    options = TABLE | {"date": "year"}
    record = reviewed(frame, **options)
    assert record["calibration"]["across_years"] == approx(
        {"t": 0.919253, "p_value": 0.204990}, abs=1e-6
    )
    assert record["themes"]["calibration"] in (None, "green")
    assert reviewed(frame[1:], **options)["themes"]["calibration"] == "red"
    always_low = frame.assign(
        defaults=(0.08 * frame.obligors).round() + np.array([1, -2, 0, 3, -1])
    )
    assert reviewed(always_low, **options)["themes"]["calibration"] == "red"


def test_twenty_years_of_real_defaults_are_not_red():
    frame = pd.read_csv(reference("sp_defaults_1981_2000.csv"))
    sums = frame.groupby("grade")[["defaults", "obligors"]].transform("sum")
    record = reviewed(
        frame.assign(pd=sums.defaults / sums.obligors),
        **TABLE,
        score="grade",
        grade="grade",
        date="year",
    )
    assert record["verdict"] != "red"
    assert [
        each["name"] for each in record["calibration"]["periods"] if each["jeffreys_p"] < 0.01
    ] == ["1990", "1991", "1999", "2000"]


def test_pds_that_are_spread_too_wide():
    frame, options = made(books.plain, rows=40_000)
    wide = frame.PD**1.5
    record = reviewed(frame.assign(PD=wide * frame.PD.mean() / wide.mean()), **options)
    assert finding(record, "calibration.slope")["level"] == "amber"
    assert record["calibration"]["slope"] == approx(2 / 3, abs=0.06)


def widths(record):
    return record["migration"]["upper_bandwidth"], record["migration"]["lower_bandwidth"]


def test_a_matrix_of_counts():
    long = pd.read_csv(reference("sp_migration_2000.csv")).melt(
        "from", var_name="to", value_name="n"
    )
    record = reviewed(
        long.assign(bad=long.to == "D"), outcome="bad", score="from", next_grade="to", count="n"
    )
    assert widths(record) == approx((0.267932, 0.287923), abs=1e-6)


def test_a_panel_by_its_next_grade_and_by_its_dates():
    options = {"outcome": "default", "grade": "grade", "id": "id", "date": "date"}
    assert widths(
        reviewed(reference("rating_panel.csv"), **options, next_grade="grade_next")
    ) == approx((0.274079, 0.260121), abs=1e-6)
    frame = pd.read_csv(reference("rating_panel.csv"))
    by_dates = reviewed(frame, **options)["migration"]
    assert np.sum(by_dates["counts"]) == (frame.date < frame.date.max()).sum()


PANEL = """id,date,grade,bad
1,2021-12-31,A,0
1,2022-12-31,B,0
1,2023-12-31,B,0
2,2021-12-31,B,0
2,2021-12-31,B,1
2,2022-12-31,A,0
3,2021-12-31,B,0
3,2023-12-31,C,1
4,2022-12-31,C,0
4,2023-12-31,A,0
"""


@pytest.mark.parametrize(
    ("late", "expected"),
    [
        (0, [[0, 1, 0, 0, 1], [0, 1, 0, 1, 1], [1, 0, 0, 0, 0]]),
        # Out of step, a year counts only if the file goes on well past its end.
        (2, [[0, 1, 0, 0, 0], [0, 0, 0, 1, 1], [0, 0, 0, 0, 0]]),
    ],
)
def test_migration_from_ids_and_dates(late, expected):
    frame = scorelab.read_table(PANEL.encode()).frame
    frame.loc[frame.date.dt.year == 2022, "date"] -= pd.DateOffset(months=late)
    found = reviewed(frame, outcome="bad", grade="grade", id="id", date="date")["migration"]
    assert found["grades"] == ["A", "B", "C"]
    assert found["counts"] == expected


def test_ids_that_never_repeat_give_no_migration_and_no_finding():
    review = scorelab.validate(
        PORTFOLIO.build()[:4000],
        outcome="Default",
        grade="Grade",
        id="Obligor ID",
        date="Rating date",
    )
    assert review.to_dict()["migration"] is None
    assert "Migration" not in str([review.to_dict(), list(review.tables)])


def test_overrides_that_harm_and_an_agencys_scale():
    frame, _ = made(books.plain)
    scale = np.array(["", "AA", "A+", "A", "BBB+", "BBB", "BB+", "BB", "B+", "B", "CCC"])
    moodys = np.array(["", "Aa2", "A1", "A2", "Baa1", "Baa2", "Ba1", "Ba2", "B1", "B2", "Caa2"])
    final = np.where(frame.index % 4 == 0, np.maximum(frame.Grade - 3, 1), frame.Grade)
    frame = frame.assign(
        final=scale[final], model=scale[frame.Grade], agency=moodys[final], points=final * 7
    )
    options = {"outcome": "Default", "grade": "final", "model_grade": "model"}
    record = reviewed(frame, **options, external_grade="agency")
    overrides = record["overrides"]
    assert (overrides["up"], overrides["down"], overrides["mean_notches"]) == approx(
        ((final < frame.Grade).mean(), 0, (final - frame.Grade).mean())
    )
    assert overrides["other_gini"] == approx(2 * roc_auc_score(frame.Default, frame.Grade) - 1)
    assert finding(record, "discrimination.overrides")["level"] == "amber"
    assert record["external_ratings"]["level"] == 1
    apart = reviewed(frame, **options, external_grade="points")["external_ratings"]
    assert (apart["level"], apart["other_gini"]) == (None, approx(apart["gini"]))


def test_one_bad_quarter_shows_in_the_psi_over_time():
    frame, options = made(books.plain)
    frame.loc[frame.Date == "2022-07-01", "Input"] += 1.5
    record = reviewed(frame, **options)
    assert "most for Input in 2022Q3" in finding(record, "stability.psi_periods")["text"]
    first, third = (
        frame[frame.Date == day].Grade.value_counts().sort_index()
        for day in ("2022-01-01", "2022-07-01")
    )
    del options["split"]
    periods = reviewed(frame[frame.Sample == "Validation"], **options)["periods"]
    psis = {each["name"]: each["psi"] for each in periods[2]["psi"]}
    assert (periods[0]["psi"], psis["Grade"]) == (
        [],
        approx(scorelab.population_stability(first, third)),
    )


def test_concentration_and_the_amount_avoided_by_exposure():
    frame, options = made(books.plain)
    frame["EAD"] = 100.0 * frame.Grade**2
    record, now = reviewed(frame, **options, exposure="EAD"), frame[frame.Sample == "Validation"]
    shares = now.groupby("Grade").EAD.sum() / now.EAD.sum()
    assert record["development"]["concentration"]["herfindahl_by_exposure"] == approx(
        1 + np.log((shares**2).sum()) / np.log(10)
    )
    rejected = now.nsmallest(1000, "Score")
    assert record["cut_off"]["scores"][0]["amount_avoided"] == approx(
        rejected.EAD @ rejected.Default
    )


def test_the_summary_tells_two_models_apart_at_the_cut_off():
    options = {"outcome": "Default", "split": "Sample", "score": ["Champion", "Challenger"]}
    record = reviewed(PORTFOLIO.build(), **options)
    assert "do not differ clearly in Gini" in finding(record, "discrimination.challenger")["text"]
    assert (
        "At 10% rejected, Champion does better than Challenger"
        in finding(record, "discrimination.cut_off_challenger")["text"]
    )
    swapped = reviewed(PORTFOLIO.build(), **options | {"score": ["Challenger", "Champion"]})
    assert finding(swapped, "discrimination.cut_off_challenger")["level"] == "amber"


def test_one_pool_short():
    record = reviewed(
        CASES / "lgd_one_pool_short.csv",
        outcome="Default",
        score="Score",
        lgd_estimate="E",
        lgd_realised="R",
    )
    (pool,) = (each for each in record["lgd"]["pools"] if each["estimated"] == approx(0.7))
    assert (pool["realised"], pool["t"]) == (approx(0.886, abs=5e-4), approx(24.35, abs=5e-3))
    assert finding(record, "losses.pools")["level"] == "red"


def test_a_few_total_losses_are_no_red_pool():
    frame = pd.DataFrame({"e": [0.4] * 200 + [0.8] * 4, "r": [0, 0.8] * 100 + [1, 1, 0.999, 1]})
    assert (
        finding(reviewed(frame, lgd_estimate="e", lgd_realised="r"), "losses.pools")["level"]
        == "green"
    )


def test_the_table_follows_the_model_and_not_its_defaults():
    frame, _ = made(books.plain, rows=250)
    frame["Estimated LGD"] = np.random.default_rng(0).random(len(frame)).round(2)
    options = {
        "outcome": "Default",
        "score": "Score",
        "lgd_estimate": "Estimated LGD",
        "lgd_realised": "Realised LGD",
    }
    assert frame.Default.sum() < 20
    assert len(scorelab.validate(frame, **options).tables["LGD: Contingency table"]) == 12
    frame["Estimated LGD"] = frame["Estimated LGD"].round()
    for model, rows in (None, 2), ("continuous", 12):
        assert (
            len(
                scorelab.validate(frame, **options, lgd_model=model).tables[
                    "LGD: Contingency table"
                ]
            )
            == rows
        )


def test_a_file_of_defaults_alone():
    frame = pd.read_csv(reference("meliora_lgd.csv"))
    frame = frame.assign(
        year=2020 + frame.index % 3, part=np.where(frame.index < 400, "dev", "now")
    )
    options = {
        "lgd_estimate": "predicted_lgd",
        "lgd_realised": "realised_lgd",
        "segment": "segment",
        "exposure": "ead",
    }
    assert reviewed(frame, **options)["lgd"]["loss_shortfall"] == approx(-0.0084809899, abs=1e-10)
    record = reviewed(frame, **options, date="year", split="part")
    assert len(record["lgd"]["segments"]) == len(record["segments"]) == frame.segment.nunique()
    assert (
        [each["n"] for each in record["lgd"]["periods"]]
        == [each["n"] for each in record["periods"]]
        == [200] * 3
    )
    assert finding(record, "discrimination.fall")["p_value"] > 0
    assert record["lgd"]["initial_gauc"] > 0.5


@pytest.mark.parametrize(
    ("step", "first"), [(1 / 7, "0.14286 to 1.4286"), (1 / 7e7, "1.00000001 to 1.00000014")]
)
def test_a_gains_band_has_the_digits_that_tell_it_from_the_next(step, first):
    place = np.arange(1, 101)
    frame = pd.DataFrame({"bad": 100 % place == 0, "s": (step < 1e-6) + step * place})
    tables = scorelab.validate(frame, outcome="bad", score="s", higher_is="safer").tables
    assert tables["Cut-offs: Gains table: s"]["Score"][0] == first


def test_the_lgds_classes_do_not_depend_on_how_performing_loans_are_written():
    rng = np.random.default_rng(0)
    bad, lgd = rng.random(3000) < 0.5, rng.uniform(0.3, 0.6, 3000)
    loss = lgd + rng.normal(0, 0.05, 3000)
    roles = {"outcome": "bad", "bad": 1, "lgd_estimate": "lgd", "lgd_realised": "loss"}
    blank, zero = (
        finding(
            reviewed(
                pd.DataFrame({"bad": bad * 1, "lgd": lgd, "loss": np.where(bad, loss, none)}),
                **roles,
            ),
            "losses.vus",
        )
        for none in (np.nan, 0)
    )
    assert zero == blank and zero["level"] == "green"
