"""What needs attention, and the grid of sites against periods."""

import re

import pytest

import matheur
from tests.helpers import lot, route, shops
from tests.report.helpers import FUEL, FUEL_PLAN, part, rows, sentences


def test_shortages_late_risks_and_low_stocks_come_before_the_solver(page):
    report = page((FUEL, FUEL_PLAN))
    assert {key: sentences(report, key) for key in ("shortages", "late", "low", "ending")} == {
        "shortages": ['"B" is short by 15 of diesel on Tue 5 Jan, at a cost of 45.00.'],
        "late": ['On Mon 4 Jan, tanker reaches "A" at 08:05, and is due by 08:05.'],
        "low": ['"A" is down to 1 of petrol on Mon 4 Jan, and uses about 5 a period.'],
        "ending": ['"A" is down to 0 of petrol on Tue 5 Jan, and uses about 5 a period.'],
    }
    assert report.index('id="ending"') < report.index('id="routes"') < report.index('id="gap"')


def test_the_grid_has_each_delivery_and_the_state_of_each_stock(page):
    grid = part(page((FUEL, FUEL_PLAN)), "grid")
    assert rows(grid) == [
        ["Site", "Mon 4 Jan", "Tue 5 Jan", "Total"],
        ["A", "50", "", "50"],
        ["B", "95 (2)", "", "95"],
        ["C", "6", "", "6"],
    ]
    assert re.findall(r'<td(?: class="(.*?)")?', grid)[:6] == [
        *("low", "low closed", ""),
        *("", "short", ""),
    ]


@pytest.mark.parametrize(
    ("first", "second", "van", "risk"),
    [
        ({}, {"latest": 115}, {}, 'reaches "B" at 105, and is due by 115'),
        ({}, {"latest": 116}, {}, None),
        ({"latest": 6}, {"earliest": 200, "latest": 201}, {}, 'reaches "A" at 6, and is due by 6'),
        ({}, {}, {"latest": 120}, "is back at 110, and is due by 120"),
        ({}, {}, {"max_duration": 120}, "is out for 110, and may be for 120"),
        ({}, {}, {"latest": 122, "max_duration": 122}, None),
        ({}, {"latest": 104}, {}, None),  # this one is a broken rule
    ],
)
def test_a_risk_is_what_a_tenth_more_time_would_make_late(first, second, van, risk, page):
    instance = shops({"service_time": 100, **first}, second, van={"count": 1, **van})
    report = page((instance, matheur.Plan(routes=[route(1, A=0, B=0)])))
    found = sentences(report, "late") if 'id="late"' in report else []
    assert found == ([f"In period 1, van {risk}."] if risk else [])


def test_ten_minutes_to_spare_are_a_risk_after_any_drive(page):
    instance = shops({"latest": 14}, van={"count": 1}, time_unit="minutes")
    report = page((instance, matheur.Plan(routes=[route(1, A=0)])))
    assert sentences(report, "late") == [
        'In period 1, van reaches "A" at 00:05, and is due by 00:14.'
    ]


def test_an_empty_stock_is_no_news_in_a_single_period(page):
    plan = matheur.Plan(routes=[route(1, A=3)], production=[lot(1, 3)])
    assert "Nothing needs attention" in page((shops({"demand": 3}), plan))


def test_only_periods_with_demand_are_judged(page):
    instance = shops({"demand": [4, 4], "shortage_cost": 2}, periods=4, routing_period_length=2)
    report = page((instance, matheur.Plan(routes=[route(2, A=4)], production=[lot(1, 4)])))
    assert sentences(report, "shortages") == ['"A" is short by 4 in period 4, at a cost of 8.00.']
    assert sentences(report, "low") == ['"A" is down to 0 in period 2, and uses about 4 a period.']


def test_trucks_are_in_the_grid_when_they_arrive(page):
    instance = matheur.TruckloadInstance(
        periods=3,
        trucks=[{"id": "big", "capacity": 20, "cost_per_period": 5}],
        plants=[{"id": "P", "initial": 40}],
        centres=[{"id": "D", "demand": 9, "incoming": [10, 0, 0]}],
        lanes=[{"from": "P", "to": "D", "transit": 2}],
    )
    sent = [{"period": period, "from": "P", "to": "D", "truck": "big"} for period in (1, 3)]
    report = page((instance, matheur.Plan(shipments=sent)))
    assert rows(part(report, "grid"))[1] == ["D", "10", "20", "", "30"]
    assert rows(part(report, "routes"))[-1] == ["1 \u00d7 big", "P", "D", "20", "Period 4", "20.00"]
    assert sentences(report, "low") == ['"D" is down to 1 in period 1, and uses about 9 a period.']
