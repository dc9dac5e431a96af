"""SAS transport files. Their parser notices neither a second data set nor a file that is cut short."""

from __future__ import annotations

import re
from itertools import pairwise

from scorelab.errors import InputError
from scorelab.reading.notes import Note

# The layout is that of SAS's technical paper TS-140, and of its edition for version 8.
_RECORD = 80
_MEMBER = re.compile(rb"HEADER RECORD\*{7}MEMB(ER|V8) +HEADER RECORD!{7}")
_ROWS = re.compile(rb"HEADER RECORD\*{7}OBS(V8)? +HEADER RECORD!{7}")
_NAME_START, _NAME_LENGTH = 2 * _RECORD + 8, {b"ER": 8, b"V8": 32}
_COUNT_DIGITS, _PADDING = 15, b" \0\r\n\x1a"
_CUT_SHORT = "The xpt file is cut short, so rows are missing. Copy or export it again."


def data_sets(content: bytes) -> dict[str, bytes]:
    """Each data set by its name, as a transport file of its own."""
    members = [found for found in _MEMBER.finditer(content) if found.start() % _RECORD == 0]
    if len(members) < 2:
        return {"": content}
    starts = [member.start() for member in members]
    sets: dict[str, bytes] = {}
    for member, (start, end) in zip(members, pairwise([*starts, len(content)]), strict=True):
        at = start + _NAME_START
        written = content[at : at + _NAME_LENGTH[member[1]]]
        name = written.decode("latin-1").strip()
        sets[f"{name} ({len(sets) + 1})" if name in sets else name] = (
            content[: starts[0]] + content[start:end]
        )
    return sets


def whole_rows(content: bytes, row_bytes: int) -> tuple[bytes, list[Note]]:
    """The file up to its last row. A whole one has blanks from there to the end of the record."""
    header = _ROWS.search(content)
    if header is None or not row_bytes:
        return content, []
    start = header.start() + _RECORD
    # Version 8 may state the number of rows.
    stated = content[header.end() : header.end() + _COUNT_DIGITS].strip() if header[1] else b""
    if stated.isdigit() and int(stated):
        if len(content) < (end := start + int(stated) * row_bytes):
            raise InputError(_CUT_SHORT)
        if not content[end:].strip(_PADDING):
            return content[:end], []
    left_over = (len(content) - start) % row_bytes
    if content[len(content) - left_over :].strip(_PADDING):
        raise InputError(_CUT_SHORT)
    if content[len(content) // _RECORD * _RECORD :].strip(_PADDING):
        doubt = "ends in the middle of a record, so it may be cut short"
    elif content.endswith(b"\0" * max(_RECORD, row_bytes)):
        doubt = "ends in rows that are all zeros, which may be padding"
    else:
        return content, []
    return content, [Note("cut_short", f"The xpt file {doubt}. Check its last rows.", warning=True)]
