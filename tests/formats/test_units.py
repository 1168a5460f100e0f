import datetime
import re

import pandas
import pytest

import matheur
from tests.formats.helpers import WAYS, read_sheet, read_typed
from tests.helpers import refusal, stated

pytestmark = pytest.mark.filterwarnings("ignore::matheur.InputWarning")

GLOBE = {"plant": "id,lat,lon\nP,50,0", "sites": "id,lat,lon,demand\nA,50.1,0,1"}
WEEK = "setting,value\nstart_date,2027-01-04\ndays,7"


def speed(name="speed (km/h)", value=40):
    return f"setting,value\nperiods,2\n{name},{value}"


def fleet(title, value):
    return f"id,count,{title}\nvan,1,{value}"


def sites(title, value, place="x,y"):
    if "demand" not in title and "usage" not in title:
        title, value = f"{title},demand", f"{value},1"
    return f"id,{place},{title}\nA,3,4,{value}"


def value_at(record, path):
    for key in path.split("."):
        name, _, index = key.removesuffix("]").partition("[")
        record = getattr(record, name)[int(index)] if index else getattr(record, name)
    return record


def test_minutes_beside_hours():
    instance, warned = read_sheet("minutes.xlsx")
    assert (instance.fleet[0].max_duration, instance.sites[0].service_time, warned) == (8, 0.5, "")


def test_durations_as_a_clock_shows_them():
    in_hours = read_sheet("week.xlsx")[0].replace(time_unit="hours")
    assert stated(read_sheet("hhmm.xlsx")[0]) == stated(in_hours)


@pytest.mark.parametrize(
    ("title", "value", "unit"),
    [
        ("service_time (min)", 15, "minutes"),
        ("service_time", "0:15", "hours"),
        ("service_time", 15, None),
        ("service_time (days)", 1, None),
    ],
)
def test_the_unit_of_time_is_kept_where_the_tables_state_it(title, value, unit, tmp_path):
    instance, _ = read_typed(tmp_path, sites=sites(title, value))
    matheur.write(instance, tmp_path / "again.xlsx")
    assert (instance.time_unit, matheur.read(tmp_path / "again.xlsx")) == (unit, instance)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("title", "value"),
    [
        *((f"Max duration {unit}", 510) for unit in ("(min)", "[mins]", "in minutes", "(m)")),
        ("max_duration_min", 510),
        ("max_duration (s)", 30600),
        ("Shift (hours per day)", 8.5),
        ("max_duration (min)", "8:30"),
        *(("max_duration", text) for text in ("8:30", "08:30:00", "8h30", "510 min", "8.5 h")),
    ],
)
def test_a_working_day_in_any_unit(title, value, way, tmp_path):
    instance, warned = read_typed(tmp_path, way, settings=speed(), fleet=fleet(title, value))
    assert (instance.fleet[0].max_duration, instance.speed, warned) == (8.5, 40, "")


def test_durations_in_a_data_frame():
    rows = {"id": ["A", "B"], "x": 1, "y": 1, "demand": 1}
    tables = {"settings": {"periods": 1}, "plant": {"x": 0, "y": 0}}
    tables["sites"] = pandas.DataFrame(
        rows | {"service_time": pandas.to_timedelta(["15min", "1h"])}
    )
    instance = matheur.from_tables(tables | {"fleet": [{"max_duration": datetime.time(8, 30)}]})
    assert [site.service_time for site in instance.sites] == [0.25, 1]
    assert instance.fleet[0].max_duration == 8.5


MATRIX = "from,P,A\nP,0,30\nA,30,0"


