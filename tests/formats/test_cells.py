"""A cell and its number format are understood whole, or refused with what to type."""

import datetime
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter

import matheur
from matheur.formats.tables.files.workbook import read_workbook
from matheur.formats.tables.values.grid import Unreadable
from matheur.formats.tables.values.times import seconds_in
from matheur.instance.values import by_period
from tests.formats.helpers import BASE, SHEETS, WAYS, read_typed, saved, workbook_of
from tests.helpers import refusal, route, run, shops, stated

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


@pytest.mark.parametrize(("unit", "length"), [("km", 1.5), ("m", 0.0015)])
def test_a_matrix_with_a_unit_in_its_format(unit, length, tmp_path):
    roads = "from,P,A,B\nP,0,1,2\nA,1,0,1.5\nB,2,1.5,0"
    workbook = workbook_of(BASE | {"distances": roads, "settings": f"{HOURS}\ndistance_unit,km"})
    for cell in (cell for row in workbook["distances"]["B2:D4"] for cell in row):
        cell.number_format = f'0 "{unit}"'
    workbook.save(tmp_path / "week.xlsx")
    assert matheur.read(tmp_path / "week.xlsx").distance.matrix.rows()[1][2] == length


def saved_with_format(folder, value, code):
    sites = "id,x,y,demand (kg),storage (kg),initial\nA,3,4,10,500,0"
    workbook = workbook_of(
        BASE | {"plant": "x,y,unlimited\n0,0,yes", "sites": sites, "fleet": "count\n1"}
    )
    workbook["sites"]["F2"], workbook["sites"]["F2"].number_format = value, code
    workbook.save(folder / "week.xlsx")
    return folder / "week.xlsx"


def test_an_error_names_the_format_that_causes_it(tmp_path):
    message = refusal(matheur.read, saved_with_format(tmp_path, 5, '"ca. "0'))
    assert 'it shows as "ca. 5" by its number format' in message


@pytest.mark.parametrize(
    ("value", "code", "level"), [(0.4, "0%", 230), (0.2, '0.0" t"', 230), (0, "0%", 30)]
)
def test_rolling_keeps_a_levels_format(value, code, level, tmp_path):
    path, plan = saved_with_format(tmp_path, value, code), tmp_path / "plan.json"
    matheur.write_plan(matheur.Plan(routes=[route(1, A=40)]), matheur.read(path), plan)
    assert run("roll", path, plan, "--out", out := tmp_path / "next.xlsx").exit_code == 0
    assert matheur.read(out).sites[0].initial == pytest.approx(level)
    assert openpyxl.load_workbook(out)["sites"]["F2"].number_format == code


def test_cells_of_other_types_in_frames():
    site = {"id": 1234567890123456.0, "x": np.float32(8.3), "y": 0, "demand": 1}
    tables = {"settings": {"periods": 1}, "plant": {"x": 0, "y": 0}, "fleet": {"count": 1}}
    sites = [site | {"earliest": pd.NA, "latest": pd.NaT}]
    (read,) = matheur.from_tables(tables | {"sites": sites}).sites
    assert (read.id, read.x, hours_of(read)) == ("1234567890123456", 8.3, (0, None))


def test_a_time_cell_of_midnight_ends_the_day():
    sites = matheur.read(FAULTS / "midnight-cell.xlsx").sites
    assert [(site.earliest, site.latest) for site in sites] == [(22, 24), (8, 24)]


def test_formulas_that_were_never_calculated():
    message = refusal(matheur.read, FAULTS / "uncalculated-formulas.xlsx")
    assert 'row 3, column D ("demand"): is a formula with no result' in message


HOURS = "setting,value\nperiods,1\ntime_unit,h"


def hours_of(site):
    return site.earliest, site.latest


