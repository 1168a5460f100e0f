import html
import re

import pytest

import matheur
from matheur.report import charts, colours, plots
from matheur.report.subject import subject_of
from tests.cases import ROUTING, each_case, load
from tests.helpers import SAMPLES, lot, refusal, route, shops
from tests.report.helpers import FUEL, FUEL_PLAN, HOSTILE, part, places, renamed, rows
from tests.report.wholesale import WHOLESALE, WHOLESALE_PLAN

SAMPLE = matheur.read(SAMPLES / "instance-1.json")
PLAN = matheur.read_plan(SAMPLES / "plan-1.json", SAMPLE)


def shown(text, name):
    return re.search(f'id="{name}">([^<]*)<', text)[1]


def named_hostile():
    sites = [{"id": HOSTILE, "demand": 1}, *({"id": f"shop {n}", "x": n} for n in range(30))]
    parts = {"items": [{"id": HOSTILE}, {"id": "_"}], "fleet": [{"id": HOSTILE}]}
    trips = [route(t, vehicle=HOSTILE, item=HOSTILE, **{HOSTILE: 1}) for t in (1, 2)]
    plan = matheur.Plan(routes=trips, production=[lot(1, 2, HOSTILE)], reasons=[HOSTILE])
    return shops(*sites, periods=2, name=HOSTILE, **parts), plan


@each_case(*sorted({*ROUTING, "dispatch", "fleets", "truckload"}), feasible=True)
def test_each_case_has_a_report_with_its_cost(case, page):
    text = page((case.instance, matheur.Plan(**case.plan)))
    assert float(shown(text, "cost").replace(",", "")) == pytest.approx(case.optimum, abs=0.006)
    parts = re.findall(r'(?s)class="part">.*?class="number">([^<]*)', text)
    if case.instance.problem != "truckload":
        transport = matheur.check(case.instance, matheur.Plan(**case.plan)).costs.transport
        assert sum(float(x.replace(",", "")) for x in parts) == pytest.approx(transport, abs=0.04)
    assert text.count('class="map"') == case.instance.periods
    assert not re.search(r"\bnan\b|\binf\b|https?:|src=", text)


def test_the_charts_hold_the_plans_amounts():
    subject = subject_of((SAMPLE, PLAN))
    made, loads = charts.production_chart(subject), charts.load_chart(subject)
    assert (made.totals, made.limits[0][1]) == ([1228.5, 0], [1500, 100])
    assert (loads.totals, loads.limits[0][1]) == ([1225.25, 0], [1300, None])
    shop = charts.volume_chart(subject, subject.stores[1])
    assert (shop.labels, shop.totals, shop.limits[0][1]) == (
        ["14 Jan", "15 Jan"],
        [13.25, 0],
        [30, 30],
    )


def test_each_plant_has_its_chart_and_each_tank_its_stock(page):
    subject = subject_of((FUEL, FUEL_PLAN))
    assert [(c.title, c.totals, len(lots)) for c, lots in charts.plant_charts(subject)] == [
        ("Production at north against capacity", [115, 0], 1),
        ("Loaded at port", [25, 0], 0),
    ]
    assert [(c.title, c.totals) for c in charts.plant_stock_charts(subject)] == [
        ("Stock at north", [5 + 2 * 14] * 2)
    ]
    assert places(page((FUEL, FUEL_PLAN)))["A"]["stocks"] == [
        ["units of diesel", [20, 10], 60, 0],
        ["units of petrol", [1, 0], 20, 0],
    ]


def test_items_that_share_a_storage_show_their_room_too(page):
    sites = [*FUEL.sites[1:], FUEL.sites[0].replace(storage=70)]
    stocks = places(page((FUEL.replace(sites=sites), FUEL_PLAN)))["A"]["stocks"]
    assert stocks[-1] == ["of room in all", [22, 10], 70, 0]


def test_each_lane_has_its_trucks_and_each_depot_its_stock(page):
    source = WHOLESALE, WHOLESALE_PLAN
    assert rows(part(page(source), "lanes"))[1] == [
        *("works \u2192 north", "2", "180.00", "65% full 2 trucks", "", "")
    ]
    subject = subject_of(source)
    shown = [chart for chart, _ in charts.plant_charts(subject)]
    assert [(c.title, c.totals) for c in shown + charts.plant_stock_charts(subject)] == [
        ("Arrivals at north", [130, 0, 0]),
        ("Stock at works", [729, 717, 717]),
        ("Stock at north", [80, 80, 80]),
    ]


def test_each_order_has_its_fate(page):
    plan = WHOLESALE_PLAN.replace(routes=WHOLESALE_PLAN.routes[:2])
    listed = [row for row in rows(part(page((WHOLESALE, plan)), "orders")) if row[0] != "Order"]
    assert listed[:4] == [
        ["SO5", "Spa Bar", "10 water", "due on Tue 5 Jan"],
        ["SO6", "Station Hotel", "2 water", "on Tue 5 Jan, from works", "14.00"],
        ["SO7", "Caf\u00e9 Cr\u00e8me", "9 water", "due on Fri 8 Jan"],
        [
            "SO1",
            WHOLESALE.sites[0].info["name"],
            "40 water, 24 pale ale, collect 18",
            "on Mon 4 Jan, by dray",
        ],
    ]


