"""What needs attention."""

import pytest

import matheur
from tests.helpers import lot, route, shops
from tests.report.helpers import FUEL, FUEL_PLAN, links, part, places, rows, sentences
from tests.report.wholesale import WHOLESALE, WHOLESALE_PLAN


def test_shortages_late_risks_and_low_stocks_come_before_the_solver(page):
    report = page((FUEL, FUEL_PLAN))
    assert {key: sentences(report, key) for key in ("shortages", "late", "low", "ending")} == {
        "shortages": ['"B" is short by 15 of diesel on Tue 5 Jan, at a cost of 45.00.'],
        "late": ['On Mon 4 Jan, tanker reaches "A" at 08:05, and is due by 08:05.'],
        "low": ['"A" is down to 1 of petrol on Mon 4 Jan, and uses about 5 a period.'],
        "ending": ['"A" is down to 0 of petrol on Tue 5 Jan, and uses about 5 a period.'],
    }
    assert report.index('id="ending"') < report.index('id="routes"') < report.index('id="gap"')


def test_a_broken_rule_links_to_its_route_its_site_or_its_period(page):
    instance = shops({}, {"demand": 1}, {}, van={"count": 1, "capacity": 1}, production={})
    plan = matheur.Plan(routes=[route(1, A=2), route(1, C=0)], production=[lot(1, 2)])
    assert links(page((instance, plan)), "broken") == [
        *("#day=1", "#day=1&driver=van+%231", "#site=B")
    ]


def test_overtime_and_unusual_vehicles_are_named_and_orders_raise_no_alerts_on_stock(page):
    report = page((WHOLESALE, WHOLESALE_PLAN))
    assert sentences(report, "overtime") == ["On Mon 4 Jan, dray works 5 min of overtime."]
    assert sentences(report, "unusual") == [
        'On Mon 4 Jan, dray stops at "Caf\u00e9 Cr\u00e8me", which is used to van.'
    ]
    assert links(report, "ending") == ["#site=C3"]
    assert not any(f'id="{key}"' in report for key in ("low", "shortages", "warnings"))


def test_an_order_does_not_fill_the_stock(page):
    orders = [{"id": "o", "site": "A", "quantities": 9}]
    instance = shops({"demand": 3, "shortage_cost": 1}, orders=orders)
    trip = {"period": 1, "vehicle": "van", "stops": [{"site": "A", "orders": ["o"]}]}
    report = page((instance, matheur.Plan(routes=[trip], production=[lot(1, 9)])))
    assert sentences(report, "shortages") == ['"A" is short by 3 in period 1, at a cost of 3.00.']


@pytest.mark.parametrize(
    ("first", "second", "van", "risk"),
    [
        ({}, {"latest": 115}, {}, 'reaches "B" at 105, and is due by 115'),
        ({}, {"latest": 116}, {}, None),
        ({"latest": 6}, {"earliest": 200, "latest": 201}, {}, 'reaches "A" at 6, and is due by 6'),
        ({}, {}, {"latest": 120}, "is back at 110, and is due by 120"),
        ({}, {}, {"max_duration": 120}, "is out for 110, and may be for 120"),
        ({}, {}, {"max_driving": 10.5}, "drives for 10, and may for 10.5"),
        (
            {},
            {"pause_from": 110, "pause_until": 150},
            {},
            'reaches "B" at 105, which pauses from 110',
        ),
        ({}, {"pause_from": 100, "pause_until": 150}, {}, None),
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


def test_trucks_are_among_the_visits_when_they_arrive(page):
    instance = matheur.TruckloadInstance(
        periods=3,
        trucks=[{"id": "big", "capacity": 20, "cost_per_period": 5}],
        plants=[{"id": "P", "initial": 40}],
        centres=[{"id": "D", "demand": 9, "incoming": [10, 0, 0]}],
        lanes=[{"from": "P", "to": "D", "transit": 2}],
    )
    sent = [{"period": period, "from": "P", "to": "D", "truck": "big"} for period in (1, 3)]
    report = page((instance, matheur.Plan(shipments=sent)))
    assert [(visit[0], visit[4]) for visit in places(report)["D"]["visits"]] == [
        *((1, 10), (2, 20), (4, 20))
    ]
    assert rows(part(report, "routes"))[-1] == ["P \u2192 D, big", "1", "20", "Period 4", "20.00"]
    assert sentences(report, "low") == ['"D" is down to 1 in period 1, and uses about 9 a period.']
