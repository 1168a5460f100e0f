import html
import json
import re

import pytest

import matheur
from matheur.report import charts, colours, plots
from matheur.report.subject import subject_of
from tests.cases import ROUTING, each_case, load
from tests.helpers import SAMPLES, lot, refusal, route, shops
from tests.report.helpers import FUEL, FUEL_PLAN, HOSTILE, needs_chromium, seen_by

SAMPLE = matheur.read(SAMPLES / "instance-1.json")
PLAN = matheur.read_plan(SAMPLES / "plan-1.json", SAMPLE)
USE_THE_PAGE = """
seen.title = document.title;
seen.images = all("img").length;
seen.first = visible(".period h3").map((h) => h.firstChild.data.trim());
type("period", 2);
seen.second = visible(".period h3").map((h) => h.firstChild.data.trim());
seen.cards = [visible("figure").length];
byId("all").click();
seen.cards.push(visible("figure").length);
type("search", "SHOP 1");
seen.cards.push(visible("figure").length);
visible(".period tbody")[0].click();
all("[data-zoom]")[0].click();
seen.picked = all(".tour.picked").length;
seen.width = maps[1].viewBox.baseVal.width;
seen.overflows = document.documentElement.scrollWidth > innerWidth;
"""


def shown(text, name):
    return re.search(f'id="{name}">([^<]*)<', text)[1]


def named_hostile():
    sites = [{"id": HOSTILE, "demand": 1}, *({"id": f"shop {n}", "x": n} for n in range(30))]
    parts = {"items": [{"id": HOSTILE}, {"id": "_"}], "fleet": [{"id": HOSTILE}]}
    trips = [route(t, vehicle=HOSTILE, item=HOSTILE, **{HOSTILE: 1}) for t in (1, 2)]
    plan = matheur.Plan(routes=trips, production=[lot(1, 2, HOSTILE)], reasons=[HOSTILE])
    return shops(*sites, periods=2, name=HOSTILE, **parts), plan


@each_case(*sorted({*ROUTING, "fleets", "truckload"}), feasible=True)
def test_each_case_has_a_report_with_its_cost(case, page):
    text = page((case.instance, matheur.Plan(**case.plan)))
    assert float(shown(text, "cost").replace(",", "")) == pytest.approx(case.optimum, abs=0.006)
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


def test_each_plant_and_each_tank_has_its_chart():
    subject = subject_of((FUEL, FUEL_PLAN))
    assert [(c.title, c.totals, len(lots)) for c, lots in charts.plant_charts(subject)] == [
        ("Production at north against capacity", [115, 0], 1),
        ("Loaded at port", [25, 0], 0),
    ]
    assert [
        (c.title, c.totals, c.limits[0][1][0]) for c in charts.stock_cards(subject, subject.stores)
    ] == [
        ("north", [5 + 2 * 14] * 2, None),
        ("A: diesel", [20, 10], 60),
        ("A: petrol", [1, 0], 20),
        ("B", [35, 0], None),
        ("C", [8, 4], None),
    ]


def test_each_route_of_a_day_has_the_whole_capacity():
    loads = charts.load_chart(subject_of((FUEL, FUEL_PLAN.replace(routes=FUEL_PLAN.routes[1:]))))
    assert (loads.totals, loads.limits[0][1]) == ([142, 0], [260, None])


def test_routes_and_items_share_no_colour(page):
    text = page((FUEL, FUEL_PLAN))
    of_routes = set(re.findall(r'class="tour" stroke="(#\w+)"', text))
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
    text = FUEL.model_dump_json(exclude_unset=True), FUEL_PLAN.model_dump_json()
    for name in "Fuel", "diesel", "petrol", "north", "port", "A", "B", "tanker":
        text = [part.replace(f'"{name}"', json.dumps(name + HOSTILE)) for part in text]
    renamed = matheur.Instance(**json.loads(text[0])), matheur.Plan(**json.loads(text[1]))
    for shown_alone in False, True:
        assert "&lt;img" in (whole := page(renamed, sheets=shown_alone))
        assert "<img" not in whole


@needs_chromium
def test_the_page_works_in_a_browser(page, tmp_path):
    assert seen_by(USE_THE_PAGE, page(named_hostile()), tmp_path) == {
        "title": HOSTILE,
        "images": 0,
        "errors": [],
        "first": ["Period 1"],
        "second": ["Period 2"],
        "cards": [20, 32, 11],
        "picked": 1,
        "width": 500,
        "overflows": False,
    }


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
