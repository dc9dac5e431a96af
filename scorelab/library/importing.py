"""Bring a saved result or a review file into a model's history."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Callable
from functools import partial
from operator import attrgetter

from scorelab import stored
from scorelab.errors import InputError, quoted
from scorelab.library.database import Library
from scorelab.library.entries import Documents
from scorelab.library.filing import entry_of
from scorelab.library.models import add_review, add_settings, histories
from scorelab.library.without_ids import without_ids
from scorelab.report.result import load_result, result_of
from scorelab.report.review import Review
from scorelab.report.review_file import load_review
from scorelab.spec.sign_off import Recommendation

_LAST_PERIOD = re.compile(r"(\d{4})(?: ?Q([1-4])|-(\d\d))?$")


def _last_month(period: str) -> str | None:
    if (found := _LAST_PERIOD.search(period)) is None:
        return None
    year, quarter, month = found.groups()
    return f"{year}-{month or 3 * int(quarter or 4):0>2}"


def _add_result(library: Library, name: str, review: Review, record: dict) -> str:
    basis = hashlib.sha256(result := result_of(review, record)).hexdigest()[:32]
    entry, told = (
        entry_of(review, _last_month(review.period), "", "", basis),
        attrgetter("period", "lights", "trend"),
    )
    if any(
        told(each) == told(entry) for model in histories(library, name) for each in model.entries
    ):
        return "is in the library already"
    actions = (
        Recommendation(a.text, a.owner, a.due, "", "", a.id, a.closed, a.note, str(a.closed or ""))
        for a in review.actions
    )
    return f"is now review {add_review(library, name, entry, Documents(result), actions).id}"


def _add_review_file(library: Library, name: str, content: bytes) -> str:
    add_settings(library, name, content, load_review(content).settings.pack.recommendations)
    return "now gives the settings of the next review"


def _prepared(library: Library, name: str, content: bytes) -> Callable[[], str]:
    record = stored.decoded(content, "result or review file")
    if isinstance(record, dict) and record.get("scorelab") == "review":
        load_review(content)
        return partial(_add_review_file, library, name, content)
    return partial(_add_result, library, name, without_ids(load_result(content)), record)


def import_files(library: Library, name: str, files: list[tuple[str, bytes]]) -> list[str]:
    """A sentence for each. If one of them cannot be read, none is imported."""
    steps = []
    for file, content in files:
        try:
            steps.append((file, _prepared(library, name, content)))
        except InputError as error:
            raise InputError(f"{quoted(file)} cannot be imported. {error}") from error
    return [f"{quoted(file)} {step()}." for file, step in steps]
