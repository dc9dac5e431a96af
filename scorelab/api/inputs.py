"""From options to a book. An option overrules the review file."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from scorelab.api.options import OPTIONS, Given, options_for
from scorelab.api.score_inputs import OF_CLASSES, given_scores, named_scores, with_classes
from scorelab.errors import InputError, listed, quoted
from scorelab.models.card_file import load_card
from scorelab.reading.container import is_parquet
from scorelab.reading.frames import is_on_an_engine
from scorelab.reading.further_files import (
    APPENDED,
    DEFAULTS,
    SCALE,
    about,
    with_appended,
    with_defaults,
)
from scorelab.reading.options import ReadOptions, split_codes
from scorelab.reading.reader import check_named_columns, file_bytes
from scorelab.reading.sources import Reader, is_path, reader_of
from scorelab.reading.stack import check_development_column, with_development
from scorelab.reading.table import Table, find_column
from scorelab.report.catalogue import ANALYSES
from scorelab.report.review_file import SavedReview, sign_off_on
from scorelab.sample.book import Book, named_book, resolve, with_stand_ins
from scorelab.sample.guesses.raw_extracts import offers_of
from scorelab.sample.steps.absent import respelt, with_present_columns
from scorelab.sample.steps.scale_file import read_scale
from scorelab.sample.support import unsupported_roles
from scorelab.spec.card import Card
from scorelab.spec.choosing import EVERY_GUESS, recalled, with_choices, with_roles
from scorelab.spec.policy import TITLES, Policy
from scorelab.spec.recipe import SOURCES, Definition, Recipe
from scorelab.spec.roles import COLUMN_ROLES
from scorelab.spec.spec import Spec, changed

_NEEDS_COLUMN = {
    "initial_cv": "grade",
    "next_grade": "grade",
    "model_grade": "grade",
    "external_grade": "grade",
    "correlation": "pd",
    "lgd_model": "lgd_estimate",
    "weights_are": "weight",
    "pd_unit": "pd",
    "as_of": "date",
    "window": "date",
}
_ROLES_OF_OPTIONS = {"score": "scores", "development_label": "development", "input": "inputs"}
_OF_COLUMNS = "special", "as_text", "decimal"
_OF_FILES = "sheet", "encoding", "delimiter", "header_row"


def _threshold(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        if name in TITLES:
            return name, type(getattr(Policy, name))(value)
    except ValueError:
        pass
    raise InputError(f"{quoted(text)} is not NAME=NUMBER with a name among {listed(TITLES, 30)}.")


def _choices(base: Spec, given: Given, table: Table | None = None) -> Spec:
    """Only the table tells another column from another spelling, or from one that has gone."""
    values = {OPTIONS[name].path: value for name, value in given.items() if OPTIONS[name].path}
    if given.get("no_id"):
        if "id" in given:
            raise InputError("Give --id or --no-id, not both.")
        values["roles.id"] = None
    if given.get("no_weight"):
        if "weight" in given:
            raise InputError("Give --weight or --no-weight, not both.")
        values["roles.weight"] = None
    if given.get("no_inputs") and "input" in given:
        raise InputError("Give --input or --no-inputs, not both.")
    if given.get("no_inputs") or "input" in given:
        values = {"roles.inputs": (), "roles.no_inputs": False} | values
    if given.keys() & {"bad", "obligors", "goods"}:
        values |= {"roles.kind": None, "roles.bad_in_doubt": False}
    if "defaults" in given:
        values["recipe.definition.from_list"] = True
    if "master_scale" in given:
        values["recipe.master_scale"] = given["master_scale"]
    if "scorecard" in given:
        values["scorecard"] = given["scorecard"]
    if "outcome" in given and not given.keys() & {"defaults", *SOURCES}:
        ready_made = Definition(snapshots=base.recipe.definition.snapshots)
        base = (
            with_choices(base, {"recipe.definition": ready_made})
            if base.recipe.definition.makes_outcome
            else base
        )
    if "special" in given:
        values |= {
            f"reading.{name}": codes
            for name, codes in split_codes(given["special"], given.get("decimal")).items()
        }
    if "score" in given:
        values["roles.scores"] = named_scores(given["score"], base.roles.scores)
    # A second grading needs a first, which a single score can be.
    needs_grade = (
        given.keys() & {"next_grade", "model_grade", "external_grade"} and not base.roles.grade
    )
    if needs_grade and len(given.get("score", ())) == 1:
        values.setdefault("roles.grade", given["score"][0])
    shown = None
    if table:
        shown = recalled(with_present_columns(table, base, (), [])[0].roles, base.remembered.roles)
        paths = values.keys() & {f"roles.{role}" for role in COLUMN_ROLES}
        values |= {path: respelt(table, values[path]) for path in paths if values[path]}
    spec = with_choices(base, values, shown)
    limits: dict[str, Any] = dict(map(_threshold, given.get("threshold", ())))
    return replace(spec, policy=replace(spec.policy, **limits))


def _reader(command: str, source: object, given: Given, spec: Spec, prefix: str = "") -> Reader:
    if not is_path(source) and (unused := [prefix + n for n in _OF_FILES if prefix + n in given]):
        raise InputError(
            f"{OPTIONS[unused[0]].flag} is for reading a file, but this sample is read already."
        )
    if (
        Path(source).is_dir() or is_parquet(Path(source))
        if is_path(source)
        else is_on_an_engine(source)
    ):
        from scorelab.api.engine_source import engine_reader  # slow to load

        if read := engine_reader(
            source,
            spec if command == "review" else None,
            development=bool(prefix),
            compared="development" in given,
        ):
            return read
    return reader_of(source)


def _further(role: str, source: object) -> Reader:
    with about(role):
        return reader_of(source)


def _card(source: Any) -> Card:
    """A file, or a `Scorecard` that is fitted."""
    if hasattr(source, "to_sql") and hasattr(source, "points"):
        return load_card(source.to_json())
    if not is_path(source):
        raise InputError("--scorecard takes a saved scorecard's file, or a fitted Scorecard.")
    content = file_bytes(path := Path(source))
    try:
        return load_card(content)
    except InputError as error:
        raise InputError(f"{quoted(path.name)} cannot be used. {error}") from error


def _with_development_file(
    command: str, given: Given, table: Table, spec: Spec
) -> tuple[Table, Spec]:
    if "development" not in given:
        if any(
            name == "development_column" or OPTIONS[name].path.startswith("development_file")
            for name in given
        ):
            raise InputError(
                "The flags for a development file also need the file: --development FILE."
            )
        return table, spec
    if "split" in given:
        raise InputError("Give the development sample by --development or by --split, not both.")
    matched = {find_column(table, name): its for name, its in given.get("development_column", ())}
    own = replace(spec.development_file, columns=spec.development_file.columns | matched)
    read = _reader(
        command,
        given["development"],
        given,
        replace(spec, development_file=own),
        "development_",
    )
    parts = [table]

    def read_and_keep(options: ReadOptions) -> Table:
        parts.append(read(options))
        return parts[-1]

    table = with_development(table, read_and_keep, spec.reading, own)
    if table.groups:
        from scorelab.api.engine_source import with_part_in_memory  # slow to load

        table = with_part_in_memory(table, parts, replace(spec, development_file=own))
    for name in matched.values():
        check_development_column(table, name)
    return table, replace(spec, development_file=own)


def _names_no_column(given: Given) -> bool:
    return not given.keys() & {"settings", "score", *COLUMN_ROLES}


def repeating(command: str, book: Book, given: Given) -> tuple[str, str] | None:
    """If the columns were guessed, a sentence with the flags that would name them, and one with keywords."""
    if command == "vus" or not _names_no_column(given):
        return None
    roles, known = book.spec.roles, options_for(command)
    values = {role: [name] for role in COLUMN_ROLES if (name := getattr(roles, role))}
    if "development" in given:  # the column that marks its rows is in neither file
        del values["split"]
    scores = [score for score in roles.scores if score.column != book.card_column]
    values |= {
        "bad": list(roles.bad or ()),
        "leave_out": list(roles.leave_out),
        "score": [score.column for score in scores],
        "higher_is": [score.higher_is for score in scores],
        "period": [book.spec.period] if roles.date else [],
    }
    made = {*book.making.fixed} - {"id"} if book.making else ()
    values = {
        name: each
        for name, each in values.items()
        if each and None not in each and name in known and name not in made
    }

    def written(name: str, value: str) -> str:
        escaped = value.replace('"', r"\"")
        return f'{known[name].flag}{"=" if value.startswith("-") else " "}"{escaped}"'

    flags = " ".join(written(name, value) for name, each in values.items() for value in each)
    keywords = ", ".join(
        f"{name}={each if len(each) > 1 else each[0]!r}" for name, each in values.items()
    )
    lead = "No column was named, so they were guessed. To repeat that: "
    return lead + flags, lead + keywords


def _check_complete(command: str, given: Given, book: Book) -> None:
    """A scheduled run must not skip a test in silence, so a role's missing column stops it."""
    roles, hint = book.spec.roles, " No column looks like one." if _names_no_column(given) else ""
    if book.lacking:
        raise InputError(
            f"The review needs columns that this sample lacks: {listed(book.lacking, 50)}."
            + " To review stability alone, leave the outcome's column in, blank."
            * (roles.monitoring)
        )
    is_unbuilt = not book.making and book.spec.recipe != Recipe()
    is_unscored = book.spec.scorecard and not book.card_column
    if command == "vus" or (book.error and (is_unbuilt or is_unscored)):
        book.check()
        return
    for name, role in _NEEDS_COLUMN.items():
        if name in given and getattr(roles, role) is None:
            raise InputError(f"{OPTIONS[name].flag} also needs {OPTIONS[role].flag}.")
    if roles.outcome is None and not roles.monitoring:
        monitor = " To review stability alone, give --development or --date." * (
            command == "review"
        )
        raw = "".join(f" {offer.text}" for offer in offers_of(book.table, roles)[:1])
        raise InputError(f"Name the outcome column with --outcome.{hint}{raw or monitor}")
    if "development_bad" in given and roles.split is None:
        raise InputError("--development-bad also needs --development or --split.")
    if command == "review" and not roles.scores:
        raise InputError(f"Name at least one score with --score.{hint}")
    book.check()
    if command == "review" and not roles.monitoring:
        _check_used(given, book.spec)


