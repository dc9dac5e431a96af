"""Small searches. Loading scipy.optimize would take longer than a small review."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from scorelab.stats.inputs import Array


def lowest_point(cost: Callable[[float], float], low: float, high: float) -> float:
    """By golden sections, to a millionth of the range, for a cost with one valley."""
    ratio = (math.sqrt(5) - 1) / 2
    inner = low + ratio * (high - low)
    least = cost(inner)
    for _ in range(29):
        other = high + ratio * (low - high)
        if (found := cost(other)) < least:
            high, inner, least = inner, other, found
        else:
            low, high = high, other
    return inner


def falling_blocks(bads: Array, goods: Array) -> Array:
    """Where each side of the ROC curve's convex hull starts: pool neighbours until bad rates fall."""
    starts = np.arange(len(bads))
    for _ in range(8):  # a few passes over all at once leave the loop little to do
        falls = np.flatnonzero(np.append(True, bads[:-1] * goods[1:] > bads[1:] * goods[:-1]))
        starts, bads, goods = (
            starts[falls],
            np.add.reduceat(bads, falls),
            np.add.reduceat(goods, falls),
        )
    blocks: list[tuple[int, float, float]] = []
    for start, bad, good in zip(starts.tolist(), bads.tolist(), goods.tolist(), strict=True):
        while blocks and blocks[-1][1] * good <= bad * blocks[-1][2]:
            start, more_bads, more_goods = blocks.pop()
            bad, good = bad + more_bads, good + more_goods
        blocks.append((start, bad, good))
    return np.array([start for start, _, _ in blocks])
