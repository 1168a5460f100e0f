"""A cell and its number format are understood whole, or refused with what to type."""

import datetime
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

import matheur
from matheur.formats.tables.grid import Unreadable
from matheur.formats.tables.units import seconds_in
from matheur.formats.tables.workbook import read_workbook
from tests.formats.helpers import BASE, SHEETS, WAYS, read_typed, rows_of, workbook_of
from tests.helpers import refusal

FAULTS = Path(__file__).parents[1] / "faults" / "tables"
# A value, its format, and the cell that is read. formats.xls and formats.ods hold the same.
FORMATS = [
    (0.4, "0%", "40%"),
    (0.07, "0.00%", "7%"),
    (0.41234, "0%", "41.2340%"),
    (40, '0"%"', "40%"),
    (15, '0 "min"', "15 min"),
    (15.25, r"0\ \k\g", "15.25 kg"),
    (1.234, '0.0 "t"', "1.2340 t"),
    (12000, '#,##0 "l"', "12000 l"),
    (3, 'General" pallets"', "3 pallets"),
    (1530, '0.0,"k"', 1530),
    (1530, '0.0," t"', "1.53 t"),
    (1530, '[>=1000]0.0," t";0" kg"', "1.53 t"),
    (530, '[>=1000]0.0," t";0" kg"', "530 kg"),
    (
        1530,
        "0.0,",
        Unreadable("holds 1530 and shows 1.53; give it a number format that does not scale"),
    ),
    (12.5, "#,##0.00 [$€-407]", "12.5 €"),
    (12.5, '"£"#,##0.00', "12.5 £"),
    (12.5, "#,##0.00 [$zł-415]", 12.5),
    (12.5, '#,##0.00 "kr."', 12.5),
    (-500, "#,##0_);[Red](#,##0)", -500),
    (0, '_-* #,##0_-;-* #,##0_-;_-* "-"_-;_-@_-', 0),
    (0, '0;-0;"no limit"', "no limit"),
    (1234.567, "#,##0", 1234.567),
    (1500, "0.00E+00", 1500),
    (1.5, "# ?/?", 1.5),
    (7, "000", "007"),
    (7, '"C"000', "C007"),
    (3, '"Week "0', "Week 3"),
    (830, '00":"00', "08:30"),
    (0.25, "hh:mm", datetime.time(6)),
    (1, "hh:mm", datetime.timedelta(hours=24)),
    (1.25, "h:mm AM/PM", datetime.timedelta(hours=30)),
    (1.25, "[h]:mm", datetime.timedelta(hours=30)),
    (46400, "dd/mm/yyyy", datetime.date(2027, 1, 13)),
]


def save_formats(path):
    with xlsxwriter.Workbook(path) as workbook:
        sheet = workbook.add_worksheet()
        for row, (value, code, _) in enumerate(FORMATS):
            sheet.write_number(row, 0, value, workbook.add_format({"num_format": code}))
        sheet.set_row(2, options={"hidden": True})
        sheet.set_column(1, 1, options={"hidden": True})
        workbook.add_worksheet().hide()
    return path


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_a_number_is_read_as_its_format_shows_it(kind, tmp_path):
    path = save_formats(tmp_path / "a.xlsx") if kind == "xlsx" else SHEETS / f"formats.{kind}"
    shown, hidden = read_workbook(path)
    cells = [seconds_in(row[0]) or row[0] for row in shown.rows]
    assert cells == [seconds_in(cell) or cell for *_, cell in FORMATS]
    assert (shown.hidden, hidden.hidden) == (False, True)
    assert (shown.hidden_rows, shown.hidden_columns) == ([range(2, 3)], [range(1, 2)])


def test_a_unit_in_a_number_format_is_converted():
    sites = matheur.read(FAULTS / "unit-in-number-format.xlsx").sites
    assert [site.service_time for site in sites] == [0.25] * 3


def test_a_time_cell_of_midnight_ends_the_day():
    sites = matheur.read(FAULTS / "midnight-cell.xlsx").sites
    assert [(site.earliest, site.latest) for site in sites] == [(22, 24), (8, 24)]


def test_formulas_that_were_never_calculated():
    message = refusal(matheur.read, FAULTS / "uncalculated-formulas.xlsx")
    assert 'row 3, column D ("demand"): is a formula with no result' in message
