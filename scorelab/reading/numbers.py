"""Numbers as people write them, read under both decimal marks at once."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scorelab.reading.options import Decimal
from scorelab.stats.inputs import Array

_CURRENCY = (
    r"(?:US|R|A|C|HK)\$|\p{Sc}|USD|EUR|GBP|CHF|PLN|CZK|HUF|RON|RUB|UAH|SEK|NOK|DKK|JPY|CAD|AUD"
    r"|zł|Kč|Ft|kr\.?|руб\.?|грн\.?"
)
_DECORATED = r"[^0-9.,eE+\-]|-$"
_NUMERAL = r"(?i)[0-9０-９∞]|inf"
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_UNDRESS = (
    (r"""^'|^="(.*)"$""", r"\1"),  # how spreadsheets force text
    (r"[−–‒－]", "-"),
    (r"[\p{Z}'’]", " "),
    (rf"^([-+(]?) *(?:{_CURRENCY}) *| *(?:{_CURRENCY})(\)?)$", r"\1\2"),
    (r" *%(\)?)$", r"\1"),
    (r"^\( *([^-+].*?) *\)$", r"-\1"),
    (r"^([\d ]*[.,][\d.,]+|\d{3,})-$", r"-\1"),
    (r"^([-+]) +", r"\1"),
    (r"∞", "inf"),
)


def _grammar(decimal: str, thousands: str) -> str:
    mark, group = re.escape(decimal), re.escape(thousands)
    whole = (
        rf"\d+|[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d{{0,2}}(?: \d{{3}})+"
        rf"|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"  # lakhs and crores
    )
    return rf"(?i)^[-+]?(?:(?:(?:{whole})(?:{mark}\d*)?|{mark}\d+)(?:e[-+]?\d+)?|inf|infinity)$"


@dataclass(frozen=True, eq=False)
class Readings:
    """Each text's value with a decimal point and with a decimal comma; NaN where it has none."""

    point: Array
    comma: Array
    percent: Array

    @property
    def is_number(self) -> Array:
        return ~(np.isnan(self.point) & np.isnan(self.comma))

    @property
    def ambiguous(self) -> Array:
        return ~np.isnan(self.point) & ~np.isnan(self.comma) & (self.point != self.comma)

    @property
    def evidence(self) -> set[Decimal]:
        """The marks without which some text is no number."""
        no_point, no_comma = np.isnan(self.point), np.isnan(self.comma)
        needed: dict[Decimal, Array] = {".": no_comma & ~no_point, ",": no_point & ~no_comma}
        return {mark for mark, texts in needed.items() if texts.any()}

    def under(self, decimal: Decimal) -> Array:
        first, second = (self.point, self.comma) if decimal == "." else (self.comma, self.point)
        return np.where(np.isnan(first), second, first)


def _flags(matches: pa.Array) -> Array:
    return matches.to_numpy(zero_copy_only=False)


def _values(texts: pa.Array, percent: Array, decimal: str, thousands: str) -> Array:
    valid = _flags(pc.match_substring_regex(texts, _grammar(decimal, thousands)))
    plain = texts.filter(valid)
    for old, new in ((thousands, ""), (" ", ""), (decimal, ".")):
        plain = pc.replace_substring(plain, old, new)
    values = np.full(len(texts), np.nan)
    values[valid] = plain.cast(pa.float64()).to_numpy()
    if percent.any():
        # Moving the exponent gives the very float that 0.123 gives; dividing by 100 may not.
        exact = percent[valid] & ~_flags(pc.match_substring_regex(plain, "(?i)e|inf"))
        values[percent] /= 100
        shifted = pc.replace_substring_regex(plain.filter(exact), "^(.+)$", r"\1e-2")
        values[np.flatnonzero(valid)[exact]] = shifted.cast(pa.float64()).to_numpy()
    return values


def read_numbers(texts: Sequence[str] | Array, *, short_minus: bool = False) -> Readings:
    """Read trimmed texts. A short "4-" may be a grade, so it is a number only with `short_minus`."""
    cells = pa.array(texts, pa.large_string())
    if isinstance(cells, pa.ChunkedArray):
        cells = cells.combine_chunks()
    percent = np.zeros(len(cells), bool)
    decorated = cells.filter(pc.match_substring_regex(cells, _DECORATED))
    if pc.any(pc.match_substring_regex(decorated, _NUMERAL)).as_py():
        if pc.any(pc.match_substring_regex(cells, "[０-９]")).as_py():
            cells = pa.array([text.translate(_FULL_WIDTH) for text in cells.to_pylist()])
        percent = _flags(pc.match_substring(cells, "%"))
        for pattern, replacement in (*_UNDRESS, *[(r"^(\d\d?)-$", r"-\1")] * short_minus):
            cells = pc.replace_substring_regex(cells, pattern, replacement)
    return Readings(_values(cells, percent, ".", ","), _values(cells, percent, ",", "."), percent)


def number_text(value: float) -> str:
    """A number as a label: whole numbers without a decimal part, others in full."""
    return (
        str(int(value)) if float(value).is_integer() and abs(value) < 1e18 else repr(float(value))
    )
