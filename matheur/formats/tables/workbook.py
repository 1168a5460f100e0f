"""Grids as the sheets of a workbook. Excel's old and new formats and OpenDocument are read."""

import datetime
import io
import zipfile
from pathlib import Path
from typing import Any

from matheur.errors import InputError
from matheur.formats.files import read_bytes
from matheur.formats.tables import archive, archive_ods, archive_xls
from matheur.formats.tables.archive import Findings, Padded
from matheur.formats.tables.grid import Grid, guarded

_ID_COLUMNS = ("id", "site", "item", "vehicle", "plant", "centre", "from", "to")
_TEXT_COLUMNS = (*_ID_COLUMNS, "closed", "vehicles", "window")


def read_workbook(path: Path) -> list[Grid]:
    return grids_in(read_bytes(path))


def grids_in(data: bytes) -> list[Grid]:
    from python_calamine import CalamineWorkbook

    try:
        old = data.startswith(archive_xls.SIGNATURE)
        ods = not old and _is_ods(data)
        found = {} if old else (archive_ods if ods else archive).inspect(data)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if old:
            found = dict(zip(workbook.sheet_names, archive_xls.inspect(data), strict=True))
        # Calamine cannot list the merged cells of OpenDocument.
        sheets = [workbook.get_sheet_by_name(name, load_merged_cells=not ods) for name in found]
        return [_grid(sheet, found[sheet.name], ods) for sheet in sheets]
    except (InputError, Warning, KeyboardInterrupt, SystemExit):
        raise
    except (
        BaseException
    ):  # damage shows as any error of zip, XML or Rust, whose panic is no Exception
        raise InputError("is damaged, locked by a password, or not a workbook") from None


def _is_ods(data: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(data)) as parts:
        return "content.xml" in parts.namelist()


def _grid(sheet: Any, found: Findings, ods: bool) -> Grid:
    rows = sheet.to_python(skip_empty_area=False)
    for (row, column), value in found.corrections.items():
        if row >= 0:
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [None] * (column + 1 - len(rows[row]))
            rows[row][column] = _corrected(rows[row][column], value)
    merged = found.merged if ods else sheet.merged_cell_ranges
    return Grid(sheet.name, rows, f'sheet "{sheet.name}"', merged=merged)


def _corrected(cell: Any, correction: Any) -> Any:
    if not isinstance(correction, Padded):
        return correction
    whole = isinstance(cell, int | float) and cell >= 0 and cell == int(cell)
    return str(int(cell)).zfill(correction.digits) if whole else cell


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
