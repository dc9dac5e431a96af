"""The demos: a simulated SME book, a simulated raw extract, and Zeng and Zeng's Example 2.1."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

import numpy as np
import pandas as pd
from scipy.special import expit, ndtr

from scorelab.sample.raw_demo import RECIPE, raw_extract
from scorelab.spec.recipe import Recipe
from scorelab.spec.roles import Roles, Score
from scorelab.stats.binormal import intercept
from scorelab.stats.inputs import Array

_SEED, _ROWS, _BAD_RATE, _GINI = 7, 20_000, 0.06, 0.62
_CHAMPION_SHAPE, _CHALLENGER_SHAPE = 0.8, 1.25
# Share of the book and default rate relative to the whole book's.
_SEGMENTS = {
    "Trade": (0.32, 1.0),
    "Services": (0.28, 0.8),
    "Manufacturing": (0.22, 0.9),
    "Construction": (0.165, 1.55),
    "Agriculture": (0.015, 0.7),
}
_STAYING, _RISE_IN_DEBT = 0.88, {"2023": 1.3, "2024": 1.6}
_GRADES = ("AA", "A", "BBB", "BB", "B", "CCC", "CC")
_GRADE_FLOORS = np.array([1.2, 0.55, -0.1, -0.7, -1.3, -1.9])


def _latent(noise: Array, bad: Array, shape: float) -> Array:
    """Standard normal for goods, and placed for bads so that the ROC curve is binormal."""
    return np.where(bad, (noise - intercept(_GINI, shape)) / shape, noise)


def _grade_pds() -> Array:
    edges = np.concatenate(([np.inf], _GRADE_FLOORS, [-np.inf]))
    goods = -np.diff(ndtr(edges)) * (1 - _BAD_RATE)
    bads = -np.diff(ndtr(intercept(_GINI, _CHAMPION_SHAPE) + _CHAMPION_SHAPE * edges)) * _BAD_RATE
    return (bads / (bads + goods)).round(4)


def _ratios(rng: np.random.Generator, bad: Array, health: Array) -> dict[str, Array]:
    def draw(shift: float = 0, spread: float = 1, shared: float = 0) -> Array:
        noise = shared * health + np.sqrt(1 - shared**2) * rng.normal(size=_ROWS)
        return np.where(bad, spread * noise - shift, noise)

    def gappy(values: Array, share: float) -> Array:
        return np.where(rng.random(_ROWS) < share, np.nan, values)

    return {
        "Return on assets": 0.045 + 0.07 * draw(0.7, 1.1, 0.5),
        "Equity / assets": 1.2 * expit(0.8 * draw(0.6, 1, 0.4) - 0.2) - 0.2,
        "Interest cover": gappy(np.exp(1.4 + 0.8 * draw(0.5, 1, 0.5)), 0.08),
        "Current ratio": np.exp(0.35 + 0.4 * draw(0.35, 1, 0.3)),
        "Debt / EBITDA": gappy(np.exp(1 - 0.6 * draw(0.45, 1, 0.4)), 0.03),
        "Years in business": np.ceil(np.exp(2.1 + 0.7 * draw(0.25))),
        # U-shaped: both ends are risky.
        "Sales growth": gappy(0.05 + 0.12 * draw(0.25, 1.75), 0.05),
        "Sales / assets": np.exp(0.2 + 0.4 * draw(0.15, 1.6)),
        "Inventory days": np.exp(3.7 - 0.45 * draw(0.2, 1.45)).round(),
        # Humped: the middle is risky.
        "Short-term share of debt": expit(0.9 * draw(0.15, 0.6)),
        # Noise.
        "Export share": gappy(expit(1.3 * draw() - 1.5), 0.2),
        "Staff costs / sales": expit(0.5 * draw() - 1.2),
    }


def _losses(rng: np.random.Generator, bad: Array) -> dict[str, Array]:
    cover = rng.gamma(2.2, 0.3, _ROWS)
    guaranteed = rng.random(_ROWS) < 0.3
    severity = 0.9 - 1.6 * cover - 0.7 * guaranteed
    estimate = 0.08 + 0.84 * expit(severity + rng.normal(0, 0.3, _ROWS))
    realised = np.clip(1.14 * expit(1.6 * severity + rng.normal(0, 1.7, _ROWS)) - 0.07, 0, 1)
    return {
        "Collateral cover": cover,
        "Guarantee": np.where(guaranteed, "Guaranteed", "None"),
        "Estimated LGD": np.where(bad, estimate, np.nan),
        "Realised LGD": np.where(bad, realised, np.nan),
    }


def independent_book() -> pd.DataFrame:
    """Each firm once. The PD ignores the segment, so it is too low in Construction."""
    rng = np.random.default_rng(_SEED)
    shares, relative_risk = np.array(list(_SEGMENTS.values())).T
    segment = rng.choice(len(shares), _ROWS, p=shares)
    month = np.sort(rng.integers(0, 60, _ROWS))
    bad = rng.random(_ROWS) < _BAD_RATE * relative_risk[segment]
    health = rng.normal(size=_ROWS)
    champion, challenger = (
        _latent(0.8 * health + 0.6 * rng.normal(size=_ROWS), bad, shape)
        for shape in (_CHAMPION_SHAPE, _CHALLENGER_SHAPE)
    )
    grade = np.searchsorted(-_GRADE_FLOORS, -champion)
    return pd.DataFrame(
        {
            "Obligor ID": [f"SIM-{number:05d}" for number in range(1, _ROWS + 1)],
            "Rating date": np.datetime_as_string(np.datetime64("2020-01") + month, "D"),
            "Sample": np.where(month < 24, "Development", "Validation"),
            "Segment": np.array(list(_SEGMENTS))[segment],
            "Exposure": rng.lognormal(12, 0.9, _ROWS).round(-2).astype(int),
            "Default": bad.astype(int),
            "Champion": (620 + 55 * champion).round().astype(int),
            "Challenger": (600 + 60 * challenger).round().astype(int),
            "Grade": np.array(_GRADES)[grade],
            "PD": _grade_pds()[grade],
            **_ratios(rng, bad, health),
            **_losses(rng, bad),
        }
    ).round(4)


def _followed(rng: np.random.Generator, book: pd.DataFrame) -> Array:
    """Each row's obligor. Most survivors are rated again a year later, near their old rank."""
    obligor, days = np.arange(len(book)), pd.DatetimeIndex(book["Rating date"])
    survives = (book.Default == 0).to_numpy() & (rng.random(len(book)) < _STAYING)
    cohorts = book.groupby([days.year, days.month, "Segment"]).indices
    for (year, month, segment), rows in cohorts.items():
        later = rng.permutation(cohorts.get((year + 1, month, segment), []))
        stayers = rng.permutation(rows[survives[rows]])[: len(later)]
        if len(stayers):
            later, scores = later[: len(stayers)], book.Champion.to_numpy()
            drifted = scores[stayers] + rng.normal(0, 22, len(stayers))
            obligor[later[np.argsort(scores[later], kind="stable")]] = obligor[
                stayers[np.argsort(drifted)]
            ]
    return pd.factorize(obligor)[0] + 1


