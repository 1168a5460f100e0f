"""Drivers, pauses, texts, lanes and locks in the tables of instances and plans."""

import pytest

import matheur
from matheur.formats.rewriting import Source
from matheur.instance.timeline import parts_over
from tests.cases import load
from tests.formats.helpers import read_typed, saved, values_in, with_warnings
from tests.helpers import refusal, run


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("instance_name", "plan_name"), [("i.xlsx", "p.xlsx"), ("i", "p.csv")])
def test_every_case_comes_back_from_its_tables(tmp_path, instance_name, plan_name):
    for case in load("dispatch"):
        instance, plan = case.instance, matheur.Plan.parse(case.plan)
        matheur.write(instance, tmp_path / instance_name, force=True)
        assert matheur.read(tmp_path / instance_name) == instance
        matheur.write_plan(plan, instance, tmp_path / plan_name, force=True)
        assert matheur.read_plan(tmp_path / plan_name, instance).decisions() == plan.decisions()


WEEK = "setting,value\nStart date,2027-01-04\nDays,3\nSpeed (km/h),50"
TWO = {"plant": "id,x,y,unlimited\nP,0,0,yes\nQ,9,9,yes", "settings": WEEK}


def vehicle(folder, titles, cells):
    fleet = f"Truck,Depot,count,Hourly rate,{titles}\nT1,P,1,24,{cells}"
    return read_typed(folder, **TWO, fleet=fleet)[0].fleet[0]


@pytest.mark.parametrize(
    ("titles", "cells", "values"),
    [
        (
            "Break (min),Break after driving (h)",
            "45,4.5",
            {"break_time": 0.75, "break_after_driving": 4.5},
        ),
        (
            "Rest break,Break after,Max driving",
            "0:30,6h,9:00",
            {"break_after_work": 6, "max_driving": 9},
        ),
        (
            "Regular hours,Overtime rate (per hour)",
            "8,36",
            {"regular_time": 8, "overtime_cost": 12},
        ),
        ("Overtime after (h),Overtime premium", "8,6", {"overtime_cost": 6}),
        ("Return to depot,Terminals", "no,P; Q", {"ends": "last-stop", "loads_at": ("P", "Q")}),
        (
            "Ends at,Loads at,Pace",
            "last stop,any,1.2",
            {"ends": "last-stop", "loads_at": ("P", "Q")},
        ),
        ("Days off", "Mon; 2027-01-06", {"count": (0, 1, 0)}),
        (
            "Driver,Mobile,Wage (ignore)",
            "Sam,0123 4,9",
            {"info": {"driver": "Sam", "mobile": "0123 4"}},
        ),
    ],
)
def test_a_driver_s_columns(titles, cells, values, tmp_path):
    assert dict(vehicle(tmp_path, titles, cells)).items() >= values.items()


@pytest.mark.parametrize(
    ("titles", "cells", "message"),
    [
        ("Break (min)", "45", "nothing says when it is due"),
        ("Break,Break after (h)", "45,6", '"break_time (min)"'),
        ("Regular hours,Overtime rate", "8,1.5", "should be the whole rate"),
        ("Overtime rate", "36", "give the regular_time"),
    ],
)
def test_half_a_rule_is_refused(titles, cells, message, tmp_path):
    assert message in refusal(vehicle, tmp_path, titles, cells)


def test_drivers_have_a_table_of_their_own_and_customers_keep_theirs(tmp_path):
    tables = {
        "fleet": "Vehicle,Capacity\nT1,50\nT2,30",
        "Drivers": "Driver,Vehicle,Start,End\nSam,T2,6:00,15:00\nKim,T1,9:00,18:00\nTotal,,,",
        "sites": "id,x,y,demand,Usual driver\nA,3,4,1,Sam\nB,6,8,1,T1\nC,1,1,1,any",
    }
    assert 'the setting "unusual_cost"' in refusal(read_typed, tmp_path, settings=WEEK, **tables)
    instance, warned = read_typed(tmp_path, settings=f"{WEEK}\nUnusual cost,15", **tables)
    assert [(v.count, v.earliest, v.info) for v in instance.fleet] == [
        (1, 9, {"driver": "Kim"}),
        (1, 6, {"driver": "Sam"}),
    ]
    assert [(s.usual_vehicle, s.unusual_cost) for s in instance.sites] == [
        ("T2", 15),
        ("T1", 15),
        (None, 0),
    ]
    assert "is a row of totals" in warned
    tables["Drivers"] = "Driver,Start\nSam,6:00"
    assert "has no vehicle" in refusal(read_typed, tmp_path, settings=WEEK, **tables)


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("Opening hours", '"8-12, 14-18"'),
        ("window", "0800-1200 / 1400-1800"),
        ("window", "8am-noon and 2-6pm"),
        ("window", "08:00 - 12:00 14:00 - 18:00"),
        ("Opens,Closes,Lunch", "8:00,18:00,12-14"),
        ("window,Lunch from,Lunch until", "8-18,12:00,14:00"),
    ],
)
def test_a_pause(titles, cells, tmp_path):
    sites = f"id,x,y,demand,{titles}\nA,3,4,1,{cells}"
    (site,) = read_typed(tmp_path, settings=WEEK, sites=sites)[0].sites
    assert (site.earliest, site.pause_from, site.pause_until, site.latest) == (8, 12, 14, 18)


