"""Dates as people write them. The time of day is not kept."""

from __future__ import annotations

import datetime
import re
from typing import Literal

import numpy as np
import pandas as pd

from scorelab.errors import InputError, Remedy, mendable, quoted
from scorelab.reading.options import DateOrder
from scorelab.stats.inputs import Array

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    name[:length]: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for length in (3, 4, len(name))
}
_TIME = r"(?:[T :]\d{1,2}:\d\d.*)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_FORMS = [
    re.compile(form, re.IGNORECASE | re.ASCII)
    for form in (
        rf"(?P<year>\d{{4}})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?){_TIME}",
        r"(?P<year>\d{4})[-/M](?P<month>\d\d?)",
        r"(?P<month>\d\d?)[-/](?P<year>\d{4})",
        rf"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second>\d\d?)(?P=mark) ?{_YEAR}{_TIME}",
        r"(?P<year>\d{4})[- /]?Q(?P<quarter>[1-4])",
        r"Q(?P<quarter>[1-4])[- /]?(?P<year>\d{4})",
        rf"(?:(?P<day>\d\d?)[-. ]*)?(?P<name>[a-z]{{3,9}})[-. ]*{_YEAR}{_TIME}",
        rf"(?P<name>[a-z]{{3,9}})\.? (?P<day>\d\d?),? (?P<year>\d{{4}}){_TIME}",
    )
]
NO_DATE = np.datetime64("NaT", "s")
_EXCEL_EPOCH = np.datetime64("1899-12-30")
# From 1980: a lower day count is more likely SAS's, which starts in 1960.
_EXCEL_SERIALS = 29_221, 73_051
SAS_EPOCH, _SAS_DAYS = "1960-01-01", (3653, 29_221)
_LAST_SHORT_YEAR = 68
# What systems write for "no date" or "still open". 2,958,465 is Excel's 9999-12-31.
_PLACEHOLDER_NUMBERS = (
    *(-1, 0, 1, 2, 2_958_465, 10101, 17530101, 18991230, 18991231, 99999999, 999999),
    *(1900, 190001, 19000101, 1901, 190101, 19010101),
    *(
        year * scale + end
        for year in (2099, 2999, 4712, 9999)
        for scale, end in ((1, 0), (100, 12), (10_000, 1231))
    ),
    *(21000101, 30000101, 30001231, 99990101, 999901, 73_050),
)
_FIRST_REAL_DAY, _LAST_REAL_DAY = np.datetime64("1901-01-02"), np.datetime64("2098-12-31")
# Day 0 of SAS and of Unix. They are real days too, so they count only far from all others.
_DAYS_ZERO, _FAR = (
    np.array(["1960-01-01", "1970-01-01"], "datetime64[D]"),
    np.timedelta64(3650, "D"),
)


def _parts(text: str) -> dict[str, str]:
    for form in _FORMS:
        if match := form.fullmatch(text):
            return {name: part for name, part in match.groupdict().items() if part}
    return {}


def _date(parts: dict[str, str], order: DateOrder) -> datetime.date | None:
    if not parts:
        return None
    day, month = int(parts.get("day", 1)), int(parts.get("month", 0))
    if "first" in parts:
        day, month = int(parts["first"]), int(parts["second"])
        if order == "month-first":
            day, month = month, day
    elif "quarter" in parts:
        month = 3 * int(parts["quarter"]) - 2
    elif "name" in parts:
        month = _MONTHS.get(parts["name"].lower(), 0)
    year = int(parts["year"])
    if len(parts["year"]) == 2:
        year += 2000 if year <= _LAST_SHORT_YEAR else 1900
    try:
        return datetime.date(year, month, day)
    except ValueError:
        return None


def is_date(text: str) -> bool:
    parts = _parts(text)
    return bool(_date(parts, "day-first") or _date(parts, "month-first"))


