"""Unpack a file and tell its format from its bytes, whatever its name says."""

from __future__ import annotations

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath

from scorelab.errors import InputError, listed
from scorelab.reading import limits
from scorelab.reading.scan import Content, starts_with

_SIGNATURES = {
    "xls": re.compile(rb"\xd0\xcf\x11\xe0"),
    "parquet": re.compile(rb"PAR1[\x00-\x1f]"),
    "sas7bdat": re.compile(rb"\x00{12}\xc2\xea\x81\x60"),
    "xpt": re.compile(rb"HEADER RECORD\*{7}LIB"),
    "sav": re.compile(rb"\$FL[23]"),
    "dta": re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00"),
}
_WORKBOOK_MEMBERS = {"xl/workbook.xml": "xlsx", "xl/workbook.bin": "xlsb", "content.xml": "ods"}
WORKBOOKS = {"xls", *_WORKBOOK_MEMBERS.values()}
_MOST_LAYERS = 2


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError) as error:
        raise InputError(
            "The file cannot be unpacked: it is damaged, cut short or locked with a password."
        ) from error


def _check_unpacked(size: int) -> None:
    limits.check_bytes(size, limits.MOST_UNPACKED_BYTES, "Unpacked, the file")


def _gunzip(content: Content) -> bytes:
    # Measure first, so that an oversized file is refused without being held in memory.
    with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
        _check_unpacked(stream.seek(limits.MOST_UNPACKED_BYTES + 1))
    return gzip.decompress(content)


def _only_member(archive: zipfile.ZipFile) -> str:
    names = [
        member.filename
        for member in archive.infolist()
        if not member.is_dir() and not PurePosixPath(member.filename).name.startswith(".")
    ]
    if len(names) != 1:
        holds = f"{len(names)} files ({listed(names)})" if names else "no file"
        raise InputError(f"The zip holds {holds}. It must hold the sample alone.")
    return names[0]


def unpack(content: Content) -> tuple[str, Content]:
    """The format of the table inside, and its bytes."""
    for _ in range(_MOST_LAYERS + 1):
        with _unpacking():
            if starts_with(content, b"\x1f\x8b"):
                content = _gunzip(content)
            elif starts_with(content, b"PK\x03\x04", b"PK\x05\x06"):
                with zipfile.ZipFile(io.BytesIO(content)) as archive:
                    _check_unpacked(sum(member.file_size for member in archive.infolist()))
                    for member, kind in _WORKBOOK_MEMBERS.items():
                        if member in archive.namelist():
                            return kind, content
                    content = archive.read(_only_member(archive))
            else:
                kinds = (kind for kind, mark in _SIGNATURES.items() if mark.match(content))
                return next(kinds, "text"), content
    raise InputError("The file is an archive inside archives. Unpack it first.")