@pytest.mark.parametrize(
    ("name", "hours"),
    [
        ("window-1-5pm", (13, 17)),
        ("window-830-1200", (8.5, 12)),
        ("opens-0800", (8, 12)),
        ("opens-8-point-30", (8.5, 12.75)),
    ],
)
def test_clock_times_without_a_colon(name, hours):
    assert [hours_of(site) for site in matheur.read(FAULTS / name).sites] == [hours] * 2


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("typed", "hours"),
    [
        ("9-5pm,,", (9, 17)),
        ("11-1 p.m.,,", (11, 13)),
        ("1:30-5PM,,", (13.5, 17)),
        ("12-2pm,,", (12, 14)),
        ("8am-5,,", (8, 17)),
        ("2pm-4:30,,", (14, 16.5)),
        ("9am-12am,,", (9, 24)),
        ("12am-6am,,", (0, 6)),
        ("8 to noon,,", (8, 12)),
        ("6pm-midnight,,", (18, 24)),
        ("8.5-12,,", (8.5, 12)),
        ("8.50-12.00 h,,", (8 + 50 / 60, 12)),
        ("8.30-12.45,,", (8.5, 12.75)),
        ("0830-1200 hrs,,", (8.5, 12)),
        ("before 1130,,", (0, 11.5)),
        ("until 11:00,,", (0, 11)),
        (",830,1215", (8.5, 12.25)),
        (",8.5,12.25", (8.5, 12.25)),
        (",8.3,16.75", (8.3, 16.75)),
        (",1,5pm", (13, 17)),
        (",18:00,0:00", (18, 24)),
        (",8 Uhr,17.30h", (8, 17.5)),
        (",,12am", (0, 24)),
        (",0,168", (0, 168)),
    ],
)
def test_hours_as_people_type_them(typed, hours, way, tmp_path):
    sites = f"id,x,y,demand,window,earliest,latest\nA,3,4,1,{typed}"
    (site,) = read_typed(tmp_path, way, settings=HOURS, sites=sites)[0].sites
    assert hours_of(site) == pytest.approx(hours)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("unit", "typed", "cure"),
    [
        ("h", "9-5,,", "9:00-17:00"),
        ("h", "1-5,,", "13:00-17:00"),
        ("h", "before 4,,", "13:00-17:00"),
        ("h", "8-12am,,", "20:00-24:00"),
        ("h", "6pm-12pm,,", "24-hour clock"),
        ("h", "830-1275,,", "8:30"),
        ("h", ",8.15,12.45", "the time 8:15"),
        ("h", ",8.3,12", "the time 8:30"),
        ("h", ",0,120", "the time 1:20"),
        ("h", "8.3-12,,", "the time 8:30-12"),
        ("h", ",0.333333,0.5", "or a time of day"),
        ("min", ",8,17", "or a time of day"),
        ("min", ",800,1200", "the time 8:00"),
        ("", "830-1700,,", "the time 8:30-17:00"),
    ],
)
def test_hours_with_two_readings(unit, typed, cure, way, tmp_path):
    sites = f"id,x,y,demand,window,earliest,latest\nA,3,4,1,{typed}"
    settings = HOURS.replace(",h", f",{unit}")
    message = refusal(read_typed, tmp_path, way, settings=settings, sites=sites)
    assert ("row 2, column" in message, cure in message) == (True, True)


def test_a_column_that_is_added_to_converted_tables_is_doubted_too(tmp_path):
    tables = {"settings": "setting,value\nversion,1", "sites": "id,x,y,Closes\nA,3,4,1200"}
    assert "the time 12:00" in refusal(read_typed, tmp_path, **tables)


def test_minutes_are_minutes_where_the_heading_says_so(tmp_path):
    sites = "id,x,y,demand,earliest (min),latest (min)\nA,3,4,1,600,900"
    instance = read_typed(tmp_path, settings=HOURS, sites=sites)[0]
    assert hours_of(instance.sites[0]) == (10, 15)


def test_a_night_shift_serves_the_small_hours():
    instance = matheur.read(FAULTS / "night-shift")
    assert [hours_of(site) for site in instance.sites] == [(22, 23.5), (25, 27)]
    stops = [{"site": site, "quantities": {"product": 5}} for site in "AB"]
    plan = matheur.Plan(routes=[{"period": 1, "vehicle": "van", "stops": stops}])
    verdict = matheur.check(instance, plan)
    assert (verdict.feasible, verdict.cost) == (True, 120)


@pytest.mark.parametrize(
    ("shifts", "window", "hours"),
    [
        (["21:00-06:00"], "23:00-02:00", (23, 26)),
        (["9pm-6am"], "10pm-2", (22, 26)),
        (["21:00-06:00"], "0:00-3:00", (24, 27)),
        (["21:00-06:00"], "before 3:00", (0, 27)),
        (["21:00-06:00"], "after 2:00", (26, None)),
        (["21:00-06:00"], "after 18:00", (18, None)),
        (["21:00-06:00"], "0:00-24:00", (0, None)),
        (["21:00-06:00"], "10:00-12:00", (10, 12)),
        (["from 21:00"], "01:00-03:00", (25, 27)),
        (["from 8:00"], "05:00-07:00", (5, 7)),
        (["4:00-14:00"], "22:00-06:00", (0, 6)),
        (["21:00-06:00", "5:00-14:00"], "01:00-03:00", (25, 27)),
        (["21:00-06:00", "5:00-14:00"], "05:00-09:00", (5, 9)),
    ],
)
def test_a_window_lies_where_it_meets_a_shift(shifts, window, hours, tmp_path):
    fleet = "id,count,window" + "".join(f"\nv{n},1,{shift}" for n, shift in enumerate(shifts))
    for tables in (
        {"sites": f"id,x,y,demand,window\nA,3,4,1,{window}"},
        {"windows": f"site,2\nA,{window}"},
    ):
        site = read_typed(tmp_path, fleet=fleet, **tables)[0].sites[0]
        assert tuple(by_period(times, 2)[1] for times in hours_of(site)) == hours