def test_a_day_s_own_hours_have_their_own_pause(tmp_path):
    sites, windows = "id,x,y,demand,window\nA,3,4,1,8-12; 14-18", "site,Tue,Wed\nA,8-16,7-11; 15-19"
    instance, _ = read_typed(tmp_path, settings=WEEK, sites=sites, windows=windows)
    assert instance.sites[0].pause_from == (12, None, 11)
    matheur.write(instance, tmp_path / "again")
    assert matheur.read(tmp_path / "again") == instance


def test_only_texts_for_drivers_are_kept(tmp_path):
    sites = (
        "Customer No,Customer Name,x,y,demand,Delivery address,Tel,Gate,Internal notes,Email,Terms"
    )
    sites += "\n7,Oak Inn,3,4,1,1 High St,+44 1,1234,slow payer,a@b.c,900"
    instance, _ = read_typed(tmp_path, sites=sites, headings="heading,means\nGate,info")
    info = {"name": "Oak Inn", "address": "1 High St", "tel": "+44 1", "Gate": "1234"}
    assert instance.sites[0].info == info
    odd = instance.replace(
        sites=[instance.sites[0].replace(info=info | {"x": "=1", "notes": "closed"})]
    )
    for name in "again.xlsx", "again":
        matheur.write(odd, tmp_path / name)
        assert matheur.read(tmp_path / name) == odd


def test_lanes_as_a_table_or_beside_the_plants(tmp_path):
    tables = {"fleet": "id,plant,count\nvan,D,1", "items": "id,setup_cost\nwater,50"}
    beside = "id,x,y,Type,Supplied from,Cost per trip,Truck capacity,Transit\nW,0,0,Works,,,,"
    beside += "\nD,5,5,Cross-dock,W,240,800,2"
    one, _ = read_typed(tmp_path, plant=beside, **tables)
    lanes = "From,To,Transit,Capacity,Trip cost\nW,D,2,800,240"
    other, warned = read_typed(
        tmp_path, plant="id,x,y,storage\nW,0,0,\nD,5,5,0", lanes=lanes, **tables
    )
    assert (one, warned) == (other, "")
    assert [bool(plant.production) for plant in one.plants] == [True, False]
    for typed, cure in ("240,", "what one truck costs"), ("800,", "what one truck holds"):
        assert cure in refusal(read_typed, tmp_path, plant=beside.replace(typed, ","), **tables)


def test_a_plan_shows_what_a_driver_needs_and_takes_a_tick(tmp_path):
    path = saved(
        tmp_path,
        **TWO,
        sites="id,x,y,Address\nA,100,0,1 High St",
        fleet="id,plant,count,Start,Break (min),Break after (h),Loads at\nvan,P,1,6:00,30,3,any",
        Orders="Order,Customer,Qty,Empties,Notes\nSO1,A,5,2,Ring\nSO2,A,1,,",
    )
    instance, stop = matheur.read(path), {"site": "A", "orders": ["SO1", "SO2"]}
    plan = matheur.Plan(
        routes=[{"period": 1, "vehicle": "van", "plant": "P", "breaks": 1, "stops": [stop]}]
    )
    matheur.write_plan(plan, instance, out := tmp_path / "plan.csv")
    (row,) = matheur.to_tables(instance, plan)["routes"]
    shown = {
        "plant": "P",
        "orders": "SO1, SO2",
        "ordered": 6,
        "collect": 2,
        "breaks_after_at": "09:00",
    }
    assert (
        row.items()
        >= (shown | {"site info: address": "1 High St", "order info: notes": "Ring"}).items()
    )
    out.write_text(out.read_text().replace("09:00,,", "09:00,x,"))
    assert matheur.read_plan(out, instance).routes == (plan.routes[0].replace(locked=True),)


@pytest.mark.parametrize(("broken", "counts"), [("T2", 0), ("T2@2", (0, 1, 1))])
def test_days_off_and_a_breakdown_roll_on_in_place(broken, counts, tmp_path):
    fleet = "id,Driver,Days off\nT1,Sam,Wed; 2027-01-04\nT2,Kim,"
    path = saved(tmp_path, settings=WEEK, sites="id,x,y,demand\nA,3,4,0", fleet=fleet)
    (plan := tmp_path / "p.json").write_text('{"routes": []}')
    flags = "--periods", 1, "--repeat", "--broken", broken, "--out", tmp_path / "next.xlsx"
    assert "anew" not in run("roll", path, plan, *flags).stderr
    assert [v.count for v in matheur.read(tmp_path / "next.xlsx").fleet] == [(1, 0, 1), counts]
    sheets = values_in(tmp_path / "next.xlsx")
    assert sheets["fleet"][1][2] == "Wed"
    assert "T1" not in str(sheets.get("availability"))


def test_goods_on_the_road_roll_into_the_workbook(tmp_path):
    plant = "id,x,y,supply,Supplied from,Trip cost,Capacity,Transit\nW,0,0,9,,,,\nD,5,5,,W,9,50,2"
    fleet = "id,plant,count\nvan,D,1"
    source = Source(saved(tmp_path, settings=WEEK, plant=plant, fleet=fleet))
    moved = source.instance.replace(**parts_over(source.instance, 1, 3))
    once = [{"key": "supply", "usual": 0}]
    rolled = moved.replace(
        plants=[moved.plants[0], moved.plants[1].replace(supply=[7, 0, 0], later=once)]
    )
    _, warned = with_warnings(source.write_rolled, rolled, 1, tmp_path / "next.xlsx", force=False)
    assert not warned
    assert [plant.supply for plant in matheur.read(tmp_path / "next.xlsx").plants] == [9, (7, 0, 0)]
