"""Review each book many times through `scorelab.validate`, and count the lights."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

import scorelab
from trials import books, raw, realistic


@dataclass(frozen=True)
class Trial:
    """`fault` is the id of the finding that should notice the planted fault; a sound book has none."""

    title: str
    book: Callable[[np.random.Generator], books.Book]
    fault: str | None = None
    # Whether its score has the base case's Gini, which coarse grades do not.
    true_gini: bool = True
    # Whether every test's null holds. A wave of defaults really does move a year's Gini and slope.
    exact: bool = True
    # The tests that have no null here, though the book is sound.
    differs_in: tuple[str, ...] = ()


_roughly = partial(Trial, true_gini=False, exact=False)
_UNFINISHED = partial(books.unfinished, told=True)
TRIALS = {
    "small": Trial("2,000 rows", partial(books.plain, rows=2000)),
    "base": Trial("Base case: 10,000 rows", books.plain),
    "uneven": Trial(
        "20,000 rows, 4,000 at development",
        partial(books.plain, rows=20_000, development_rows=4000),
    ),
    "large": Trial("200,000 rows", partial(books.plain, rows=200_000)),
    "table": Trial("Seven-row grade table", books.grade_table, true_gini=False),
    "equal": Trial("With an equal challenger", partial(books.with_challenger, noise=None)),
    "weak": Trial(
        "With a weak challenger",
        partial(books.with_challenger, noise=4),
        differs_in=("discrimination.challenger", "discrimination.cut_off_challenger"),
    ),
    "monthly": Trial("Monthly snapshots", books.monthly),
    "loans": Trial("Several loans an obligor", books.several_loans),
    "oversampled": Trial("Oversampled defaults", books.oversampled),
    "unfinished": Trial("Unfinished last year, with an as-of date", _UNFINISHED),
    "pools": Trial("LGD in five pools", books.pooled_lgd),
    "regraded": Trial("With migration and overrides", books.regraded),
    "wave": _roughly(
        "One year of correlated defaults, correlation set",
        partial(books.in_waves, years=1, correlation=0.05),
    ),
    "waves": _roughly(
        "Ten years of correlated defaults, for capital",
        partial(books.in_waves, years=10, purpose="capital"),
    ),
    "long-run": _roughly("Three or four such years, for capital", books.long_run),
    "six-years": Trial("Six years", realistic.six_years),
    "provisions": Trial("For provisions", realistic.for_provisions),
    "exposures": Trial("With a few large loans", realistic.large_loans),
    "margin": _roughly("A margin of 30% to 100% on the PD", realistic.with_a_margin),
    "imperfect": _roughly("Mildly imperfect", realistic.imperfect),
    "imperfect-large": _roughly(
        "Mildly imperfect, 100,000 rows", partial(realistic.imperfect, rows=100_000)
    ),
    "accepted": _roughly("Accepted applicants only", realistic.accepted_only),
    "ageing": _roughly("Other columns drift, inputs not named", realistic.ageing),
    "ageing-named": _roughly(
        "Other columns drift, inputs named", partial(realistic.ageing, input="Input")
    ),
    "history": _roughly("Six years, the second at 2.5 times its PD", realistic.bad_long_ago),
    "new-loans": _roughly("New loans with dates of default", raw.new_loans),
    "arrears": _roughly("Monthly arrears, in quarterly cohorts", raw.arrears),
    "mispriced": Trial(
        "One segment at 1.6 times its PD", books.mispriced_segment, "calibration.segments"
    ),
    "short-pool": Trial(
        "One LGD pool 19 points short", partial(books.pooled_lgd, short=0.19), "losses.pools"
    ),
    "low-pd": Trial(
        "PD 30% too low", partial(books.with_low_pds, books.plain), "calibration.portfolio"
    ),
    "fall": Trial(
        "Gini down 10 points", partial(books.plain, gini=books.GINI - 0.1), "discrimination.fall"
    ),
    "weak-segment": Trial(
        "One segment at half the Gini",
        partial(books.plain, last_segment=books.GINI / 2),
        "discrimination.segments",
    ),
    **{
        f"{name}-low-pd": Trial(
            f"PD 30% too low: {title}", partial(books.with_low_pds, book), "calibration.portfolio"
        )
        for name, title, book in (
            ("monthly", "monthly snapshots", books.monthly),
            ("loans", "several loans", books.several_loans),
            ("oversampled", "oversampled", books.oversampled),
            ("unfinished", "unfinished, with an as-of date", _UNFINISHED),
        )
    },
    "untold": Trial(
        "Unfinished last year, with no as-of date",
        partial(books.unfinished, told=False),
        "data.unfinished",
    ),
    "bad-year": Trial(
        "Six years, the last at 2.5 times its PD",
        partial(realistic.bad_since, day="2023-01-01", times=2.5),
        "calibration.latest",
    ),
    "bad-half": Trial(
        "Six years, the last two quarters at twice",
        partial(realistic.bad_since, day="2023-07-01", times=2),
        "calibration.latest",
    ),
    "newest": Trial(
        "The newest cohort has moved, and has no outcomes",
        realistic.newest_cohort_moved,
        "stability.psi_periods",
    ),
    "young": Trial(
        "New loans, those of the last nine months at twice",
        partial(raw.new_loans, since="2024-04-01", times=2),
        "stability.vintages",
    ),
    "downturn": Trial(
        "Monthly arrears, the last six months at twice",
        partial(raw.arrears, since=29, times=2),
        "stability.vintages",
    ),
    "too-high": Trial(
        "PD twice the default rate, for provisions",
        realistic.too_high_for_provisions,
        "calibration.portfolio",
    ),
    "large-loans": Trial(
        "The largest loans 35 points short",
        partial(realistic.large_loans, short=0.35),
        "losses.money",
    ),
    "reversed": Trial(
        "The score reversed in a segment of 5%",
        realistic.reversed_segment,
        "discrimination.weak_segments",
    ),
    "best-grades": Trial(
        "The best three grades at three times their PD",
        realistic.bad_best_grades,
        "calibration.best_grades",
    ),
    "again": Trial(
        "The development rows given again", realistic.development_again, "data.same_rows"
    ),
    "twice": Trial("Every row twice", realistic.every_row_twice, "data.copied_rows"),
    "twice-id": Trial(
        "Every row twice, with an ID",
        partial(realistic.every_row_twice, id="Obligor"),
        "data.copied_rows",
    ),
    "spike": Trial("A fifth of the scores on one value", realistic.spiked, "data.spike"),
}
# The other trials show how far the results carry, and get fewer runs.
WITH_A_TARGET = {
    *("small", "base", "uneven", "large", "table", "monthly", "loans", "oversampled", "unfinished"),
    *("mispriced", "short-pool", "low-pd", "fall", "weak-segment"),
    *(
        "long-run",
        "margin",
        "imperfect",
        "imperfect-large",
        "accepted",
        "ageing-named",
        "best-grades",
    ),
    *("large-loans", "reversed", "new-loans", "arrears", "young", "downturn"),
}


@dataclass(frozen=True)
class Reviewed:
    verdict: str
    # The ids of the amber and red findings, and each test's own p-value.
    alarms: frozenset[str]
    reds: frozenset[str]
    p_values: dict[str, float]
    gini_interval: tuple[float, float]


def review_once(name: str, run: int) -> Reviewed:
    """The seed follows from the trial's name and the run's number."""
    frame, options = TRIALS[name].book(np.random.default_rng([zlib.crc32(name.encode()), run]))
    record = scorelab.validate(frame, **options).to_dict()
    findings = [*record["findings"], *record["inconclusive"]]
    return Reviewed(
        record["verdict"],
        frozenset(each["id"] for each in findings if each["level"] in ("red", "amber")),
        frozenset(each["id"] for each in findings if each["level"] == "red"),
        {each["id"]: each["p_value"] for each in findings if each["p_value"] is not None},
        record["scores"][0]["gini_interval"],
    )


@dataclass(frozen=True)
class Rates:
    runs: Sequence[Reviewed]

    def _share(self, happened: Callable[[Reviewed], object]) -> float:
        return sum(bool(happened(run)) for run in self.runs) / len(self.runs)

    @property
    def not_green(self) -> float:
        return self._share(lambda run: run.verdict != "green")

    @property
    def red(self) -> float:
        return self._share(lambda run: run.verdict == "red")

    @property
    def gini_covered(self) -> float:
        return self._share(lambda run: run.gini_interval[0] <= books.GINI <= run.gini_interval[1])

    def alarm(self, id: str) -> float:
        return self._share(lambda run: id in run.alarms)

    def red_alarm(self, id: str) -> float:
        return self._share(lambda run: id in run.reds)

    def significant(self, id: str, level: float = 0.05) -> float:
        """Before the adjustment for the family, and whatever the size."""
        return self._share(lambda run: run.p_values.get(id, 1) < level)

    @property
    def tests(self) -> set[str]:
        # These two report the highest of many PSIs, whose own p-value is no test.
        return {id for run in self.runs for id in run.p_values} - {
            "stability.psi_others",
            "stability.psi_periods",
        }


def rates_of(name: str, runs: int, each: Callable[..., Iterable[Reviewed]] = map) -> Rates:
    return Rates(list(each(partial(review_once, name), range(runs))))