def test_times_that_an_earlier_version_wrote_stay_as_they_are(tmp_path):
    instance = read_typed(
        tmp_path,
        settings="setting,value\nversion,1\nproblem,distribution\nperiods,1\ntime_unit,hours",
        sites="id,x,y,demand,earliest,latest\nA,3,4,1,01:00,03:00\nB,3,4,1,,00:00",
        fleet="id,count,earliest,latest\nvan,1,21:00,30:00",
    )[0]
    assert [hours_of(site) for site in instance.sites] == [(1, 3), (0, 0)]


def test_a_window_that_a_shift_meets_twice(tmp_path):
    sites = "id,x,y,demand,window\nA,3,4,1,04:00-22:00"
    tables = {"fleet": "id,window\nv,21:00-06:00", "sites": sites}
    assert "both ends of one shift" in refusal(read_typed, tmp_path, **tables)


@pytest.mark.parametrize("unit", [None, "hours", "minutes"])
@pytest.mark.parametrize(
    "hours", [(1, 3), (1.3, 8.45), (0, 0), (0, 24), (4, 22), (800, 1200), (1000, 1200), (8.33, 9)]
)
def test_times_that_are_written_read_as_they_were(hours, unit, tmp_path):
    site = {"earliest": hours[0], "latest": hours[1], "release": hours[0], "demand": 1}
    for van in {}, {"earliest": 21, "latest": 30}:
        instance = shops(site, van=van, time_unit=unit)
        assert stated(matheur.from_tables(matheur.to_tables(instance))) == stated(instance)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("thousands-points", '"1.200" may be 1.200 or 1200'),
        ("thousands-beside-coordinates", '"18.000" may be 18.000 or 18000'),
        ("thousands-as-text.xlsx", '"18.000" may be 18.000 or 18000'),
        ("hidden-sheet.xlsx", 'sheet "demand": is hidden; unhide it'),
        ("year-first", '"27-01-04" may have the year first or last'),
        ("central-european", "save the file as UTF-8"),
    ],
)
def test_what_has_two_readings_is_refused(name, message):
    assert message in refusal(matheur.read, FAULTS / name)


@pytest.mark.parametrize(
    "tables",
    [
        {"sites": "id,x,y,storage,holding_cost\nA,3.5,4,18.000,0.5"},
        {"sites": "id,x,y,storage\nA,3,4,1.250 l"},
        {"demand": "site,1,2\nA,950,1.234"},
        {"demand": "site,1,2\nA,950,1.200", "settings": "setting,value\nversion,1"},
        {"distances": "from,to,km\nP,A,950\nP,B,1.200\nA,B,400"},
        {"fleet": "id;count;cost_per_distance\nvan;2;1.300", "plant": "id,x,y\nP,0.5,0"},
    ],
)
def test_a_point_may_mark_thousands(tables, tmp_path):
    assert "give the setting decimal_mark" in refusal(read_typed, tmp_path, **tables)


@pytest.mark.parametrize(
    ("sites", "demand"),
    [
        ("id,x,y,demand\nA,3.125,4.250,7", 7),
        ("id,x,y,demand\nA,3,4,1.250\nB,3,4,0.5", 1.25),
        ("id;x;y;demand\nA;3,5;4;1.250", 1250),
        ("id;x;y;demand\nA;3;4;1.250 kg\nB;3;4;2,5 kg", 1250),
        ('id,lat,lon,demand\nA,48.12,4.5,"18,000"', 18000),
    ],
)
def test_a_mark_that_the_other_numbers_settle(sites, demand, tmp_path):
    plant = "lat,lon\n48,4" if "lat" in sites else BASE["plant"]
    assert read_typed(tmp_path, sites=sites, plant=plant)[0].sites[0].demand == demand


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("typed", ["12 approx", "(500)", "10-12", "<5", "TRUE", "2x5", "~7", "5+"])
def test_an_amount_is_a_number_and_nothing_else(typed, way, tmp_path):
    message = refusal(read_typed, tmp_path, way, sites=f"id,x,y,demand\nA,3,4,{typed}")
    assert f'row 2, column D ("demand"): should be a number, not "{typed}"' in message


def test_thousands_as_k(tmp_path):
    assert read_typed(tmp_path, sites="id,x,y,demand\nA,3,4,1.5k")[0].sites[0].demand == 1500


def test_ids_that_look_like_other_things(tmp_path):
    ids = ["1e3", "1000", "TRUE", "27-01-04", "1.200", "NaN"]
    sites = "id,x,y" + "".join(f"\n{name},1,1" for name in ids)
    instance = read_typed(tmp_path, sites=sites, demand="site,13/01/27,14/01/27\n1e3,1,2")[0]
    assert ([site.id for site in instance.sites], instance.sites[0].demand) == (ids, (1, 2))


