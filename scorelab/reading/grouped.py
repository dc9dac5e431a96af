"""What a table of groups can tell about the rows that it was made from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from scorelab.reading.facts import Fact
from scorelab.stats.inputs import Array

# Under these keys, a grouped Parquet file says how it was made.
NOTE_KEY, LAYOUT_KEY = b"scorelab.note", b"scorelab.layout"
MOST_LOSS_GROUPS = 400_000


@dataclass(frozen=True)
class Layout:
    """Each block of columns is known together with the `shared` columns, but not with another block.

    A row sets values of several blocks side by side only to be short. No source row need have had them all.
    """

    shared: tuple[str, ...]
    blocks: tuple[tuple[str, ...], ...]
    # The special codes that were kept apart in every block.
    special: tuple[float, ...] = ()
    # A column of IDs that repeat, which no test can allow for, and those named like a sampling weight.
    repeated_id: str | None = None
    weights: tuple[str, ...] = ()
    # The rows that a grouped file lacks for want of an outcome, by their label in the column `split`.
    split: str | None = None
    without_outcome: dict[str, int] = field(default_factory=dict)

    def together(self, *names: str | None) -> bool:
        return sum(any(name in block for name in names) for block in self.blocks) < 2

    def in_one_block(self, *names: str | None) -> bool:
        """Unlike `together`, it is false for a column that was computed after the grouping."""
        return any(set(names) <= {*block, *self.shared} for block in self.blocks)

    def renamed(self, names: Mapping[str, str]) -> Layout:
        shared, *blocks = (
            tuple(names[name] for name in each if name in names)
            for each in (self.shared, *self.blocks)
        )
        return replace(
            self, shared=shared, blocks=tuple(blocks), split=self.split and names.get(self.split)
        )

    def is_shared(self, name: str) -> bool:
        return len(self.blocks) < 2 or not any(name in block for block in self.blocks)


@dataclass(frozen=True, eq=False)
class KnownDays:
    """The days of an extract's distinct defaults, and those of its scores in their proportions."""

    defaults: Array
    scored: Array


@dataclass(frozen=True, eq=False)
class EngineGroups:
    """A table's rows as groups that an engine has made. A row of its sample of obligors is a group of one."""

    # The source rows behind each row.
    sizes: Array
    # For each score on a grid, the values that stand for more than one.
    mixed: dict[str, Array]
    # What was asked for and needs the rows.
    untested: tuple[str, ...] = ()
    # Whether an LGD was asked for, but could not be grouped.
    lacks_losses: bool = False
    # The column by which obligors were sampled.
    id: str | None = None
    # One value a row. It is NaN in the rows of a sample that was in memory.
    facts: dict[Fact, Array] = field(default_factory=dict)
    # Each exclusion in words, by its rule.
    exclusions: dict[str, str] = field(default_factory=dict)
    days: KnownDays | None = None
    # The column of the dates or months of default. It is blank, since the engine has used its values.
    of_defaults: str | None = None

    def take(self, rows: Array) -> EngineGroups:
        facts = {name: values[rows] for name, values in self.facts.items()}
        return replace(self, sizes=self.sizes[rows], facts=facts)


def grid_words(bound: float) -> str:
    rounded_up = bound * 1.005  # printing three digits must not understate it
    return f"That moves the whole sample's AUC by at most {rounded_up:.3g}."
