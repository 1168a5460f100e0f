"""Orders as time goes on: looked ahead to, frozen, rolled, missed, cancelled and simulated."""

import pytest

import matheur
from matheur.replanning.look_ahead import LookAhead
from tests.checker.helpers import served
from tests.checker.test_dispatch import order, stop, trip
from tests.helpers import refusal, shops

STOCKED = {"x": 0, "y": 0, "initial": 50}


def solve(instance, **options):
    return matheur.solve(instance, **{"iterations": 2000, "workers": 1} | options)


def ranges(instance):
    return {o.id: (o.first, o.last_of(instance.periods)) for o in instance.orders}


def days_of(plan):
    return {name: r.period for r in plan.routes for s in r.stops for name in s.orders}


def book(**fields):
    orders = [
        order("today", last=1),
        order("open", "B"),
        order("soon", "B", first=2, last=2),
        order("far", first=5, last=6),
    ]
    return shops({}, {}, **{"periods": 3, "production": None, "plant": STOCKED} | fields).replace(
        orders=orders
    )


PLAN = matheur.Plan(
    routes=[trip(stop("A", "today")), trip(stop("B", "open", "soon"), period=2)], horizon=3
)


def test_a_look_ahead_keeps_each_orders_days_and_repeats_none():
    longer = LookAhead(book(), 3).longer
    assert ranges(longer) == {"today": (1, 1), "open": (1, 3), "soon": (2, 2), "far": (5, 6)}


@pytest.mark.parametrize("repeat", [False, True])
def test_rolling_drops_what_was_served_and_keeps_the_days_of_the_rest(repeat):
    rolled = matheur.roll_forward(book(), PLAN, repeat=repeat)
    assert ranges(rolled) == {"open": (1, 2), "soon": (1, 1), "far": (4, 5)}
    assert rolled.plant.initial == 46
    assert matheur.check(rolled, PLAN.after(1)).feasible


@pytest.mark.parametrize("missed", ["today", "A", "van@1"])
def test_a_missed_order_is_due_as_soon_as_its_site_and_a_plant_are_open(missed):
    instance = book(periods=4, plant=STOCKED | {"closed": [3]})
    instance = instance.replace(sites=[instance.sites[0].replace(closed=[2]), instance.sites[1]])
    rolled = matheur.roll_forward(instance, PLAN, missed=missed)
    assert (ranges(rolled)["today"], rolled.plant.initial) == ((1, 3), 50)


def test_one_order_of_a_stop_or_of_a_carrier_can_be_missed():
    assert set(ranges(matheur.roll_forward(book(), PLAN, 2, missed="soon"))) == {"soon", "far"}
    instance = book().replace(orders=[order(carrier_cost=9), order("p", carrier_cost=9)])
    plan = matheur.Plan(carrier=[{"order": name, "period": 1} for name in "op"])
    rolled = matheur.roll_forward(instance, plan, missed="p")
    assert (set(ranges(rolled)), rolled.plant.initial) == ({"p"}, 46)
    assert 'no delivery "far"' in refusal(matheur.roll_forward, book(), PLAN, missed="far")


def test_an_order_that_came_too_late_for_the_plan_is_kept_by_a_roll():
    instance = book().replace(orders=[*book().orders, order("late", last=1)])
    assert ranges(matheur.roll_forward(instance, PLAN))["late"] == (1, 1)


def test_a_roll_says_that_it_cannot_count_the_goods_of_an_order_that_is_gone():
    with pytest.warns(matheur.InputWarning, match='has delivered \\("today"\\)'):
        matheur.roll_forward(book().replace(orders=book().orders[1:]), PLAN)


def test_the_breaks_of_a_missed_stop_are_still_taken():
    van = {"break_time": 1, "break_after_driving": 6}
    instance = served({}, {}, periods=2, van=van, orders=[order(), order("p", "B")])
    plan = matheur.Plan(routes=[trip(stop("A", "o"), stop("B", "p", breaks=1))])
    assert set(ranges(matheur.roll_forward(instance, plan, missed="B"))) == {"p"}


def test_a_look_ahead_plans_the_orders_that_fall_into_it():
    instance = served({}, periods=1, orders=[order("now"), order("next", last=2)])
    assert days_of(solve(instance, look_ahead=1).plan) == {"now": 1, "next": 1}


def test_freezing_keeps_what_was_served_and_a_late_order_comes_after_it():
    instance = book().replace(orders=[*book().orders, order("late")])
    result = solve(instance, start=PLAN, freeze=1)
    assert (result.status, result.cost) == ("optimal", 20)
    assert days_of(result.plan) == {"today": 1, "open": 2, "soon": 2, "late": 2}


def test_a_late_order_at_a_new_address_or_a_cancelled_one_needs_one_solve():
    sites = [*book().sites, {"id": "C", "x": 0, "y": 1}]
    orders = [*book().orders[1:], order("late", "C", last=1)]
    result = solve(book().replace(sites=sites, orders=orders), start=PLAN, change_cost=5)
    assert days_of(result.plan) == {"late": 1, "open": 2, "soon": 2}
    assert 'used without the order "today"' in result.notes[0]
    assert (result.changes.added, result.changes.kept) == (((1, "C"),), ((2, "B"),))


def test_a_locked_day_keeps_its_orders_and_loses_a_cancelled_one():
    start = matheur.Plan(routes=[trip(stop("B", "open", "gone"), period=3, locked=True)])
    result = solve(book(), start=start)
    assert (result.status, result.cost) == ("optimal", 30)
    assert days_of(result.plan) == {"today": 1, "soon": 2, "open": 3}


@pytest.mark.parametrize("partial", [False, True])
def test_a_partial_plan_leaves_out_and_names_the_orders_that_cannot_be_served(partial):
    orders = [order("fits"), order("huge", quantities=99), order("full", "B", returns=99)]
    result = solve(served({}, {}, orders=orders, van={"capacity": 9}), partial=partial)
    assert result.status == "infeasible"
    if partial:
        assert result.partial.orders == ("huge", "full")
        assert 'It leaves out 2 orders: "huge" and "full".' in str(result)
        assert days_of(result.partial.plan) == {"fits": 1}


def test_a_simulation_delivers_each_order_once_and_counts_a_late_one():
    (run,) = matheur.simulate(book(), days=7, iterations=500, workers=1).runs
    assert (run.demand, run.lost, run.closing_stock, run.transport) == (16, 0, 34, 30)
    idle = book(van={"count": [0, 1, 1]})
    (run,) = matheur.simulate(idle, days=3, iterations=500, workers=1).runs
    assert (run.demand, run.lost, run.closing_stock, run.makeshift_plans) == (12, 4, 38, 1)
