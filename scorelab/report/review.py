"""A review as a value: all that its summary needs, and no row of the data."""

from __future__ import annotations

import datetime
from dataclasses import dataclass, field
from typing import Literal

from scorelab.charts.theme import Badge
from scorelab.checks.check import Level
from scorelab.checks.findings import Finding
from scorelab.spec.policy import Policy
from scorelab.spec.sign_off import Colour, Recommendation

# Beside the score, the roles that tell one model from another.
MODEL_ROLES = "pd", "lgd_estimate", "outcome"


@dataclass(frozen=True)
class Light:
    level: Level | None
    computed: Level | None
    # The validator's, if they overruled this very light.
    reason: str = ""

    @property
    def beside(self) -> str:
        """What stands beside the light wherever it is not simply the computed one."""
        judged = self.reason or self.level != self.computed
        return f"Computed: {self.computed or 'no light'}" if judged else ""

    @property
    def words(self) -> Badge:
        return Badge(self.level, self.beside and f" ({self.beside.lower()})")


@dataclass(frozen=True)
class Judged:
    """A judgement, and whether it changes a light of this review."""

    target: str
    subject: str | None
    level: Colour
    reason: str
    # The light as computed now if it is in force, and else the one that it overruled.
    computed_level: Colour | None
    status: Literal["in force", "lapsed", "set aside", "last time's"]
    by: str = ""


@dataclass(frozen=True)
class Action:
    """A recommendation, and whether it was made on this file."""

    text: str
    owner: str
    due: datetime.date
    this_sample: bool
    id: str = ""
    closed: datetime.date | None = None
    note: str = ""
    # On the day of the review.
    overdue: bool = False
    problem: str = ""

    @property
    def state(self) -> str:
        if self.closed:
            return f"Closed on {self.closed}: {self.note}"
        return "Overdue" if self.overdue else "Open"


def action_of(each: Recommendation, *, this_sample: bool = True) -> Action:
    return Action(
        each.text,
        each.owner,
        each.due,
        this_sample,
        each.key,
        each.closed,
        each.note,
        each.is_overdue,
        each.problem,
    )


@dataclass(frozen=True)
class Figures:
    """The key figures. Those that a review lacks are None."""

    cases: int
    # Given only where they repeat, and for bads and goods.
    obligors: int | None = None
    defaults: int | None = None
    gini: float | None = None
    c_index: float | None = None
    pd: float | None = None
    default_rate: float | None = None
    # By column: since development, or else of the latest period. A challenger's do not count.
    psis: dict[str, float] = field(default_factory=dict)
    psis_since_development: bool = False
    lgd_gap: float | None = None
    # The newest cohort's highest PSI, if that is higher still: its period, its column and its value.
    latest_psi: tuple[str, str, float] | None = None
    # A young cohort that defaults early: its name and age, its bad rate, and that of the earlier ones.
    early_warning: tuple[str, int, float, float] | None = None
    # Further cases that count for stability alone, and whether no case has a finished outcome.
    without_outcome: int = 0
    monitoring: bool = False
    # The binormal shape, where it can be read.
    shape: float | None = None


@dataclass(frozen=True)
class Subject:
    """What was reviewed. An older result leaves empty what it does not say."""

    # As the validator named the model.
    name: str = ""
    score: str | None = None
    # The columns of `MODEL_ROLES`, and all that have a role.
    roles: dict[str, str] = field(default_factory=dict)
    columns: tuple[str, ...] = ()
    has_development: bool = False
    segments: tuple[str, ...] = ()
    # The sections that have a result.
    sections: tuple[str, ...] = ()
    # The filter, in words.
    scope: str = ""
    # The rules for a default and the exclusions, as the user wrote them.
    rules: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        stand_in = self.roles.get("pd") or self.roles.get("lgd_estimate")
        return self.name or self.score or stand_in or "the model"


@dataclass(frozen=True)
class Review:
    subject: Subject
    figures: Figures
    period: str
    # Those with a light, worst first, and then the tests that earned none.
    findings: tuple[Finding, ...]
    # The overall light under `VERDICT`, and each theme's. The first release had no themes.
    lights: dict[str, Light]
    judged: tuple[Judged, ...] = ()
    actions: tuple[Action, ...] = ()
    policy: Policy = field(default_factory=Policy)
    # What the model is worth at the cut-off, and what the sample has no columns for.
    strengths: tuple[str, ...] = ()
    wanting: tuple[str, ...] = ()
