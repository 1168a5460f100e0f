"""Orders, drivers' and sites' rules, and lanes. Every site is 5 away from the plant."""

import json
import random

import pytest

import matheur
from matheur.checker.clock import with_times
from matheur.checker.itineraries import itineraries
from matheur.formats.json_files import plan_to_json
from tests.cases import each_case
from tests.checker.helpers import ENDLESS, served
from tests.helpers import refusal, shops


def stop(site="A", *orders, **more):
    return {"site": site, "quantities": {}, "orders": orders} | more


def trip(*stops, period=1, **more):
    return {"period": period, "vehicle": "van", "number": 1, "stops": stops} | more


def order(name="o", site="A", **more):
    return {"id": name, "site": site, "quantities": 4} | more


def checked(instance, *routes, **more):
    return matheur.check(instance, matheur.Plan(routes=routes, **more))


def broken(*arguments, **more):
    return [(v.rule, round(v.amount, 6)) for v in checked(*arguments, **more).violations]


def day_of(instance, *routes):
    (day,) = itineraries(instance, matheur.Plan(routes=routes))
    return day


@each_case("dispatch")
def test_each_plan_has_its_cost_and_its_parts_add_up(case):
    instance, plan = case.instance, matheur.Plan(**case.plan)
    verdict = matheur.check(instance, plan)
    assert (verdict.violations, verdict.cost) == ((), pytest.approx(case.optimum, abs=1e-3))
    assert sum(verdict.transport.values()) == pytest.approx(verdict.costs.transport)
    days = itineraries(instance, plan)
    for part in days[0].costs:
        assert sum(day.costs[part] for day in days) == pytest.approx(verdict.transport[part])
    assert matheur.Plan.parse(json.loads(plan_to_json(with_times(instance, plan)))).routes == (
        plan.routes
    )


ORDERED = served({}, {}, periods=3, orders=[order(first=2, last=2)])


@pytest.mark.parametrize(
    ("routes", "said"),
    [
        ([], 'period 2: order "o" for "A" is due, and is not delivered'),
        ([trip(stop("A", "o"))], "is delivered before its first period, 2"),
        ([trip(stop("A", "o"), period=3)], "is delivered after its last, 2"),
        ([trip(stop("B", "o"), period=2)], 'order "o" for "A" is delivered to "B"'),
        ([trip(stop("A", "o", "o"), period=2)], "is delivered more than once"),
        (
            [trip(stop("A", "o", quantities={"product": 1}), period=2)],
            '"A" takes only its orders, and gets 1 more',
        ),
    ],
)
def test_an_order_is_delivered_once_at_its_site_and_in_time(routes, said):
    (violation,) = checked(ORDERED, *routes).violations
    assert said in str(violation)


def test_an_order_that_is_due_past_the_horizon_may_wait():
    instance = served({}, orders=[order(last=2), order("later", first=2)])
    assert (checked(instance).cost, broken(instance)) == (0, [])
    assert broken(instance, trip(stop("A", "o"))) == []
    assert broken(instance, trip(stop("A", "later"))) == [("order period", 1)]


def test_an_order_leaves_the_plant_and_never_enters_the_site():
    site = {"demand": 1, "initial": 3, "storage": 2, "min_drop": 9, "holding_cost": 1}
    plant = {"x": 0, "y": 0, "initial": 3}
    instance = shops(site, plant=plant, orders=[order()], storage_check="on-delivery")
    verdict = checked(instance, trip(stop("A", "o")))
    assert [(v.rule, v.site, v.amount) for v in verdict.violations] == [("stock-out", "plant", 1)]
    assert verdict.stock["A", "product"] == [2]


def test_a_stop_is_one_stop_however_many_orders_it_serves():
    orders = [order(service_time=2), order("p", service_time=3)]
    instance = served({"service_time": 1, "visit_cost": 7}, orders=orders, van={"max_stops": 1})
    day = day_of(instance, both := trip(stop("A", "o", "p")))
    assert broken(instance, both) == []
    assert (day.duration, day.cost, day.quantities) == (16, 17, {"product": 8})


