"""What can be wrong with a model, which chart shows it, and which figure measures it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum

from scorelab.checks.formats import COUNT, PERCENT, THREE, Format


@dataclass(frozen=True)
class Cause:
    """Failures with one cause are one problem.

    A fault of the whole book shows in every part, so a cause with no `where` takes in those with one.
    """

    what: str
    # It completes "The usual response is to".
    response: str
    where: str = ""

    def by(self, where: str) -> Cause:
        return replace(self, where=where)

    def explains(self, other: Cause) -> bool:
        return self.what == other.what and self.where in ("", other.where)


WRONG_PD = Cause("The PD does not match the defaults", "recalibrate the PD where it misses")
ZERO_PD = Cause("Some cases have a PD of 0", "find the source of the zeros, or to set a floor")
DISORDER = Cause("The grades are out of order", "merge those grades, or to redraw their bounds")
WRONG_LGD = Cause("The LGD does not match the losses", "recalibrate the LGD where it misses")
WEAK_LGD = Cause("The LGD does not rank the losses well", "review the drivers of the LGD")
WEAK_RANKING = Cause(
    "The model does not rank risk well enough",
    "find the inputs that have lost their power, and to decide whether to redevelop the model",
)
WEAK_SEGMENT = Cause(
    "The model is weak in a segment", "limit the model's use there, or to model that segment apart"
)
OUTDONE = Cause("A challenger does better", "assess the challenger as a replacement")
OVERRIDES = Cause("Overrides weaken the ranking", "review the reasons given for the overrides")
SHIFT = Cause(
    "The book has shifted",
    "check the data feed, and then whether the model still suits today's book",
)
NEW_SHAPE = Cause(
    "The model's strengths have moved", "check that the cut-off still suits the model"
)
JUMPS = Cause("Grades jump more than they should", "look at the cases behind the far moves")
EARLY_DEFAULTS = Cause(
    "A young cohort defaults early",
    "find what changed in its underwriting, and to follow it monthly",
)


class Chart(Enum):
    """A part of a section can claim one of these. Otherwise it is the section's main chart."""

    ROC = "The ROC curves"
    CUT_OFF = "The bad rate of the approved"
    CONCORDANCE = "The concordance curves"
    SURFACE = "The ROC surface"
    THEN_AND_NOW = "The ROC curve then and now"
    BY_GRADE = "By grade or pool"
    BY_SEGMENT = "By segment"
    BY_PERIOD = "By period"
    DRIFT = "The distribution then and now, or the PSI by period"
    GRADES = "The grades then and now"
    MIGRATION = "The migration matrix"
    OVERRIDES = "The matrix of overrides"
    COHORTS = "The cohorts' curves"
    LOSS_TABLE = "Defaults by estimated and realised LGD"


@dataclass(frozen=True)
class Gauge:
    """A finding's value as a card shows it."""

    label: str
    words: Callable[[float], str]


_SIGNED, _POINTS = Format("+z,.0%", ""), Format("+z.1f", "")


def signed_points(gap: float) -> str:
    return f"{_POINTS(100 * gap)} points"


def lost(label: str) -> Gauge:
    """For a value that is the size of a loss."""
    return Gauge(label, lambda size: signed_points(-size))


def in_points(label: str) -> Gauge:
    return Gauge(label, signed_points)


def relative(label: str) -> Gauge:
    return Gauge(label, _SIGNED)


PD_MISSED, LGD_MISSED = relative("Defaults against the PD"), in_points("Realised less estimated")
GINI, PSI, ZEROS = Gauge("Gini", PERCENT), Gauge("PSI", THREE), Gauge("Cases with a PD of 0", COUNT)
