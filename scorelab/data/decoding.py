"""From the bytes of a text file to UTF-8."""

from __future__ import annotations

import codecs
import re
from collections import Counter

from scorelab.data.options import Note
from scorelab.errors import InputError, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = ("äöüß", "àâçéèêëîïôùûœ", "áéíñóúüºª", "áàâãçéêíóôõúºª", "àèéìòù", "åäöæøé")
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýžäôľĺŕ", "áéíóöőúüű", "ăâîşţ", "čćđšž")
_CYRILLIC = ("абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїєґў",)
# In order of preference, with the letters of each language that the page serves.
CODE_PAGES = {
    "cp1252": _WESTERN,
    "cp1250": _CENTRAL,
    "cp1251": _CYRILLIC,
    "iso8859-2": _CENTRAL,
    "cp850": _WESTERN,
    "cp852": _CENTRAL,
    "cp866": _CYRILLIC,
    "koi8-r": _CYRILLIC,
    "mac-roman": _WESTERN,
}
_SIGNS = set("€£¥°§±²³µ×·–—‘’“”„«»…№‰¿¡\xa0")
_FOREIGN_WORD = re.compile(rb"(?<![A-Za-z])[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*")
_SAMPLED_BYTES = 200_000
_MOST_MISFITS = 0.25


def _misfits(word: str, alphabet: str) -> int:
    """How many characters of a word are unlikely in a language."""
    letters = [character for character in word if character.isalpha()]
    foreign = [letter for letter in letters if not letter.isascii()]
    wrong = sum(letter.lower() not in alphabet for letter in foreign)
    for position, character in enumerate(word):
        if not character.isascii() and not character.isalpha():
            beside_letter = 0 < position < len(word) - 1 or character in "£¥³±"
            inside = len(letters) > 0 and beside_letter and character not in "’–—\xa0"
            wrong += character not in _SIGNS or inside
        elif position and character.isupper() and word[position - 1].islower():
            wrong += not word[position - 1 : position + 1].isascii()
    if alphabet in _CYRILLIC:
        return max(wrong, len(foreign) * (len(foreign) < len(letters)))
    return max(wrong, len(foreign) * (len(foreign) == len(letters) > 2))


def _guess_code_page(content: bytes) -> tuple[str, str]:
    """The code page in which the file's words read best, and one of those words."""
    found = re.search(rb"[\x80-\xff]", content)
    start = max(found.start() - 40, 0) if found else 0
    sample = content[start : start + _SAMPLED_BYTES]
    words = [word for word, _ in Counter(_FOREIGN_WORD.findall(sample)).most_common(300)]
    misfits = {
        page: min(
            sum(_misfits(word.decode(page, "replace"), alphabet) for word in words)
            for alphabet in alphabets
        )
        for page, alphabets in CODE_PAGES.items()
    }
    page = min(misfits, key=misfits.__getitem__)
    if misfits[page] > _MOST_MISFITS * sum(byte > 127 for word in words for byte in word) + 2:
        from charset_normalizer import from_bytes

        if best := from_bytes(sample.rpartition(b"\n")[0] or sample).best():
            page = best.encoding
    return page, max(words, key=len, default=b"").decode(page, "replace")


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    for encoding, zeros, others in (
        ("utf-16-le", head[1::2], head[::2]),
        ("utf-16-be", head[::2], head[1::2]),
    ):
        if zeros.count(0) > len(zeros) / 4 and others.count(0) < len(others) / 20:
            return encoding
    return None


def _is_utf8(content: bytes) -> bool:
    try:
        return content.isascii() or bool(content.decode())
    except UnicodeDecodeError:
        return False


def _recode(content: bytes, encoding: str) -> bytes:
    try:
        return content.decode(encoding).encode()
    except LookupError as error:
        raise InputError(f"{quoted(encoding)} is not a known encoding; try cp1252.") from error
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"Line {line:,} is not {encoding} text. Set the encoding (--encoding)."
        ) from error


def _refuse_binary(content: bytes) -> None:
    if (zero := content.find(b"\0")) > 0 and (line := content.count(b"\n", 0, zero)):
        raise InputError(
            f"Line {line + 1:,} holds a NUL character, so the file is damaged or is not text."
        )
    if zero >= 0 or content.startswith((b"%PDF", b"\x89PNG")):
        raise InputError(
            "The file is not a table in a known format: CSV or other delimited text, xlsx, xls, "
            "ods, Parquet, sas7bdat, xpt, sav or dta."
        )


def to_utf8(content: bytes, encoding: str | None) -> tuple[bytes, str, list[Note]]:
    """The text as UTF-8, the encoding that it was in, and a note if that is a guess."""
    notes = []
    encoding = encoding or _marked_encoding(content)
    if encoding is None and _is_utf8(content):
        encoding = "utf-8"
    else:
        if encoding is None:
            _refuse_binary(content.rstrip(b"\0"))
            content = content.removeprefix(codecs.BOM_UTF8)
            encoding, word = _guess_code_page(content)
            notes.append(
                Note(
                    f"The text was read as {encoding}, which gives words such as {quoted(word)}. "
                    "If that looks wrong, set the encoding (--encoding)."
                )
            )
        content = _recode(content, encoding)
    while content.startswith(codecs.BOM_UTF8):
        content = content.removeprefix(codecs.BOM_UTF8)
    content = content.rstrip(b"\0\x1a")
    _refuse_binary(content)
    return content, encoding, notes
