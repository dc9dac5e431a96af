"""How each kind of fault is measured, and how large a glaring one is."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Scale:
    """How one kind of fault is measured.

    A test that could not see a fault of the size `glaring` earns no green.
    """

    threshold: str
    glaring: float
    words: Callable[[float], str]
    # The size that lies some standard errors from no fault at all.
    size_at: Callable[[float], float] = float
    # For the gap of a PD or an LGD from what came about: the size on a scale with a steady error.
    steadied: Callable[[float], float] | None = None
    # How many times the threshold's size it takes to matter.
    times: float = 1
    # Whether a result on the safe side is no fault for any purpose.
    one_sided: bool = False

    @property
    def in_points(self) -> bool:
        """As against a share of what was expected."""
        return "points" in self.words(self.glaring)


def _in_points(noun: str) -> Callable[[float], str]:
    return lambda size: f"a {noun} of {100 * size:.{0 if size > 0.095 else 1}f} points".replace(
        ".0 ", " "
    )


def _grown(errors: float) -> float:
    return math.expm1(min(errors, 20))


PD_GAP = Scale(
    "smallest_pd_gap",
    0.5,
    lambda size: (
        f"a default rate of {1 + size:,.{1 if size < 9 else 0}f} times the PD"
        if size > 0.5
        else f"a default rate {size:.0%} above the PD"
    ),
    # The root of a count has an error that does not depend on the count.
    lambda errors: (1 + errors / 2) ** 2 - 1,
    lambda size: 2 * math.sqrt(max(1 + size, 0)),
)
PD_GAP_IN_A_YEAR = replace(PD_GAP, glaring=1.0)
# No sound model is as exact in every grade, segment and period as it is overall.
PD_GAP_IN_A_PART = replace(PD_GAP_IN_A_YEAR, times=5 / 3)
EARLY_EXCESS = replace(
    PD_GAP_IN_A_PART,
    words=lambda size: (
        f"an early bad rate of {1 + size:,.{2 if size < 0.5 else 1}f} times the earlier one"
        if size < 99
        else "an early bad rate far above the earlier one"
    ),
    one_sided=True,
)
REVERSAL = Scale(
    "smallest_pd_gap",
    2.0,
    lambda size: f"a grade with {1 + size:,.{1 if size < 9 else 0}f} times the next one's rate",
    _grown,
)
LGD_GAP = Scale(
    "smallest_lgd_gap", 0.15, lambda size: f"{_in_points('gap')(size)} of LGD", steadied=float
)
LGD_GAP_IN_A_PART = replace(LGD_GAP, glaring=0.25)
FALL = Scale("smallest_fall", 0.15, _in_points("fall"))
STEEP_FALL = replace(FALL, glaring=0.3)
# Twice the fall in a generalised AUC is the fall on the Gini's scale.
GAUC_FALL = replace(STEEP_FALL, words=lambda size: _in_points("fall")(size / 2))
SLICE_GAP = Scale("smallest_slice_gap", 0.3, _in_points("gap"))
LEAD = Scale("smallest_lead", 0.15, _in_points("lead"))
MIGRATION_GAP = Scale("smallest_migration_gap", 0.15, _in_points("gap"))
SHAPE_CHANGE = Scale("smallest_shape_change", 0.5, lambda size: f"a change of {size:,.0%}", _grown)
CROWDING = Scale("smallest_crowding", 0.5, lambda size: f"a rise of {size:,.0%}", _grown)
