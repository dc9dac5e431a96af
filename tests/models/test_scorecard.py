"""A scorecard against the truth of a simulation, a peer's fit and scikit-learn's contract."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import StratifiedKFold, cross_val_score
from sklearn.utils.estimator_checks import check_estimator

import scorelab
from scorelab import InputError, Scorecard
from scorelab.spec.card import Scale
from tests.cards import applicants, strangers
from tests.fuzzing import changed, fuzz
from tests.samples import ROOT, reference

FRAME, BAD, _ = applicants()


@pytest.fixture(scope="module")
def card():
    return Scorecard(special=[-999, -888]).fit(FRAME, BAD)


def points_of(card, factor):
    return card.table.query("factor == @factor").set_index("value").points


def test_it_comes_near_the_true_model_and_leaves_the_noise_out(card):
    frame, bad, odds = applicants(1, 30_000)
    assert roc_auc_score(bad, -card.points(frame)) > roc_auc_score(bad, odds) - 0.012
    assert card.predict_proba(frame)[:, 1].mean() == approx(bad.mean(), abs=0.01)
    assert list(card.left_out_) == ["noise"] and card.shares.sum() == approx(1)


def test_the_scale_is_the_usual_one(card):
    assert (Scale().factor, Scale().offset) == approx((28.8539, 487.1229), abs=1e-4)
    other = Scorecard(base_score=500, base_odds=20, points_to_double=40, special=[-999]).fit(
        FRAME, BAD
    )
    good, bad = card.predict_proba(FRAME).T
    assert other.points(FRAME).to_numpy() == approx(500 + 40 * np.log2(good / bad / 20))


def test_the_table_alone_gives_the_points(card):
    def by_hand(factor, value):
        points = points_of(card, factor)
        if pd.isna(value) or factor == "job" or value == -999:
            return points[
                "Missing" if pd.isna(value) else value if factor == "job" else "Code -999"
            ]
        corners = points[~points.index.str.match("Missing|Code")]
        return np.interp(value, [float(each.split()[0]) for each in corners.index], corners)

    rows = FRAME.head(40)
    totals = [
        card.table.points[0] + sum(by_hand(name, row[name]) for name in card.shares.index)
        for _, row in rows.iterrows()
    ]
    assert card.points(rows).tolist() == approx(totals)


def test_the_coefficients_are_a_ridge_logit_s_on_the_evidence(card):
    table = json.loads(card.to_json())
    evidence = []
    for term in table["terms"]:
        alone = table | {"intercept": 0, "terms": [term | {"coefficient": 1}]}
        good, bad = Scorecard.from_json(json.dumps(alone)).predict_proba(FRAME).T
        evidence.append(np.log(good / bad))
    peer = LogisticRegression(C=1 / 5, tol=1e-10, max_iter=999).fit(np.transpose(evidence), 1 - BAD)
    assert [term["coefficient"] for term in table["terms"]] == approx(peer.coef_[0], abs=1e-4)
    assert table["intercept"] == approx(peer.intercept_[0], abs=1e-4)


def test_gaps_and_codes_have_their_own_evidence_and_numbers_stay_continuous(card):
    bureau = points_of(card, "bureau")
    assert bureau["Missing"] == bureau["Code -888"] < -15 and bureau["Code -999"] > 15
    along = FRAME.iloc[[0] * 4000].assign(growth=np.linspace(-4, 4, 4000))
    points = card.points(along).to_numpy()
    assert np.abs(np.diff(points)).max() < 0.5 and max(points[[0, -1]]) < points[2000] - 25


def test_a_tuned_healing_sets_the_turn():
    def safest(healing):
        corners = points_of(Scorecard(healings={"growth": healing}).fit(FRAME, BAD), "growth").drop(
            "Missing"
        )
        return float(corners.idxmax().split()[0]), corners

    (middle, _), (_, late) = safest("psi"), safest(("psi", 0.1))
    falling = [float(value.split()[0]) for value in late.index[1:][np.diff(late) < 0]]
    assert abs(middle) < 0.7 and min(falling) > np.quantile(FRAME.growth, 1 / 1.1)
    kept = Scorecard(healings={"growth": "keep"}).fit(FRAME, BAD)
    steps = np.diff(points_of(kept, "growth").drop("Missing"))
    assert (steps >= 0).all() or (steps <= 0).all()


def test_a_twin_and_a_wrong_sign_stay_out():
    rng = np.random.default_rng(0)
    first, other = rng.normal(size=(2, 20_000))
    frame = pd.DataFrame({"first": first, "mixed": 0.8 * first + 0.6 * other, "twin": 2 * first})
    bad = rng.logistic(size=20_000) < -2 + 1.2 * first - 0.5 * other
    card = Scorecard().fit(frame, bad)
    assert card.left_out_["mixed"] == "its sign would be wrong" and list(card.shares.index) == [
        "first"
    ]


def test_neither_the_order_of_rows_and_columns_nor_the_weights_unit_matters(card):
    order = np.random.default_rng(0).permutation(len(BAD))
    shuffled = Scorecard(special=[-999, -888]).fit(
        FRAME.iloc[order, ::-1], BAD[order], np.full(len(BAD), 7)
    )
    assert shuffled.points(FRAME).to_numpy() == approx(card.points(FRAME).to_numpy())


def test_sampling_weights_give_the_population_s_pd():
    frame, bad, _ = applicants(2, 40_000)
    kept = (bad == 1) | (np.arange(len(bad)) % 5 == 0)
    card = Scorecard(special=[-999]).fit(frame[kept], bad[kept], np.where(bad, 1, 5)[kept])
    assert card.predict_proba(frame)[:, 1].mean() == approx(bad.mean(), abs=0.005)


def test_an_obligor_s_repeated_rows_make_no_noise_look_strong():
    rng = np.random.default_rng(0)
    rows = np.repeat(np.arange(600), 12)
    frame, bad = pd.DataFrame(rng.normal(size=(600, 15))).iloc[rows], (rng.random(600) < 0.2)[rows]
    assert (
        len(Scorecard().fit(frame, bad, groups=rows).shares)
        <= 1
        < 5
        < len(Scorecard().fit(frame, bad).shares)
    )


def test_the_reasons_are_the_factors_that_lose_most(card):
    rows = FRAME.iloc[[0, 0]].assign(
        income=[3000, 9e4], growth=[0, 3.5], bureau=[np.nan, 700], job="Office", flag=False
    )
    assert card.reasons(rows, 2).astype(object).fillna("").to_numpy().tolist() == [
        ["income", "bureau"],
        ["growth", ""],
    ]


def test_json_and_a_pickle_give_the_same_points(card):
    for twin in Scorecard.from_json(card.to_json()), pickle.loads(pickle.dumps(card)):
        assert twin.points(strangers().drop(columns="noise").iloc[:, ::-1]).equals(
            card.points(strangers())
        )


def test_the_stored_scorecard_gives_the_points_that_it_gave():
    card = Scorecard.from_json((ROOT / "tests/stored/scorecard-1.json").read_bytes())
    assert card.points(strangers())[:8].tolist() == approx(
        [581.9398, 510.8751, 586.0783, 526.2224, 591.036, 485.5829, 537.062, 558.5003], abs=1e-4
    )


def test_labels_that_are_words():
    labels = np.where(BAD, "bad", "good")
    card = Scorecard().fit(FRAME, labels)
    assert card.points(FRAME).equals(Scorecard().fit(FRAME, BAD).points(FRAME))
    assert Scorecard.from_json(card.to_json()).predict_proba(FRAME)[:, 0].mean() == approx(
        BAD.mean()
    )
    with pytest.warns(UserWarning, match="Say which"):
        Scorecard().fit(FRAME, BAD + 1)


@pytest.mark.parametrize(
    ("act", "words"),
    [
        (lambda card: card.points(FRAME.drop(columns="income")), 'no column named "income"'),
        (lambda card: card.points(FRAME.assign(income="high")), 'needs numbers in "income"'),
        (lambda card: Scorecard.from_json(card.to_json()[:-20]), "not a saved scorecard"),
        (
            lambda card: Scorecard.from_json(card.to_json().replace('"format": 1', '"format": 2')),
            "Upgrade",
        ),
        (
            lambda card: Scorecard.from_json(
                card.to_json().replace('"values": [', '"values": [9e9,', 1)
            ),
            "damaged",
        ),
        (
            lambda card: Scorecard.from_json(scorelab.Healing().fit(FRAME.income, BAD).to_json()),
            "not a scorecard",
        ),
        (lambda card: Scorecard(0).fit(FRAME, BAD), "from 1 to 50"),
        (lambda card: Scorecard(points_to_double=0).fit(FRAME, BAD), "above 0"),
        (lambda card: Scorecard().fit(FRAME, BAD * 0), "1 class"),
        (lambda card: Scorecard().points(FRAME), "not fitted"),
    ],
)
def test_a_mistake_is_named(card, act, words):
    with pytest.raises(InputError, match=words):
        act(card)


def test_a_damaged_card_scores_or_says_so(card):
    def attempt(data):
        loaded = Scorecard.from_json(changed(data, json.loads(card.to_json())))
        assert np.isfinite(loaded.points(strangers())).all()

    fuzz(attempt, 60)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_scikit_learn_s_checks_of_a_classifier():
    unlike = {
        "check_sample_weight_equivalence_on_dense_data": "weights are sampling weights, not counts",
        "check_estimators_nan_inf": "gaps and infinities have points",
    }
    results = check_estimator(Scorecard(), expected_failed_checks=unlike, on_fail=None)
    assert [
        (each["check_name"], each["exception"]) for each in results if each["status"] == "failed"
    ] == []


@pytest.mark.slow
def test_it_is_near_optbinning_s_gini_on_hmeq():
    frame = scorelab.read_table(reference("hmeq.sas7bdat")).frame
    folds = StratifiedKFold(5, shuffle=True, random_state=0)
    areas = cross_val_score(
        Scorecard(), frame.drop(columns="BAD"), frame.BAD, cv=folds, scoring="roc_auc"
    )
    assert 2 * areas.mean() - 1 > 0.81
