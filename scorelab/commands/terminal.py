"""Print any text on any terminal."""

from __future__ import annotations

import re
from typing import TextIO

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_PLAIN = str.maketrans(
    {"−": "-", "–": "-", "…": "...", "·": "-", "≤": "<=", "≥": ">=", "Φ": "Phi", "Ψ": "Psi"}
)


def say(text: str, stream: TextIO) -> None:
    """Users' text must not steer the terminal, nor an old Windows code page stop the program."""
    text, encoding = _CONTROL.sub(" ", text), stream.encoding or "utf-8"
    if not encoding.lower().startswith("utf"):
        text = text.translate(_PLAIN)
    print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream)
