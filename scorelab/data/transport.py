"""SAS transport files. Their parser notices neither a second data set nor a file that is cut short."""

from __future__ import annotations

import re
from itertools import pairwise

from scorelab.errors import InputError

# The layout is that of SAS's technical paper TS-140, and of its edition for version 8.
_RECORD = 80
_MEMBER = re.compile(rb"HEADER RECORD\*{7}MEMB(ER|V8) +HEADER RECORD!{7}")
_ROWS = re.compile(rb"HEADER RECORD\*{7}OBS(V8)? +HEADER RECORD!{7}")
_NAME_START, _NAME_LENGTH = 2 * _RECORD + 8, {b"ER": 8, b"V8": 32}


def data_sets(content: bytes) -> dict[str, bytes]:
    """Each data set by its name, as a transport file of its own."""
    members = [found for found in _MEMBER.finditer(content) if found.start() % _RECORD == 0]
    if len(members) < 2:
        return {"": content}
    starts = [member.start() for member in members]
    sets: dict[str, bytes] = {}
    for member, (start, end) in zip(members, pairwise([*starts, len(content)]), strict=True):
        written = content[start + _NAME_START :][: _NAME_LENGTH[member[1]]]
        name = written.decode("latin-1").strip()
        sets[f"{name} ({len(sets) + 1})" if name in sets else name] = (
            content[: starts[0]] + content[start:end]
        )
    return sets


def check_whole(content: bytes, row_bytes: int) -> None:
    """A whole file ends with a whole row, and blanks up to the end of its record."""
    rows = _ROWS.search(content)
    left_over = (len(content) - rows.start() - _RECORD) % row_bytes if rows and row_bytes else 0
    if len(content) % _RECORD or content[len(content) - left_over :].strip(b" \0"):
        raise InputError("The xpt file is cut short, so rows are missing. Copy or export it again.")
