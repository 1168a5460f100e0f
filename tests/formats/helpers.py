"""Tables typed as text, and read through each way in."""

import csv
import io
import warnings
from contextlib import suppress
from pathlib import Path

import openpyxl

import matheur

SHEETS = Path(__file__).with_name("sheets")
BASE = {
    "settings": "setting,value\nperiods,2",
    "plant": "id,x,y\nP,0,0",
    "sites": "id,x,y,demand\nA,3,4,10\nB,6,8,20",
    "fleet": "id,count,capacity\nvan,1,50",
}
WAYS = ("folder", "workbook", "frames")


def rows_of(text):
    return [[_typed(cell) for cell in row] for row in csv.reader(io.StringIO(text))]


def _typed(cell):
    with suppress(ValueError):
        return float(cell)
    return cell or None


def workbook_of(tables):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, text in tables.items():
        sheet = workbook.create_sheet(name)
        for row in rows_of(text):
            sheet.append(row)
    return workbook


def saved(folder, way="workbook", /, **changes):
    """Save the base tables with some replaced, or left out as None, and return the path."""
    tables = {name: text for name, text in (BASE | changes).items() if text is not None}
    if way == "workbook":
        workbook_of(tables).save(folder / "week.xlsx")
        return folder / "week.xlsx"
    (folder / "week").mkdir(exist_ok=True)
    for path in (folder / "week").iterdir():
        path.unlink()
    for name, text in tables.items():
        (folder / "week" / f"{name}.csv").write_text(text, encoding="utf-8")
    return folder / "week"


def read_typed(folder, way="folder", /, **changes):
    """Return the instance, and its warnings as one text."""
    if way != "frames":
        return with_warnings(matheur.read, saved(folder, way, **changes))
    grids = {name: rows_of(text) for name, text in (BASE | changes).items() if text is not None}
    tables = {
        n: [dict(zip(rows[0], r, strict=True)) for r in rows[1:]] for n, rows in grids.items()
    }
    return with_warnings(matheur.from_tables, tables)


def with_warnings(call, *arguments, **keywords):
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = call(*arguments, **keywords)
    return result, "\n".join(str(found.message) for found in caught)


def read_sheet(name):
    return with_warnings(matheur.read, SHEETS / name)


def values_in(path):
    """Return each sheet of a workbook as rows of values, with formulas as their text."""
    workbook = openpyxl.load_workbook(path)
    return {sheet.title: list(sheet.iter_rows(values_only=True)) for sheet in workbook}
