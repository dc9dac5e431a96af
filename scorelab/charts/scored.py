"""A score as the charts need it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from scorelab.stats.tally import Tally


def score_text(value: float, order: tuple[str, ...] = (), digits: int = 10) -> str:
    """A score as its user knows it: a grade by name, a number in full."""
    return (
        order[int(value) - 1]
        if order
        else f"{value:.0f}"
        if 1e5 <= abs(value) < 1e15 and digits < 10
        else f"{value:z.{digits}g}"
    )


@dataclass(frozen=True, eq=False)
class Scored:
    name: str
    colour: str
    tally: Tally
    order: tuple[str, ...] = ()

    def text(self, value: float) -> str:
        return score_text(value, self.order)

    def brief_texts(self, values: Iterable[float]) -> dict[float, str]:
        """In as few digits as tell these values apart."""
        distinct = set(values)
        for digits in range(5, 11):
            texts = {value: score_text(value, self.order, digits) for value in distinct}
            if len(set(texts.values())) == len(distinct):
                break
        return texts
