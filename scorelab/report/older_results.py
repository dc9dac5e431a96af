"""What the results of the first two releases say in other ways."""

from __future__ import annotations

import re
from dataclasses import dataclass

from scorelab.report.review import Figures, Subject

_SLICED = re.compile(r"\.(grades|segments|periods|pools|weak_segments|weak_periods)$")
_WEAKEST = re.compile(r"s: it is \S+ in (.*), against ")
_QUOTED = re.compile(r'"((?:[^"]|(?<= )"[^" ][^"]*")+)"')
_MORE = re.compile(r'" and [\d,]+ more\b')
# It ends a name that was shortened. Alone, it stands for the slices that a sentence does not name.
CUT = "…"


@dataclass(frozen=True)
class _Part:
    """Whichever of these an entry has."""

    name: str = ""
    used: int = 0
    dropped: dict[str, int] | None = None
    gini: float | None = None
    c_index: float | None = None
    pd: float | None = None
    default_rate: float | None = None
    mean: float | None = None
    portfolio: _Part | None = None
    t_test: _Part | None = None
    psi: float | tuple[_Part, ...] | None = None


@dataclass(frozen=True)
class OlderResult:
    rows: _Part
    cases: int | None = None
    scores: tuple[_Part, ...] | None = None
    calibration: _Part | None = None
    development: _Part | None = None
    segments: tuple[_Part, ...] | None = None
    periods: tuple[_Part, ...] | None = None
    lgd: _Part | None = None

    def recovered(self) -> tuple[Subject, Figures]:
        first, *challengers = self.scores or (_Part(),)
        rates = (self.calibration and self.calibration.portfolio) or _Part()
        shifts = (each.psi for each in (self.development, *reversed(self.periods or ())) if each)
        psis = next((each for each in shifts if each and isinstance(each, tuple)), ())
        others = {score.name for score in challengers}
        figures = Figures(
            self.cases or self.rows.used,
            gini=first.gini,
            c_index=first.c_index,
            pd=rates.pd,
            default_rate=rates.default_rate,
            psis={e.name: e.psi for e in psis if isinstance(e.psi, float) and e.name not in others},
            psis_since_development=bool(self.development and self.development.psi),
            lgd_gap=self.lgd.t_test.mean if self.lgd and self.lgd.t_test else None,
        )
        segments = tuple(each.name for each in self.segments or ())
        scope = ""
        if "outside the chosen segments" in (self.rows.dropped or ()):
            scope = f"segment {', '.join(segments)}" if segments else "some segments"
        return Subject(score=first.name or None, segments=segments, scope=scope), figures


def slices_in(id: str, text: str) -> tuple[str, ...]:
    """The second release wrote a finding's slices into its sentence alone, which no longer changes."""
    if not _SLICED.search(id):
        return ()
    if weakest := _WEAKEST.findall(text):
        return *weakest, CUT
    named = tuple(dict.fromkeys(_QUOTED.findall(text)))
    return (*named, CUT) if _MORE.search(text) else named
