"""A review as the library keeps it: with nothing that was quoted from a row."""

from __future__ import annotations

import re
from dataclasses import replace

from scorelab.checks.declared import READERS_NOTES
from scorelab.checks.findings import Finding
from scorelab.errors import quoted
from scorelab.report.review import Review
from scorelab.sample.guesses.obligors import is_named_as_id

_QUOTED = re.compile(r'"[^"]*"')
_QUOTE_CELLS = {*READERS_NOTES, "defaults_file"}


def without_ids(review: Review, id_column: str | None = None) -> Review:
    """The reader's doubts quote cells, and any cell may be an obligor's ID."""

    def blanked(found: Finding) -> Finding:
        kind = found.id.removeprefix("data.").removeprefix("development_")
        is_of_ids = found.subject and (found.subject == id_column or is_named_as_id(found.subject))
        if found.theme != "data" or not (is_of_ids or kind in _QUOTE_CELLS):
            return found
        names = set(map(quoted, (*review.subject.columns, found.subject)))
        text, plain = (
            _QUOTED.sub(lambda quote: quote[0] if quote[0] in names else '"…"', each)
            for each in (found.text, found.plain)
        )
        return replace(found, text=text, plain=plain)

    return replace(review, findings=tuple(map(blanked, review.findings)))
