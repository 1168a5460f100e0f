"""Grids as the sheets of a workbook. Excel's old and new formats and OpenDocument are read."""

import datetime
import io
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from matheur.errors import InputError
from matheur.formats.files import read_bytes
from matheur.formats.tables.files import archive, archive_ods, archive_xls
from matheur.formats.tables.files.archive import Findings
from matheur.formats.tables.files.patching import patched
from matheur.formats.tables.values.grid import Grid, guarded

MOST_UNPACKED = 500 * 2**20
_ID_COLUMNS = ("id", "site", "item", "vehicle", "plant", "centre", "from", "to")
_TEXT_COLUMNS = (
    *_ID_COLUMNS,
    "closed",
    "vehicles",
    "window",
    "orders",
    "order",
    "loads_at",
    "usual_vehicle",
)


def read_workbook(path: Path) -> list[Grid]:
    return grids_in(read_bytes(path))


def grids_in(data: bytes) -> list[Grid]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    try:
        (found, first_rolled), grids = _inspected(data), []
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for entry in (entry for entry in workbook.sheets_metadata if entry.name in found):
            own = found[entry.name]
            sheet = workbook.get_sheet_by_name(entry.name, load_merged_cells=own.merged is None)
            merged = sheet.merged_cell_ranges if own.merged is None else own.merged
            hidden = entry.visible != SheetVisibleEnum.Visible, own.hidden_rows, own.hidden_columns
            rows, place = _rows(sheet, own), f'sheet "{entry.name}"'
            grids.append(Grid(entry.name, rows, place, False, merged, *hidden, first_rolled))
        return grids
    except (InputError, Warning, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # damage shows as any error, and a panic of Rust is no Exception
        raise InputError("is damaged, locked by a password, or not a workbook") from None


def _inspected(data: bytes) -> tuple[dict[str, Findings], bool]:
    """Return what calamine does not show of each sheet, and `Grid.first_rolled`."""
    if data.startswith(archive_xls.SIGNATURE):
        return archive_xls.inspect(data), False
    with zipfile.ZipFile(io.BytesIO(data)) as parts:
        if (size := sum(part.file_size for part in parts.infolist())) > MOST_UNPACKED:
            raise InputError(
                f"unpacks to {size >> 20:,} MB, and the limit is {MOST_UNPACKED >> 20} MB"
            )
        if "content.xml" in parts.namelist():
            return archive_ods.inspect(parts), False
        # Version 0.2 left no version in a workbook that it rolled, only its own XML declaration.
        declaration = b'<?xml version="1.0" encoding="UTF-8"?><'
        return archive.inspect(parts), parts.read(archive.WORKBOOK).startswith(declaration)


def _rows(sheet: Any, found: Findings) -> list[list[Any]]:
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for (row, column), value in found.corrections.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [None] * (column + 1 - len(rows[row]))
        rows[row][column] = rows[row][column] if value is None else value
    return rows


class _Exact(float):
    """XlsxWriter prints 16 digits of a number, and a float needs up to 17."""

    def __format__(self, _: str) -> str:
        return float.__repr__(self).removesuffix(".0")


def workbook_bytes(grids: list[Grid]) -> bytes:
    import xlsxwriter

    data, large = io.BytesIO(), {g.name: _guarded(g) for g in grids if _is_large_and_plain(g)}
    head, date = {"bold": True, "bg_color": "#DCE6F1", "bottom": 1}, {"num_format": "yyyy-mm-dd"}
    looks = {"head": head, "date": date, "head date": head | date, "id": {"num_format": "@"}}
    try:
        with xlsxwriter.Workbook(data, {"constant_memory": True}) as workbook:
            styles = {name: workbook.add_format(look) for name, look in looks.items()}
            for grid in grids:
                own = grid._replace(rows=grid.rows[:1]) if grid.name in large else grid
                _write_sheet(workbook.add_worksheet(grid.name), own, styles)
    except (OSError, xlsxwriter.exceptions.FileCreateError) as error:
        raise InputError(f"a workbook cannot be put together in temporary files: {error}") from None
    return patched(data.getvalue(), {}, large)[0] if large else data.getvalue()


def _is_large_and_plain(grid: Grid) -> bool:
    """XlsxWriter takes a minute for the roads of 2,000 places."""
    is_large = grid.name in ("distances", "travel_times") and len(grid.rows[0]) > 300
    return is_large and all({*map(type, row)} <= {str, float} for row in grid.rows)


def _guarded(grid: Grid) -> Iterator[list[Any]]:
    return ([guarded(c, formulas=False) if type(c) is str else c for c in row] for row in grid.rows)


def _write_sheet(sheet: Any, grid: Grid, styles: dict[str, Any]) -> None:
    for column, title in enumerate(grid.rows[0]):
        longest = max(len(str(row[column] or "")) for row in grid.rows[:200])
        # In a column formatted as text, a typed 007 keeps its zeros.
        style = styles["id"] if title in _TEXT_COLUMNS else None
        sheet.set_column(column, column, min(max(longest + 2, 9), 100), style)
    for number, row in enumerate(grid.rows):
        for column, cell in enumerate(row):
            if cell is not None and _write_cell(sheet, number, column, cell, styles):
                raise InputError(f'sheet "{grid.name}", row {number + 1}: does not fit a workbook')
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.fit_to_pages(1, 0)


def _write_cell(sheet: Any, row: int, column: int, cell: Any, styles: dict[str, Any]) -> Any:
    """Write by type, since `sheet.write` would turn some texts into formulas and links."""
    style = None if row else styles["head"]
    if isinstance(cell, bool):
        return sheet.write_boolean(row, column, cell, style)
    if isinstance(cell, int | float):
        return sheet.write_number(row, column, _Exact(cell), style)
    if isinstance(cell, datetime.date) and cell.year > 1900:
        return sheet.write_datetime(row, column, cell, styles["date" if row else "head date"])
    return sheet.write_string(row, column, guarded(str(cell), formulas=False), style)