def _check_used(given: Given, spec: Spec) -> None:
    """A test that was asked for must run."""
    filters = {"segment": {"only_segment"}, "date": {"only_period", "as_of"}}
    for analysis in ANALYSES.values():
        for name, needs in analysis.asked_for_by.items():
            if (
                name in given
                and not given.keys() & filters.get(name, ())
                and not analysis.applies(spec)
            ):
                raise InputError(f"{OPTIONS[name].flag} also needs {needs}.")


def load(
    command: str, source: object, given: Given, saved: SavedReview | None = None
) -> tuple[Book, list[str]]:
    """The book, and what there is to say about the options."""
    if saved and saved.needs_development_file and not given.keys() & {"development", "split"}:
        raise InputError("The review used a development file. Give one with --development.")
    base = saved.settings if saved else Spec()
    if command != "vus" and _names_no_column(given):
        base = replace(base, to_guess=EVERY_GUESS)
    if "master_scale" in given:
        given = given | {"master_scale": read_scale(_further(SCALE, given["master_scale"]))}
    if "scorecard" in given:
        given = given | {"scorecard": _card(given["scorecard"])}
    chosen = {name: given[name] for name in given if command != "vus" or name not in OF_CLASSES}
    spec = _choices(base, chosen)
    table = _reader(command, source, given, spec)(spec.reading)
    if given.keys() & {"special", "as_text"} and not table.layout:
        check_named_columns(
            table, _choices(Spec(), {n: given[n] for n in given if n in _OF_COLUMNS}).reading
        )
    if isinstance(source, Table):
        spec = replace(spec, reading=replace(table.detected, encoding=None))
    table = with_appended(
        table, [_further(APPENDED, each) for each in given.get("append", ())], spec.reading
    )
    table, spec = _with_development_file(command, given, table, spec)
    if "defaults" in given:
        table = with_defaults(table, _further(DEFAULTS, given["defaults"]))
    unused = unsupported_roles(table)
    unused += ("initial_gauc", "lgd_model") if "lgd_estimate" in unused else ()
    given = {name: value for name, value in given.items() if name not in unused}
    if saved:
        known, pack = _choices(base, chosen, table), sign_off_on(table, spec.pack, saved)
        spec = replace(spec, roles=known.roles, remembered=known.remembered, pack=pack)
    if "accept" in given:
        spec = replace(
            spec, accepted_factors=tuple(find_column(table, name) for name in given["accept"])
        )
    typed = {
        _ROLES_OF_OPTIONS.get(name, name)
        for name in given
        if command != "vus" or name not in OF_CLASSES
    }
    remarks: list[str] = []
    if command == "vus":
        spec = with_classes(given, table, spec, remarks)
    elif given.keys() & {"higher_is", "order"}:
        # Scores that are named need no cohorts to be found, and those take long to form.
        short = (
            changed(spec, "recipe", Recipe(master_scale=spec.recipe.master_scale))
            if "score" in given
            else spec
        )
        scores = with_stand_ins(named_book(table, short, command, typed).spec.roles, command).scores
        spec = with_roles(spec, {"scores": given_scores(given, table, scores)})
        if not scores and "higher_is" in given and command == "screen":
            remarks.append(
                "--higher-is has no effect: each factor is turned so that its Gini is not negative."
            )
    _check_complete(command, given, book := resolve(table, spec, command, typed))
    return book, [*book.notes, *remarks]
