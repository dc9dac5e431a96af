"""Fit a table to a page: estimate its columns, and cut it into pieces if it is too wide."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from scorelab.charts.theme import level_of
from scorelab.checks.section import Grid

T = TypeVar("T")
_WRAPPED_AT, _SHORT_CELL, _PADDING = 34, 16, 2


def _width(cell: str) -> int:
    return len(cell) + 3 * bool(level_of(cell))  # a badge is bold


def column_widths(grid: Grid) -> list[int]:
    """In characters. Headings wrap between their words, and long cells anywhere."""
    columns = zip(*grid.texts(), strict=True) if grid.rows else ([] for _ in grid.columns)
    return [
        min(
            max(
                3,
                *(round(1.15 * len(word)) + 1 for word in name.split()),
                *map(_width, cells),
                len(name) // 3,
            ),
            _WRAPPED_AT,
        )
        + _PADDING
        for name, cells in zip(grid.columns, columns, strict=True)
    ]


def least_widths(grid: Grid) -> list[int]:
    """With every cell wrapped between its words. A heading is bold, a light stays by its sign,
    and a figure stays whole.
    """

    def longest_word(cell: str) -> int:
        if level_of(cell):
            return _width(cell) - len(cell) + len(cell.partition(" (")[0])
        return max(map(len, cell.split(" ")))

    columns = zip(grid.columns, *grid.texts(), strict=True)
    return [
        min(
            max(round(1.15 * longest_word(name)), *map(len if numeric else longest_word, cells), 3)
            + _PADDING,
            width,
        )
        for (name, *cells), width, numeric in zip(
            columns, column_widths(grid), grid.numeric, strict=True
        )
    ]


def pieces(grid: Grid, most_width: int) -> list[Grid]:
    """Each piece repeats the first column."""
    widths, names = column_widths(grid), list(grid.columns)
    count = -(-sum(widths[1:]) // max(most_width - widths[0], 1))
    if count <= 1 or not any(grid.numeric):  # text wraps instead
        return [grid]
    groups: list[list[int]] = [[] for _ in range(count)]
    for at in range(1, len(names)):
        groups[(sum(widths[1:at]) + widths[at] // 2) * count // sum(widths[1:])].append(at)
    groups = [[0, *group] for group in groups if group]
    return [
        Grid(
            f"{grid.title} ({number} of {len(groups)})",
            {names[at]: grid.columns[names[at]] for at in group},
            [[row[at] for at in group] for row in grid.rows],
            grid.caption if number == len(groups) else "",
        )
        for number, group in enumerate(groups, 1)
    ]


def column_shares(grid: Grid, characters: float) -> list[float]:
    """Of a table that many characters wide. Room goes to the columns with the most to wrap."""
    texts = list(zip(*grid.texts(), strict=True)) or [("",)] * len(grid.columns)
    given: list[float] = list(least_widths(grid))
    whole = [
        max(width, *(_width(cell) + _PADDING for cell in cells))
        for width, cells in zip(column_widths(grid), texts, strict=True)
    ]
    amounts = [_PADDING + sum(map(len, cells)) / len(cells) for cells in texts]
    for _ in range(int(characters - sum(given))):
        if not (wrapping := [at for at, width in enumerate(given) if width < whole[at]]):
            break
        # Short cells come first, since a little room saves each of them a line.
        given[
            max(wrapping, key=lambda at: (whole[at] <= _SHORT_CELL, amounts[at] / given[at] ** 1.5))
        ] += 1
    return [each / sum(given) for each in given]


def line_count(text: str, characters: float) -> int:
    width = max(int(characters), 1)
    if len(text) <= width and text.isprintable():
        return 1
    return sum(len(textwrap.wrap(line, width)) or 1 for line in text.splitlines()) or 1


def row_lines(grid: Grid, characters: float) -> list[int]:
    """How many lines each row takes, the headings first."""
    rooms = [share * characters - 1 for share in column_shares(grid, characters)]
    return [max(map(line_count, row, rooms)) for row in (list(grid.columns), *grid.texts())]


def filled(items: Sequence[T], costs: Sequence[float], room: float) -> Iterator[list[T]]:
    """Pages of about the same cost, so that the last is no scrap."""
    count = max(math.ceil(sum(costs) / room), 1)
    page: list[T] = []
    used, even = 0.0, sum(costs) / count
    for item, cost in zip(items, costs, strict=True):
        if page and (used + cost > room or used >= even):
            yield page
            page, used = [], 0
        page.append(item)
        used += cost
    yield from [page] * bool(page)


def pages(grid: Grid, characters: float, lines: float) -> list[Grid]:
    """A long table, cut between its rows. A row costs its lines and some padding."""
    costs = [0.7 * each + 0.3 for each in row_lines(grid, characters)[1:]]
    *before, last = list(filled(grid.rows, costs, lines - 1)) or [[]]
    return [*(replace(grid, rows=rows, caption="") for rows in before), replace(grid, rows=last)]
