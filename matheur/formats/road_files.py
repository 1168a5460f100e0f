"""An instance's file that may lack some roads, written again with them and with all else in it."""

import csv
import io
import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, groupby
from pathlib import Path
from typing import Any

import numpy as np

from matheur import formats
from matheur.errors import InputError, InputWarning
from matheur.formats import json_files
from matheur.formats.files import in_file, read_bytes, read_text
from matheur.formats.overwriting import require_writable, write_file
from matheur.formats.rewriting import Source
from matheur.formats.tables import access
from matheur.formats.tables.files import csv_files, patching, workbook
from matheur.formats.tables.files.patching import Rows
from matheur.formats.tables.instances.layouts import MATRICES, parser_of, table_name
from matheur.formats.tables.instances.reading import Reading, instance_from_grids, reading_of
from matheur.formats.tables.instances.roads import Matrix
from matheur.formats.tables.revising.roads import added_cells, matrix_rows, place_labels
from matheur.formats.tables.values import units
from matheur.formats.tables.values.grid import Grid, Position, guarded, spelt_numbers
from matheur.instance import Instance
from matheur.roads.known import known_in, matrices_of
from matheur.roads.matrices import Nodes

# With more places, the file would be past the limits on what is read.
_MOST_PLACES = {".xlsx": 3_400, ".json": 3_800, "": 5_400}


class RoadSource(Source):
    """`known` has the instance, and the roads that its file gives."""

    def __init__(self, path: Path) -> None:
        self._path, self._reading = path, None
        with in_file(path):
            if formats.holds_tables(path):
                self._grids = access.read_grids(path)
                self._reading = reading = reading_of(self._grids, lacks_roads=True)
                listed = (reading.book.known_roads or {}).get
                unit = reading.units.get("distance")
                if unit and unit.kind != units.LENGTH:
                    raise InputError(f"its distances are in {unit}; give them in km or miles")
                metres = float(unit.size * unit.times) if unit else None
                self.known = known_in(reading.instance, [*map(listed, MATRICES)], metres)
            elif path.suffix.lower() == ".json" or not os.path.exists(path):  # noqa: PTH110
                self.known = known_in(*json_files.instance_and_roads(read_text(path)))
            else:
                raise InputError("should be JSON, a workbook or a folder, which have lat and lon")
        self.instance = self.known.instance

    def write_roads(self, instance: Instance, moved: Nodes, out: Path, *, force: bool) -> None:
        """From a workbook to a workbook, or a folder to a folder, only the roads change."""
        kind = "" if self._path.is_dir() else self._path.suffix.lower()
        if self._reading and kind == _kind_of(out):
            roads = dict(zip(MATRICES, matrices_of(instance), strict=True))
            for listed in (self._reading.book.known_roads or {}).values():
                listed[moved] = listed[:, moved] = np.nan
                listed[moved, moved] = 0
            write = self._write_workbook if kind else self._write_folder
            if write(self._reading, roads, instance, out, force):
                return
        if self._reading and _kind_of(out) != ".json":
            self.warn_of_new_layout(out)
        self.write(instance, out, force=force)

    def _write_workbook(
        self, reading: Reading, roads: dict[str, Any], instance: Instance, out: Path, force: bool
    ) -> bool:
        data, edits = read_bytes(self._path), added_cells(reading, roads)
        in_doubt = bool(edits)
        whole = self._new_tables(reading, roads, instance, False)
        for grid in (g for g in self._grids if g.name in edits and patching.is_bare(data, g.name)):
            whole[grid.name] = _edited(grid, edits.pop(grid.name), False)
        data = patching.patched(data, edits, whole)[0] if edits or whole else data
        if in_doubt and not _has_the_roads(workbook.grids_in(data), instance):
            return False
        write_file(out, data, force=force)
        return True

    def _write_folder(
        self, reading: Reading, roads: dict[str, Any], instance: Instance, out: Path, force: bool
    ) -> bool:
        paths = {grid.name: self._path / grid.place for grid in self._grids}
        files: dict[str, bytes] = {}
        sites, edits = reading.book["sites"], added_cells(reading, roads)
        for name, rows in self._new_tables(reading, roads, instance, True).items():
            file = paths[name].name if name in paths else f"{name}.csv"
            files[file] = _csv_bytes(rows, sites.grid, sites.decimal_mark())
        for table in {t.grid.name: t for t in map(reading.book.tables.get, MATRICES) if t}.values():
            if cells := edits.get(table.grid.name):
                rows = _edited(table.grid, cells, True)
                files[table.grid.place] = _csv_bytes(rows, table.grid, table.decimal_mark())
        if edits:
            own = (
                csv_files.grid_in(data.decode("utf-8-sig"), Path(f).stem)
                for f, data in files.items()
            )
            if not _has_the_roads(
                [*(g for g in self._grids if g.place not in files), *own], instance
            ):
                return False
        kept = {path.name: read_bytes(path) for path in paths.values()}
        csv_files.write_files(kept | files, out, force=force)
        return True

    def _new_tables(
        self, reading: Reading, roads: dict[str, Matrix], instance: Instance, formulas: bool
    ) -> dict[str, Rows]:
        """Lay out the tables that are missing or have no rows, in the units of the others."""
        labels = [guarded(label, formulas=formulas) for label in place_labels(reading)]
        size = self.known.units.metres
        # Beside coordinates the instance is in km, whatever unit the planner has chosen.
        stated = reading.settings.get("distance_unit")
        length = (stated and stated.get("value", parser_of("distance_unit"))) or reading.units.get(
            "distance"
        )
        length = length or units.KM
        if (factor := size / float(length.size * length.times)) != 1:
            roads = roads | {"distances": np.round(roads["distances"] * factor, 6)}
        sheets = {table_name(grid.name): grid.name for grid in self._grids}
        sheets |= {name: table.grid.name for name, table in reading.book.tables.items()}
        return {
            sheets.get(name, name): matrix_rows(labels, roads[name], str(unit))
            for name, unit in zip(MATRICES, (length, instance.time_unit), strict=True)
            if name not in (reading.book.known_roads or ())
        }