def test_hours_are_added_up_week_by_week(page):
    dates = ["2027-01-07", "2027-01-08", "2027-01-11"]
    instance = shops({"service_time": 55}, periods=3, dates=dates, time_unit="minutes")
    report = page((instance, matheur.Plan(routes=[route(t, A=0) for t in (1, 2, 3)])))
    assert rows(part(report, "hours"))[1::2] == [
        ["van #1", "2:10", "0:20", "1:05", "1:05"],
        ["van #1", "1:05", "0:10", "1:05"],
    ]


@pytest.mark.parametrize(
    "address",
    ["tiles.test/{z}/{x}/{y}", "http://a;script-src */", "http://u:p@tiles.test", "http://t/{z}"],
)
def test_a_tile_server_needs_a_plain_address(address, page):
    message = refusal(page, (WHOLESALE, WHOLESALE_PLAN), tiles=address)
    assert message.startswith("tiles: should be an address such as https://")


@pytest.mark.parametrize("server", ["osrm", "tiles"])
def test_a_server_needs_a_map_on_the_globe(server, page):
    address = {server: "http://127.0.0.1:1"}
    assert refusal(page, (FUEL, FUEL_PLAN), **address).startswith(f"{server}: needs lat and lon")
    assert "have no map" in refusal(page, (WHOLESALE, WHOLESALE_PLAN), sheets=True, **address)


def test_each_route_of_a_day_has_the_whole_capacity():
    loads = charts.load_chart(subject_of((FUEL, FUEL_PLAN.replace(routes=FUEL_PLAN.routes[1:]))))
    assert (loads.totals, loads.limits[0][1]) == ([142, 0], [260, None])


def test_routes_and_items_share_no_colour(page):
    text = page((FUEL, FUEL_PLAN))
    of_routes = set(re.findall(r'class="tour" [^>]*stroke="(#\w+)"', text))
    of_items = set(re.findall(r'(#\w+)"></i>(?:diesel|petrol)', text))
    assert (of_routes, of_items) == ({*colours.ROUTES[:2]}, {*colours.ITEMS[:2]})
    assert len({*colours.ROUTES, *colours.ITEMS, *colours.OTHERS}) == 30


def test_an_edited_plan_loses_its_claims(page):
    claimed = PLAN.replace(status="optimal", bound=1345.25)
    assert [shown(page((SAMPLE, claimed)), key) for key in ("status", "gap")] == [
        "Optimal",
        "0.00%",
    ]
    dearer = page((SAMPLE, claimed.replace(production=[*PLAN.production, lot(2, 1, "buns")])))
    assert [shown(dearer, key) for key in ("status", "gap")] == ["Valid", "Unknown"]
    broken = page((SAMPLE, claimed.replace(routes=[])))
    assert shown(broken, "status") == "Not valid"
    assert 'the stock of "bread" at "007" is -1200' in html.unescape(broken)


def test_a_solve_reports_its_progress_or_its_reasons(tmp_path):
    path = tmp_path / "report.html"
    matheur.solve(SAMPLE, report=path, iterations=100_000, workers=1)
    assert path.read_text(encoding="utf-8").count('class="line"') == 2
    result = matheur.solve(
        shops({"demand": 2}, production=None), report=path, iterations=9, workers=1
    )
    assert result.reasons[0] in html.unescape(path.read_text(encoding="utf-8"))


def test_users_text_is_escaped(page):
    assert "<img" not in page(named_hostile())
    source = renamed(FUEL, FUEL_PLAN, "Fuel", "diesel", "petrol", "north", "port", "A", "tanker")
    for shown_alone in False, True:
        assert "&lt;img" in (whole := page(source, sheets=shown_alone))
        assert "<img" not in whole


def test_the_plots_draw_the_same_amounts():
    from matplotlib.figure import Figure

    def drawn(plot, *arguments):
        ax = plot(*arguments, ax=Figure().add_subplot())
        ax.figure.draw_without_rendering()
        return ax

    hostile, trucks = named_hostile(), load("truckload")[0]
    result = matheur.solve(SAMPLE, iterations=100_000, workers=1)
    heights = [bar.get_height() for bar in drawn(plots.plot_production, (SAMPLE, PLAN)).patches]
    assert heights == [1222, 0, 6.5, 0]
    assert sum(bar.get_width() for bar in drawn(plots.plot_costs, result).patches) == result.cost
    assert drawn(plots.plot_progress, result).lines[0].get_ydata()[-1] == result.cost
    assert list(drawn(plots.plot_routes, (SAMPLE, PLAN)).lines[1].get_xdata()) == [0, 3, -3, 0]
    lines = drawn(plots.plot_routes, (FUEL, FUEL_PLAN)).lines[1:4]
    assert [list(line.get_ydata()) for line in lines] == [[0, 30, 30, 0], [0, -10, 0], [30] * 3]
    assert len(drawn(plots.plot_stock, hostile, HOSTILE).get_legend().texts) == 2
    assert drawn(plots.plot_loads, (trucks.instance, matheur.Plan(**trucks.plan))).patches
    assert 'did you mean "007"' in refusal(plots.plot_stock, result, "07")
