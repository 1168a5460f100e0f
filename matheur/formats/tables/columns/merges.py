"""Cells that are merged over several rows."""

from typing import Any

from matheur.formats.tables.values.grid import Grid, is_blank


def unmerged(grid: Grid) -> list[list[Any]]:
    """Return the rows with each merged value in all of its rows that hold something else."""
    rows = list(grid.rows)
    for (top, column), (bottom, _) in grid.merged:
        if not 0 <= top < len(rows) or not 0 <= column < len(rows[top]):
            continue
        for number in range(top + 1, min(bottom + 1, len(rows))):
            if column < len(rows[number]) and not all(map(is_blank, grid.rows[number])):
                rows[number] = list(rows[number])
                rows[number][column] = grid.rows[top][column]
    return rows