@pytest.mark.parametrize(
    ("van", "fault"),
    [({"capacity": 6}, ("capacity", 3)), ({"max_weight": 8}, ("max_weight", 2))],
)
def test_returns_stay_on_board(van, fault):
    orders = [order(quantities=0, returns=5, return_weight=6), order("p", "B")]
    instance = served({}, {}, orders=orders, van=van, items=[{"id": "product", "weight": 1}])
    assert broken(instance, trip(stop("B", "p"), stop("A", "o"))) == []
    assert broken(instance, early := trip(stop("A", "o"), stop("B", "p"))) == [fault]
    assert 'after its stop at "A"' in str(checked(instance, early).violations[0])
    assert day_of(instance, early).routes[0].peak == (9, 10)


def test_orders_fill_compartments():
    instance = served({}, orders=[order()], van={"max_load": 3})
    assert broken(instance, trip(stop("A", "o"))) == [("max_load", 1)]


def test_a_carrier_takes_goods_from_an_open_plant_whatever_the_site_says():
    plant = {"x": 0, "y": 0, "initial": 4, "closed": [2], "holding_cost": 1}
    orders = [order(carrier_cost=30), order("own", quantities=0, last=9)]
    instance = shops({"closed": [1], "visit_cost": 9}, periods=2, plant=plant, orders=orders)
    verdict = checked(instance, carrier=[sent := {"order": "o", "period": 1}])
    assert (verdict.violations, verdict.cost, verdict.transport["carrier"]) == ((), 30, 30)
    assert broken(instance, carrier=[sent | {"period": 2}]) == [("closed", 1)]
    assert broken(instance, carrier=[sent, sent | {"order": "own"}]) == [("carrier", 1)]


def test_breaks_lie_as_late_as_the_limits_allow():
    instance = served({"service_time": 2}, van={"break_time": 1, "break_after_driving": 4})
    plan = matheur.Plan(routes=[trip(stop(breaks=1), breaks=2)])
    (route,) = with_times(instance, plan).routes
    assert (route.stops[0].breaks_begin, route.stops[0].arrives) == ((4,), 6)
    assert (route.breaks_begin, route.returns) == ((11, 14), 15)
    assert broken(instance, *plan.routes) == []
    assert broken(instance, trip(stop(breaks=1))) == [("break_after_driving", 2)]


def test_service_is_work_and_is_never_interrupted_but_waiting_is_none():
    van = {"break_time": 1, "break_after_work": 8}
    instance = served({"service_time": 4}, van=van)
    assert broken(instance, trip(stop(), breaks=1)) == [("break_after_work", 1)]
    assert broken(instance, trip(stop(breaks=1), breaks=1)) == []
    waits = served({"latest": 5}, {"earliest": 50}, van=van)
    assert broken(waits, absorbed := trip(stop(), stop("B", breaks=1))) == []
    assert day_of(waits, absorbed).duration == 55


@pytest.mark.parametrize(
    ("van", "routes", "faults"),
    [
        ({}, [trip(stop(breaks=1))], [("breaks", 1)]),
        ({"break_time": 1, "ends": "last-stop"}, [trip(stop(), breaks=1)], [("breaks", 1)]),
        ({"max_driving": 19, "pace": 2}, [trip(stop())], [("max_driving", 1)]),
        ({"ends": "last-stop", "latest": 5, "max_distance": 5}, [trip(stop())], []),
        ({"ends": "last-stop", "latest": 4}, [trip(stop())], [("shift", 1)]),
    ],
)
def test_a_days_limits(van, routes, faults):
    assert broken(served({}, van=van), *routes) == faults


def test_overtime_and_an_unusual_vehicle_cost_more():
    van = {"id": "van", "cost_per_time": 1, "regular_time": 7, "overtime_cost": 2}
    instance = served({"usual_vehicle": "own", "unusual_cost": 4}, fleet=[van, {"id": "own"}])
    parts = checked(instance, trip(stop())).transport
    assert [parts[name] for name in ("distance", "time", "overtime", "stops")] == [10, 10, 6, 4]
    assert checked(instance, trip(stop(), vehicle="own")).cost == 10


