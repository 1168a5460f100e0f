"""Locked days stay as they are, and the rest is planned and proven around them."""

import pytest

import matheur
from tests.cases import load
from tests.checker.helpers import served
from tests.helpers import lot, refusal, route, shops

FAMILIES = "inventory", "production", "small-bucket", "rules", "fleets", "fresh"
CASES = {case.document["name"]: case for case in load(*FAMILIES) if case.optimum is not None}


def solve(instance, routes, production=(), **options):
    start = matheur.Plan(routes=routes, production=production)
    return matheur.solve(instance, start=start, **{"iterations": 3000, "workers": 1} | options)


def locked(entry):
    return entry | {"locked": True}


def visits(plan):
    return [
        (r.period, r.locked, [(s.site, sum(s.quantities.values())) for s in r.stops])
        for r in plan.routes
    ]


def around_a_day(case, position):
    """Lock one day of an optimal plan, forget the rest, and solve again."""
    plan = matheur.Plan(**case.plan)
    day = [plan.routes[n].replace(locked=True) for n in plan.days()[position]]
    result = solve(case.instance, day, iterations=10**5)
    kept = [r.replace(number=None) for r in result.plan.routes if r.locked]
    assert kept == [r.replace(number=None) for r in day]
    assert matheur.check(case.instance, result.plan).confirms(result.plan)
    return result


@pytest.mark.parametrize("name", [n for n, c in CASES.items() if not c.instance.product][::9])
def test_a_day_of_an_optimal_plan_leads_to_the_optimum_again(name):
    result = around_a_day(CASES[name], -1)
    assert result.cost == pytest.approx(CASES[name].optimum, rel=1e-4)
    assert result.status == "optimal" or "no-proof" in [note.code for note in result.notes]


def test_a_day_that_was_put_in_order_by_hand_is_undone_and_named_unless_it_is_locked():
    instance = served(*({"x": x, "y": 0, "demand": 1} for x in (1, 2, 3, 4)))
    by_hand = route(1, C=1, A=1, D=1, B=1)
    undone = solve(instance, [by_hand])
    assert undone.cost == 8
    assert "another order for van in period 1. To keep a vehicle's day" in str(undone)
    kept = solve(instance, [locked(by_hand)])
    assert (kept.status, kept.cost, kept.bound) == ("optimal", 12, 12)
    assert visits(kept.plan) == [(1, True, [("C", 1), ("A", 1), ("D", 1), ("B", 1)])]
    assert "hold among plans that keep the locked day" in str(kept)


@pytest.mark.parametrize(("check", "first"), [("end-of-period", 10), ("on-delivery", 7)])
def test_an_earlier_delivery_leaves_room_for_a_locked_one(check, first):
    site = {"demand": [1, 3, 3, 12], "storage": 12}
    plant = {"x": 0, "y": 0, "initial": 30, "holding_cost": 0.01}  # so it sends all that it can
    instance = shops(site, periods=4, production=None, plant=plant, storage_check=check)
    result = solve(instance, [locked(route(2, A=6))])
    assert result.status == "optimal"
    assert visits(result.plan)[:2] == [(1, False, [("A", first)]), (2, True, [("A", 6)])]


def test_the_plant_makes_what_a_locked_day_takes():
    production = {"capacity": 5, "setup_cost": 100}
    instance = shops({"demand": [0, 0, 2]}, periods=3, production=production)
    result = solve(instance, [locked(route(2, A=9))])
    assert (result.status, result.cost) == ("optimal", 210)
    assert [made.period for made in result.plan.production] == [1, 2]
    too_much = solve(instance, [locked(route(2, A=11))])
    assert too_much.status == "infeasible"
    assert too_much.reasons[0].startswith("No plan can keep the locked day")