@pytest.mark.parametrize(
    ("dates", "message"),
    [
        ("27/01/04,27/01/11", "the year first"),
        ("27.01.01,27.02.01", "the year first"),
        ("27-01-30,27-01-31", "the year first"),
        ("Mon 5 Jan 2027,Tue 6 Jan 2027", "2027-01-05 is a Tuesday"),
    ],
)
def test_dates_in_doubt(dates, message, tmp_path):
    assert message in refusal(read_typed, tmp_path, demand=f"site,{dates}\nA,1,1")


@pytest.mark.parametrize("dates", ["28.01.27,29.01.27", "28-01-27,29-01-27", "01/28/27,01/29/27"])
def test_dates_that_end_in_a_short_year(dates, tmp_path):
    assert str(read_typed(tmp_path, demand=f"site,{dates}\nA,1,1")[0].dates[0]) == "2027-01-28"


class Garbled(Exception):
    """An id was read as if its bytes were Windows-1252."""


def read_encoded(folder, names, encoding):
    text = "id,x,y,demand" + "".join(f"\n{name},1,1,1" for name in names)
    (saved(folder, "folder") / "sites.csv").write_bytes(text.encode(encoding))
    return [site.id for site in matheur.read(folder / "week").sites]


def test_western_names_in_windows_1252(tmp_path):
    names = "Nîmes Sète Cœur Straße Köln Coruña Conceição Camões Århus Tromsø Forlì Niccolò Töölö"
    names = [*names.split(), "L\u2019Étoile", "Tank 5 m³", "Nº 5", "„Zur Post“", "£5 shop", "Škoda"]
    assert read_encoded(tmp_path, names, "cp1252") == names


@pytest.mark.parametrize("others", [0, 30])
@pytest.mark.parametrize("encoding", ["cp1252", "utf-8", "utf-16-be"])
def test_one_accent_or_sign_in_a_file(encoding, others, tmp_path):
    for name in "Málaga", "Crêperie", "Conceição", "Caffè Roma", "Jyväskylä", "€12", "a\x1bb":
        names = [name, *(f"Shop {number}" for number in range(others))]
        assert read_encoded(tmp_path, names, encoding) == names


def looking_western(encoding, names):
    missed = pytest.mark.xfail(strict=True, raises=Garbled, reason="chardet finds it as likely")
    return [pytest.param(encoding, name, marks=missed) for name in names.split()]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *(("cp1250", name) for name in ("Wrocław", "Přerov", "Bacău", "Łódź Plzeň")),
        ("cp1251", "Київ"),
        ("cp1251", "Москва Київ Самара"),
        ("cp1253", "Αθήνα"),
        ("cp1257", "Rīga"),
        ("shift_jis", "さっぽろ"),
        ("gbk", "北京"),
        ("cp850", "München"),
        *looking_western("cp1250", "Plzeň Gdańsk Győr Děčín Čáslav Braşov Elbląg Częstochowa"),
        *looking_western("cp1251", "Москва"),
        *looking_western("cp1254", "Muğla Eskişehir"),
        *looking_western("shift_jis", "東京"),
        *looking_western("cp850", "Hérault"),
        *looking_western("mac_roman", "Köln Orléans"),
    ],
)
def test_other_encodings_are_not_garbled(encoding, names, tmp_path):
    def read():
        if read_encoded(tmp_path, names.split(), encoding) != names.split():
            raise Garbled

    assert "save the file as UTF-8" in refusal(read)


def test_hidden_rows_and_periods(tmp_path):
    workbook = workbook_of(BASE | {"demand": "site,1,2\nA,1,2\nB,3,4", "notes": "old"})
    workbook["sites"].column_dimensions["B"].hidden = True
    workbook["sites"].row_dimensions[9].hidden = True
    workbook["notes"].sheet_state = "hidden"
    workbook.save(path := tmp_path / "week.xlsx")
    assert matheur.read(path).sites[1].x == 6
    workbook["sites"].row_dimensions[3].hidden = True
    workbook["demand"].column_dimensions["B"].hidden = True
    workbook.save(path)
    message = refusal(matheur.read, path)
    assert 'sheet "sites", row 3: is hidden or filtered out' in message
    assert 'sheet "demand", row 1, column B' in message


def test_a_hidden_sheet_can_be_ignored(tmp_path):
    tables = {"demand": "site,1,2\nA,99,99", "headings": "heading,means\ndemand,ignore"}
    workbook = workbook_of(BASE | tables | {"sites": "id,x,y,Daily usage\nA,3,4,10"})
    workbook["demand"].sheet_state = "hidden"
    workbook.save(tmp_path / "week.xlsx")
    assert matheur.read(tmp_path / "week.xlsx").sites[0].demand == 10
