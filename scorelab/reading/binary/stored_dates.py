"""Dates that SAS, Stata and SPSS store as numbers, and tell by their display format."""

from __future__ import annotations

import re

import numpy as np

from scorelab.reading.dates import SAS_EPOCH, counted_from
from scorelab.stats.inputs import Array

_SECONDS_A_DAY = 86_400
_SAS_DATETIMES = re.compile(
    r"(DATETIME|DATEAMPM|MDYAMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|[EB]8601D[NTXZ]|IS8601D[NTZ]|NLDATM[A-Z]*|EURDFDT)"
)
_SAS_DAYS = re.compile(
    r"(DATE|DAY|DOWNAME|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|MONYY|YYMON|MONNAME|MONTH|QTRR?|YEAR|JULDAY|JULIAN"
    r"|WEEKDAT[EX]|WEEKDAY|WEEK[UVW]|YYWEEK[UVW]|WORDDAT[EX]|[EB]8601DA|IS8601DA|NLDATE[A-Z]*|EURDF(DD|DE|DN|DWN|MN|MY|WDX|WKX))"
)
_SPSS_DATES = re.compile(r"[AEJS]?DATE|DATETIME|YMDHMS|MOYR|QYR|WKYR")
_STATA = re.compile(r"%-?t?([cCdwmqhy])")
_STATA_MONTHS = {"m": 1, "q": 3, "h": 6}


def _of_stata(unit: str, numbers: Array) -> Array:
    if unit in _STATA_MONTHS:
        return counted_from(SAS_EPOCH, numbers * _STATA_MONTHS[unit], "M")
    if unit == "y":
        return counted_from(SAS_EPOCH, (numbers - 1960) * 12, "M")
    if unit == "w":  # every year has 52, from its first day on
        years, weeks = np.divmod(numbers, 52)
        return counted_from(SAS_EPOCH, years * 12, "M") + (7 * np.nan_to_num(weeks)).astype(
            "timedelta64[D]"
        )
    return counted_from(
        SAS_EPOCH, numbers if unit == "d" else numbers / (1000 * _SECONDS_A_DAY), "D"
    )


def stored_dates(kind: str, display: str, numbers: Array) -> Array | None:
    """None if the format is no date's."""
    if kind == "dta":
        return _of_stata(found[1], numbers) if (found := _STATA.match(display)) else None
    name = re.sub(r"\d*\.?\d*$", "", display.upper())
    if kind == "sav":
        return (
            counted_from("1582-10-14", numbers / _SECONDS_A_DAY, "D")
            if _SPSS_DATES.fullmatch(name)
            else None
        )
    if _SAS_DATETIMES.fullmatch(name):
        return counted_from(SAS_EPOCH, numbers / _SECONDS_A_DAY, "D")
    return counted_from(SAS_EPOCH, numbers, "D") if _SAS_DAYS.fullmatch(name) else None
