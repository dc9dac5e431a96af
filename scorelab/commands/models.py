"""`scorelab models`."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from collections.abc import Sequence
from functools import partial

from scorelab.checks.section import Grid, Part, Section
from scorelab.commands.terminal import say
from scorelab.errors import InputError, listed, quoted
from scorelab.export.files import check_output, is_same_file, write_whole
from scorelab.export.json_text import to_json
from scorelab.export.models_report import MODEL_FORMATS, models_report
from scorelab.export.plain_text import to_text
from scorelab.library.database import Library, library_path
from scorelab.library.entries import Model
from scorelab.library.history import reviews_grid
from scorelab.library.importing import import_files
from scorelab.library.models import delete_review, documents_of, histories, history_of
from scorelab.library.overview import actions_grid, overview_grid, overview_headline
from scorelab.library.records import models_record
from scorelab.reading.reader import file_bytes


def _check(flags: Namespace, library: Library) -> None:
    endings = [".json"] if flags.export is not None else [*MODEL_FORMATS, ".json", ".txt"]
    if flags.out and flags.out.suffix.lower() not in endings:
        raise InputError(f"{quoted(flags.out.name)} must end in one of {listed(endings)}.")
    if flags.imported and flags.model is None:
        raise InputError("--import also needs --model.")
    if flags.save_settings and flags.export is None:
        raise InputError("--save-settings also needs --export.")
    if flags.out and flags.save_settings and is_same_file(flags.out, flags.save_settings):
        raise InputError(
            f"Two files would be written as {quoted(flags.out.name)}. Give them two names."
        )
    for path in filter(None, (flags.out, flags.save_settings)):
        check_output(path, [library.path, *flags.imported])
    number = flags.delete if flags.export is None else flags.export
    if number is not None and flags.model is not None:
        model = history_of(library, flags.model)
        if number not in (entry.id for entry in model.entries):
            raise InputError(f"{quoted(model.name)} has no review number {number}.")


def _export(flags: Namespace, library: Library) -> None:
    kept = documents_of(library, flags.export)
    if flags.save_settings:
        if kept.review_file is None:
            raise InputError(
                f"Review {flags.export} was imported as a result, and has no settings."
            )
        write_whole(flags.save_settings, kept.review_file)
    result = to_json(json.loads(kept.result))
    if flags.out:
        write_whole(flags.out, result.encode())
    else:
        say(result.rstrip(), sys.stdout)


def _text(models: Sequence[Model], *, in_full: bool) -> str:
    grids: list[Grid] = [overview_grid(models), *map(reviews_grid, models if in_full else ())]
    grids.append(
        actions_grid(models, "Actions" if in_full else "Overdue actions", only_overdue=not in_full)
    )
    tables = Part("", partial(list, [grid for grid in grids if grid.rows]))
    return to_text([Section("Models", overview_headline(models), parts=[tables])])


def models(flags: Namespace) -> int:
    _check(flags, library := Library(library_path(flags.library)))
    if flags.export is not None:
        _export(flags, library)
        return 0
    if flags.imported:
        files = [(path.name, file_bytes(path)) for path in flags.imported]
        say("\n".join(import_files(library, flags.model, files)), sys.stderr)
    if flags.delete is not None:
        delete_review(library, flags.delete)
        say(f"Review {flags.delete} is deleted.", sys.stderr)
    elif flags.model is not None:
        history_of(library, flags.model)  # which says if there is none
    found = histories(library, flags.model)
    as_json, as_text = to_json(models_record(found)), _text(found, in_full=flags.model is not None)
    if flags.out:
        written = {".json": as_json, ".txt": as_text}.get(ending := flags.out.suffix.lower())
        write_whole(
            flags.out, written.encode() if written else models_report(library, found, ending)
        )
    say((as_json if flags.json else as_text).rstrip(), sys.stdout)
    return 0
