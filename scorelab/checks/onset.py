"""Since when an estimate has been off: the one date at which its gap changed most clearly."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from scorelab.checks.findings import Finding
from scorelab.checks.groups import Groups
from scorelab.checks.judge import Judge
from scorelab.stats.inputs import Array

# In standard errors. It is high because the date is the best of many.
_CLEAR = 3.5


def cases_at_fault(found: Finding, groups: Groups | None, size: int) -> Array:
    if groups is None or not found.slices:
        return np.ones(size, bool)
    return np.isin(groups.names, found.slices)[groups.place]


def with_onset(
    found: Finding, periods: Groups, gaps: Array, errors: Array, judge: Judge
) -> Finding:
    """`gaps` and `errors` are those of the cases at fault, by period."""
    known = (periods.positions >= 0) & np.isfinite(gaps) & np.isfinite(errors) & (errors > 0)
    if known.sum() < 2 or found.check.scale is None:
        return found
    weights = errors[known] ** -2.0
    weight, total = np.cumsum(weights), np.cumsum(weights * gaps[known] * np.sign(found.value))
    early, late = weight[:-1], np.cumsum(weights[::-1])[-2::-1]
    before, after = total[:-1] / early, (total[-1] - total[:-1]) / late
    changes = np.abs(after - before) / np.sqrt(1 / early + 1 / late)
    if changes[at := int(changes.argmax())] < _CLEAR:
        return found
    matters = min(before[at], after[at]) >= judge.limits.thresholds[found.check.scale.threshold]
    if after[at] > before[at]:
        change = "widened" if matters else "opened"
    else:
        change = "narrowed" if matters else "closed"
    return replace(found, onset=f"the gap {change} around {np.array(periods.names)[known][at + 1]}")
