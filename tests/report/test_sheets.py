"""The drivers' sheets, the table of vehicles and the time line."""

import re

import pytest

import matheur
from matheur.report.info import Info, Note, geo_link, info_of
from matheur.report.subject import subject_of
from matheur.report.timeline import Axis
from matheur.report.times import TimeFormat
from tests.cases import load
from tests.helpers import refusal, route, run, shops
from tests.report.helpers import FUEL, FUEL_PLAN, part, rows, text_of
from tests.report.wholesale import WHOLESALE, WHOLESALE_PLAN


def sheets(page):
    return re.findall(r"(?s)<article.*?</article>", page)


def lines(sheet):
    """Return each row but the headings, with ranges and full stops as a reader sees them."""
    joined = ("|".join(row[:5]) for row in rows(sheet) if row[1] != "Place")
    return [re.sub(r" (?=[.,:])", "", re.sub(" ?\u2013", "-", line)) for line in joined]


def test_a_sheet_has_the_stops_the_loading_lists_the_way_back_and_the_totals(page):
    tanker, van = sheets(page((FUEL, FUEL_PLAN), sheets=True))
    assert text_of(tanker).startswith("tanker Mon 4 Jan 2027")
    assert text_of(van).startswith("van #1 Mon 4 Jan 2027")
    assert lines(tanker) == [
        "07:05|Load at north|Leave at 07:05. Room 130 of 130. Weight 95.5 of 100."
        "|110 diesel 10 of 12 petrol|",
        "08:05-08:20|1. A tight|Open 08:00-08:05|40 diesel 10 petrol|30.0",
        "11:00-11:20|2. B|Open 11:00-15:00. Arrive 09:40 and wait. One of 2 visits|70 diesel|40.0",
        "13:00|Back at north|||50.0",
        "13:00-13:30|Load at north|Leave at 13:30. Room 12 of 130. Weight 4.5 of 100."
        "|6 of 12 petrol|",
        "13:50|1. C||6 petrol|10.0",
        "14:10|Back at north|||10.0",
    ]
    assert text_of(tanker).endswith(
        "3 stops. Distance: 140.0. Time: 7 h 05 min, from 07:05 to 14:10. Driving: 4 h 40 min."
        " Delivered: 110 diesel, 16 petrol."
    )


def test_a_sheet_has_names_orders_returns_breaks_and_where_to_load(page):
    dray, van, trunk, tuesday = sheets(page((WHOLESALE, WHOLESALE_PLAN), sheets=True))
    assert text_of(dray).startswith("dray (Sam) Mon 4 Jan 2027 locked")
    assert lines(dray)[1:] == [
        "07:00-07:15|1. The Shoulder of Mutton and Cucumbers C1 12 Brook St, Ilkley"
        "|Open 07:00-17:00 Phone: 01632 960 123 Cellar hatch in the yard, code 4711"
        " Order SO1: 40 water, 24 pale ale, collect 18 Order SO2: 6 pale ale Cash on delivery"
        "|40 water 30 pale ale collect 18|22.9",
        "07:35-07:50|2. Caf\u00e9 Cr\u00e8me C2 3 High St, Skipton"
        "|Open 07:00-17:00, closed 09:00-09:30 Order SO3|15 water|13.5",
        "08:09-08:24|3. Oak Inn C3 88 Low Rd, Keighley|Open 07:00-17:00|56 water|12.3",
        "08:56-09:26|Break, 30 min|On the way to works||",  # 2 h 30 min after 06:26
        "09:31|Back at works map||unload 18|24.9",
    ]
    assert [line.split("|")[:2] for line in lines(van)[:2] + lines(van)[-1:]] == [
        ["06:00", "Start at works map"],
        ["06:57-07:12", "Load at north 4 Dallamires Way, Ripon"],
        ["08:57", "The day ends here"],
    ]
    assert lines(tuesday)[1] == "06:32|1. Spa Bar C6 Harrogate|Order SO5|10 water|21.1"
    assert "2 trucks, which share this load. Each takes about 45 water, 20 pale ale" in trunk
    assert (
        lines(trunk)[0] == "|Load at works map|Mon 4 Jan. In all 130 of 200.|90 water 40 pale ale|"
    )


def test_info_is_read_by_its_headings():
    info = {"Contact name": "Jo", "Customer Name": "Inn", "Street": "1 Rd", "E-mail address": "a@b"}
    (site,) = shops({"info": info | {"postcode": "LS1", "Notes": "Ring", "Gate": " "}}).sites
    notes = Note("Contact name", "Jo"), Note("E-mail address", "a@b"), Note("", "Ring")
    assert info_of(site) == Info("Inn", "1 Rd, LS1", notes)
    assert (geo_link(site, "1 Rd & Co"), geo_link(site, "")) == ("geo:0,0?q=1%20Rd%20%26%20Co", "")
    phones = [Note("phone", text).phone for text in ("+44 (0)1632 960-123", "ask at the bar")]
    assert phones == ["+441632960123", ""]


