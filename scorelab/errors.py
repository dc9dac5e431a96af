"""The one error that bad input raises, and the wording that its messages share."""

import os
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

_LONGEST_NAME = 40


@dataclass(frozen=True)
class Remedy:
    """A setting that a message suggests. With `adds`, the values join those that it has."""

    label: str
    path: str
    value: object
    adds: bool = False


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and is fit to show to a user."""

    remedies: tuple[Remedy, ...] = ()


def mendable(message: str, *remedies: Remedy) -> InputError:
    error = InputError(message)
    error.remedies = remedies
    return error


def shortened(text: str, most: int = _LONGEST_NAME) -> str:
    """Cut from the middle, because long names tend to differ at their ends; between words if it can."""
    if len(text) <= most:
        return text
    end = text[-(most // 2) :]
    last_words = end.partition(" ")[2]
    end = last_words if 3 * len(last_words) >= len(end) else end[1:]
    start = text[: most - len(end)]
    first_words = start.rpartition(" ")[0]
    return f"{first_words if 2 * len(first_words) >= len(start) else start[:-1]}…{end}"


def short_names(names: Iterable[str], most: int = _LONGEST_NAME) -> dict[str, str]:
    """Those that would read alike lose the start that they share instead."""
    short = {name: shortened(name, most) for name in names}
    for text, count in Counter(short.values()).items():
        if count > 1:
            alike = [name for name in short if short[name] == text]
            shared = len(
                list(takewhile(lambda letters: len(set(letters)) == 1, zip(*alike, strict=False)))
            )
            start = alike[0].rfind(" ", 0, shared) + 1 or shared
            short |= {name: f"…{shortened(name[start:], most - 1)}" for name in alike}
    return short


def quoted(value: object, limit: int = 60) -> str:
    text = str(value)
    return f'"{text if len(text) <= limit else shortened(text, min(limit, _LONGEST_NAME))}"'


def listed(values: Iterable[object], most: int = 6) -> str:
    """Quote the first few values and count the rest."""
    items = list(values)
    shown = ", ".join(quoted(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def in_prose(values: Iterable[object], most: int = 6) -> str:
    """As `listed`, for a sentence that is read aloud."""
    items = list(values)
    return joined(list(map(quoted, items))) if len(items) <= most else listed(items, most)


def counted(number: float, noun: str) -> str:
    return f"{number:,.0f} {noun}{'' if number == 1 else 's'}"


CLOSE_IT = "it is open in another program, such as Excel or Word. Close it and try again"


def file_trouble(path: str | os.PathLike[str], error: OSError, access: int) -> str:
    """Windows denies a file that another program holds, though its permissions allow the access."""
    is_allowed = os.access(path, access) and Path(path).is_file()
    is_held = isinstance(error, PermissionError) and is_allowed
    return CLOSE_IT if is_held else error.strerror or str(error)


_FLAG_HINT = re.compile(r" \([a-z ]*--[a-z][-a-z ]+\)")


def without_flags(text: str) -> str:
    """Messages name the command line's flag beside each setting; a page or pack has no use for it."""
    return _FLAG_HINT.sub("", text)


def joined(parts: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(parts[:-1]), *parts[-1:])))
