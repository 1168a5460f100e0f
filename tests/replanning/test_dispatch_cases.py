"""Valid plans under every rule of orders and drivers stay valid through each day-to-day step."""

import numpy as np
import pytest

import matheur
from matheur.arrays.problem import to_problem
from matheur.checker.itineraries import itineraries
from matheur.explain.routing import counting_reasons
from matheur.methods.partial.trimming import trimmed
from matheur.partial import PartialPlan
from matheur.replanning.freezing import Freeze
from matheur.replanning.locks import Locks
from matheur.simulation.deliveries import carry_out_deliveries
from matheur.simulation.demand import forecast
from tests.cases import load

CASES = [c for c in load("dispatch") if c.document["name"].endswith("-48")]


@pytest.fixture(params=CASES, ids=lambda case: case.document["name"], scope="module")
def solved(request):
    return request.param.instance, matheur.Plan(**request.param.plan), request.param.optimum


def require_the_same_again(kept, instance, cost):
    of_rest, whole = matheur.check(kept.rest, kept.start), kept.whole(kept.start)
    assert of_rest.violations == matheur.check(instance, whole).violations == ()
    assert matheur.check(instance, whole).cost == pytest.approx(cost, abs=1e-3)


def test_locked_days_leave_a_rest_that_the_other_days_solve(solved):
    instance, plan, cost = solved
    firsts = {day[0] for day in plan.days()[::2]}
    routes = [route.replace(locked=n in firsts) for n, route in enumerate(plan.routes)]
    require_the_same_again(Locks(instance, plan.replace(routes=routes)), instance, cost)


def test_the_first_period_can_be_frozen_or_rolled(solved):
    instance, plan, cost = solved
    require_the_same_again(Freeze(instance, plan, 1), instance, cost)
    if instance.periods > 1:
        assert matheur.check(matheur.roll_forward(instance, plan), plan.after(1)).violations == ()


def test_a_simulation_that_meets_the_forecast_costs_what_was_planned(solved):
    instance, plan, cost = solved
    events = carry_out_deliveries(instance, plan, forecast(instance, instance.periods), True)
    assert events.costs.total == pytest.approx(cost, abs=1e-3)
    assert not np.any(events.lost)
    assert not any(order.is_late for order in events.orders)


def tightened(instance, plan, share=1.0):
    """Return the instance with limits that are a share of the most that the plan uses."""
    days = itineraries(instance, plan)
    limits = {
        "capacity": max(route.peak.volume for day in days for route in day.routes),
        "max_distance": max(day.distance for day in days),
        "max_duration": max(day.duration for day in days),
        "max_driving": max(day.driving for day in days),
    }
    limits = {key: share * most for key, most in limits.items()}
    return instance.replace(fleet=[vehicle.replace(**limits) for vehicle in instance.fleet])


def test_no_count_denies_a_plan_that_has_no_room_to_spare(solved):
    instance, plan, _ = solved
    tight = tightened(instance, plan)
    assert matheur.check(tight, plan).feasible
    assert counting_reasons(tight, to_problem(tight)) == []


def test_a_plan_that_asks_too_much_is_cut_down_to_a_partial_one(solved):
    instance, plan, _ = solved
    tight = tightened(instance, plan, 0.8)
    partial = PartialPlan.of(tight, trimmed(tight, plan, 0, np.inf))
    faults = matheur.check(tight, partial.plan).violations
    assert {fault.rule for fault in faults} <= {"order", "stock-out", "min_stock"}
    assert len(partial.orders) == sum(fault.rule == "order" for fault in faults)
    assert len(partial.plan.served_orders()) >= len(plan.served_orders()) / 2
