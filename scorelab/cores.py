"""Spread work over the processor's cores. pandas, numpy and Arrow let go of Python's lock."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from scorelab.progress import tracked

Item = TypeVar("Item")
Result = TypeVar("Result")
CORES = min(os.cpu_count() or 1, 8)
_ROWS_WORTH_SHARING = range(100_000, 3_000_000)


def on_all_cores(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    with ThreadPoolExecutor(CORES) as pool:
        return list(pool.map(work, items))


def shared_out(
    work: Callable[[Item], Result], items: Sequence[Item], rows: int, label: str = ""
) -> list[Result]:
    """Work on that many rows, with its progress reported under the label.

    On few rows Python's lock leaves threads nothing to gain, and on very many they cost too much memory.
    """
    steps = tracked(items, label) if label else items
    if rows not in _ROWS_WORTH_SHARING or CORES == 1:
        return [work(item) for item in steps]
    # One to spare, since a thread may wait for a result that another is working out.
    pool = ThreadPoolExecutor(CORES + 1)
    try:
        return [result for _, result in zip(steps, pool.map(work, items), strict=True)]
    finally:
        pool.shutdown(cancel_futures=True)


def both(first: Callable[[], Item], second: Callable[[], Result], rows: int) -> tuple[Item, Result]:
    steps: list[Callable[[], Any]] = [first, second]
    one, other = shared_out(lambda step: step(), steps, rows)
    return one, other
