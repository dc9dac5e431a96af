"""One call of a command or of its Python twin: its inputs, its run and its files."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from scorelab.api.inputs import load, repeating
from scorelab.api.options import Given, given_options
from scorelab.errors import InputError, listed, quoted
from scorelab.export.built_rows import ROW_FORMATS, built_rows
from scorelab.export.documents import FORMATS, document
from scorelab.export.files import check_output, is_same_file, write_whole
from scorelab.export.json_text import to_json
from scorelab.export.plain_text import to_text
from scorelab.export.templates import TEMPLATE_KINDS, load_template
from scorelab.reading.reader import file_bytes
from scorelab.reading.sources import is_path
from scorelab.report.pack import Pack
from scorelab.report.result import load_result
from scorelab.report.review_file import load_review, sample_note, save_review
from scorelab.report.run import Run
from scorelab.spec.view import View

T = TypeVar("T")
_FURTHER_INPUTS = "development", "template", "earlier", "defaults", "master_scale", "scorecard"


def _check_ending(path: Path) -> None:
    endings = [*FORMATS, ".json", ".txt"]
    if path.suffix.lower() not in endings:
        raise InputError(f"{quoted(path.name)} must end in one of {listed(endings)}.")


def _loaded(path: Path | None, load: Callable[[bytes], T]) -> T | None:
    if path is None:
        return None
    content = file_bytes(path)
    try:
        return load(content)
    except InputError as error:
        raise InputError(f"{quoted(path.name)} cannot be used. {error}") from error


def check_rows_file(path: Path, inputs: Iterable[Path], others: Iterable[Path | None]) -> None:
    if path.suffix.lower() not in ROW_FORMATS:
        raise InputError(f"{quoted(path.name)} must end in .csv or .parquet (--save-sample).")
    check_output(path, inputs)
    if any(is_same_file(path, other) for other in filter(None, others)):
        raise InputError(f"Two files would be written as {quoted(path.name)}. Give them two names.")


def input_files(source: object, given: Given) -> list[Path]:
    sources = source, *given.get("append", ()), *map(given.get, _FURTHER_INPUTS)
    return [Path(each).absolute() for each in sources if is_path(each)]


class Job:
    """Whatever can be wrong with the input is raised here, and not on first use."""

    def __init__(self, command: str, source: object, keywords: Mapping[str, Any]) -> None:
        given = given_options(command, keywords)
        inputs = input_files(source, given)
        model = None
        if "model" in given:
            from scorelab.api.in_library import InLibrary  # so that no other run loads SQLite

            model = InLibrary(given["model"], given.get("library"), given.get("corrects"))
            inputs.append(model.library.path)
        self._inputs = [
            *inputs,
            *(given[name].absolute() for name in ["settings"] if name in given),
        ]
        self._review_file = given["save_settings"].absolute() if "save_settings" in given else None
        self._template = _loaded(given.get("template"), load_template)
        earlier = _loaded(given.get("earlier"), load_result)
        if out := given.get("out"):
            self._check_output(out)
        if review_file := given.get("save_settings"):
            if review_file.suffix.lower() in FORMATS:
                raise InputError(
                    f"A review file is JSON, so it cannot be {quoted(review_file.name)}."
                )
            check_output(review_file, inputs)
        if rows_file := given.get("save_sample"):
            check_rows_file(rows_file, self._inputs, (out, review_file))
        saved = load_review(file_bytes(given["settings"])) if "settings" in given else None
        has_review_file = saved is not None
        if model and model.settings and not saved:
            given["settings"] = saved = model.settings
        book, remarks = load(command, source, given, saved)
        if saved:
            of_model = "The model's own settings were used, wherever no other was given."
            remarks.insert(0, sample_note(saved, book.table) if has_review_file else of_model)
        if model:
            book, last = model.continued(book, has_own_words=has_review_file)
            earlier = earlier or last
        elif given.keys() & {"library", "corrects"}:
            remarks.append("Nothing was filed, because no model is named (--model).")
        # With no column named, the options that repeat the guesses: as flags, and as keywords.
        self.repeats = repeating(command, book, given)
        if self.repeats:
            remarks += [*book.table.unsettled.values(), self.repeats[0]]
        view = replace((saved and saved.view) or View(), trial_in_front=command == "vus")
        self.run = Run(book, earlier, view, command, remarks)
        self.record = self.run.record()
        if out:
            self.save(out)
        if review_file:
            write_whole(review_file, save_review(book).encode())
        if rows_file:
            write_whole(rows_file, built_rows(self.run.sample, rows_file.suffix.lower()))
        if model:  # last, so that a run that fails has filed nothing
            remarks.append(model.file(self.run))

    def _check_output(self, path: Path) -> None:
        _check_ending(path)
        check_output(path, self._inputs)
        if self._review_file and is_same_file(path, self._review_file):
            raise InputError(
                f"{quoted(path.name)} is also where the review file goes (--save-settings), and one "
                "would overwrite the other. Give them two names."
            )
        if self._template and path.suffix.lower() in {*TEMPLATE_KINDS} - {self._template.ending}:
            raise InputError(
                f"The template is for {self._template.ending} files, and not for {quoted(path.name)}."
            )

    @cached_property
    def pack(self) -> Pack:
        return self.run.pack()

    def written(self, *, as_json: bool) -> str:
        return (
            to_json(self.record)
            if as_json
            else to_text(self.run.sections, len(self.run.sample.rows))
        )

    def save(self, path: Path) -> None:
        self._check_output(path)
        if (ending := path.suffix.lower()) in FORMATS:
            write_whole(path, document(self.pack, ending, self._template))
        else:
            write_whole(path, self.written(as_json=ending == ".json").encode())