def _detect_order(texts: list[str], parts: list[dict[str, str]], column: str) -> DateOrder | None:
    in_doubt = [(text, p) for text, p in zip(texts, parts, strict=True) if "first" in p]
    if not in_doubt:
        return None
    day_first = any(int(p["first"]) > 12 >= int(p["second"]) for _, p in in_doubt)
    month_first = any(int(p["second"]) > 12 >= int(p["first"]) for _, p in in_doubt)
    if day_first != month_first:
        return "day-first" if day_first else "month-first"
    differing = [text for text, p in in_doubt if int(p["first"]) != int(p["second"])]
    # No country writes the month first with dots.
    if not differing or (not day_first and all(p["mark"] == "." for _, p in in_doubt)):
        return "day-first"
    raise InputError(
        f"In {quoted(column)}, day and month cannot be told apart, as in {quoted(differing[0])}. "
        "Set the date order (--date-order day-first or month-first)."
    )


def read_dates(
    texts: list[str], order: DateOrder | None, column: str
) -> tuple[Array, DateOrder | None]:
    """Each text's date or NaT, and the order of day and month if that mattered."""
    parts = [_parts(text) for text in texts]
    order = order or _detect_order(texts, parts, column)
    dates = [_date(found, order or "day-first") for found in parts]
    return np.array(dates, "datetime64[D]").astype("datetime64[s]"), order


def dates_from_numbers(values: Array, column: str, *, sas_days: bool = False) -> tuple[Array, str]:
    """Read a column of numbers that the user calls dates, and say which form they had."""
    codes, distinct = pd.factorize(np.where(np.isin(values, _PLACEHOLDER_NUMBERS), np.nan, values))
    if len(distinct) and np.isfinite(distinct).all():
        low, high = distinct.min(), distinct.max()
        if sas_days:
            return _spread(counted_from(SAS_EPOCH, distinct, "D"), codes), "days since 1960"
        if _EXCEL_SERIALS[0] <= low and high <= _EXCEL_SERIALS[1]:
            days = _EXCEL_EPOCH + distinct.astype(int).astype("timedelta64[D]")
            return _spread(days, codes), "Excel day numbers"
        for form, name, scale in (
            ("%Y", "years", 1),
            ("%Y%m", "YYYYMM", 100),
            ("%Y%m%d", "YYYYMMDD", 10_000),
        ):
            if 1900 * scale <= low and high < 2101 * scale and not (distinct % 1).any():
                dates = pd.to_datetime(
                    distinct.astype(int).astype(str), format=form, errors="coerce"
                )
                if not dates.hasnans:
                    return _spread(dates.to_numpy(), codes), name
    refusal = (
        f"{quoted(column)} does not hold dates: its numbers are not all years, YYYYMM, YYYYMMDD "
        "or Excel day numbers."
    )
    if not len(distinct):
        raise InputError(f"{quoted(column)} must hold dates, but holds nothing.")
    refusal += f" They run from {distinct.min():.15g} to {distinct.max():.15g}."
    if _SAS_DAYS[0] <= np.median(distinct) < _SAS_DAYS[1]:
        raise mendable(
            f"{refusal} If they count the days since 1960, as SAS does, say so (--sas-days).",
            Remedy("Read as SAS days", "reading.sas_days", True),
        )
    raise InputError(refusal)


def counted_from(epoch: str, numbers: Array, unit: Literal["D", "M"]) -> Array:
    """Dates from numbers of days or months, with NaT for gaps and for what no calendar holds."""
    steps = np.floor(np.where(np.abs(numbers) < 1e7, numbers, np.nan))
    dates = np.datetime64(epoch).astype(f"datetime64[{unit}]") + np.nan_to_num(steps).astype(
        np.int64
    )
    return np.where(np.isnan(steps), NO_DATE, dates.astype("datetime64[s]"))


def placeholders(dates: Array) -> Array:
    """The rows whose date, such as 9999-12-31 or 1900-01-01, stands for none."""
    days = dates.astype("datetime64[D]")
    found, zero = (days < _FIRST_REAL_DAY) | (days > _LAST_REAL_DAY), np.isin(days, _DAYS_ZERO)
    if zero.any() and len(others := days[~found & ~zero & ~np.isnat(days)]):
        found |= zero & (days + _FAR < others.min())
    return found


def _spread(dates: Array, codes: Array) -> Array:
    dates = np.where(placeholders(dates), NO_DATE, dates.astype("datetime64[s]"))
    return np.append(dates, NO_DATE)[codes]
