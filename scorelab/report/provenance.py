"""What an auditor needs to reproduce a pack."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from dataclasses import fields, is_dataclass, replace
from typing import Any

from scorelab._version import __version__
from scorelab.analyses.data.waterfall import definition_of
from scorelab.checks.formats import TEXT
from scorelab.checks.section import Grid
from scorelab.models.card_file import card_json
from scorelab.reading.further_files import APPENDED, DEFAULTS
from scorelab.reading.numbers import number_text
from scorelab.reading.options import DECIMALS, DevelopmentFile
from scorelab.reading.sources import ENGINE, FRAME, TABLE
from scorelab.reading.table import Table
from scorelab.report.catalogue import ANALYSES
from scorelab.report.plain_words import capitalised
from scorelab.sample.drops import by_reason
from scorelab.sample.sample import Sample
from scorelab.sample.steps.filtering import scope_words
from scorelab.spec.spec import Spec

_OF_SECTION = {setting: name for name, each in ANALYSES.items() for setting in each.own_settings}
_TITLES = {"development_file": "development file's settings"}
_DIGESTS = dict.fromkeys((FRAME, TABLE), "SHA-256 of its values") | {
    ENGINE: "SHA-256 of its groups"
}
_STATED_ELSEWHERE = "seed", "scope", "pack", "to_guess", "remembered"
_ACRONYMS = {
    "pd": "PD",
    "lgd": "LGD",
    "psi": "PSI",
    "gini": "Gini",
    "gauc": "gAUC",
    "roc": "ROC",
    "id": "ID",
}


def _title(name: str) -> str:
    return " ".join(_ACRONYMS.get(word, word) for word in name.split("_"))


def _entries(spec: Any) -> Iterator[tuple[str, str]]:
    for each in fields(spec):
        if words := _words(getattr(spec, each.name)):
            yield each.name, DECIMALS[words] if each.name == "decimal" else words


def _words(value: Any) -> str:
    if is_dataclass(value):
        return "; ".join(f"{_title(name)}: {words}" for name, words in _entries(value))
    if isinstance(value, tuple):
        items = [
            (f"({_words(v)})" if is_dataclass(v) or isinstance(v, tuple) else _words(v))
            for v in value
            if v != ()
        ]
        return ", ".join(items)
    if isinstance(value, dict):
        return ", ".join(f"{key} = {_words(item)}" for key, item in value.items())
    if isinstance(value, bool):
        return "yes" if value else ""
    return "" if value is None else number_text(value) if isinstance(value, float) else str(value)


def _as_read(spec: Spec, table: Table) -> Spec:
    """The settings, with what was detected in place of what was left open."""
    own, roles = DevelopmentFile(), spec.roles
    if table.development:
        own = replace(spec.development_file, reading=table.development.detected)
        roles = replace(roles, split=None, development=())  # a column of neither file
    return replace(spec, reading=table.detected, development_file=own, roles=roles)


def provenance(sample: Sample, spec: Spec, sections: list[str]) -> tuple[Grid, int]:
    """The table, and how many of its rows come before the settings."""
    rows: list[tuple[str, str]] = []
    table = sample.table
    files = [*zip(("File", "Development file"), table.sources, strict=False)]
    files += [(APPENDED, source) for source in table.appended]
    files += [(DEFAULTS, source) for source in (table.defaults.sources if table.defaults else ())]
    for title, source in files:
        rows += [(title, source.name), (_DIGESTS.get(source.format, "SHA-256"), source.sha256)]
    count = sample.row_count
    rows += [("Rows read", f"{count.read:,}"), ("Rows used", f"{count.used:,}")]
    if count.development:
        rows.append(("Development rows", f"{count.development:,}"))
    rows.append(("Rows dropped", by_reason(count.lost) or "none"))
    if count.carried:
        rows.append(("Rows carried forward", f"{count.carried:,}"))
    if definition := definition_of(sample):
        rows.append(("Default definition", definition))
    rows += [("Filter", scope_words(spec.scope) or "none"), ("Seed", str(spec.seed))]
    rows.append(("Version", f"scorelab {__version__}"))
    of_sample = len(rows)
    if card := spec.scorecard:
        digest = hashlib.sha256(card_json(card).encode()).hexdigest()
        rows += [("Saved scorecard", ", ".join(card.names)), ("Its SHA-256", digest)]
    for name, words in _entries(replace(_as_read(spec, sample.table), scorecard=None)):
        if name not in _STATED_ELSEWHERE and _OF_SECTION.get(name) in (None, *sections):
            rows.append((capitalised(_TITLES.get(name, _title(name))), words))
    return Grid("Sample and settings", {"Item": TEXT, "Value": TEXT}, rows), of_sample
