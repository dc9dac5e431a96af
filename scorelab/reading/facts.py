"""What an engine works out for each group, because the steps in memory cannot do so from its values."""

from __future__ import annotations

from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple


class Fact(NamedTuple):
    """The name of something that an engine has worked out for each group."""

    kind: str
    about: str = ""


# As `Cases` has it; the mean exposure of the cases with the row's value in a column, and the mean
# of its square.
STANDS_FOR, AMOUNT, SQUARED_AMOUNT = Fact("stands for"), Fact("amount"), Fact("squared amount")
# Whether the rows meet an exclusion, and their place on a master scale of scores.
MEETS, BAND = Fact("meets"), Fact("band")
# One of `Fate`, the months to the next default, and in the sample of obligors its day.
FATE, MONTHS, NEXT_DEFAULT = Fact("fate"), Fact("months"), Fact("next default")


class Fate(IntEnum):
    """`BORROWED` is a bad case whose default stands in another row of its obligor."""

    NEVER_DEFAULTS, GOOD, IN_DEFAULT, BAD, BORROWED = range(5)


def about(fact: Fact, what: str) -> Fact:
    return fact._replace(about=what)


def renamed(fact: Fact, names: Mapping[str, str]) -> Fact:
    """For a table whose columns have other names. An exclusion is known by its rule."""
    return fact if fact.kind == MEETS.kind else about(fact, names.get(fact.about, fact.about))
