"""From the bytes of a text file to UTF-8."""

from __future__ import annotations

import codecs
import re
from collections import Counter

from scorelab.errors import InputError, counted, quoted
from scorelab.reading import scan
from scorelab.reading.notes import Note
from scorelab.reading.scan import Content

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = ("äöüß", "àâçéèêëîïôùûœ", "áéíñóúüºª", "áàâãçéêíóôõúºª", "àèéìòù", "åäöæøé")
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýžäôľĺŕ", "áéíóöőúüű", "ăâîşţ", "čćđšž")
_CYRILLIC = ("абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїєґў",)
_TURKISH = ("çğıöşüâîûi̇",)
# In order of preference, with the letters of each language that the page serves.
CODE_PAGES = {
    "cp1252": _WESTERN,
    "cp1250": _CENTRAL,
    "cp1251": _CYRILLIC,
    "cp1254": _TURKISH,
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
_STRAY, _FEW_STRAYS, _MOSTLY = re.compile("[\udc80-\udcff]"), 2, 3
_MOST_MISFITS = 0.25
_PDF, _PADDING = b"%PDF", b"\0\x1a"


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


def _guess_code_page(content: Content) -> tuple[str, str]:
    """The code page in which the file's words read best, and one of those words."""
    found = re.search(rb"[\x80-\xff]", content)
    start = max(found.start() - 40, 0) if found else 0
    sample = bytes(content[start : start + _SAMPLED_BYTES])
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


def _marked_encoding(content: Content) -> str | None:
    head = bytes(content[:2000])
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for encoding, zeros, others in (
        ("utf-16-le", head[1::2], head[::2]),
        ("utf-16-be", head[::2], head[1::2]),
    ):
        if zeros.count(0) > len(zeros) / 4 and others.count(0) < len(others) / 20:
            return encoding
    return None


def _unmarked(content: Content) -> Content:
    while scan.starts_with(content, codecs.BOM_UTF8):
        content = memoryview(content)[len(codecs.BOM_UTF8) :]
    return content


def _recode(content: Content, encoding: str) -> bytes:
    try:
        return str(content, encoding).encode()
    except LookupError as error:
        raise InputError(f"{quoted(encoding)} is not a known encoding; try cp1252.") from error
    except UnicodeError as error:
        line = scan.count(content[: getattr(error, "start", 0)], b"\n") + 1
        raise InputError(
            f"Line {line:,} is not {encoding} text. Set the encoding (--encoding)."
        ) from error


def _refuse_binary(content: Content) -> None:
    if (zero := scan.find(content, b"\0")) > 0 and (line := scan.count(content[:zero], b"\n")):
        raise InputError(
            f"Line {line + 1:,} holds a NUL character, so the file is damaged or is not text."
        )
    if zero >= 0 or scan.starts_with(content, _PDF, b"\x89PNG"):
        raise InputError(
            "The file is not a table in a known format: CSV or other delimited text, xlsx, xls, "
            "ods, Parquet, sas7bdat, xpt, sav or dta."
        )


def _mostly_utf8(content: Content) -> tuple[bytes, list[Note]] | None:
    """UTF-8 with a few stray bytes. Text in a code page seldom forms UTF-8 by chance."""
    text = str(content, "utf-8", "surrogateescape")
    strays = len(content) - len(text.encode(errors="ignore"))
    others = len(text) - len(text.encode("ascii", "ignore")) - strays
    if "\0" in text or others < (strays if strays <= _FEW_STRAYS else _MOSTLY * strays):
        return None
    first = next(_STRAY.finditer(text)).start()
    text = _STRAY.sub(
        lambda stray: stray[0].encode(errors="surrogateescape").decode("cp1252", "replace"), text
    )
    cell = (
        re.split(r"[,;\t|\n]", text[max(first - 40, 0) : first])[-1]
        + re.split(r"[,;\t|\r\n]", text[first : first + 40])[0]
    )
    line = text.count("\n", 0, first) + 1
    told = (
        f"The text is UTF-8 but for {counted(strays, 'stray byte')}, read "
        f"as Western letters: line {line:,} has {quoted(cell)}."
    )
    return text.encode(), [Note("stray_bytes", told)]


def to_utf8(content: Content, encoding: str | None) -> tuple[Content, str, list[Note]]:
    """The text as UTF-8, the encoding that it was in, and a note if that is a guess."""
    if encoding is None and not scan.starts_with(content, _PDF) and scan.is_plain_ascii(content):
        return scan.without_end(content, _PADDING), "utf-8", []
    notes: list[Note] = []
    encoding = encoding or _marked_encoding(content)
    if encoding is None and scan.is_utf8(content):
        encoding = "utf-8"
    elif encoding is None and (mended := _mostly_utf8(content)):
        (content, notes), encoding = mended, "utf-8"
    else:
        if encoding is None:
            _refuse_binary(scan.without_end(content, b"\0"))
            content = _unmarked(content)
            encoding, word = _guess_code_page(content)
            notes.append(
                Note(
                    "encoding",
                    f"The text was read as {encoding}, which gives words such as {quoted(word)}. "
                    "If that looks wrong, set the encoding (--encoding).",
                )
            )
        content = _recode(content, encoding)
    content = scan.without_end(_unmarked(content), _PADDING)
    _refuse_binary(content)
    return content, encoding, notes
