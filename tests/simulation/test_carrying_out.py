"""How a plan meets other demand than it was made for."""

import numpy as np
import pytest

import matheur
from matheur.instance.values import for_item
from matheur.simulation.deliveries import carry_out_deliveries
from matheur.simulation.demand import drawn_demand, forecast
from matheur.simulation.makeshift import easier
from matheur.simulation.stores import carry_out_assembly, carry_out_trucks
from matheur.simulation.tally import Logbook
from tests.cases import ROUTING, load
from tests.uncertain import drops, one_tank

pytestmark = pytest.mark.filterwarnings("ignore::matheur.InputWarning")
CASES = load(*ROUTING, "fleets", "truckload")
SOLVED = [case for case in CASES if case.optimum is not None]


def plan_of(quantities, lots=()):
    routes = [
        {"period": t, "vehicle": "van", "stops": [{"site": "tank", "quantities": {"product": q}}]}
        for t, q in quantities.items()
    ]
    lots = [{"period": t, "item": "product", "quantity": q} for t, q in dict(lots).items()]
    return matheur.Plan(routes=routes, production=lots)


def carried_out(instance, plan, demand, top_up=True):
    return carry_out_deliveries(instance, plan, np.array([[demand]], dtype=float), top_up)


def test_at_the_forecast_every_plan_goes_as_planned_and_costs_what_the_checker_says():
    for case in SOLVED:
        instance, plan = case.instance, matheur.Plan(**case.plan)
        demand = forecast(instance, instance.periods)
        if instance.problem == "distribution":
            events = carry_out_deliveries(instance, plan, demand, top_up=True)
        elif instance.problem == "assembly":
            events = carry_out_assembly(instance, plan, demand)
        else:
            events = carry_out_trucks(instance, plan, demand)
        expected = dict(matheur.check(instance, plan).costs)
        assert dict(events.costs) == pytest.approx(expected, abs=1e-3), instance.name
        assert events.refused == pytest.approx(0, abs=1e-4), instance.name


def test_under_other_demand_the_checker_finds_every_limit_kept_and_the_same_cost():
    # These follow from the demand, whatever the vehicles do.
    excused = ("min_drop", "order-up-to", "shelf_life", "plant_life", "final_stock")
    changed = 0
    for seed, case in enumerate(SOLVED * 2):
        if case.instance.problem != "distribution":
            continue
        instance, plan = case.instance, matheur.Plan(**case.plan)
        demand, step = forecast(instance, instance.periods), instance.routing_period_length
        demand = (demand * np.random.default_rng(seed).uniform(0.5, 1.6, demand.shape)).round()
        events = carry_out_deliveries(instance, plan, demand, top_up=True)
        items = [item.id for item in instance.items]
        sites = [
            site.replace(
                demand=dict(zip(items, own[:, step - 1 :: step].tolist(), strict=True)),
                shortage_cost={i: for_item(site.shortage_cost, i, None) or 0 for i in items},
                min_stock=0,
                final_stock=0,
            )
            for site, own in zip(instance.sites, demand, strict=True)
        ]
        verdict = matheur.check(instance.replace(sites=sites), events.plan)
        assert dict(events.costs) == pytest.approx(dict(verdict.costs), abs=1e-3), instance.name
        served = {
            (r.period, s.site)
            for r in events.plan.routes
            for s in r.stops
            if any(s.quantities.values())
        }
        for fault in verdict.violations:
            overflows = fault.rule.startswith(("storage", "max_stock"))
            by_itself = overflows and (fault.period, fault.site) not in served
            assert fault.rule in excused or by_itself, (instance.name, fault)
        changed += events.costs.total != pytest.approx(case.optimum)
    assert changed > 50


def test_a_stop_restores_the_planned_stock():
    tank, plan = one_tank(4), plan_of({1: 45, 3: 40})
    assert drops(carried_out(tank, plan, [22, 21, 20, 20]).plan) == {1: 45, 3: 43}
    assert drops(carried_out(tank, plan, [12, 21, 20, 20]).plan) == {1: 45, 3: 33}
    assert drops(carried_out(tank, plan, [22, 21, 20, 20], top_up=False).plan) == {1: 45, 3: 40}


