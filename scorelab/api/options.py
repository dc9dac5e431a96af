"""Every option of a review, and its values as Python gives them. Nothing here needs numpy."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

from scorelab.choices import Direction
from scorelab.declared import (
    BACKTESTS,
    BUILDING,
    CLASS_OPTIONS,
    EARLIER,
    OUTPUT,
    READING,
    SAMPLE,
    SCORECARD,
    SCORES,
    Option,
    options_of,
)
from scorelab.errors import InputError, listed, quoted
from scorelab.reading.options import FILE_OPTIONS, ReadOptions
from scorelab.spec.recipe import REASON_MARK
from scorelab.spec.spec import Spec

Given = dict[str, Any]
OTHER_LIBRARY = "the library; default: the one in your own data folder"
_THREE = "LOW", "MIDDLE", "HIGH"
# These do more than overrule one setting.
_OTHERS = (
    Option(
        "path", SAMPLE, "a review file; other flags overrule it", name="settings", metavar="REVIEW"
    ),
    Option(
        "column",
        SCORES,
        "a score or a grade",
        name="score",
        repeats=True,
        values="+",
    ),
    Option(
        "text",
        SCORES,
        "once for all scores, or once for each",
        name="higher_is",
        choices=get_args(Direction),
        repeats=True,
    ),
    Option(
        "text",
        SCORES,
        "grades from best to worst, once for each score with grades",
        name="order",
        metavar="A,B,C",
        repeats=True,
    ),
    Option(
        "text",
        CLASS_OPTIONS,
        "the labels; join several for one class with |",
        name="classes",
        metavar=_THREE,
        values=3,
        commands=("vus",),
    ),
    Option(
        "number",
        CLASS_OPTIONS,
        "low <= A < middle < B <= high",
        name="cuts",
        metavar=("A", "B"),
        values=2,
        commands=("vus",),
    ),
    Option(
        "column",
        CLASS_OPTIONS,
        "columns, in place of --score",
        name="probabilities",
        metavar=_THREE,
        values=3,
        commands=("vus",),
    ),
    Option(
        "text",
        BACKTESTS,
        "such as gini_amber=0.5",
        name="threshold",
        metavar="NAME=X",
        repeats=True,
        commands=("review",),
    ),
    Option(
        "text",
        READING,
        "a code such as -999, in all columns or in one",
        name="special",
        metavar="[COL=]VALUE",
        repeats=True,
        values="+",
    ),
    Option(
        "sample",
        BUILDING,
        "a list of defaults, matched by --id; --default-date names its column",
        name="defaults",
        commands=("review", "screen"),
    ),
    Option(
        "sample",
        BUILDING,
        "grades with their PDs, and perhaps their score bounds",
        name="master_scale",
        commands=("review",),
    ),
    Option(
        "sample", BUILDING, "more rows in the same layout", name="append", repeats=True, values="+"
    ),
    Option(
        "path",
        BUILDING,
        "write the built rows to a .csv or .parquet file",
        name="save_sample",
        metavar="FILE",
    ),
    Option(
        "card",
        SCORES,
        "a saved scorecard, whose points become a further score",
        name="scorecard",
        metavar="FILE",
        commands=("review",),
    ),
    Option(
        "column",
        SCORECARD,
        "a candidate; default: every factor but the suspected leaks",
        name="factor",
        repeats=True,
        values="+",
        commands=("fit",),
    ),
    Option(
        "text",
        OUTPUT,
        "for --out with .sql; default: standard",
        name="dialect",
        metavar="NAME",
        commands=("fit",),
    ),
    Option("sample", EARLIER, "a second file, in place of --split", name="development"),
    Option(
        "column",
        EARLIER,
        "a column that has another name there",
        name="development_column",
        metavar=("COL", "ITS_NAME"),
        repeats=True,
        values=2,
    ),
    Option(
        "path",
        OUTPUT,
        "also write a .pdf, .docx, .pptx, .html, .xlsx, .json or .txt file",
        name="out",
    ),
    Option(
        "path",
        OUTPUT,
        "the organisation's .pptx or .docx, for --out",
        name="template",
        metavar="FILE",
    ),
    Option(
        "path",
        OUTPUT,
        "the last review's --json, to compare with",
        name="earlier",
        metavar="RESULT.json",
        commands=("review",),
    ),
    Option(
        "text",
        OUTPUT,
        "file the review under this model, with its settings unless a flag overrules them",
        name="model",
        metavar="NAME",
        commands=("review",),
    ),
    Option(
        "whole number",
        OUTPUT,
        "the model's review that this one corrects",
        name="corrects",
        commands=("review",),
    ),
    Option("path", OUTPUT, OTHER_LIBRARY, name="library", commands=("review",)),
    Option("path", OUTPUT, "also write a review file", name="save_settings", metavar="REVIEW"),
)
_OF_DEVELOPMENT_FILE = (
    replace(option, name=f"development_{option.name}", group=EARLIER)
    for option in options_of(ReadOptions, "development_file.reading.")
    if option.name in FILE_OPTIONS
)
OPTIONS = {option.name: option for option in (*options_of(Spec), *_OTHERS, *_OF_DEVELOPMENT_FILE)}
_OF_PACKS = "template", "appendix", "save_settings"
_OF_FIT = {
    "out": "write the scorecard to a .json, .sql or .xlsx file",
    "save_sample": "write the rows with their points and reasons to a .csv or .parquet file",
}
_FLAG = re.compile(r"(?<![\w\"-])--([a-z][a-z-]*)( (?=\"))?")


class UnknownOptionError(InputError, TypeError):
    """Python itself raises a TypeError for a keyword that a function does not take."""


def options_for(command: str) -> dict[str, Option]:
    if command == "fit":  # it reads a sample as a screening does, and writes files of its own
        shared = {
            name: each for name, each in options_for("screen").items() if name not in _OF_PACKS
        }
        own = {name: replace(OPTIONS[name], help=about) for name, about in _OF_FIT.items()}
        return (
            shared | own | {name: each for name, each in OPTIONS.items() if "fit" in each.commands}
        )
    return {name: option for name, option in OPTIONS.items() if command in option.commands}


def with_keywords(message: str) -> str:
    """A message that names flags, as it reads in Python."""

    def keyword(flag: re.Match[str]) -> str:
        return f"{name}=" if (name := flag[1].replace("-", "_")) in OPTIONS else flag[0]

    return _FLAG.sub(keyword, message)


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _as_text(value: Any) -> str:
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def _one_value(option: Option, value: Any) -> Any:
    if option.takes in ("sample", "card"):
        return value
    if _is_list(value) and len(items := list(value)) == 1:
        value = items[0]
    wrong = InputError(f"{option.flag} takes one {option.takes}, not {quoted(value)}.")
    if _is_list(value) or isinstance(value, Mapping):
        raise wrong
    try:
        match option.takes:
            case "path":
                return Path(value)
            case "number":
                return float(value)
            case "whole number" if float(value).is_integer():
                return int(value)
            case "switch" if value in (True, False):
                return bool(value)
            case "whole number" | "switch":
                raise wrong
    except (TypeError, ValueError):
        raise wrong from None
    text = _as_text(value)
    if option.choices and text not in option.choices:
        raise InputError(
            f"{option.flag} must be one of {listed(option.choices)}, not {quoted(text)}."
        )
    return option.spellings.get(text, text)


def _orders(value: Any) -> tuple[str | tuple[str, ...], ...]:
    """Lists of grades, or texts. Only the column can tell whether a text is one grade or several."""
    return tuple(
        tuple(map(_as_text, item)) if _is_list(item) else _as_text(item)
        for item in (value if _is_list(value) else [value])
    )


def _pairs(option: Option, value: Any) -> tuple[tuple[str, ...], ...]:
    items = list(
        value.items() if isinstance(value, Mapping) else value if _is_list(value) else [value]
    )
    pairs = [list(item) for item in items] if all(map(_is_list, items)) else [items]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError(f"{option.flag} takes pairs of names, not {quoted(value)}.")
    return tuple(tuple(map(_as_text, pair)) for pair in pairs)


def _value(option: Option, value: Any) -> Any:
    if option.name == "order":
        return _orders(value)
    if option.name == "threshold" and isinstance(value, Mapping):
        return tuple(f"{name}={limit}" for name, limit in value.items())
    if option.name == "exclude" and isinstance(value, Mapping):
        return tuple(
            f"{rule}{REASON_MARK}{why}" if why else str(rule) for rule, why in value.items()
        )
    if option.name == "append":  # a frame is iterable too
        return tuple(value) if isinstance(value, list | tuple | Iterator) else (value,)
    if option.name == "special" and isinstance(value, Mapping):
        return tuple(
            f"{name}={code}"
            for name, codes in value.items()
            for code in (codes if _is_list(codes) else [codes])
        )
    if option.repeats and option.values == 2:
        return _pairs(option, value)
    if option.repeats or option.values:
        return tuple(_one_value(option, item) for item in (value if _is_list(value) else [value]))
    return _one_value(option, value)


def given_options(command: str, keywords: Mapping[str, Any]) -> Given:
    """The options that have a value, each in the form that its setting holds."""
    known, given = options_for(command), {}
    for name, value in keywords.items():
        if name not in known:
            close = difflib.get_close_matches(name, known, n=1)
            hint = f" Did you mean {quoted(close[0])}?" if close else ""
            raise UnknownOptionError(f"There is no option {quoted(name)} here.{hint}")
        if value is not None and not (isinstance(value, list | tuple | dict) and not value):
            given[name] = _value(known[name], value)
    return given
