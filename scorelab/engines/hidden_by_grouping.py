"""What a review of the rows would notice, and their groups would hide."""

from __future__ import annotations

import narwhals.stable.v2 as nw

from scorelab.engines.lazy import Lazy, collected
from scorelab.engines.obligors import id_of
from scorelab.reading import vocabulary
from scorelab.sample.guesses.obligors import named_as_ids
from scorelab.spec.roles import Roles, columns_in_use

# The most that an obligor's rows, were they all alike, may raise a variance. Stray duplicates stay under it.
_HARMLESS_REPEATS = 1.05


def _repeats(lazy: Lazy, name: str) -> bool:
    ids, size = (
        lazy.unjoined.select(id=id_of(lazy, name)).drop_nulls(),
        nw.col("size").cast(nw.Float64),
    )
    sums = (
        ids.group_by("id").agg(size=nw.len()).select(rows=size.sum(), squares=(size * size).sum())
    )
    found = collected(sums).fillna(0).iloc[0]
    return bool(found["squares"] > _HARMLESS_REPEATS * found["rows"])


def repeated_id(lazy: Lazy, roles: Roles) -> str | None:
    free = (name for name in named_as_ids(lazy.alias) if name not in columns_in_use(roles))
    names = () if roles.no_id else filter(None, [lazy.find(roles.id)] if roles.id else free)
    return next((name for name in names if _repeats(lazy, name)), None)


def weight_columns(lazy: Lazy) -> tuple[str, ...]:
    """Those named like a sampling weight."""
    return tuple(
        name
        for name, kind in lazy.types.items()
        if kind.is_numeric() and vocabulary.SAMPLING_WEIGHT.search(vocabulary.as_words(name))
    )