@pytest.mark.parametrize(
    ("tables", "value", "expected"),
    [
        (
            GLOBE | {"settings": speed("Speed (mph)", 25), "fleet": fleet("Cost per km", 1)},
            "speed",
            40.2336,
        ),
        (GLOBE | {"fleet": fleet("Cost per mile", 1.609344)}, "fleet[0].cost_per_distance", 1),
        (
            GLOBE | {"fleet": fleet("cost_per_distance (€/100 km)", 90)},
            "fleet[0].cost_per_distance",
            0.9,
        ),
        (
            {
                "settings": speed(),
                "plant": "x (m),y (m)\n0,0",
                "sites": sites("storage", 1, "x (m),y (m)"),
            },
            "speed",
            40_000,
        ),
        (
            {
                "settings": "setting,value,unit\nperiods,1,\nspeed,10,m/s",
                "fleet": fleet("max_duration (h)", 1),
            },
            "speed",
            36_000,
        ),
        (
            {
                "sites": sites("storage", 1),
                "travel_times (min)": MATRIX,
                "fleet": fleet("max_duration (h)", 8),
            },
            "fleet[0].max_duration",
            480,
        ),
        (
            {"sites": sites("service_time", "0:15"), "travel_times": "Times in minutes\n" + MATRIX},
            "sites[0].service_time",
            15,
        ),
        (
            {
                "sites": sites("storage", 1),
                "distances": "from,to,minutes\nP,A,30",
                "fleet": fleet("Shift (h)", 8),
            },
            "fleet[0].max_duration",
            480,
        ),
        (
            {
                "sites": sites("storage", 1),
                "distances_miles": MATRIX,
                "settings": speed(value=16.09344),
            },
            "speed",
            10,
        ),
        (
            {
                "settings": speed("time_unit", "min"),
                "sites": sites("service_time", 15),
                "fleet": fleet("max_duration (h)", 8),
            },
            "fleet[0].max_duration",
            480,
        ),
        (
            {"sites": sites("demand (kg)", 500), "fleet": fleet("Capacity (t)", 0.7)},
            "fleet[0].capacity",
            700,
        ),
        (
            {"sites": sites("demand (l)", 500), "fleet": fleet("Capacity (m³)", 18)},
            "fleet[0].capacity",
            18_000,
        ),
        (
            {
                "sites": "id,x,y\nA,3,4",
                "demand (t)": "site,1,2\nA,1,2",
                "fleet": fleet("capacity (kg)", 900),
            },
            "fleet[0].capacity",
            0.9,
        ),
        (
            {
                "sites": "id,x,y,demand,storage\n,,,kg,(t)\nA,3,4,5,2",
                "fleet": fleet("fixed_cost", 1),
            },
            "sites[0].storage",
            2000,
        ),
        (
            {
                "sites": sites("demand (kg),holding_cost (EUR/t)", "5,20"),
                "fleet": fleet("fixed_cost", 1),
            },
            "sites[0].holding_cost",
            0.02,
        ),
        (
            {"items": "id,size (l)\na,20", "fleet": fleet("capacity (m3)", 2)},
            "fleet[0].capacity",
            2000,
        ),
        (
            {"items": "id,capacity_use (min)\na,3", "production": "capacity (h)\n8"},
            "production.capacity",
            480,
        ),
        (
            {"fleet": fleet("fixed_cost (€),cost_per_distance (ct/km)", "40,90")},
            "fleet[0].cost_per_distance",
            0.9,
        ),
        ({"settings": WEEK, "sites": sites("Weekly usage", 70)}, "sites[0].demand", 10),
        (
            {"settings": WEEK, "sites": sites("holding_cost (per year)", 73)},
            "sites[0].holding_cost",
            0.2,
        ),
        (
            {
                "settings": speed("weeks", 2).replace("periods,2\n", ""),
                "sites": sites("demand per day", 10),
            },
            "sites[0].demand",
            70,
        ),
    ],
)
def test_units_that_differ_are_converted(tables, value, expected, tmp_path):
    instance, _ = read_typed(tmp_path, **tables)
    assert value_at(instance, value) == pytest.approx(expected)


