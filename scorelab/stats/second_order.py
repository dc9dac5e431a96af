"""LAR, RAR and the rule that says when a factor needs healing (Pomazanov, section 2)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from scorelab.choices import check_choice
from scorelab.stats.curves import running_share
from scorelab.stats.harmonic import harmonic_gap
from scorelab.stats.inference import critical_value
from scorelab.stats.inputs import Array
from scorelab.stats.tally import Tally, effective_sizes, runs

Method = Literal["integral", "printed"]
Verdict = Literal["keep", "phi", "psi", "reject"]
_ROUNDING = 1e-12


def min_lr(gini: float) -> float:
    """The least LAR or RAR of a convex ROC curve with this Gini: equation (4)."""
    return 1.0 if gini >= 1 else gini + (1 - gini) * math.log1p(-gini)


@dataclass(frozen=True)
class SecondOrder:
    """How well a score ranks among the riskiest cases (LAR) and among the safest (RAR).

    Attributes
    ----------
    sigma_ar
        The paper's conservative error of the Gini, equation (5).
    """

    gini: float
    lar: float
    rar: float
    sigma_ar: float
    undefined: str | None = None

    @property
    def min_lr(self) -> float:
        return min_lr(self.gini)

    def threshold(self, confidence_level: float = 0.95) -> float:
        """minLR less its error: the right-hand side of rule (6)."""
        slope = 0 if self.gini >= 1 else math.log1p(-self.gini)
        return self.min_lr + critical_value(confidence_level) * self.sigma_ar * slope

    def verdict(self, confidence_level: float = 0.95) -> Verdict | None:
        """Rule (6). None where LAR is undefined, or the Gini is negative: turn the factor first."""
        if self.undefined or self.gini < -_ROUNDING:
            return None
        floor = self.threshold(confidence_level) - _ROUNDING
        if self.lar < floor:
            return "reject" if self.rar < floor else "phi"
        return "psi" if self.rar < floor else "keep"


def _log1p_over(values: Array) -> Array:
    return np.divide(np.log1p(values), values, out=np.ones_like(values), where=values != 0)


def _left_integral(bads: Array, goods: Array) -> float:
    """∫ A(c) / (c·R(c)) dc, where A is the area under the polygon R, in closed form on each side."""
    x, y = running_share(goods), running_share(bads)
    wide = np.flatnonzero(x[1:] > x[:-1])
    x0, x1, y0, y1 = x[wide], x[wide + 1], y[wide], y[wide + 1]
    dx, dy = x1 - x0, y1 - y0
    strips = dx * (y0 + y1) / 2
    area = np.cumsum(strips) - strips
    total = 0.0
    if (first := int(np.searchsorted(y1, 0, side="right"))) < len(wide) and y0[first] == 0:
        # The side on which the curve leaves the axis.
        start = x0[first]
        total += (dx[first] - (start * math.log(x1[first] / start) if start else 0)) / 2
        first += 1
    x0, y0, y1, dx, dy, area = (part[first:] for part in (x0, y0, y1, dx, dy, area))
    # With R = q + s·c and A = k + q·c + s·c²/2, the integrand is ½ + q/(2R) + k/(c·R).
    q = y0 - dy / dx * x0
    k = area - x0 * (q + y0) / 2
    reach = np.divide(dx, x0 * y1, out=np.zeros_like(dx), where=x0 > 0)
    terms = dx / 2 * (1 + q / y0 * _log1p_over(dy / y0)) + k * reach * _log1p_over(q * reach)
    return float(total + terms.sum())


def _left_sum(bads: Array, goods: Array) -> float:
    height = np.cumsum(bads) - bads / 2
    goods_before, sum_before = np.cumsum(goods) - goods, np.cumsum(goods * height) - goods * height
    at = (goods > 0) & (height > 0)
    size, before = goods[at].astype(float), goods_before[at].astype(float)
    terms = size + (sum_before[at] / height[at] - before) * harmonic_gap(before, size)
    return float(terms.sum() / goods.sum())


def second_order(tally: Tally, *, method: Method = "integral") -> SecondOrder:
    """LAR and RAR in O(K).

    Parameters
    ----------
    method
        ``"integral"`` integrates over the ROC polygon and gives 0 for a constant score.
        ``"printed"`` gives the paper's sums, which ties inflate: 1 for a constant score.

    References
    ----------
    Pomazanov (2023), "Continuous transformation of nonmonotonic factors of the scoring model
    increasing its discriminating power", equations (2) to (6).
    """
    check_choice(method, Method, "method")
    if reason := tally.undefined or (
        "the printed sums have no weighted form" if method == "printed" and tally.weighted else None
    ):
        return SecondOrder(math.nan, math.nan, math.nan, math.nan, reason)
    short, left = runs(tally), _left_integral if method == "integral" else _left_sum
    bads, goods = short.bads, short.goods
    gini = float(2 * np.trapezoid(running_share(bads), running_share(goods)) - 1)
    d, n = effective_sizes(short)
    variance = ((2 * n + 1) * (1 - gini**2) - (n - d) * (1 - gini) ** 2) / (3 * n * d)
    return SecondOrder(
        gini,
        2 * left(bads, goods) - 1,
        2 * left(goods[::-1], bads[::-1]) - 1,
        math.sqrt(variance) if variance >= 0 else 0.0 if gini > 0 else math.nan,
    )
