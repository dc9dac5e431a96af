"""Fit a table to a page: estimate its columns, and cut it into pieces if it is too wide."""

from __future__ import annotations

from scorelab.review.section import Grid

_WRAPPED_AT, _PADDING = 34, 2


def column_widths(grid: Grid) -> list[int]:
    """In characters. Headings wrap between their words, and long cells anywhere."""
    columns = zip(*grid.texts(), strict=True) if grid.rows else ([] for _ in grid.columns)
    return [
        min(
            max(3, *(len(word) + 1 for word in name.split()), *map(len, cells), len(name) // 3),
            _WRAPPED_AT,
        )
        + _PADDING
        for name, cells in zip(grid.columns, columns, strict=True)
    ]


def pieces(grid: Grid, most_width: int) -> list[Grid]:
    """Each piece repeats the first column."""
    widths, names = column_widths(grid), list(grid.columns)
    count = -(-sum(widths[1:]) // max(most_width - widths[0], 1))
    if count <= 1:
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
