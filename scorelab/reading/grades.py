"""The usual order of rating grades, best first."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import pairwise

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
_NUMBER_FIRST = re.compile(r"^(\d{1,3}) ?[-_.:)]? ?(?=[^\W\d_]|[<>(\[])")
_END = r"([-+]?(?:inf|\d+(?:[.,]\d+)?(?:e[-+]?\d+)?))"
_BRACKETS = re.compile(rf"[(\[\]] ?{_END} ?(?:, |[,;]|\.\.) ?{_END} ?[)\]\[]")
_THOUSANDS = re.compile(r"(?<=[1-9])[, ](?=\d{3}(?!\d))|(?<=\d0)[, ](?=\d{3}(?!\d))")
_BAND = re.compile(
    r"(?:(?P<below><=?|≤|under|below|less than|up to)"
    r"|(?P<above>>=?|≥|over|above|more than|from))? ?"
    r"(?P<low>-?\d+(?:[.,]\d+)?)(?P<low_k>k\b)?"
    r"(?: ?(?:- ?<|-|to ?<|to|\.\.) ?(?P<high>-?\d+(?:[.,]\d+)?)(?P<high_k>k\b)?)?"
    r" ?(?P<or_more>\+|(?:and|or) (?:more|over|above|up))?"
    r"(?P<or_less>(?:and|or) (?:less|under|below))?"
    r"(?: ?(?:days?|dpd|months?|years?|yrs?|points|pts|bps?))?"
)
# An agency's remarks: provisional, unsolicited, structured, on watch.
_WITH_REMARK = re.compile(
    r"(?:\(p\) ?)?((?:a{1,3}|b{1,3}|c{1,3}|baa|ba|caa|ca)[-+123]?)(?: ?(?:u|pi|sf|\(sf\)|/?\*[-+]?))*"
)
_DEFAULTS = ("sd", "rd", "d", "default")


def _letter_rank(key: str) -> tuple[object, ...] | None:
    if key in ("sd", "rd"):
        return "d", -9, 0, 0
    if key == "hr":  # high risk, after the last letter
        return "z", 0, 0, 0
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
    keys = [found[1] if (found := _WITH_REMARK.fullmatch(key)) else key for key in keys]
    if not _is_moodys(keys):
        return keys
    return [
        _MOODYS[found[1]] + {"": "", "1": "+", "2": "", "3": "-"}[found[2]]
        if (found := _MOODYS_GRADE.fullmatch(key))
        else key
        for key in keys
    ]


def rating_order(names: list[str]) -> tuple[str, ...] | None:
    """A–G, A1–G5, AAA–D, Aaa–C, 1–10 with notches, low to high; None for any other scale."""
    rated = [name for name in names if label_key(name) not in NOT_RATED]
    if (ordered := _by_prefix(rated)) and rating_order(
        rest := [_NUMBER_FIRST.sub("", name) for name in ordered]
    ) == tuple(rest):
        return ordered
    keys = grade_keys(rated)
    ranks = _ranks(keys) if keys else [None]
    if None in ranks:
        return None
    return tuple(name for _, name in sorted(zip(ranks, rated, strict=True)))


def band_of(label: str) -> tuple[float, float] | None:
    text = label_key(label).replace("−", "-").replace("–", "-").replace("—", "-")
    if found := _BRACKETS.fullmatch(text):
        return float(found[1].replace(",", ".")), float(found[2].replace(",", "."))
    text = _THOUSANDS.sub("", re.sub(r"[$€£%]", "", text))
    if not (found := _BAND.fullmatch(text)):
        return None
    low, high = (
        float(found[name].replace(",", ".")) * (1000 if found[f"{name}_k"] else 1)
        if found[name]
        else None
        for name in ("low", "high")
    )
    if low is None or (high is not None and (found["below"] or found["above"] or high < low)):
        return None
    if found["below"] or found["or_less"]:
        return -math.inf, low
    return (
        (low, math.inf)
        if found["above"] or found["or_more"]
        else (low, low if high is None else high)
    )


def _by_prefix(names: list[str]) -> tuple[str, ...] | None:
    """Such as 01_AAA and 02_AA."""
    found = [_NUMBER_FIRST.match(name) for name in names]
    numbers = [int(each[1]) for each in found if each]
    if len(set(numbers)) < max(len(names), 2):
        return None
    return tuple(name for _, name in sorted(zip(numbers, names, strict=True)))


def band_order(names: list[str]) -> tuple[str, ...] | None:
    """Bands such as <600 and 600-649, or numbered labels, from the lowest. Either end may be best."""
    rated = [name for name in names if label_key(name) not in NOT_RATED]
    bands = [band for name in rated if (band := band_of(name))]
    if len(bands) == len(rated) > 1:
        ordered = sorted(zip(bands, rated, strict=True))
        if all(
            first[1] <= second[0] and first != second
            for (first, _), (second, _) in pairwise(ordered)
        ):
            return tuple(name for _, name in ordered)
    return _by_prefix(rated)


def usual_order(names: list[str]) -> tuple[str, ...] | None:
    return rating_order(names) or band_order(names)


def check_grade_count(column: str, count: int) -> None:
    if count > _MOST_GRADES:
        raise InputError(
            f"{quoted(column)} has {count:,} values, too many for grades: the limit is {_MOST_GRADES}."
        )
