"""The downloads of the Healing page that are not JSON."""

from __future__ import annotations

from collections.abc import Sequence

from scorelab.export.row_files import as_written, to_csv, with_more
from scorelab.models.healed_factor import HealedFactor
from scorelab.models.sql import expression, select
from scorelab.reading.table import Table


def _healed_name(healing: HealedFactor) -> str:
    return f"{healing.name} healed"


def healed_csv(table: Table, healings: Sequence[HealedFactor]) -> bytes:
    """Every row of the table as it was read, special codes included, with the healed columns."""
    raw = as_written(table)
    healed = [healing.of_values(raw[healing.name].to_numpy(float)) for healing in healings]
    return to_csv(with_more(raw, dict(zip(map(_healed_name, healings), healed, strict=True))))


def healed_sql(
    healings: Sequence[HealedFactor], dialect: str = "standard", key: str | None = None
) -> str:
    return select(
        {_healed_name(each): expression(each, dialect) for each in healings}, dialect, key
    )
