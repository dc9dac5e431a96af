"""The usual order of rating grades, best first."""

from __future__ import annotations

import re
from collections.abc import Sequence

from scorelab.errors import InputError, quoted
from scorelab.reading.vocabulary import label_key

_MOST_GRADES = 100
NOT_RATED = frozenset({"nr", "wr", "unrated", "not rated"})
_NOTCH = {"+": 0, "": 1, "-": 2}
_LETTERS = re.compile(r"(?P<letters>([a-z])(?:\2{0,2}|aa?))(?P<step>\d{0,2})(?P<notch>[-+]?)")
_NUMBERED = re.compile(r"(?P<prefix>\D*?)(?P<step>\d+(?:\.\d+)?)(?P<notch>[-+]|[a-e]|)")
_PREFIX = re.compile(r"^(grade|rating|class|pool) ")
_WORDS = ("very low", "low", "medium", "moderate", "high", "very high")
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_MOODYS = {"aa": "aa", "a": "a", "baa": "bbb", "ba": "bb", "b": "b", "caa": "ccc", "ca": "cc"}
_MOODYS_GRADE = re.compile(rf"({'|'.join(_MOODYS)})([123]?)")
_ONLY_MOODYS = re.compile(r"(baa|ba|caa|ca)[123]?|aa[123]")
_DEFAULTS = ("sd", "rd", "d", "default")


def _letter_rank(key: str) -> tuple[object, ...] | None:
    if key in ("sd", "rd"):
        return "d", -9, 0, 0
    if key == "default":
        return "~", 0, 0, 0
    if not (grade := _LETTERS.fullmatch(key.partition("/")[0])):
        return None
    return key[0], -len(grade["letters"]), int(grade["step"] or 0), _NOTCH[grade["notch"]]


def _steps(number: str) -> tuple[float, ...]:
    """Grade 1.10 follows grade 1.9."""
    return tuple(map(int, number.split(".")))


def _ranks(keys: list[str]) -> Sequence[tuple[object, ...] | None]:
    words = [key.removesuffix(" risk") for key in keys]
    if set(words) <= set(_WORDS):
        return [(_WORDS.index(word),) for word in words]
    if set(keys) <= set(_ROMAN) and len(keys) > 1:
        return [(_ROMAN.index(key),) for key in keys]
    if set(keys) == set("lmh"):
        return [("lmh".index(key),) for key in keys]
    numbered = {key: _NUMBERED.fullmatch(key) for key in keys if key not in _DEFAULTS}
    if len({grade and grade["prefix"] for grade in numbered.values()} - {None}) == 1 and all(
        numbered.values()
    ):
        return [
            (_steps(grade["step"]), _NOTCH.get(grade["notch"], 1), grade["notch"])
            if (grade := numbered.get(key))
            else ((float("inf"),), _DEFAULTS.index(key), "")
            for key in keys
        ]
    # Letters that start far down the alphabet, such as M and F or Y and N, are no scale.
    return [_letter_rank(key) for key in keys] if min(keys) < "e" else [None]


def _is_moodys(keys: list[str]) -> bool:
    return any(_ONLY_MOODYS.fullmatch(key) for key in keys)


def grade_keys(names: list[str]) -> list[str]:
    """What tells grades apart. Where there are Moody's, each is its usual equivalent: Baa1 is BBB+."""
    keys = [_PREFIX.sub("", label_key(name)).replace("−", "-").replace("–", "-") for name in names]
    if not _is_moodys(keys):
        return keys
    return [
        _MOODYS[found[1]] + {"": "", "1": "+", "2": "", "3": "-"}[found[2]]
        if (found := _MOODYS_GRADE.fullmatch(key))
        else key
        for key in keys
    ]


def usual_order(names: list[str]) -> tuple[str, ...] | None:
    """A–G, A1–G5, AAA–D, Aaa–C, 1–10 with notches, low to high; None for any other scale."""
    rated = [name for name in names if label_key(name) not in NOT_RATED]
    keys = grade_keys(rated)
    ranks = _ranks(keys) if keys else [None]
    if None in ranks:
        return None
    return tuple(name for _, name in sorted(zip(ranks, rated, strict=True)))


def check_grade_count(column: str, count: int) -> None:
    if count > _MOST_GRADES:
        raise InputError(
            f"{quoted(column)} has {count:,} values, too many for grades: the limit is {_MOST_GRADES}."
        )