def _kind_of(out: Path) -> str:
    return "" if out.is_dir() else out.suffix.lower()


def require_road_path(out: Path, places: int) -> None:
    """Raise before a server is asked, if its answers could not be written or read again."""
    if (kind := _kind_of(out)) not in _MOST_PLACES:
        raise InputError(f"{out}: the extension should be .json or .xlsx, or none for a folder")
    if places > _MOST_PLACES[kind]:
        raise InputError(
            f"{out}: holds the roads of at most {_MOST_PLACES[kind]:,} places, not {places:,}; a"
            f" folder holds {_MOST_PLACES['']:,}, and beyond that use a detour on straight lines"
        )
    if not out.is_dir():
        require_writable(out)


def _edited(grid: Grid, cells: dict[Position, Any], formulas: bool) -> list[list[Any]]:
    height = max(len(grid.rows), *(row + 1 for row, _ in cells))
    width = max(*map(len, grid.rows), *(column + 1 for _, column in cells))
    rows = [*grid.rows, *[[]] * (height - len(grid.rows))]
    rows = [[*row, *[""] * (width - len(row))] for row in rows]
    for (row, column), cell in cells.items():
        rows[row][column] = guarded(cell, formulas=formulas) if isinstance(cell, str) else cell
    return rows


def _has_the_roads(grids: list[Grid], instance: Instance) -> bool:
    """Whether a planner's own tables, in whatever form they are, took the new cells as meant."""
    with warnings.catch_warnings(action="ignore", category=InputWarning), suppress(InputError):
        found = instance_from_grids(grids)
        assert isinstance(found, Instance)
        pairs = zip(matrices_of(found), matrices_of(instance), strict=True)
        return all(a is not None and b is not None and np.allclose(a, b, 0, 1e-4) for a, b in pairs)
    return False


def _csv_bytes(rows: Rows, like: Grid, mark: str | None) -> bytes:
    """Write cells as they are, in the dialect of the planner's own file."""

    def texts(row: list[Any]) -> Iterator[Iterable[str]]:
        for kind, cells in groupby(row, type):
            run = list(cells)
            yield (
                spelt_numbers(run, " ").replace(".", mark or ".").split() if kind is float else run
            )

    delimiter = "," if like.decimal_point and mark != "," else ";"
    writer = csv.writer(
        text := io.StringIO(), delimiter="\t" if ".tsv" in like.place else delimiter
    )
    writer.writerows(chain.from_iterable(texts(row)) for row in rows)
    return csv_files.encoded(text.getvalue())
