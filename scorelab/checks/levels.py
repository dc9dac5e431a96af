"""The one place where evidence and thresholds become a light.

The headline tests stand alone, and so do a few with stricter levels. Every other test of a review is
one of a family, adjusted by Bonferroni. That needs only their number, so a page can colour its own findings.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress
from typing import Any, Literal

import numpy as np
from scipy.special import chdtri, ndtri

from scorelab.checks.check import WORST_FIRST, Check, Level, mildest
from scorelab.checks.evidence import Drift, Skill, Test
from scorelab.checks.findings import Finding
from scorelab.checks.scales import Scale
from scorelab.spec.policy import Policy
from scorelab.stats.inference import Interval
from scorelab.stats.inputs import Array

# A fault "would show" if the test finds it this often.
POWER = 0.8
_SMALLEST_LEVEL = 1e-12
Outcome = Literal[
    "fails", "small", "chance", "holds", "blind", "untested",
    "rough", "backwards", "useless", "slight", "flawless", "far below", "below", "uncertain",
]  # fmt: skip


@dataclass(frozen=True)
class Ruling:
    level: Level
    outcome: Outcome
    adjusted_p: float = math.nan
    # The smallest fault that would show.
    visible: float = math.nan


@dataclass(frozen=True, eq=False)
class Worst:
    """Of several slices: the one that speaks for them, the names to give, and those that are sound."""

    at: int
    failing: Array
    named: tuple[str, ...]
    cleared: tuple[str, ...]

    @property
    def told(self) -> Array:
        """The places of those that are named."""
        return np.flatnonzero(self.failing) if self.failing.any() else np.array([self.at])


@dataclass(frozen=True)
class Rules:
    """`family` is the number of the model's tests that share the significance level.

    The `comparisons` with challengers allow for those, but not the other way round, so that a
    challenger changes no other light.
    """

    limits: Policy
    family: int = 1
    comparisons: int = 0

    def family_of(self, check: Check) -> int:
        return max(self.family + self.comparisons if check.compares else self.family, 1)

    def smallest(self, scale: Scale) -> float:
        return scale.times * getattr(self.limits, scale.threshold)

    def both_sides(self, scale: Scale | None) -> bool:
        """Provisions want a PD and an LGD that are unbiased, and not just high enough."""
        is_estimate = scale and scale.steadied and not scale.one_sided
        return bool(self.limits.purpose == "provisions" and is_estimate)

    def sided(self, scale: Scale, too_low: Any, too_high: Any = None) -> Any:
        """The p-value of the side that counts, or of both. Only a discrete test needs `too_high`."""
        if not self.both_sides(scale):
            return too_low
        return np.minimum(2 * np.fmin(too_low, 1 - too_low if too_high is None else too_high), 1)

    def fault(self, scale: Scale | None, size: Any) -> Any:
        return abs(size) if self.both_sides(scale) else size

    def of_p(self, p_value: float) -> Level:
        return (
            "red"
            if p_value < self.limits.p_red
            else "amber"
            if p_value < self.limits.p_amber
            else "green"
        )

    def worst(
        self, check: Check, names: Sequence[str], p_values: Array, sizes: Array, errors: Array
    ) -> Worst:
        """The p-values allow for the number of slices already."""
        alike = partial(Test, check=check, value=0, among=len(names), basis="", fails="", holds="")
        tests = [
            alike(p_value=p, size=s, std_error=e)
            for p, s, e in zip(p_values, sizes, errors, strict=True)
        ]
        rulings = list(map(self.of_test, tests))
        failing = np.array([ruling.outcome == "fails" for ruling in rulings])
        order = np.array([WORST_FIRST.index(ruling.level) for ruling in rulings]) * failing
        at = int(np.lexsort((-self.fault(check.scale, sizes), p_values, order, ~failing))[0])
        sound = compress(
            names, (ruling.level == "green" or ruling.outcome == "small" for ruling in rulings)
        )
        return Worst(at, failing, tuple(compress(names, failing)) or (names[at],), tuple(sound))

    def _significance(self, tests: float) -> float:
        return min(max(self.limits.p_amber / tests, _SMALLEST_LEVEL), 0.5)

    def _clearly_matters(self, test: Test) -> bool:
        """Whether a PD's or an LGD's gap is clearly beyond the smallest size, and not just above 0."""
        if (steadied := test.scale.steadied) is None:
            return True
        least = math.copysign(self.smallest(test.scale), test.size)
        error = test.std_error if test.own_error is None else test.own_error
        # With a PD of 0 the error is infinite, and so is the gap.
        return math.isinf(error) or (
            abs(steadied(test.size) - steadied(least)) >= -ndtri(self.limits.p_red) * error
        )

    def of_test(self, test: Test) -> Ruling:
        if math.isnan(test.p_value):
            return Ruling("note", "untested")
        check, size = test.check, self.fault(test.scale, test.size)
        tests = check.strictness if check.stands_alone else self.family_of(check) / check.shares
        tests = max(tests, 1) if test.counts else 1
        p_value, smallest = min(test.p_value * tests, 1.0), self.smallest(test.scale)
        sides = 1 + self.both_sides(test.scale)
        errors = ndtri(POWER) - ndtri(self._significance(tests * test.among * sides))
        visible = test.scale.size_at(errors * test.std_error)
        ruled = partial(Ruling, adjusted_p=p_value, visible=visible)
        if size > 0 and (level := self.of_p(p_value)) != "green":
            if size < smallest:
                return ruled("note", "small")
            shown: Level = "red" if self._clearly_matters(test) else "amber"
            return ruled(mildest(level, shown, test.cap), "fails")
        if size >= smallest and size > 0 and test.p_value < self.limits.p_amber:
            return ruled("note", "chance")
        # A result that is clearly on the safe side needs no power.
        clearly_safe = size < 0 and -size > -ndtri(self._significance(5)) * test.std_error
        if visible <= max(test.scale.glaring, smallest) or clearly_safe:
            return ruled("green", "holds")
        return ruled("note", "blind")

    def of_drift(self, drift: Drift) -> Ruling:
        limits, tests = self.limits, self.family_of(drift.check) * drift.among
        p_value = min(drift.p_value * tests, 1.0)
        critical = chdtri(max(drift.bins - 1, 1), self._significance(tests))
        visible = (math.sqrt(critical) + ndtri(POWER)) ** 2 * drift.noise
        ruled = partial(Ruling, adjusted_p=p_value, visible=visible)
        if drift.value > limits.psi_amber and p_value < limits.p_amber:
            level: Level = "red" if drift.value > limits.psi_red else "amber"
            return ruled(mildest(level, drift.cap), "fails")
        if drift.beyond:
            return ruled("amber", "holds")
        if drift.value > limits.psi_amber:
            return ruled("note", "blind")
        return ruled("green", "holds") if visible <= limits.psi_red else ruled("note", "blind")

    def of_gini(self, gini: float, interval: Interval) -> Ruling:
        """Red takes the whole interval below its limit, and green none of it."""
        limits = self.limits
        if interval.high < limits.gini_red:
            return Ruling("red", "useless" if interval.low <= 0 else "far below")
        if interval.low <= 0:
            return Ruling("amber", "useless")
        if gini < limits.gini_amber:
            return Ruling("amber", "below")
        return (
            Ruling("green", "holds")
            if interval.low > limits.gini_red
            else Ruling("amber", "uncertain")
        )

    def of_slice(self, interval: Interval, whole: Level) -> Level | None:
        """A slice whose whole interval lies under a Gini threshold that the whole sample clears."""
        limits = self.limits
        level: Level = (
            "red"
            if interval.high < limits.gini_red
            else "amber"
            if interval.high < limits.gini_amber
            else "green"
        )
        return (
            level
            if WORST_FIRST.index(level) < WORST_FIRST.index(whole) and level != "green"
            else None
        )

    def of_skill(self, skill: Skill) -> Ruling:
        unproven: Level = "amber" if skill.principal else "note"
        low, high = map(skill.above_chance, skill.interval)
        if skill.undefined:
            return Ruling(unproven, "untested")
        if skill.few_cases:
            return Ruling("amber" if high < 0 else unproven, "rough")
        if high < 0:
            return Ruling("red", "backwards")
        if skill.flawless and low > 0:
            return Ruling("amber", "flawless")
        if skill.is_gini:
            return self.of_gini(skill.value, skill.interval)
        if low <= 0:
            could_be_useful = high > self.limits.gini_red
            return Ruling(unproven, "blind") if could_be_useful else Ruling("amber", "useless")
        if skill.above_chance(skill.value) < self.limits.smallest_fall:
            return Ruling("amber", "slight")
        return Ruling("green", "holds")


def _without_test(
    level: Level,
    check: Check,
    text: str,
    subject: str | None = None,
    value: float = math.nan,
    *,
    slices: Iterable[str] = (),
    inconclusive: bool = False,
) -> Finding:
    return Finding(
        check.id, level, text, subject, value, inconclusive=inconclusive, slices=tuple(slices)
    )


# A doubt needs no test to call for a look, and a fault none to be wrong.
note, passed, doubt, fault = (partial(_without_test, each) for each in WORST_FIRST[::-1])
# A test of the model under review that could not be made. The summary names it.
untested = partial(note, inconclusive=True)


def uncounted(finding: Finding) -> Finding:
    """The same about a challenger, which does not colour the verdict."""
    return replace(finding, level="note", inconclusive=False, minor=False)


def shaken(finding: Finding, reason: str) -> Finding:
    """A figure that rests on a broken feed is not green."""
    if finding.level != "green" and not finding.minor:
        return finding
    text = f"{finding.text} But {reason}."
    return replace(finding, level="note", inconclusive=True, minor=False, text=text, plain="")