def test_the_report_has_the_same_sheets_and_the_whole_cost_of_each_day(page):
    report = page((FUEL, FUEL_PLAN))
    assert sheets(report) == sheets(page((FUEL, FUEL_PLAN), sheets=True))
    cost = 100 + 2 * 140 + 0.5 * 425 + 7
    assert rows(part(report, "routes"))[1:] == [
        [
            "tanker from north Sheet",
            "07:05\u201313:00",
            "2",
            "130 of 130 weight 96%",
            "120.0",
            f"{cost:.2f}",
        ],
        ["13:30\u201314:10", "1", "12 of 130 weight 4%", "20.0"],
        ["van #1 from port Sheet", "10:40\u201311:40", "1", "25", "20.0", "20.00"],
    ]


def test_stops_and_distance_stand_beside_their_limits(page):
    fleet = [vehicle.replace(max_stops=3, max_distance=150) for vehicle in FUEL.fleet]
    report = page((FUEL.replace(fleet=fleet), FUEL_PLAN))
    assert rows(part(report, "routes"))[1][2] == "2 of 3"
    assert "Distance: 140.0 of 150.0" in text_of(sheets(report)[0])


def test_the_sheets_of_a_broken_plan_say_so(page):
    late = shops({"latest": 4}, van={"capacity": 1}), matheur.Plan(routes=[route(1, A=2)])
    (sheet,) = sheets(page(late, sheets=True))
    assert "This plan is not valid" in sheet
    assert rows(sheet)[2][:3] == ["5", "1. A late", "Open until 4"]
    assert '<em class="late">2</em>' in sheet


def test_a_collection_is_unloaded_after_its_stops(page):
    case = next(case for case in load("assembly") if case.plan and case.plan["routes"])
    sheet = text_of(sheets(page((case.instance, matheur.Plan(**case.plan))))[0])
    assert sheet.index("1. ") < sheet.index("Unload at") < sheet.index("Collected:")


def test_no_times_are_made_up(page):
    quantities = {f"i{n}": n + 1 for n in range(6)}
    trip = {"period": 1, "vehicle": "van", "stops": [{"site": "A", "quantities": quantities}]}
    instance = shops({}, items=[{"id": item} for item in quantities])
    head, _, stop, *_ = rows(page((instance, matheur.Plan(routes=[trip])), sheets=True))
    assert head == ["", "Place", "Notes for van #1, Period 1", "Goods", "Distance", "Done"]
    assert stop == ["", "1. A", "", "1 i0 2 i1 3 i2 4 i3 5 i4 6 i5", "5.0", ""]


@pytest.mark.parametrize(
    ("unit", "site", "time", "moment", "duration"),
    [
        ("hours", {"earliest": 1}, 8.5, "08:30", "8 h 30 min"),
        ("hours", {"earliest": 1}, 8.9999, "09:00", "9 h 00 min"),
        ("hours", {"latest": 30}, 24, "24:00", "24 h 00 min"),
        ("minutes", {"release": 1}, 1515, "01:15 +1d", "25 h 15 min"),
        ("seconds", {"earliest": 1}, 2700, "00:45", "45 min"),
        ("hours", {"service_time": 1}, 26.25, "26:15", "26 h 15 min"),
        (None, {"earliest": 1}, 8.5, "8.5", "8.5"),
    ],
)
def test_times_are_those_of_a_clock_only_in_a_stated_unit(unit, site, time, moment, duration):
    times = TimeFormat.of(shops(site, time_unit=unit))
    assert (times.moment(time), times.duration(time)) == (moment, duration)
    assert ("set time_unit" in times.explanation) == (unit is None)


def test_the_time_line_shows_driving_waiting_and_reloading():
    subject = subject_of((FUEL, FUEL_PLAN))
    axis, tanker = Axis.of(subject.days, subject.times), subject.days[0]
    assert axis.ticks[::4] == [(0, "07:00"), (50, "11:00"), (100, "15:00")]
    assert axis.driving(tanker) == "M1.04 0H89.58"
    assert (axis.waiting(tanker), axis.at_the_plant(tanker)) == ("M33.33 0H50", "M75 0H81.25")


def test_the_command_writes_the_sheets_alone(tmp_path):
    instance, plan, out = tmp_path / "i.json", tmp_path / "p.json", tmp_path / "sheets.html"
    matheur.write(FUEL, instance)
    matheur.write_plan(FUEL_PLAN, FUEL, plan)
    assert run("report", instance, plan, "--sheets", "--out", out).exit_code == 0
    text = out.read_text(encoding="utf-8")
    assert (len(sheets(text)), "Needs attention" in text) == (2, False)
    trucks = load("truckload")[0].instance, matheur.Plan()
    assert "has no routes" in refusal(matheur.write_report, trucks, out, sheets=True)
