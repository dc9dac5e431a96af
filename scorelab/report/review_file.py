"""The review file: every setting and comment, and no data."""

from __future__ import annotations

import operator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from scorelab import stored
from scorelab._version import __version__
from scorelab.errors import listed
from scorelab.reading.table import Source, Table
from scorelab.report.judgements import file_key, sample_key
from scorelab.sample.book import Book, with_stand_ins
from scorelab.spec.sign_off import Judgement, Recommendation, SignOff
from scorelab.spec.spec import Scope, Spec
from scorelab.spec.view import View

_KIND, _FORMAT = "review", 2
_RULES_IN_1 = "confidence_level", "correlation", "rejection_rate"
_USUAL_THRESHOLD_IN_1 = 0.8
Written = TypeVar("Written", Judgement, Recommendation)


@dataclass(frozen=True)
class SavedReview:
    # The sample first, then the development file if there was one.
    saved_with: tuple[Source, ...]
    settings: Spec
    # Only format 1 kept what was on show.
    view: View | None = None
    # The appended files and the list of defaults.
    further_files: tuple[Source, ...] = ()
    # The release that saved it. Format 1 did not say.
    version: str = ""

    @property
    def needs_development_file(self) -> bool:
        return len(self.saved_with) > 1


def save_review(book: Book) -> str:
    table = book.table
    further = table.further_sources if book.spec.recipe.definition.from_list else table.appended
    files = {"saved_with": table.sources, "further_files": further}
    return stored.dumps(
        _KIND, _FORMAT, {"version": __version__} | files | {"settings": book.to_save}
    )


def review_text(saved: SavedReview) -> str:
    return stored.dumps(_KIND, _FORMAT, saved)


def _from_format_1(record: Any) -> Any:
    """Its guesses cannot be told from its choices, so all are taken as chosen."""
    old = record["settings"]
    policy = old.pop("thresholds", {}) | {
        name: old.pop(name) for name in _RULES_IN_1 if name in old
    }
    view = {name: old.pop(name) for name in vars(View()) if name in old}
    shown = old.pop("healing", {})
    tuned = [
        *old.get("tuned_healings", ()),
        *([shown] if shown.get("fold") or shown.get("parameter") else ()),
    ]
    modelling = (old.get("three_classes") or {}).get("modelling") or {}
    if modelling.get("bad_above") == _USUAL_THRESHOLD_IN_1:  # it was no choice, whatever the cuts
        modelling["bad_above"] = None
    if (classes := old.get("three_classes")) and not classes.pop("guessed", False):
        old["reviewed_classes"] = classes
    if len(record["saved_with"]) > 1:  # the column that marks the development file is in neither
        old["roles"] = old.get("roles", {}) | {"split": None, "development": []}
    settings = old | {"policy": policy, "tuned_healings": tuned, "to_guess": []}
    return record | {"settings": settings, "view": view | {"healed_factor": shown.get("factor")}}


def load_review(content: bytes) -> SavedReview:
    return stored.loads(content, _KIND, _FORMAT, SavedReview, {1: _from_format_1})


def _is_its_sample(saved: SavedReview, table: Table) -> bool:
    then, now = ([source.sha256 for source in each] for each in (saved.saved_with, table.sources))
    further = (
        {source.sha256 for source in each} for each in (table.further_sources, saved.further_files)
    )
    return then[: len(now)] == now and operator.le(*further)


def _placed(entry: Written, saved: SavedReview, table: Table) -> Written:
    """Format 1 did not name an entry's file, and its key had no score where the PD stood in for one."""
    if entry.file or [each.sha256 for each in saved.saved_with[:1]] != [table.sources[0].sha256]:
        return entry
    roles = saved.settings.roles
    for scope in saved.settings.scope, Scope():
        key = partial(sample_key, saved.saved_with, table.detected.sheet, scope=scope)
        if entry.sample == key(roles):
            return replace(entry, file=file_key(table), sample=key(with_stand_ins(roles, "review")))
    return entry


def sign_off_on(table: Table, written: SignOff, saved: SavedReview) -> SignOff:
    """What was written about another sample must not be printed as said of this one."""
    return replace(
        written,
        judgements=tuple(_placed(each, saved, table) for each in written.judgements),
        recommendations=tuple(_placed(each, saved, table) for each in written.recommendations),
        carried_over=written.carried_over if _is_its_sample(saved, table) else written.remarks,
    )


def sample_note(saved: SavedReview, table: Table) -> str:
    if _is_its_sample(saved, table):
        given = {source.sha256 for source in table.further_sources}
        if absent := [each.name for each in saved.further_files if each.sha256 not in given]:
            return f"The review was saved with this file, but also with {listed(absent)}."
        return "The review was restored on the very sample that it was saved with."
    names = listed(source.name for source in saved.saved_with)
    return (
        f"The review was saved with {names} and is repeated on another "
        "sample: check that its comments still hold."
        + (
            f" It still takes defaults as known up to {day} (--as-of)."
            if (day := saved.settings.roles.as_of)
            else ""
        )
    )
