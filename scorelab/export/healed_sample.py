"""The downloads of the Healing page that are not JSON."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from scorelab.models.healed_factor import HealedFactor
from scorelab.models.healing_sql import DIALECTS, expression, identifier
from scorelab.reading.cells import is_text
from scorelab.reading.header import unique_names
from scorelab.reading.table import Table


def _inert(text: str) -> str:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _healed_name(healing: HealedFactor) -> str:
    return f"{healing.name} healed"


def healed_csv(table: Table, healings: Sequence[HealedFactor]) -> bytes:
    """Every row of the table as it was read, special codes included, with the healed columns."""
    raw = {
        name: column.fillna(table.special[name]) if name in table.special else column
        for name, column in table.frame.items()
    }
    columns = [
        column.map(_inert, na_action="ignore") if is_text(column) else column
        for column in raw.values()
    ]
    columns += [
        pd.Series(healing.of_values(raw[healing.name].to_numpy(float))) for healing in healings
    ]
    names = unique_names([*raw, *map(_healed_name, healings)])[0]
    frame = pd.concat(columns, axis=1, keys=list(map(_inert, names)))
    # The mark makes Excel read it as UTF-8.
    return frame.to_csv(index=False).encode("utf-8-sig")


def healed_sql(healings: Sequence[HealedFactor], dialect: str = "standard") -> str:
    columns = ",\n".join(
        f"{expression(h, dialect)} AS {identifier(_healed_name(h), dialect)}" for h in healings
    )
    # SAMPLE is a reserved word in some engines.
    return f"-- Dialect: {DIALECTS[dialect].title}\nSELECT\n{columns}\nFROM {identifier('sample', dialect)}\n"
