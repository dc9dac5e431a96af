"""What the library lists of a model and of a filed review."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

from scorelab.report.review import Light, Review
from scorelab.spec.sign_off import VERDICT, Recommendation


@dataclass(frozen=True)
class Trend:
    """The figures that are followed from review to review."""

    cases: int
    gini: float | None = None
    c_index: float | None = None
    shape: float | None = None
    pd: float | None = None
    default_rate: float | None = None
    # The highest.
    psi: float | None = None
    lgd_gap: float | None = None


def trend_of(review: Review) -> Trend:
    figures = review.figures
    psis = [*figures.psis.values(), *(figures.latest_psi or ())[2:]]
    named = "cases", "gini", "c_index", "shape", "pd", "default_rate", "lgd_gap"
    return Trend(**{name: getattr(figures, name) for name in named}, psi=max(psis, default=None))


def kind_of(scope: str, *, monitoring: bool) -> str:
    """Reviews of one kind can be compared. A full one, of the whole book with outcomes, has no word."""
    return ", ".join(filter(None, ("monitoring" if monitoring else "", scope)))


def forerunner(before: Sequence[Entry], kind: str, until: str | None) -> Entry | None:
    """The last of its kind, and of an earlier period, as far as there is one."""
    alike = [entry for entry in before if entry.kind == kind] or before
    older = [entry for entry in alike if until and entry.until < until]
    return next(reversed(older or alike), None)


@dataclass(frozen=True)
class Entry:
    period: str
    # The last month that it speaks of, such as "2024-12". Without dates, that of the review before it.
    until: str
    filed: datetime.datetime
    author: str
    # Empty for a result that was imported.
    version: str
    lights: dict[str, Light]
    trend: Trend
    monitoring: bool = False
    # The filter on segments, in words.
    scope: str = ""
    # A digest of the files, the filter and the period. To file the same again is a correction.
    basis: str = ""
    # Who was signed in.
    owner: str = ""
    # The themes whose earlier problems it neither found again nor could close.
    unsettled: tuple[str, ...] = ()
    # These three are the library's own columns.
    id: int = 0
    corrects: int | None = None
    corrected_by: int | None = None

    @property
    def light(self) -> Light:
        return self.lights[VERDICT]

    @property
    def kind(self) -> str:
        return kind_of(self.scope, monitoring=self.monitoring)

    @property
    def day(self) -> datetime.date:
        return self.filed.astimezone().date()

    @property
    def label(self) -> str:
        return self.period or f"Filed {self.day}"


@dataclass(frozen=True)
class Model:
    name: str
    simulated: bool = False
    # Oldest first. In an overview, only those that it needs.
    entries: tuple[Entry, ...] = ()
    actions: tuple[Recommendation, ...] = ()

    @property
    def standing(self) -> list[Entry]:
        """Less those that were corrected."""
        return [entry for entry in self.entries if entry.corrected_by is None]

    @property
    def title(self) -> str:
        is_unmarked = self.simulated and "simulated" not in self.name.casefold()
        return f"{self.name} (simulated)" if is_unmarked else self.name


@dataclass(frozen=True)
class Documents:
    """A filed review, frozen. An imported result has no review file."""

    result: bytes
    earlier: bytes | None = None
    review_file: bytes | None = None