def test_lost_demand_is_not_made_up_for():
    events = carried_out(one_tank(4, shortage_cost=3), plan_of({1: 45, 3: 40}), [30, 30, 20, 20])
    assert drops(events.plan) == {1: 45, 3: 45}
    assert (events.lost.tolist(), events.costs.shortage) == ([[[0, 15, 0, 0]]], 45)
    assert events.counts == {("sites", "tank", "product"): 5}


@pytest.mark.parametrize("limit", [{"capacity": 41}, {"max_load": 41}])
def test_a_vehicle_takes_no_more_than_fits(limit):
    events = carried_out(one_tank(4, initial=5, vehicle=limit), plan_of({1: 40, 3: 40}), [22] * 4)
    assert drops(events.plan) == {1: 40, 3: 41}


def test_a_plant_keeps_what_later_stops_count_on():
    tank, plan = one_tank(3, initial=5, plant={"initial": 61}), plan_of({1: 20, 2: 20, 3: 20})
    assert drops(carried_out(tank, plan, [24, 20, 20]).plan) == {1: 20, 2: 21, 3: 20}


def test_a_lot_follows_the_stops_within_its_capacity():
    tank = one_tank(2, initial=5, plant={"initial": 0}).replace(production={"capacity": 23})
    plan = plan_of({1: 20, 2: 20}, {1: 20, 2: 20})
    for sold, second in (22, 22), (25, 23), (14, 14):
        done = carried_out(tank, plan, [sold, 20]).plan
        assert (
            drops(done)
            == {lot.period: lot.quantity for lot in done.production}
            == {1: 20, 2: second}
        )


@pytest.mark.parametrize(("check", "second"), [("on-delivery", 15), ("end-of-period", 20)])
def test_what_does_not_fit_stays_at_the_plant(check, second):
    tank = one_tank(2, storage=40, plant={"initial": 100}).replace(storage_check=check)
    events = carried_out(tank, plan_of({1: 30, 2: 30}), [5, 5], top_up=False)
    assert (drops(events.plan), events.refused) == ({1: 30, 2: second}, 30 - second)
    assert events.counts["plants", "plant", "product"] == 70 - second


def test_a_cycle_runs_from_one_delivery_to_the_next_across_plans():
    logbook, tank = Logbook("", 1, 1), one_tank(4)
    for quantities, sold in ({1: 30}, [20, 20, 20]), ({2: 40, 3: 20, 4: 5}, [5, 20, 20, 20]):
        logbook.add(carried_out(tank, plan_of(quantities), sold, False), np.array([[sold]]), False)
    last = logbook.outcomes[-1]
    assert (last.days, last.stock_outs, last.cycles, last.lost) == (7, 3, 3, 35)
    assert (last.service_level, last.fill_rate) == pytest.approx((2 / 3, 1 - 35 / 125))


def test_drawn_demand_has_the_stated_mean_and_deviation_and_belongs_to_its_site():
    tank = one_tank(2, demand=[20, 50], demand_sd=[4, 0])
    demand = drawn_demand(tank, 8000, 1, 1)[0, 0]
    assert (demand[::2].mean(), demand[::2].std()) == pytest.approx((20, 4), abs=0.2)
    assert set(demand[1::2]) == {50}
    more = tank.replace(sites=[tank.sites[0].replace(id="new"), *tank.sites])
    new, same = drawn_demand(more, 9, 1, 1)[:, 0].tolist()
    assert same == demand[:9].tolist() != new
    assert drawn_demand(tank, 9, 1, 2)[0, 0].tolist() != same


def test_the_easier_instance_of_any_distribution_has_a_plan():
    for case in CASES:
        if case.instance.problem == "distribution":
            (eased,) = easier(case.instance)
            assert matheur.check(eased, matheur.Plan()).feasible, eased.name
