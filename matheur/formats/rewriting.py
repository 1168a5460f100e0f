"""An instance's file, written again with all that the planner typed in it."""

import math
import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from matheur import formats
from matheur.errors import InputError, InputWarning, warn
from matheur.formats.files import PathLike, in_file, read_bytes
from matheur.formats.overwriting import write_file
from matheur.formats.tables import access
from matheur.formats.tables.files import csv_files, workbook
from matheur.formats.tables.files.patching import patched
from matheur.formats.tables.instances import extras
from matheur.formats.tables.instances.layouts import table_name
from matheur.formats.tables.instances.reading import Reading, instance_from_grids, reading_of
from matheur.formats.tables.instances.writing import instance_to_grids
from matheur.formats.tables.periods.windows import HOURS
from matheur.formats.tables.revising import rolling_edits
from matheur.formats.tables.values.grid import Grid
from matheur.instance import AnyInstance, Instance
from matheur.instance.records import Site
from matheur.instance.slips import warn_of_slips
from matheur.instance.timeline import MOST_LATER, parts_over
from matheur.notices import Notice
from matheur.validation import Record
from matheur.wording import counted, listed

_PERIODS_COMPARED = 7  # at least, after the last


class Source:
    """An instance, with the tables that it was read from, if it was."""

    def __init__(self, path: PathLike, rounding: str | None = None) -> None:
        self._path = Path(path)
        self._reading: Reading | None = None
        if formats.holds_tables(self._path) and rounding is None:
            with in_file(self._path):
                self._reading = reading_of(access.read_grids(self._path))
        self.instance = (
            warn_of_slips(self._reading.instance)
            if self._reading
            else formats.read(path, rounding=rounding)
        )

    def write_rolled(self, rolled: AnyInstance, over: int, out: PathLike, *, force: bool) -> None:
        """From one .xlsx workbook to another, only the cells that differ are changed."""
        if self._reading and _is_workbook(out) and self._path.is_file():
            in_place = _is_workbook(self._path)
            for edits in rolling_edits(self._reading, rolled, over) if in_place else ():
                data, formulas = patched(read_bytes(self._path), edits)
                if _reads_as(partial(workbook.grids_in, data), rolled, self._reading):
                    write_file(Path(out), data, force=force)
                    if formulas:
                        cause = f"has values in place of {counted(formulas, 'formula')}"
                        warn(Notice.at("formulas-replaced", out, cause))
                    return
            self.warn_of_new_layout(out)
        self.write(rolled, out, force=force)

    def warn_of_new_layout(self, out: PathLike) -> None:
        cause = (
            f"is laid out anew, with the values and notes of {self._path.name},"
            " but without its formats, formulas and comments"
        )
        warn(Notice.at("laid-out-anew", out, cause))

    def write(self, instance: AnyInstance, out: PathLike, *, force: bool) -> None:
        """Write an instance in the usual layout, with the source's other sheets and columns."""
        path, reading = Path(out), self._reading
        if reading is None or path.suffix.lower() == ".json":
            formats.write(instance, path, force=force)
            spare = reading.book.spare if reading else ()
            if names := listed([grid.place for grid in spare if table_name(grid.name) != "help"]):
                warn(Notice.at("sheets-left-out", path, f"JSON has no place for {names}"))
            return
        plain = instance_to_grids(instance)
        layouts = (extras.with_extras(g, reading.book) for g in _layouts(reading, instance, plain))
        fitting = (g for g in layouts if g == plain or _reads_as(partial(iter, g), instance))
        grids = next(fitting, []) or extras.with_remarks(plain, reading.book)
        access.write_grids([grid for grid in grids if _has_room(path, grid)], path, force=force)


def _is_workbook(path: PathLike) -> bool:
    return Path(path).suffix.lower() == ".xlsx"


def _has_room(folder: Path, grid: Grid) -> bool:
    """A folder's other files than its tables are never replaced."""
    if csv_files.is_table(file := folder / f"{grid.name}.csv") or not file.is_file():
        return True
    if read_bytes(file) != csv_files.csv_bytes(grid):
        cause = f'is left as it is, so the new instance lacks its own "{grid.name}"'
        warn(Notice.at("sheets-left-out", file, cause))
    return False


