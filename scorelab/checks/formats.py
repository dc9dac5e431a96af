"""How each kind of figure is written, on screen and in a workbook."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

UNDEFINED = "undefined"
# A tuple is a profile, drawn as a row of small bars. None is an empty cell.
Cell = float | str | tuple[float, ...] | None
_COMPARISON = re.compile(r"(\bp [=<]|^<) (?=\d)")
_BARS = "▁▂▃▄▅▆▇█"


@dataclass(frozen=True, eq=False)
class Format:
    spec: str
    excel: str
    # Anything smaller is written as "< floor".
    floor: float | None = None

    def __call__(self, value: Cell) -> str:
        if isinstance(value, tuple):
            return "".join(_BARS[round(7 * height / (max(value) or 1))] for height in value)
        if value is None or isinstance(value, str):
            return value or ""
        if math.isnan(value):
            return UNDEFINED
        if self.floor is not None and value < self.floor:
            return f"< {self.floor:{self.spec}}"
        return format(value, self.spec).replace("-", "−")


TEXT = Format("", "@")
PROFILE = Format("", "@")
COUNT = Format("z,.0f", "#,##0")
HALVES = Format("z,.1f", "#,##0.0")
PERCENT = Format("z.1%", "0.0%")
RATE = Format("z.2%", "0.00%")
TWO = Format("z,.2f", "#,##0.00")
THREE = Format("z,.3f", "#,##0.000")
FOUR = Format("z,.4f", "#,##0.0000")
SIGNIFICANT = Format("z.4g", "General")
P_VALUE = Format(".3f", '[<0.001]"< 0.001";0.000', floor=0.001)


def share(value: float) -> str:
    """A round share that the user chose, such as 10% or 99.5%."""
    return f"{100 * value:g}%"


def points(difference: float) -> str:
    return f"{100 * abs(difference):.1f} points"


def p_is(p_value: float) -> str:
    text = P_VALUE(p_value)
    return f"p {text}" if text.startswith("<") else f"p = {text}"


def span(interval: tuple[float, float], form: Format) -> str:
    low, high = interval
    return UNDEFINED if math.isnan(low + high) else f"{form(low)} to {form(high)}"


def money_words(amount: float) -> str:
    for size, word in (1e9, " billion"), (1e6, " million"):
        if abs(amount) >= size:
            return f"{amount / size:,.1f}{word}"
    return (COUNT if abs(amount) >= 100 else TWO)(amount)


def unbroken(text: str) -> str:
    """So that no line ends within a p-value."""
    return _COMPARISON.sub(lambda found: found[0].replace(" ", "\u00a0"), text)
