"""One user's work. Widgets only ever show and change what is held here."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from operator import attrgetter
from threading import Lock
from typing import Any

from scorelab.checks.check import Level
from scorelab.checks.samples import main_sample
from scorelab.checks.section import Section
from scorelab.errors import InputError, Remedy
from scorelab.export.templates import Template
from scorelab.library.database import Library
from scorelab.library.drafts import Draft, Mark, Revision
from scorelab.reading.options import DevelopmentFile, ReadOptions
from scorelab.reading.table import Table
from scorelab.report.catalogue import section_of
from scorelab.report.review import Review
from scorelab.report.review_file import SavedReview
from scorelab.report.run import Run
from scorelab.sample.book import Book, resolve
from scorelab.sample.sample import Sample
from scorelab.spec.choosing import with_choices, with_their_basis
from scorelab.spec.spec import Spec, changed
from scorelab.spec.view import View
from scorelab.ui.files import File, Files

_CACHED_BYTES_A_ROW = 200


@dataclass(frozen=True)
class Visitor:
    # None for someone who works in memory only.
    library: Library | None = None
    # Who they are and what they are called, if they have signed in.
    owner: str = ""
    name: str = ""


@dataclass(frozen=True)
class Work:
    """All that the user has given or decided, at one moment."""

    files: Files
    choices: Spec
    typed: dict[str, Any]
    earlier: tuple[str, Review] | None
    templates: dict[str, tuple[str, Template]]
    keeps_sample: bool
    corrects: int | None


@dataclass
class Keeping:
    """How the work in hand stands to its draft in the library."""

    revision: Revision = field(default_factory=Revision)
    # As it was loaded or filed, when nothing would be lost with it; and as it was last saved.
    untouched: Work | None = None
    saved: Work | None = None
    trouble: str = ""
    filed_as: int | None = None
    lock: Lock = field(default_factory=Lock)


@dataclass
class Awaited:
    """A draft that waits for its files."""

    draft: Draft
    keeping: Keeping
    # By the hash of the file that each stands for.
    files: dict[str, File]
    # The last upload that was none of them.
    stranger: File | None = None

    @property
    def missing(self) -> list[Mark]:
        return [mark for mark in self.draft.data_files if mark.sha256 not in self.files]


@dataclass
class Inbox:
    """What waits for the user: files that could not be taken yet, and messages."""

    refused: tuple[File, ReadOptions] | None = None
    refused_development: tuple[File, DevelopmentFile] | None = None
    # A review file that came before its sample, and the work that the last file replaced.
    waiting_review: File | None = None
    previous_review: File | None = None
    review_notes: list[str] = field(default_factory=list)
    awaited: Awaited | None = None
    # The model whose next extract is awaited.
    next_of: str | None = None
    # What has just been done, which the next page says once.
    news: str | None = None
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
    # What is typed but is no choice yet, as JSON can hold it, and which panels are open.
    typed: dict[str, Any] = field(default_factory=dict)
    opened: dict[str, Any] = field(default_factory=dict)
    restored: SavedReview | None = None
    # The last review and the organisation's templates, each with its file's name.
    earlier: tuple[str, Review] | None = None
    templates: dict[str, tuple[str, Template]] = field(default_factory=dict)
    inbox: Inbox = field(default_factory=Inbox)
    visitor: Visitor = Visitor()
    # The page at the bare address, which must not change under a refresh.
    first_page: str = "data"
    keeps_sample: bool = False
    # The filed review that this one is meant to correct.
    corrects: int | None = None
    keeping: Keeping = field(default_factory=Keeping)
    # Each page's light, once the book in hand has been reviewed.
    lights: dict[str, Level] | None = None
    # The pages that had no result in that review.
    without_result: frozenset[str] = frozenset()
    # Work that other files have taken the place of, the latest last.
    replaced: list[tuple[Work, Keeping]] = field(default_factory=list)

    @property
    def work(self) -> Work | None:
        if self.files is None:
            return None
        typed = {name: value for name, value in self.typed.items() if value}
        held = self.choices, typed, self.earlier, dict(self.templates), self.keeps_sample
        return Work(self.files, *held, self.corrects)

    @property
    def has_work(self) -> bool:
        """Whether anything would be lost with it."""
        return self.work != self.keeping.untouched

    @property
    def library(self) -> Library:
        if self.visitor.library is None:
            raise InputError("No library is open to this browser.")
        return self.visitor.library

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
        every = self.files, *(work.files for work, _ in self.replaced)
        own = {id(file): file for files in every if files for file in files.every}.values()
        given = self.inbox.awaited.files.values() if self.inbox.awaited else ()
        held = (
            *own,
            *given,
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
            self.lights, self.without_result = None, frozenset()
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
        card_column = self.book and self.book.card_column
        try:
            self.adopt(with_choices(self.choices, with_their_basis(values, shown), shown))
        except InputError as error:
            self.refuse(error)
        if gone := card_column not in (None, self.book and self.book.card_column) and card_column:
            scores = tuple(score for score in self.choices.roles.scores if score.column != gone)
            self.adopt(changed(self.choices, "roles.scores", scores))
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
