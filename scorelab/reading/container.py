"""Unpack a file and tell its format from its bytes, whatever its name says."""

from __future__ import annotations

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath

from scorelab.errors import InputError, listed
from scorelab.reading import limits
from scorelab.reading.binary.xlsx import workbook_part
from scorelab.reading.scan import Content, starts_with

_SIGNATURES = {
    "xls": re.compile(rb"\xd0\xcf\x11\xe0"),
    "parquet": re.compile(rb"PAR1[\x00-\x1f]"),
    "sas7bdat": re.compile(rb"\x00{12}\xc2\xea\x81\x60"),
    "xpt": re.compile(rb"HEADER RECORD\*{7}LIB"),
    "sav": re.compile(rb"\$FL[23]"),
    "dta": re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00"),
}
# Formats that are known but not read, each with what to do instead.
_UNREAD = {
    rb"(?i)(\xef\xbb\xbf)?(\s*%[^\n]*\n)*\s*@relation\s": "an ARFF file of Weka. Save it as CSV",
    rb"(RD[XAB][23]\n)?(X\n\0\0\0[\x02\x03]|A\n[23]\n)": (
        "an R data file (.rds or .RData). Save it from R with write.csv, or as Parquet"
    ),
    rb"(?s).{0,600}(SPSSPORT|SPSS PORT FILE)": "an SPSS portable file (.por). Save it as .sav",
    rb"\*\*COMPRESSED\*\*": "a SAS CPORT file. Save it as sas7bdat, or with the XPORT engine",
    rb"ARROW1\0|FEA1\0": "a Feather or Arrow file. Save it as Parquet",
    rb"SQLite format 3\0|\0\x01\0\0Standard (Jet|ACE) DB": "a database. Export its table as CSV",
    rb"\x89HDF\r\n|MATLAB \d\.\d MAT": "an HDF5 or MATLAB file. Save it as CSV or Parquet",
    rb"\x80[\x04\x05]\x95": "a Python pickle. Save it as Parquet",
    rb"\xfd7zXZ\0|BZh\d1AY|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": (
        "packed with xz, bzip2, 7-Zip, RAR or Zstandard. Unpack "
        "it first; if it is R's, save it with write.csv"
    ),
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


def _gunzip(content: Content) -> bytes:
    # Measure first, so that an oversized file is refused without being held in memory.
    with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
        limits.check_unpacked(stream.seek(limits.MOST_UNPACKED_BYTES + 1))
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


def _refuse_unread(head: bytes) -> None:
    for mark, advice in _UNREAD.items():
        if re.match(mark, head):
            raise InputError(f"scorelab does not read this format: the file is {advice}.")


def is_parquet(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return bool(_SIGNATURES["parquet"].match(file.read(8)))
    return False


def unpack(content: Content) -> tuple[str, Content]:
    """The format of the table inside, and its bytes."""
    for _ in range(_MOST_LAYERS + 1):
        with _unpacking():
            if starts_with(content, b"\x1f\x8b"):
                content = _gunzip(content)
            elif starts_with(content, b"PK\x03\x04", b"PK\x05\x06"):
                with zipfile.ZipFile(io.BytesIO(content)) as archive:
                    limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
                    for member, kind in _WORKBOOK_MEMBERS.items():
                        if member in archive.namelist():
                            return kind, content
                    if workbook_part(archive):
                        return "xlsx", content
                    content = archive.read(_only_member(archive))
            else:
                kinds = (kind for kind, mark in _SIGNATURES.items() if mark.match(content))
                if (kind := next(kinds, "text")) == "text":
                    _refuse_unread(bytes(content[:20_000]))
                return kind, content
    raise InputError("The file is an archive inside archives. Unpack it first.")
