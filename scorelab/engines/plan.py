"""What an engine is to group, by the names that its frame has."""

from __future__ import annotations

from dataclasses import dataclass, field

import narwhals.stable.v2 as nw

from scorelab.engines.lazy import Lazy
from scorelab.reading.facts import Fact
from scorelab.reading.special import spellings


@dataclass(frozen=True, eq=False)
class Plan:
    outcome: str | None
    scores: tuple[str, ...]
    # Columns that divide the rows, such as the segment.
    kept: tuple[str, ...] = ()
    date: str | None = None
    pd: str | None = None
    grades: tuple[str, ...] = ()
    # Whether to keep every other column too, for its PSI, apart from those that are `left_out`.
    inputs: bool = False
    left_out: tuple[str, ...] = ()
    special: tuple[tuple[str | None, float], ...] = ()
    # The as-of date's day of the month, which decides whether a window has ended.
    last_day: int | None = None
    # The estimated and the realised LGD.
    losses: tuple[str, ...] = ()
    exposure: str | None = None
    # The column by which whole obligors are sampled, and those whose rare values need more of them.
    id: str | None = None
    sampled_by: tuple[str, ...] = ()
    # What the recipe has the engine work out for each row. It divides the rows, or is grouped with the
    # grades, or on its own, or comes back for the sampled obligors alone.
    dividing: dict[Fact, nw.Expr] = field(default_factory=dict)
    with_grades: dict[Fact, nw.Expr] = field(default_factory=dict)
    apart: dict[Fact, nw.Expr] = field(default_factory=dict)
    of_sampled: dict[Fact, nw.Expr] = field(default_factory=dict)
    # The inputs that the user has named. They are kept first, whatever their names and types.
    named_inputs: tuple[str, ...] = ()
    # The columns that a master scale will add to the grades.
    added_to_grades: tuple[str, ...] = ()

    def declared(self, name: str) -> list[float]:
        """A column's special codes, whatever its type."""
        return [code for column, code in self.special if column in (None, name)]

    def codes(self, lazy: Lazy, name: str) -> list[float]:
        if lazy.types[name] == nw.Float32:
            return [each for code in self.declared(name) for each in spellings(code)]
        return self.declared(name) if lazy.types[name].is_numeric() else []

    @property
    def shared(self) -> list[str]:
        return list(dict.fromkeys(filter(None, (self.outcome, *self.kept, self.date))))

    @property
    def of_model(self) -> list[str]:
        """The columns that the review of the PD model needs."""
        return [*self.shared, *self.scores, *self.grades, *filter(None, [self.pd])]
