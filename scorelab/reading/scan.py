"""Quick looks at a file's bytes, which never copy them."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa

from scorelab.cores import CORES, on_all_cores

# A view is of bytes or of a mapped file.
Content = bytes | memoryview
# Small enough for a block and its flags to stay in the processor's cache.
_BLOCK = 2**18
_SMALLEST_PIECE = 2**21


def find(content: Content, byte: bytes) -> int:
    """Where the byte first stands, or -1."""
    # A view cannot search, but the object behind it can.
    whole: Any = memoryview(content).obj
    start = pa.py_buffer(content).address - pa.py_buffer(whole).address
    return max(whole.find(byte, start, start + len(content)) - start, -1)


def count(content: Content, pattern: bytes) -> int:
    if any(find(content, bytes([byte])) < 0 for byte in pattern):
        return 0
    values, total = np.frombuffer(content, np.uint8), 0
    places = len(values) - len(pattern) + 1
    for start in range(0, places, _BLOCK):
        end = min(start + _BLOCK, places)
        found = values[start:end] == pattern[0]
        for offset, byte in enumerate(pattern[1:], 1):
            found &= values[start + offset : end + offset] == byte
        total += int(np.count_nonzero(found))
    return total


def starts_with(content: Content, *beginnings: bytes) -> bool:
    return any(content[: len(beginning)] == beginning for beginning in beginnings)


def without_end(content: Content, padding: bytes) -> Content:
    """Like `bytes.rstrip`."""
    return bytes(content).rstrip(padding) if content and content[-1] in padding else content


def pieces(content: Content) -> list[memoryview]:
    """About equal parts of whole lines, one for each core if the text is long."""
    text = memoryview(content)
    parts = min(CORES, len(text) // _SMALLEST_PIECE)
    aims = (len(text) * part // parts for part in range(1, parts))
    cuts = {aim + end + 1 for aim in aims if (end := find(text[aim:], b"\n")) >= 0}
    return [text[start:end] for start, end in pairwise(sorted({0, *cuts, len(text)}))]


def _is_utf8(piece: memoryview) -> bool:
    ends = pa.py_buffer(np.array([0, len(piece)], np.int64))
    try:
        pa.LargeStringArray.from_buffers(1, ends, pa.py_buffer(piece)).validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def is_utf8(content: Content) -> bool:
    return all(on_all_cores(_is_utf8, pieces(content)))


def is_plain_ascii(content: Content) -> bool:
    """With no NUL either: as signed numbers, all such bytes are above zero."""
    return all(on_all_cores(lambda piece: np.frombuffer(piece, np.int8).min() > 0, pieces(content)))