@pytest.mark.parametrize(
    "tables",
    [
        {"sites": sites("service_time (min)", 15), "fleet": fleet("max_duration (min)", 480)},
        {"sites": sites("service_time", 15), "fleet": fleet("max_duration (min)", 480)},
        {"sites": sites("storage (t)", 15), "fleet": fleet("capacity", 480)},
        {
            "sites": sites("demand (kg)", 15),
            "fleet": fleet("capacity (m3)", 4),
            "items": "id,size\na,0.002",
        },
        {
            "sites": sites("demand (kg)", 15),
            "fleet": fleet("capacity (t)", 4),
            "items": "id,size\na,0.001",
        },
        {"sites": sites("storage (t),demand (kg)", ",15"), "fleet": fleet("capacity", 4)},
        {"sites": sites("demand (per day),storage (max)", "1,5"), "settings": WEEK},
        {"sites": sites("demand (per week),holding_cost (EUR per unit)", "1,5")},
    ],
)
def test_units_that_agree_change_nothing(tables, tmp_path):
    bare = {name: re.sub(r" \(.*?\)", "", text) for name, text in tables.items()}
    instance, warned = read_typed(tmp_path, **tables)
    unit = "minutes" if "(min)" in str(tables) else None
    unchanged = read_typed(tmp_path, **bare)[0].replace(time_unit=unit)
    assert (stated(instance), warned) == (stated(unchanged), "")


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"sites": sites("demand (l)", 5), "fleet": fleet("capacity (kg)", 9)},
            "is in kg, but sites.csv, row 1, column D",
        ),
        (
            {"sites": sites("demand (cases)", 5), "fleet": fleet("capacity (pallets)", 9)},
            'give "items" a size',
        ),
        ({"sites": sites("demand (gal)", 5), "fleet": fleet("capacity (l)", 9)}, "use one unit"),
        ({"sites": sites("holding_cost ($)", 5), "fleet": fleet("fixed_cost (€)", 9)}, "is in eur"),
        ({"sites": sites("holding_cost (%)", 5)}, '"%" is no unit of holding_cost'),
        ({"settings": speed(), "fleet": fleet("max_duration (km)", 300)}, "use one unit"),
        (
            {
                "settings": speed(),
                "sites": sites("service_time", 30),
                "fleet": fleet("max_duration (min)", 480),
            },
            "has no unit, while others are in h and in min",
        ),
        (
            GLOBE | {"settings": speed("speed"), "fleet": fleet("max_duration (min)", 480)},
            'as in "speed (km/h)"',
        ),
        (
            {
                "items": "id,size\na,0.5",
                "sites": sites("demand (kg)", 5),
                "fleet": fleet("capacity (t)", 9),
            },
            'as in "size (kg)"',
        ),
        ({"settings": WEEK, "production": "capacity (per hour)\n5"}, "working time is not known"),
        (
            {"settings": WEEK.replace(",7", ",5"), "sites": sites("Weekly usage", 5)},
            "give it by the day",
        ),
        (
            {"sites": sites("demand (per week)", 5), "production": "capacity per day\n5"},
            "period_unit",
        ),
        ({"sites": sites("service_time (mm:ss)", "15:00")}, "write it as 0:01:30"),
        ({"fleet": fleet("capacity (firkins)", 8)}, '"firkins" is no unit of capacity'),
        (
            {"sites": sites("service_time (min)", 15), "fleet": fleet("max_duration", 8)},
            'as in "max_duration (h)"',
        ),
        ({"fleet": fleet("max_duration", "5 kg")}, "is in a unit that does not fit"),
    ],
)
def test_a_mismatch_is_an_error(tables, message, tmp_path):
    assert message in refusal(read_typed, tmp_path, **tables)


def test_a_column_of_units_and_a_title_without_one(tmp_path):
    tables = {"sites": "id,x,y\nA,1,1\nB,2,2", "fleet": fleet("capacity (kg)", 5000)}
    for demand, capacity in ("site,unit,1,2\nA,t,1,1", 5), ("Shop T\nsite,1,2\nA,1,1", 5000):
        assert read_typed(tmp_path, demand=demand, **tables)[0].fleet[0].capacity == capacity
    demand = "site,unit,1,2\nA,t,1,1\nB,kg,500,500"
    assert "has rows in kg and t" in refusal(read_typed, tmp_path, demand=demand, **tables)
