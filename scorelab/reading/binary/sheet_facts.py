"""What a sheet's XML says that its cells' values do not."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

# The first and the last row and column, counted from 0.
Range = tuple[tuple[int, int], tuple[int, int]]


@dataclass(frozen=True)
class SheetFacts:
    hidden_rows: int = 0
    # By column, the formulas that have no value.
    uncalculated: dict[int, int] = field(default_factory=dict)
    merged: Sequence[Range] = ()


def packed(parts: Mapping[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()
