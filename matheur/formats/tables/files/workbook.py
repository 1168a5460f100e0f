"""Grids as the sheets of a workbook. Excel's old and new formats and OpenDocument are read."""

import datetime
import io
import zipfile
from pathlib import Path
from types import ModuleType
from typing import Any

from matheur.errors import InputError
from matheur.formats.files import read_bytes
from matheur.formats.tables.files import archive, archive_ods, archive_xls
from matheur.formats.tables.files.archive import Findings
from matheur.formats.tables.values.grid import Grid, guarded

_ID_COLUMNS = ("id", "site", "item", "vehicle", "plant", "centre", "from", "to")
_TEXT_COLUMNS = (*_ID_COLUMNS, "closed", "vehicles", "window")


def read_workbook(path: Path) -> list[Grid]:
    return grids_in(read_bytes(path))


def grids_in(data: bytes) -> list[Grid]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    try:
        kind = archive_xls if data.startswith(archive_xls.SIGNATURE) else _zipped_kind(data)
        found, grids = kind.inspect(data), []
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for entry in (entry for entry in workbook.sheets_metadata if entry.name in found):
            # Calamine cannot list the merged cells of OpenDocument.
            merges = kind is not archive_ods
            sheet = workbook.get_sheet_by_name(entry.name, load_merged_cells=merges)
            own = found[entry.name]
            merged = sheet.merged_cell_ranges if merges else own.merged
            hidden = entry.visible != SheetVisibleEnum.Visible, own.hidden_rows, own.hidden_columns
            place = f'sheet "{entry.name}"'
            grids.append(Grid(entry.name, _rows(sheet, own), place, False, merged, *hidden))
        first_rolled = kind is archive and _is_first_rolled(data)
        return [grid._replace(first_rolled=first_rolled) for grid in grids]
    except (InputError, Warning, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # damage shows as any error, and a panic of Rust is no Exception
        raise InputError("is damaged, locked by a password, or not a workbook") from None


def _zipped_kind(data: bytes) -> ModuleType:
    with zipfile.ZipFile(io.BytesIO(data)) as parts:
        archive.require_small(parts)
        return archive_ods if "content.xml" in parts.namelist() else archive


def _is_first_rolled(data: bytes) -> bool:
    """Version 0.2 left no version in a workbook that it rolled, only its own XML declaration."""
    part = zipfile.Path(io.BytesIO(data), "xl/workbook.xml")
    declaration = b'<?xml version="1.0" encoding="UTF-8"?><'
    return part.exists() and part.read_bytes().startswith(declaration)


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

    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as workbook:
        head = {"bold": True, "bg_color": "#DCE6F1", "bottom": 1}
        date = {"num_format": "yyyy-mm-dd"}
        looks = {"head": head, "date": date, "head date": head | date, "id": {"num_format": "@"}}
        styles = {name: workbook.add_format(look) for name, look in looks.items()}
        for grid in grids:
            _write_sheet(workbook.add_worksheet(grid.name), grid, styles)
    return data.getvalue()


def _write_sheet(sheet: Any, grid: Grid, styles: dict[str, Any]) -> None:
    for column, title in enumerate(grid.rows[0]):
        longest = max(len(str(row[column] or "")) for row in grid.rows[:200])
        # In a column formatted as text, a typed 007 keeps its zeros.
        style = styles["id"] if title in _TEXT_COLUMNS else None
        sheet.set_column(column, column, min(max(longest + 2, 9), 100), style)
    for number, row in enumerate(grid.rows):
        for column, cell in enumerate(row):
            if cell is not None and _write_cell(sheet, (number, column), cell, styles):
                raise InputError(f'sheet "{grid.name}", row {number + 1}: does not fit a workbook')
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.fit_to_pages(1, 0)


def _write_cell(sheet: Any, at: tuple[int, int], cell: Any, styles: dict[str, Any]) -> Any:
    """Write by type, since `sheet.write` would turn some texts into formulas and links."""
    style = None if at[0] else styles["head"]
    if isinstance(cell, bool):
        return sheet.write_boolean(*at, cell, style)
    if isinstance(cell, int | float):
        return sheet.write_number(*at, _Exact(cell), style)
    if isinstance(cell, datetime.date) and cell.year > 1900:
        return sheet.write_datetime(*at, cell, styles["date" if at[0] else "head date"])
    return sheet.write_string(*at, guarded(str(cell), formulas=False), style)
