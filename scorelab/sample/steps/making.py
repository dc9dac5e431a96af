"""What the steps that build a sample hand to one another, and say to the user."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

from scorelab.errors import Remedy
from scorelab.reading.notes import Note
from scorelab.sample.guesses.guess import Guess
from scorelab.spec.recipe import Definition
from scorelab.spec.roles import Roles, Score


@dataclass
class Making:
    """The roles and the definition grow more complete from step to step."""

    roles: Roles
    definition: Definition
    # The roles that the steps have set, and what a master scale says of a score.
    fixed: dict[str, Any] = field(default_factory=dict)
    scores: list[Score] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    guesses: list[Guess] = field(default_factory=list)

    def fix(self, **roles: Any) -> None:
        self.fixed |= roles
        self.roles = replace(self.roles, **roles)

    def define(self, **fields: Any) -> None:
        self.definition = replace(self.definition, **fields)

    def guess(self, about: str, text: str) -> None:
        self.guesses.append(Guess(about, text))

    def say(self, kind: str, text: str, *remedies: Remedy, doubt: object = False) -> None:
        self.notes.append(Note(kind, text, None, bool(doubt), remedies))