def test_a_locked_vehicle_keeps_its_number_and_is_not_free_for_the_rest():
    instance = served({"demand": 1}, {"demand": 1}, van={"count": 2})
    plan = solve(instance, [locked(route(1, A=1)) | {"number": 1}]).plan
    assert [(r.number, r.stops[0].site) for r in plan.routes] == [(1, "A"), (2, "B")]
    alone = instance.replace(fleet=[{"id": "van", "count": 1}])
    assert solve(alone, [locked(route(1, A=1))]).status == "infeasible"


def test_a_locked_stop_uses_up_a_visit():
    instance = served({"demand": 9, "max_visits": 2}, van={"capacity": 4})
    assert solve(instance, [locked(route(1, A=4))]).plan is None
    roomier = instance.replace(fleet=[{"id": "van", "capacity": 5}])
    assert solve(roomier, [locked(route(1, A=4))]).cost == 20


@pytest.mark.parametrize(
    ("site", "van", "said"),
    [
        ({}, {"capacity": 3}, "is 4, which is 1 over the limit 3; change it, or unlock it"),
        ({"storage": 2}, {}, 'the stock at "A" is 3, which is 1 over the limit 2'),
        ({"closed": [1]}, {}, "is visited while it is closed"),
        ({}, {"count": 0}, 'the number of "van" routes is 1'),
        ({}, {"break_time": 1, "break_after_driving": 6}, "the driving without a break"),
    ],
)
def test_a_locked_day_that_breaks_a_rule_is_an_error(site, van, said):
    message = refusal(solve, served({"demand": 1} | site, van=van), [locked(route(1, A=4))])
    assert "a locked day breaks a rule: in period 1" in message
    assert said in message


def test_under_order_up_to_a_locked_day_fixes_the_earlier_visits():
    instance = served({"demand": 4, "storage": 4}, periods=3, policy="order-up-to")
    first, second = (locked(route(period, A=4)) for period in (1, 2))
    assert "lock those too" in refusal(solve, instance, [second])
    result = solve(instance, [first, second])
    assert (result.status, result.cost) == ("optimal", 30)


def test_locks_hold_beside_freezing_a_look_ahead_and_a_price_on_changes():
    instance = shops({"demand": 2, "holding_cost": 1}, {"demand": 1}, periods=3)
    routes = [route(1, A=2, B=1), route(2, A=2, B=2), locked(route(3, A=5))]
    for options in {"freeze": 1}, {"look_ahead": 2}, {"change_cost": 1}:
        result = solve(instance, routes, [lot(1, 12)], **options)
        assert (3, True, [("A", 5)]) in visits(result.plan)
        assert matheur.check(instance, result.plan).confirms(result.plan)


def test_a_partial_plan_keeps_the_locked_days():
    instance = served({"demand": 1}, {"demand": 1}, van={"count": 1})
    partial = solve(instance, [locked(route(1, A=3))], partial=True).partial
    assert visits(partial.plan) == [(1, True, [("A", 3)])]
    assert [entry.site for entry in partial.unserved] == ["B"]


@pytest.mark.parametrize("method", ["decomposition", "apriori", "uncoordinated"])
@pytest.mark.parametrize("produces", [False, True])
def test_the_other_methods_keep_a_locked_day_or_refuse_it(method, produces):
    plant = {} if produces else {"plant": {"x": 0, "y": 0, "unlimited": True}, "production": None}
    sites = {"demand": 2}, {"id": "B", "x": 9, "y": 1, "demand": [0, 3, 3]}
    instance = shops(*sites, periods=3, van={"count": 1, "capacity": 20}, **plant)
    day, options = [locked(route(1, A=3))], {"method": method, "iterations": 500}
    if produces and method == "decomposition":  # only one vehicle may call at the plant's outlet
        assert refusal(solve, instance, day, **options).startswith("with locked days: method")
        return
    plan = solve(instance, day, **options).plan
    assert visits(plan)[0] == (1, True, [("A", 3)])
    assert matheur.check(instance, plan).confirms(plan)
