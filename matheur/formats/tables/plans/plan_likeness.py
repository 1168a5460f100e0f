"""Tells whether tables are a plan's, without the instance that it would take to read them."""

from pathlib import Path

from matheur.formats.overwriting import Found
from matheur.formats.tables.files import csv_files, workbook
from matheur.formats.tables.instances.layouts import QUANTITY_OF, is_a_plan
from matheur.formats.tables.plans.plan_writing import PREFIXES
from matheur.formats.tables.plans.stops import BREAKS, SHOWN, TIMES
from matheur.formats.tables.values.grid import Grid, heading

_STOPS = ["period", "route", "vehicle", "stop", "site", "leg"]
_SHIPMENTS = ["period", "from", "to", "truck", "count"]
_AT_TIMES = {"date", "number", "quantity", "plant", "orders", "locked", *TIMES, *BREAKS}
_ROWS_SEARCHED = 30


def plan_in_workbook(path: Path) -> Found | None:
    """Any cell, format or comment may be a planner's, once a spreadsheet has saved the file."""
    grids = workbook.read_workbook(path)
    found = [found for grid in grids if (found := _decisions_in(grid))]
    return Found(False, any(one.good for one in found)) if found and is_a_plan(grids) else None


def plan_in_csv(path: Path) -> Found | None:
    return _decisions_in(csv_files.read_file(path, "routes"))


def _decisions_in(grid: Grid) -> Found | None:
    for number, row in enumerate(grid.rows[:_ROWS_SEARCHED], start=1):
        titles = set(map(heading, row))
        named = titles >= {"route", "site"} or titles >= {"from", "to", "truck"}
        if named and titles & {"period", "date"}:
            return Found(_is_as_written(grid), good=len(grid.rows) > number)
    return None


def _is_as_written(grid: Grid) -> bool:
    titles, *rows = grid.rows
    own = (t for t in map(str, titles) if not t.startswith((QUANTITY_OF, *PREFIXES.values())))
    always = [title for title in own if title not in _AT_TIMES and not SHOWN.fullmatch(title)]
    return always in (_STOPS, _SHIPMENTS) and all(
        len(row) == len(titles) and (str(row[0]).isdecimal() or not any(row[: len(always)]))
        for row in rows
    )
