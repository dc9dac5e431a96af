import io
from collections import Counter
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from statsmodels.stats.outliers_influence import variance_inflation_factor

from scorelab import Healing, InputError, read_table
from scorelab.export.healed_sample import healed_csv
from scorelab.models.factors import Factor
from scorelab.models.overlap import rank_correlations, variance_inflation
from scorelab.models.screening import screen
from scorelab.stats.cases import Cases
from tests.samples import ROOT, reference, simulated

BAD, U_SHAPED = simulated(4000, 0.1, shift=0.2, spread=2)
ODD_NAME = 'a "b"; --'
NEW = np.array([*np.linspace(-12, 12, 501), np.nan, -999, -888, np.inf, -np.inf, 1e300])


def untidy():
    values = U_SHAPED.copy()
    values[::40], values[1::50], values[2::70], values[3::90] = np.nan, 0, np.inf, -np.inf
    values[np.flatnonzero(BAD)[:30]] = -999
    return pd.Series(values, name=ODD_NAME)


def test_the_polish_ratios(command):
    run = command("screen", reference("polish_5year.csv"), "--outcome", "class", "--json")
    factors = {factor["name"]: factor for factor in run.json["factors"]}
    assert Counter(f["paper_verdict"] for f in factors.values()) == {"keep": 49, "psi": 15}
    assert {factors[f"Attr{n}"]["verdict"] for n in (9, 15, 20, 41, 43, 57, 59)} == {"psi"}
    assert factors["Attr34"]["verdict"] == "keep"
    for name, measures, parameter, healed_gini in [
        ("Attr9", (0.054836, 0.262460, -0.152720), 0.997, 0.3160),
        ("Attr15", (0.341590, 0.394555, 0.007942), 0.796, 0.5248),
        ("Attr41", (0.347523, 0.476507, 0.028101), 0.856, 0.5268),
        ("Attr57", (0.201244, 0.427166, -0.137346), 0.89, 0.4615),
    ]:
        found = factors[name]
        assert (found["gini"], found["lar"], found["rar"]) == approx(measures, abs=1e-6)
        assert found["parameter"] == approx(parameter, abs=1e-3)
        assert found["healed_gini"] == approx(healed_gini, abs=1e-4)


@pytest.mark.slow
def test_noise_is_seldom_healed_even_one_factor_at_a_time():
    rng = np.random.default_rng(0)
    cases = Cases(rng.random(5000) < 0.05)
    results = [
        screen([Factor("noise", rng.normal(size=5000))], cases, 0.95, 0)[0] for _ in range(400)
    ]
    assert sum(found.paper_verdict != "keep" for found in results) > 150
    assert sum(bool(found.fold) for found in results) <= 8


def test_screening_sets_aside_and_codes_categories(command):
    kind = np.where(BAD & (U_SHAPED > 0), "x", np.where(U_SHAPED > 1, "y", "z"))
    frame = pd.DataFrame({"bad": BAD, "u": untidy(), "kind": kind, "one": 1, "day": "2024-01-31"})
    frame = frame.assign(number=np.arange(4000), ref=[f"K{at}" for at in range(4000)], none=None)
    flags = "--outcome", "bad", "--special", "-999", "--json"
    record = command("screen", frame, *flags).json
    aside = {"one": "constant", "day": "a date", "number": "an identifier", "ref": "an identifier"}
    assert record["set_aside"] == aside | {"none": "no values"}
    u, categories = record["factors"]
    assert (u["verdict"], u["share_missing"]) == (
        "psi",
        approx(untidy().replace(-999, np.nan).isna().mean()),
    )
    rates = frame.groupby("kind").bad.transform("mean")
    assert categories["gini"] == approx(2 * roc_auc_score(BAD, rates) - 1)
    shuffled = command("screen", frame.sample(frac=1, random_state=0), *flags).json["factors"][0]
    assert shuffled["out_of_fold_gini"] == approx(u["out_of_fold_gini"])


def test_information_value_by_the_textbook():
    shares = pd.crosstab(pd.qcut(U_SHAPED, 10), BAD, normalize="columns")
    literal = ((shares[0] - shares[1]) * np.log(shares[0] / shares[1])).sum()
    assert screen([Factor("u", U_SHAPED)], Cases(BAD == 1), 0.95, 0)[0].information_value == approx(
        literal
    )


@pytest.mark.parametrize("transformation", ["phi", "psi", "keep"])
def test_the_healed_factor_is_uniform(transformation):
    parameter = None if transformation == "keep" else 0.7
    scores = Healing(transformation, parameter=parameter, fine=True).fit_transform(
        np.exp(3 * U_SHAPED), BAD
    )
    assert stats.kstest(scores, "uniform").statistic < 0.0015