def terminals(site=None, garage=None, terminal=None, **van):
    plants = [
        ENDLESS | {"id": "garage"} | (garage or {}),
        {"id": "terminal", "x": 3, "y": 0, "initial": 9} | (terminal or {}),
    ]
    van = {"plant": "garage", "loads_at": ["terminal"], "reload_time": 2, "max_routes": 2} | van
    return served(site or {}, {}, plant=None, plants=plants, van=van)


LOADED = trip(stop(quantities={"product": 4}), plant="terminal")


def test_a_vehicle_drives_to_each_loading_and_may_reload_before_the_release():
    instance = terminals({"release": 20}, latest=99)
    day = day_of(instance, LOADED, again := trip(stop("B"), plant="terminal"))
    assert (day.departs, day.routes[0].reaches_plant, day.routes[0].departs) == (15, 18, 20)
    assert (day.distance, day.returns) == (3 + 4 + 4 + 4 + 5, 39)
    assert checked(instance, LOADED, again).stock_by_plant["terminal"]["product"] == [5]


def test_a_vehicle_loads_only_where_it_may_and_where_it_is_open():
    assert broken(terminals(), trip(stop())) == [("loads_at", 1)]
    assert broken(terminals(garage={"closed": [1]}), LOADED) == [("closed", 1)]
    assert broken(terminals(terminal={"closed": [1]}), LOADED) == [("closed", 1)]
    tiring = terminals(break_time=1, break_after_work=4)
    assert ("break_after_work", 1) in broken(tiring, LOADED | {"stops": [stop(breaks=1)]})


def test_no_service_begins_within_a_pause():
    lunch = {"pause_from": 5, "pause_until": 9, "latest": 8}
    assert broken(served(lunch), trip(stop())) == []
    assert broken(late := served(lunch, van={"earliest": 1}), trip(stop())) == [("window", 1)]
    assert "after its pause" in str(checked(late, trip(stop())).violations[0])


def _shortest_day(sites, back_by):
    """Try each whole departure. All sites are at one place."""
    durations = []
    for start in range(80):
        now, is_late = start + 5, False
        for site in sites:
            now = max(now, site["earliest"])
            now = site["pause_until"] if site["pause_from"] < now < site["pause_until"] else now
            is_late |= now > site["latest"]
            now += site["service_time"]
        durations += [] if is_late or now + 5 > back_by else [now + 5 - start]
    return min(durations, default=None)


def test_the_day_is_the_shortest_over_all_departures():
    rng, valid = random.Random(1), 0
    for _ in range(300):
        sites = [
            {"earliest": rng.randrange(30), "latest": rng.randrange(35, 80)}
            | {"pause_from": (noon := rng.randrange(5, 50)), "service_time": rng.randrange(5)}
            | {"pause_until": noon + rng.randrange(15)}
            for _ in range(4)
        ]
        instance = served(*sites, van={"latest": (back_by := rng.randrange(45, 85))})
        route, shortest = trip(*map(stop, "ABCD")), _shortest_day(sites, back_by)
        assert checked(instance, route).feasible == (shortest is not None)
        assert shortest in (None, day_of(instance, route).duration)
        valid += shortest is not None
    assert 150 < valid < 300


def depot(works=None, north=None, **lane):
    plants = [
        {"id": "works", "x": 9, "y": 9, "initial": 10, "holding_cost": 1} | (works or {}),
        {"id": "north", "x": 0, "y": 0, "storage": 0} | (north or {}),
    ]
    lanes = [{"from": "works", "to": "north", "transit": 2, "capacity": 6, "trip_cost": 20} | lane]
    return served({}, periods=2, plant=None, plants=plants, lanes=lanes, van={"plant": "north"})


