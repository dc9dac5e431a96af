"""One user's work. Widgets only ever show and change what is held here."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from operator import attrgetter
from typing import Any

from scorelab.checks.samples import main_sample
from scorelab.checks.section import Section
from scorelab.errors import InputError, Remedy
from scorelab.export.templates import Template
from scorelab.reading.options import DevelopmentFile, ReadOptions
from scorelab.reading.table import Table
from scorelab.report.catalogue import section_of
from scorelab.report.review import Review
from scorelab.report.run import Run
from scorelab.sample.book import Book, resolve
from scorelab.sample.sample import Sample
from scorelab.spec.choosing import with_choices, with_their_basis
from scorelab.spec.spec import Spec, changed
from scorelab.spec.view import View
from scorelab.ui.files import File, Files

_CACHED_BYTES_A_ROW = 200


@dataclass
class Inbox:
    """What waits for the user: files that could not be taken yet, and messages."""

    refused: tuple[File, ReadOptions] | None = None
    refused_development: tuple[File, DevelopmentFile] | None = None
    # A review file that came before its sample, and the work that the last file replaced.
    waiting_review: File | None = None
    previous_review: File | None = None
    review_notes: list[str] = field(default_factory=list)
    # Why the last file was not loaded, and why the last change was not made.
    error: str | None = None
    refusal: str | None = None


@dataclass
class Workspace:
    files: Files | None = None
    as_read: Table | None = None
    choices: Spec = field(default_factory=Spec)
    book: Book | None = None
    view: View = field(default_factory=View)
    # What is typed or opened but is no choice yet. It is here so that a refresh keeps it.
    drafts: dict[str, Any] = field(default_factory=dict)
    # The last review and the organisation's templates, each with its file's name.
    earlier: tuple[str, Review] | None = None
    templates: dict[str, tuple[str, Template]] = field(default_factory=dict)
    inbox: Inbox = field(default_factory=Inbox)

    @property
    def spec(self) -> Spec:
        """With its guesses."""
        return self.book.spec if self.book else self.choices

    @property
    def table(self) -> Table | None:
        return self.book.table if self.book else None

    @property
    def size(self) -> int:
        """Roughly the bytes held: the files, and the table with its rankings and samples."""
        waiting = (each[0] for each in (self.inbox.refused, self.inbox.refused_development) if each)
        own = self.files.every if self.files else ()
        held = (
            *own,
            *waiting,
            self.inbox.waiting_review,
            *(each for _, each in self.templates.values()),
        )
        tables = [self.table, self.table and self.table.built and self.table.built.extract]
        shapes = (table.frame.shape for table in tables if table)
        return sum(len(each.content) for each in held if each) + sum(
            rows * (8 * columns + _CACHED_BYTES_A_ROW) for rows, columns in shapes
        )

    def loaded(self) -> Book:
        if self.book is None:
            raise InputError("No sample is loaded yet.")
        return self.book

    def sample(self) -> Sample:
        return main_sample(self.loaded())

    def section(self, name: str) -> Section:
        return section_of(name, self.loaded(), self.view)

    def run(self) -> Run:
        return Run(self.loaded(), self.earlier[1] if self.earlier else None, self.view)

    def adopt(self, choices: Spec, files: Files | None = None, table: Table | None = None) -> None:
        """The one way in which the work changes. If a file cannot be read, nothing does."""
        files, old = files or self.files, self.choices
        is_read = files is self.files and (choices.reading, choices.development_file) == (
            old.reading,
            old.development_file,
        )
        if files:
            table = table or (self.as_read if is_read else None) or files.table(choices)
            self.book = resolve(table, choices)
        if not is_read:
            self.inbox = replace(self.inbox, refused=None, refused_development=None, error=None)
        self.files, self.as_read, self.choices = files, table, choices

    def change(self, path: str, value: object, **roles: Any) -> None:
        """The choice or the view at a dotted path, and with it any further roles."""
        if path.startswith("view."):
            self.view = changed(self.view, path.removeprefix("view."), value)
            return
        values, shown = (
            {path: value} | {f"roles.{name}": each for name, each in roles.items()},
            self.spec.roles,
        )
        try:
            self.adopt(with_choices(self.choices, with_their_basis(values, shown), shown))
        except InputError as error:
            self.refuse(error)
        # A filter names the labels of one column, so it goes when that column does.
        for role, kept in ("segment", "scope.segments"), ("date", "scope.periods"):
            if getattr(self.spec.roles, role) != getattr(shown, role):
                self.adopt(changed(self.choices, kept, ()))

    def value(self, path: str) -> Any:
        return attrgetter(path)(self if path.startswith("view.") else self.spec)

    def apply(self, remedy: Remedy) -> None:
        value: Any = remedy.value
        self.change(
            remedy.path,
            tuple(dict.fromkeys((*self.value(remedy.path), *value))) if remedy.adds else value,
        )

    def refuse(self, error: InputError) -> None:
        self.inbox.refusal = f"That change was not made. {error}"