@pytest.mark.parametrize("folded", [True, False])
@pytest.mark.parametrize(
    "values", [U_SHAPED, -U_SHAPED, U_SHAPED.round(), untidy()], ids=list("abcd")
)
@pytest.mark.parametrize("transformation", ["phi", "psi"])
def test_deciles_cover_the_line_without_overlap(transformation, values, folded):
    (healing,) = Healing(transformation, parameter=0.73).fit(values, BAD).factors_
    pieces = sorted(
        (*ends, at) for at, each in enumerate(healing.deciles(folded=folded)) for ends in each
    )
    assert (pieces[0][0], pieces[-1][1]) == (-np.inf, np.inf)
    assert all(before[1] == after[0] for before, after in pairwise(pieces))
    probes = np.random.default_rng(0).normal(0, 2, 500)
    listed = [next(at for low, high, at in pieces if low <= probe < high) for probe in probes]
    assert listed == np.floor(10 * healing.of_values(probes, folded=folded)).tolist()


def test_gaps_codes_and_unseen_values():
    healing = Healing(special=[-999, -888]).fit(untidy(), BAD)
    gap, code, unmet_code, far, largest = healing.transform(
        [np.nan, -999, -888, 1e9, untidy()[np.isfinite(untidy())].max()]
    )
    assert code == 0  # every case with that code is bad
    assert gap == unmet_code > 0.1
    assert far == largest


def test_format_one_still_opens():
    healing = Healing.from_json((ROOT / "tests/stored/healing-1.json").read_bytes())
    assert healing.transform([1, 3, 4.5, 8, 100]) == approx([0.125, 0.625, 1, 0.125, 0.125])
    assert healing.transform([None, -9]).tolist() == [
        healing.factors_[0].missing,
        healing.factors_[0].special[0][1],
    ]


def test_in_a_pipeline():
    frame = pd.DataFrame({"u": U_SHAPED, "noise": np.random.default_rng(5).normal(size=4000)})
    pipeline = make_pipeline(Healing(), LogisticRegression())
    for data in frame, frame.to_numpy():
        assert cross_val_score(pipeline, data, BAD, scoring="roc_auc", cv=3).mean() > 0.67
    assert cross_val_score(LogisticRegression(), frame, BAD, scoring="roc_auc").mean() < 0.58
    fitted = pipeline.set_params(healing__seed=2).fit(frame, BAD)[0]
    assert [factor.transformation for factor in fitted.factors_] == ["psi", "keep"]
    assert fitted.transform(frame[["noise", "u"]]).equals(fitted.transform(frame))
    with pytest.raises(InputError, match='no column named "u"'):
        fitted.transform(frame[["noise"]])


def test_the_download_keeps_codes_and_disarms_formulas():
    table = read_table(b"=x,note,bad\n1,=1+1,1\n-9,@a,0\n3,fine,0\n5,-x,1\n", special=[-9])
    healing = Healing("psi", special=[-9]).fit(pd.Series([1, -9, 3, 5], name="=x"), [1, 0, 0, 1])
    back = pd.read_csv(io.BytesIO(healed_csv(table, healing.factors_)))
    assert list(back) == ["'=x", "note", "bad", "'=x healed"]
    assert back.note.tolist() == ["'=1+1", "'@a", "fine", "'-x"]
    assert back["'=x healed"].tolist() == approx(healing.transform(back["'=x"].to_numpy()))


def test_overlap_equals_the_libraries():
    columns = np.random.default_rng(0).normal(size=(4, 300)).cumsum(axis=0).round(1)
    assert rank_correlations(columns, None) == approx(stats.spearmanr(columns, axis=1).statistic)
    exog = np.column_stack((*columns, np.ones(300)))
    assert variance_inflation(columns, None) == approx(
        [variance_inflation_factor(exog, at) for at in range(4)]
    )


@pytest.mark.parametrize("bads", [(5, 40, 4), (20, 60, 2), (30, 2, 30)])
def test_the_reported_gini_is_the_delivered_one_on_mirrored_levels(bads):
    x, bad = np.repeat([0.0, 1, 2], 100), np.concatenate([np.arange(100) < n for n in bads])
    (found,) = screen([Factor("x", x)], Cases(bad), 0.95, 0)
    delivered = Healing(found.paper_verdict).fit_transform(x, bad)
    assert found.healed_gini == approx(2 * roc_auc_score(bad, -delivered) - 1)


def test_what_callers_may_pass():
    frame = pd.DataFrame({"x0": untidy().to_numpy(), "x1": -U_SHAPED})
    healing = Healing("psi", parameter=np.float64(0.5), special={-999}).fit(frame, BAD)
    assert (
        healing.to_json() == Healing("psi", parameter=0.5, special=-999).fit(frame, BAD).to_json()
    )
    assert healing.transform(frame[["x1", "x0"]]).equals(healing.transform(frame))
    with pytest.raises(InputError, match="holds categories"):
        Healing().fit(pd.Series(pd.Categorical(["A", "B"], ordered=True)), [0, 1])
