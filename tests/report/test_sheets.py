"""The drivers' sheets, the table of vehicles and the time line."""

import re

import pytest

import matheur
from matheur.report.subject import subject_of
from matheur.report.timeline import Axis
from matheur.report.times import TimeFormat
from tests.cases import load
from tests.helpers import refusal, route, run, shops
from tests.report.helpers import (
    FUEL,
    FUEL_PLAN,
    chromium,
    needs_chromium,
    part,
    rows,
    seen_by,
    text_of,
)


def sheets(page):
    return re.findall(r"(?s)<article.*?</article>", page)


def loading_lists(sheet):
    return [text_of(found) for found in re.findall(r"(?s)<dl.*?</dl>", sheet)]


def test_a_sheet_has_the_stops_the_loading_lists_the_way_back_and_the_totals(page):
    tanker, van = sheets(page((FUEL, FUEL_PLAN), sheets=True))
    assert text_of(tanker).startswith("tanker Period 1, Mon 4 Jan 2027")
    assert text_of(van).startswith("van #1 Period 1")
    assert ["|".join(row) for row in rows(tanker)] == [
        "Stop|Site|Window|Arrive|Begin|Leave|Distance|diesel|petrol|Done",
        "|Leave north||||07:05||||",
        "1|A tight|08:00\u201308:05|08:05|08:05|08:20|30.0|40|10|",
        "2|B one of 2 visits|11:00\u201315:00|09:40|11:00|11:20|40.0|70||",
        "|Back at north||13:00|||50.0|||",
        "|Total||5 h 55 min|120.0|110|10|",
        "Stop|Site|Arrive|Begin|Leave|Distance|petrol|Done",
        "|Leave north|||13:30|||",
        "1|C|13:50|13:50|13:50|10.0|6|",
        "|Back at north|14:10|||10.0||",
        "|Total|40 min|20.0|6|",
    ]
    assert loading_lists(tanker) == [
        "Load at north diesel 110 petrol 10 of 12 Room taken 130 of 130 Weight 95.5 of 100",
        "Load at north petrol 6 of 12 Room taken 12 of 130 Weight 4.5 of 100",
    ]
    assert text_of(tanker).endswith(
        "Routes: 2. Stops: 3. Distance: 140.0. Time: 7 h 05 min, from 07:05 to 14:10."
        " Delivered: 110 diesel, 16 petrol."
    )


def test_the_report_has_the_same_sheets_and_the_whole_cost_of_each_day(page):
    report = page((FUEL, FUEL_PLAN))
    assert sheets(report) == sheets(page((FUEL, FUEL_PLAN), sheets=True))
    cost = 100 + 2 * 140 + 0.5 * 425 + 7
    assert rows(part(report, "routes"))[1:] == [
        ["tanker north", "07:05\u201313:00", "2", "130 of 130 weight 96%", "120.0", f"{cost:.2f}"],
        ["13:30\u201314:10", "1", "12 of 130 weight 4%", "20.0"],
        ["van #1 port", "10:40\u201311:40", "1", "25", "20.0", "20.00"],
    ]


def test_stops_and_distance_stand_beside_their_limits(page):
    fleet = [vehicle.replace(max_stops=3, max_distance=150) for vehicle in FUEL.fleet]
    report = page((FUEL.replace(fleet=fleet), FUEL_PLAN))
    assert rows(part(report, "routes"))[1][2] == "2 of 3"
    assert "Distance: 140.0 of 150.0." in text_of(sheets(report)[0])


def test_the_sheets_of_a_broken_plan_say_so(page):
    late = shops({"latest": 4}, van={"capacity": 1}), matheur.Plan(routes=[route(1, A=2)])
    (sheet,) = sheets(page(late, sheets=True))
    assert "This plan is not valid" in sheet
    assert rows(sheet)[2][:4] == ["1", "A late", "by 4", "5"]
    assert '<span class="late">2</span>' in sheet


def test_a_collection_is_unloaded_after_its_stops(page):
    case = next(case for case in load("assembly") if case.plan and case.plan["routes"])
    sheet = text_of(sheets(page((case.instance, matheur.Plan(**case.plan))))[0])
    assert sheet.index("Back at") < sheet.index("Unload at") < sheet.index("Collected:")


def test_many_items_share_one_column_and_no_times_are_made_up(page):
    quantities = {f"i{n}": n + 1 for n in range(6)}
    trip = {"period": 1, "vehicle": "van", "stops": [{"site": "A", "quantities": quantities}]}
    instance = shops({}, items=[{"id": item} for item in quantities])
    head, _, stop, *_ = rows(page((instance, matheur.Plan(routes=[trip])), sheets=True))
    assert head == ["Stop", "Site", "Distance", "Quantities", "Done"]
    assert stop == ["1", "A", "5.0", "1 i0, 2 i1, 3 i2, 4 i3, 5 i4, 6 i5", ""]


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
    assert axis.driving(tanker) == "M1.04 0H75M81.25 0H89.58"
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


@needs_chromium
def test_each_day_prints_on_a_page_of_its_own(page, tmp_path):
    def pages(text):
        chromium(text, tmp_path, f"--print-to-pdf={tmp_path / 'sheets.pdf'}")
        return len(re.findall(rb"/Type /Page\b", (tmp_path / "sheets.pdf").read_bytes()))

    sites = [{"id": f"S{n}"} for n in range(36)]
    thirds = [route(1, **{site["id"]: 0 for site in sites[n::3]}) | {"number": 1} for n in range(3)]
    plan = matheur.Plan(routes=[*thirds, route(2, S0=0), route(2, S1=0)])
    source = shops(*sites, periods=2, van={"max_routes": 3}), plan
    assert pages(page(source, sheets=True)) == 3
    press = '<script>print = () => {}; showOnly("2"); all("[data-print=shown]")[0].click()</script>'
    assert pages(page(source) + press) == 2


@needs_chromium
def test_a_dispatcher_picks_a_vehicle_and_prints_its_sheet(page, tmp_path):
    script = """
    const names = (sheets) => sheets.map((sheet) => sheet.querySelector("h3").textContent);
    seen.printed = [];
    print = () => seen.printed.push(names(all("#printout .sheet")));
    all(".lane")[1].click();
    seen.shown = names(visible(".sheet"));
    visible("[data-print=sheet]")[0].click();
    type("period", 2);
    for (const which of ["shown", "all"]) all(`[data-print=${which}]`)[0].click();
    dispatchEvent(new Event("afterprint"));
    seen.left = all("#printout .sheet").length;
    type("filter", "b");
    seen.rows = visible("#grid tbody th").map((cell) => cell.textContent);
    """
    assert seen_by(script, page((FUEL, FUEL_PLAN)), tmp_path) == {
        "errors": [],
        "shown": ["van #1"],
        "printed": [["van #1"], ["tanker", "van #1"]],
        "left": 0,
        "rows": ["B"],
    }