def _portfolio() -> pd.DataFrame:
    rng, book = np.random.default_rng([_SEED, 1]), independent_book()
    book["Obligor ID"] = [f"SIM-{number:05d}" for number in _followed(rng, book)]
    notches = rng.choice([-1, 0, 1], len(book), p=[0.05, 0.92, 0.03])
    proposed = pd.Index(_GRADES).get_indexer(book.Grade) + notches
    book["Model grade"] = np.array(_GRADES)[proposed.clip(0, len(_GRADES) - 1)]
    rise = book["Rating date"].str[:4].map(_RISE_IN_DEBT).fillna(1)
    return book.assign(**{"Debt / EBITDA": (book["Debt / EBITDA"] * rise).round(4)})


def _zeng() -> pd.DataFrame:
    bads, goods = [150, 190, 200, 250, 260], [150, 180, 200, 205, 230, 260, 280, 300]
    return pd.DataFrame({"Score": bads + goods, "Bad": [1] * len(bads) + [0] * len(goods)})


@dataclass(frozen=True)
class Demo:
    name: str
    about: str
    roles: Roles
    build: Callable[[], pd.DataFrame]
    recipe: Recipe = field(default_factory=Recipe)
    # The page that it opens on.
    page: str = "roc"


PORTFOLIO = Demo(
    "Simulated SME portfolio",
    "20,000 simulated ratings of firms, year after year, with two scorecards, ratios and LGD. "
    "Planted in it: a segment whose PD is too low, an input that has drifted, and some overrides.",
    Roles(
        outcome="Default",
        kind="labels",
        bad=("1",),
        scores=(Score("Champion", "safer"), Score("Challenger", "safer")),
        split="Sample",
        development=("Development",),
        pd="PD",
        grade="Grade",
        date="Rating date",
        segment="Segment",
        lgd_estimate="Estimated LGD",
        lgd_realised="Realised LGD",
        id="Obligor ID",
        exposure="Exposure",
        model_grade="Model grade",
        pd_unit="fraction",
    ),
    _portfolio,
)
ZENG = Demo(
    "Zeng and Zeng's 13 rows",
    "Example 2.1 of their 2019 paper on AUC with ties, small enough to check by hand.",
    Roles("Bad", "labels", ("1",), scores=(Score("Score", "safer"),)),
    _zeng,
)
RAW = Demo(
    "Simulated raw extract",
    "7,000 simulated loans month by month, with days past due and no default flag. "
    "Planted in it: a downturn that only the youngest cohorts show.",
    Roles(scores=(Score("Score", "safer"),), date="Month end", segment="Product", id="Loan ID"),
    raw_extract,
    RECIPE,
    "data",
)
DEMOS = PORTFOLIO, RAW, ZENG


@cache
def demo_file(demo: Demo) -> bytes:
    """The demo as a CSV file, so that it takes the same path as an upload."""
    return demo.build().to_csv(index=False, lineterminator="\n").encode()


@cache
def sample_file() -> bytes:
    """A few simulated rows in the shape that a review expects."""
    rng = np.random.default_rng(_SEED)
    score = rng.normal(620, 55, 600).round().astype(int)
    pds = expit(-2.9 - (score - 620) / 45).round(4)
    columns = {
        "Obligor ID": [f"SIM-{number:03d}" for number in range(len(score))],
        "Rating date": rng.choice(["2022-12-31", "2023-12-31", "2024-12-31"], len(score)),
        "Segment": rng.choice(["Trade", "Services"], len(score)),
        "Score": score,
        "Grade": np.array(list("EDCBA"))[np.digitize(score, [550, 595, 640, 685])],
        "PD": pds,
        "Default": (rng.random(len(score)) < pds).astype(int),
    }
    return pd.DataFrame(columns).to_csv(index=False, lineterminator="\n").encode()