def _layouts(reading: Reading, instance: AnyInstance, plain: list[Grid]) -> Iterator[list[Grid]]:
    """Yield an instance's tables, at best without the values that its past gives."""
    if not isinstance(instance, Instance) or "past_demand" not in reading.book.tables:
        yield plain
        return

    def typed(site: Site, key: str) -> object:
        if isinstance(value := getattr(site, key), dict):
            return {
                i: v for i, v in value.items() if (site.id, key, i) not in reading.from_the_past
            } or None
        is_typed = (
            key in site.model_fields_set and (site.id, key, None) not in reading.from_the_past
        )
        return value if is_typed else None

    sites = [
        site.replace(
            demand=typed(site, "demand"),
            demand_sd=typed(site, "demand_sd"),
            later=[s for s in site.later if (site.id, s.key, s.item) not in reading.from_the_past],
        )
        for site in instance.sites
    ]
    for settings, *grids in instance_to_grids(instance.replace(sites=sites)), plain:
        yield [settings, *grids]
        # Without a version, figures beside the past count as the planner's own.
        yield [
            settings._replace(rows=[row for row in settings.rows if row[0] != "version"]),
            *grids,
        ]


def _reads_as(
    grids: Callable[[], Iterable[Grid]], instance: AnyInstance, source: Reading | None = None
) -> bool:
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        try:
            later = _periods_to_compare(instance)
            both = (_meaning(each, later) for each in (instance_from_grids(grids()), instance))
            return _same(*(_apart_from_orders(meaning, source) for meaning in both))
        except InputError:
            return False


def _periods_to_compare(instance: AnyInstance) -> int:
    """Return how many later periods reach past a week, and past the last breakdown."""
    outages = (day for v in getattr(instance, "fleet", ()) for s in v.later for day in s.dates)
    ahead = ((day - instance.dates[-1]).days for day in outages if instance.dates)
    return min(max([_PERIODS_COMPARED, *ahead]), MOST_LATER)


def _meaning(instance: AnyInstance, later: int) -> dict[str, Any]:
    """Return an instance's values, with those of some later periods in place of its schedules."""
    periods = instance.periods * (1 + -(-later // instance.periods))
    return dict(instance) | parts_over(instance, 0, periods) | {"working_days": None}


def _apart_from_orders(meaning: dict[str, Any], source: Reading | None) -> dict[str, Any]:
    """The place and the hours that an order's row gives its site come and go with that row."""
    if not (source and source.order_book):
        return meaning
    new, timed = {*source.new_sites}, source.order_book.timed_sites
    sites = [
        site.model_copy(update=dict.fromkeys(HOURS)) if site.id in timed else site
        for site in meaning["sites"]
        if site.id not in new
    ]
    roads = dict.fromkeys(("distance", "travel_time") if new else ())
    return (
        meaning | roads | {"sites": sites, "orders": {o.id: o for o in meaning.get("orders") or ()}}
    )


def _same(first: Any, second: Any) -> bool:
    """Compare values, of which one may be the short form of the other."""
    if isinstance(first, Record) and isinstance(second, Record):
        return _same(dict(first) | {"later": None}, dict(second) | {"later": None})
    if isinstance(first, dict) and isinstance(second, dict):
        return all(_same(first.get(key, 0), second.get(key, 0)) for key in first | second)
    if isinstance(first, tuple | list) and isinstance(second, tuple | list):
        return len(first) == len(second) and all(map(_same, first, second))
    if isinstance(first, int | float) and isinstance(second, int | float):
        return math.isclose(first, second, rel_tol=1e-12)
    for short, long in (first, second), (second, first):
        if isinstance(long, dict) or (
            isinstance(long, tuple) and isinstance(short, int | float | None)
        ):
            return all(_same(short, v) for v in (long.values() if isinstance(long, dict) else long))
    return bool(first == second)
