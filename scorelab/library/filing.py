"""From a model's history to its next review, and from that review back into the history."""

from __future__ import annotations

import datetime
import getpass
import hashlib
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, replace

from scorelab import stored
from scorelab._version import __version__
from scorelab.checks.check import check_of
from scorelab.checks.samples import main_sample
from scorelab.errors import InputError, quoted
from scorelab.library.actions import merged
from scorelab.library.database import Library
from scorelab.library.entries import Documents, Entry, Model, forerunner, kind_of, trend_of
from scorelab.library.models import add_review, documents_of, histories, settings_of
from scorelab.library.names import tidy_name
from scorelab.library.without_ids import without_ids
from scorelab.report.result import load_result, result_of, story_record
from scorelab.report.review import Review
from scorelab.report.review_file import SavedReview, load_review, save_review
from scorelab.report.run import Run
from scorelab.report.story import Story, story_of
from scorelab.sample.book import Book
from scorelab.sample.periods import periods_of, usual_span
from scorelab.sample.steps.filtering import scope_words
from scorelab.sample.support import row_sizes
from scorelab.spec.choosing import with_columns_of
from scorelab.spec.sign_off import SignOff
from scorelab.spec.spec import Scope, changed


def _own_model(library: Library, name: str) -> Model:
    model = next(iter(histories(library, name)), Model(tidy_name(name)))
    if model.simulated:
        raise InputError(f"{quoted(model.name)} is a simulated model. Give yours another name.")
    return model


def _last_review_file(library: Library, model: Model, *, monitoring: bool) -> bytes | None:
    alike = (e for e in reversed(model.standing) if e.monitoring == monitoring)
    return next(filter(None, (documents_of(library, e.id).review_file for e in alike)), None)


def next_settings(library: Library, name: str) -> SavedReview | None:
    """The model's own settings, less all that belonged to one review alone."""
    model = _own_model(library, name)
    if (content := settings_of(library, model.name)) is None:
        return None
    saved = load_review(content)
    old = saved.settings
    # Monitoring may go without the outcome or the PD, but the next back-test must not.
    if content == _last_review_file(library, model, monitoring=True) and (
        back_test := _last_review_file(library, model, monitoring=False)
    ):
        replaced = ("split",) if saved.needs_development_file else ()
        old = with_columns_of(old, load_review(back_test).settings, but=replaced)
    pack = SignOff(model=model.name, sections=old.pack.sections, appendix=old.pack.appendix)
    settings = changed(replace(old, scope=Scope(), pack=pack), "roles.as_of", None)
    return replace(saved, settings=settings, view=None)


def last_month(book: Book) -> str | None:
    """Of the rows that are judged."""
    with suppress(InputError):
        sample = main_sample(book)
        if date := sample.roles.date:
            months = periods_of(sample.table, date, "month")
            if len(rows := sample.rows[months.codes[sample.rows] >= 0]):
                return months.names[
                    usual_span(months.codes[rows], row_sizes(sample.table, rows))[1]
                ]
    return None


def _basis(book: Book) -> str:
    table, spec = book.table, book.spec
    files = sorted(each.sha256 for each in (table.sources[0], *table.further_sources))
    parts = files, table.detected.sheet, scope_words(spec.scope), spec.roles.as_of
    return hashlib.sha256(stored.compact(parts)).hexdigest()[:32]


@dataclass(frozen=True)
class Sequel:
    """Where a review stands in its model's history."""

    model: Model
    # The review that it corrects, and the one that it is compared with.
    corrected: Entry | None = None
    last: Entry | None = None
    # One that ends in the same month, though it rests on other files.
    twin: Entry | None = None

    def earlier(self, library: Library) -> Review | None:
        return load_result(documents_of(library, self.last.id).result) if self.last else None

    def pack_from(self, pack: SignOff) -> SignOff:
        actions = merged(pack.recommendations, self.model.actions)
        return replace(pack, model=self.model.name, recommendations=actions)

    def words(self, library: Library) -> SignOff | None:
        """What was written in the review that it corrects."""
        content = self.corrected and documents_of(library, self.corrected.id).review_file
        return load_review(content).settings.pack if content else None


def sequel_of(library: Library, name: str, book: Book, corrects: int | None = None) -> Sequel:
    model, spec = _own_model(library, name), book.spec
    standing, basis, until = model.standing, _basis(book), last_month(book)
    named = [entry for entry in standing if entry.id == corrects]
    if corrected := next(reversed(named or [e for e in standing if e.basis == basis]), None):
        standing = standing[: standing.index(corrected)]
    kind = kind_of(scope_words(replace(spec.scope, periods=())), monitoring=spec.roles.monitoring)
    before = [entry for entry in standing if until is None or entry.until <= until]
    twins = (e for e in reversed(before) if e.period and (e.until, e.kind) == (until, kind))
    twin = None if corrected else next(twins, None)
    return Sequel(model, corrected, forerunner(before, kind, until), twin)


def _own_name() -> str:
    try:
        return getpass.getuser()
    except (ImportError, KeyError, OSError):  # an account without a name
        return ""


def entry_of(review: Review, until: str | None, author: str, version: str, basis: str) -> Entry:
    filed = datetime.datetime.now(datetime.UTC).replace(microsecond=0)
    return Entry(
        review.period,
        until or "",
        filed,
        author,
        version,
        review.lights,
        trend_of(review),
        review.figures.monitoring,
        review.subject.scope,
        basis,
    )


def _unsettled(story: Story) -> tuple[str, ...]:
    statuses = defaultdict(set)
    for change in story.since.changes if story.since else ():
        statuses[check_of(change.id).theme].add(change.status)
    return tuple(theme for theme, found in statuses.items() if found == {"not settled"})


def file_review(
    library: Library,
    run: Run,
    *,
    author: str = "",
    owner: str = "",
    corrects: int | None = None,
    simulated: bool = False,
) -> Entry:
    """Under the name that the review gives its model."""
    book, pack = run.book, run.book.spec.pack
    review = without_ids(run.story.review, book.spec.roles.id)
    earlier = without_ids(run.earlier, book.spec.roles.id) if run.earlier else None
    # A note may quote any line of the file.
    record = run.record(lenient=True) | story_record(story_of(review, earlier))
    record["notes"] = []
    documents = Documents(
        stored.compact(record), result_of(earlier) if earlier else None, save_review(book).encode()
    )
    author = author or pack.author.strip() or _own_name()
    entry = entry_of(review, last_month(book), author, __version__, _basis(book))
    entry = replace(entry, owner=owner, corrects=corrects, unsettled=_unsettled(run.story))
    return add_review(
        library, pack.model, entry, documents, pack.recommendations, simulated=simulated
    )
