"""Two gradings of the same obligors: the ECB's statistics of a migration matrix (section 2.5.5)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from scorelab.stats.inference import NO_SPREAD
from scorelab.stats.inputs import Array


def bandwidths(counts: Array) -> tuple[float, float]:
    """The upper and the lower matrix weighted bandwidth. Columns past the grades' own are left out."""
    size = len(counts)
    start, end = np.indices((size, size))
    block, reach = counts[:, :size], np.maximum(start, size - 1 - start)

    def bandwidth(moved: Array) -> float:
        most = float((reach * block)[moved].sum())
        return float((np.abs(start - end) * block)[moved].sum()) / most if most else math.nan

    return bandwidth(end > start), bandwidth(end < start)


@dataclass(frozen=True, eq=False)
class Monotonicity:
    """For each cell off the diagonal: the share in its neighbour nearer the diagonal, less its own."""

    gaps: Array
    std_errors: Array

    @property
    def z(self) -> Array:
        return self.gaps / np.where(self.std_errors > NO_SPREAD, self.std_errors, math.nan)

    @property
    def p_values(self) -> Array:
        """A small one means that the farther move is the more common."""
        return ndtr(self.z)


def monotonicity(counts: Array, sizes: Array | None = None) -> Monotonicity:
    """`sizes` holds each row's independent cases, if those are not its total."""
    size, totals = len(counts), counts.sum(axis=1, keepdims=True)
    start, end = np.indices((size, size))
    with np.errstate(divide="ignore", invalid="ignore"):
        far = (counts / totals)[:, :size]
        near = far[start, end + np.sign(start - end)]
        variance = (near * (1 - near) + far * (1 - far) + 2 * near * far) / (
            totals if sizes is None else sizes[:, None]
        )
    return Monotonicity(near - far, np.where(start == end, math.nan, np.sqrt(variance)))


def move_shares(counts: Array) -> tuple[float, float, float]:
    """Of the cases graded both times, the shares up, level and down. The best grade comes first."""
    block = counts[:, : len(counts)]
    total = block.sum() or math.nan
    return (
        np.tril(block, -1).sum() / total,
        np.trace(block) / total,
        np.triu(block, 1).sum() / total,
    )