SENT = {"period": 1, "from": "works", "to": "north", "trucks": 1, "quantities": {"product": 4}}
ONWARDS = trip(stop(quantities={"product": 4}), period=2)


def test_goods_on_the_road_pay_their_senders_holding_cost_within_the_horizon():
    verdict = checked(depot(), ONWARDS, transfers=[SENT])
    assert (verdict.violations, verdict.transport["trucks"]) == ((), 20)
    assert verdict.costs.holding == 6 + 6 + 4
    assert checked(depot(transit=9), transfers=[SENT]).costs.holding == 20


@pytest.mark.parametrize(
    ("instance", "sent", "faults"),
    [
        (depot(capacity=3), {}, [("lane capacity", 1)]),
        (depot(capacity=None), {"trucks": 0}, [("lane capacity", 4)]),
        (depot(), {"trucks": 2}, [("trucks a period", 1)]),
        (depot(max_per_period=None, capacity=2), {"trucks": 2}, []),
        (depot(transit=3), {}, [("stock-out", 4)]),
        (depot(transit=1), {}, [("storage", 4)]),
        (depot(works={"closed": [1]}), {}, [("closed", 1)]),
        (depot(north={"closed": [2]}), {}, [("closed", 1), ("closed", 1)]),
        (depot(), {"from": "north", "to": "works"}, [("lane", 1), ("stock-out", 4)]),
    ],
)
def test_the_rules_of_a_lane(instance, sent, faults):
    assert broken(instance, ONWARDS, transfers=[SENT | sent]) == faults


def test_a_plan_may_name_only_what_the_instance_has():
    assert 'has no order "0"' in refusal(checked, ORDERED, trip(stop("A", "0")))
    assert 'has no plant "x"' in refusal(checked, ORDERED, trip(stop(), plant="x"))
    assert 'has no plant "x"' in refusal(checked, depot(), transfers=[SENT | {"to": "x"}])
    instance = depot().replace(orders=[order()])
    sent = [{"order": "o", "period": 1}]
    assert "carrier[0].plant: is required" in refusal(checked, instance, carrier=sent)


@pytest.mark.parametrize(
    ("site", "fields", "said"),
    [
        ({}, {"orders": [order(site="a")]}, 'unknown site "a"; did you mean "A"?'),
        ({}, {"orders": [order(), order()]}, 'the id "o" is used 2 times'),
        ({}, {"orders": [order(quantities={"x": 1})]}, 'unknown item "x"'),
        ({}, {"orders": [order(first=3, last=2)]}, "is 2, which is before its first period"),
        ({}, {"orders": [order(returns=1, carrier_cost=5)]}, "a carrier takes no returns"),
        ({"storage": 5}, {"orders": [order()], "policy": "order-up-to"}, "orders: cannot be"),
        ({}, {"orders": [order()], "periods": 2, "routing_period_length": 2}, "orders: cannot be"),
        ({"pause_from": 1}, {}, "needs both pause_from and pause_until"),
        ({"pause_from": 2, "pause_until": 1}, {}, "is 1, which is before pause_from, 2"),
        ({"pause_from": [1, 1], "pause_until": 2}, {}, "pause_from: has 2 entries"),
        ({"usual_vehicle": "van"}, {}, "needs an unusual_cost"),
        ({}, {"van": {"break_after_work": 6}}, "needs a break_time above 0"),
        ({}, {"van": {"loads_at": []}}, "needs at least one plant"),
        ({}, {"lanes": [{"from": "plant", "to": "plant"}]}, 'leads from "plant" to itself'),
    ],
)
def test_keys_that_disagree_are_refused(site, fields, said):
    assert said in refusal(served, site, **fields)


def test_lanes_that_cannot_be_are_refused():
    instance = depot()
    assert "is given 2 times" in refusal(instance.replace, lanes=instance.lanes * 2)
    endless = [instance.plants[0], ENDLESS | {"id": "north"}]
    assert '"north" is unlimited' in refusal(instance.replace, plants=endless)
