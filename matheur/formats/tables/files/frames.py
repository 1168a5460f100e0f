"""Grids as data frames. Neither pandas nor Polars is imported unless it is asked for."""

import datetime
import decimal
import importlib
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from matheur.errors import InputError
from matheur.formats.tables.values.grid import Grid, guarded

Library = Literal["pandas", "polars"]


def grid_from_frame(name: str, frame: Any) -> Grid:
    """Take a pandas or Polars frame, a list of rows as dictionaries, or a dictionary of columns."""
    place = f'table "{name}"'
    if hasattr(frame, "itertuples"):
        labelled = any(frame.index.names) or frame.index.dtype.kind != "i"
        if labelled and not set(frame.index.names) & set(frame.columns):
            frame = frame.reset_index()
        cells = frame.to_numpy(dtype=object, copy=True)
        cells[frame.isna().to_numpy(dtype=bool)] = None
        rows = [list(frame.columns), *cells.tolist()]
    elif hasattr(frame, "iter_rows"):
        rows = [frame.columns, *frame.iter_rows()]
    elif isinstance(frame, Mapping) and name == "settings" and "setting" not in frame:
        rows = [("setting", "value"), *frame.items()]
    elif isinstance(frame, Mapping):
        columns = [v if isinstance(v, list | tuple | np.ndarray) else [v] for v in frame.values()]
        if len(set(map(len, columns))) > 1:
            raise InputError(f"{place}: its columns differ in length")
        rows = [list(frame), *zip(*columns, strict=True)]
    elif isinstance(frame, list | tuple) and all(isinstance(row, Mapping) for row in frame):
        keys = list(dict.fromkeys(key for row in frame for key in row))
        rows = [keys, *([row.get(key) for key in keys] for row in frame)]
    else:
        raise InputError(f"{place}: should be a data frame or a list of rows, not {frame!r:.60}")
    return Grid(str(name), [[_plain(cell) for cell in row] for row in rows], place, True)


def _plain(cell: Any) -> Any:
    if isinstance(cell, np.datetime64):
        cell = cell.astype("datetime64[s]")
    if isinstance(cell, np.timedelta64):
        cell = cell.astype("timedelta64[us]")
    if isinstance(cell, np.float32):
        cell = float(str(cell))  # 8.3, and not 8.30000019
    if type(cell).__name__ in ("NAType", "NaTType"):  # the blanks of pandas
        return None
    if isinstance(cell, np.generic):
        cell = cell.item()
    if isinstance(cell, float | decimal.Decimal):
        return None if cell != cell else float(cell)
    if isinstance(cell, list | tuple | np.ndarray):
        return "; ".join(map(str, cell))
    timed = isinstance(cell, datetime.date | datetime.time | datetime.timedelta)
    return cell if timed or isinstance(cell, int | None) else str(cell)


def grid_to_frame(grid: Grid, library: Library | None) -> Any:
    """Return a frame of the library, or without one a list of rows as dictionaries."""
    header, *rows = (
        [guarded(cell, formulas=False) if isinstance(cell, str) else cell for cell in row]
        for row in grid.rows
    )
    names = [str(name) for name in header]
    if len(set(names)) < len(names):  # a matrix's corner, if a site is called "from"
        names[0] = " " + names[0]
    if library is None:
        return [dict(zip(names, row, strict=True)) for row in rows]
    if library not in ("pandas", "polars"):
        raise InputError(f'library: should be "pandas", "polars" or None, not {library!r}')
    columns = {name: _of_one_type([row[n] for row in rows]) for n, name in enumerate(names)}
    return importlib.import_module(library).DataFrame(columns)


def _of_one_type(cells: list[Any]) -> list[Any]:
    kinds = {type(cell) for cell in cells if cell is not None}
    if len(kinds) <= 1:
        return cells
    convert = float if kinds == {int, float} else str
    return [None if cell is None else convert(cell) for cell in cells]
