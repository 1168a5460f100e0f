"""Goods on the road between plants stay right through each day-to-day step."""

import numpy as np
import pytest

import matheur
from matheur.instance.values import for_item_by_period
from matheur.methods.partial.trimming import trimmed
from matheur.simulation.deliveries import carry_out_deliveries
from tests.helpers import refusal, route
from tests.methods.helpers import solve
from tests.networks import network, transfer

SHOP = {"demand": [0, 10, 10], "storage": 0}
OVERNIGHT = network(SHOP, periods=3, lane={"transit": 2}, works={"holding_cost": 1})
PLAN = matheur.Plan(
    production=[{"period": t, "plant": "works", "item": "product", "quantity": 10} for t in (1, 2)],
    transfers=[transfer(1, 10), transfer(2, 10)],
    routes=[route(2, A=10), route(3, A=10)],
)


def supply(instance):
    return for_item_by_period(instance.plants[1].supply, "product", instance.periods)


def test_goods_on_the_road_become_supply_once():
    rolled = matheur.roll_forward(OVERNIGHT, PLAN, repeat=True)
    assert supply(rolled) == (10, 0, 0)
    assert matheur.check(rolled, PLAN.after(1)).violations == ()
    again = matheur.roll_forward(rolled, PLAN.after(1), repeat=True)
    assert supply(again) == (10, 0, 0)
    assert supply(matheur.roll_forward(again, PLAN.after(2), repeat=True)) == (0, 0, 0)


def test_a_look_ahead_sends_goods_that_arrive_after_the_horizon_and_repeats_no_arrival():
    rolled = matheur.roll_forward(OVERNIGHT, PLAN, repeat=True)
    plan = solve(rolled, look_ahead=1).plan
    assert [(sent.period, sent.quantities["product"]) for sent in plan.transfers] == [
        (1, 10),
        (3, 10),
    ]


def test_goods_that_arrive_after_the_horizon_are_never_lost(recwarn):
    slow = network({}, periods=3, lane={"transit": 4})
    plan = matheur.Plan(production=PLAN.production[:1], transfers=PLAN.transfers[:1])
    message = refusal(matheur.roll_forward, slow, plan)
    assert '10 of product on the road reach "dock" in period 4' in message
    assert "--repeat" in message
    assert supply(matheur.roll_forward(slow, plan, repeat=True)) == (0, 0, 10)
    slower = network({}, periods=3, lane={"transit": 5})
    assert "--repeat" not in refusal(matheur.roll_forward, slower, plan, repeat=True)
    rolled = matheur.roll_forward(slow.replace(dates=[f"2027-01-0{n}" for n in "456"]), plan)
    assert supply(matheur.roll_forward(rolled, plan.after(1), repeat=True)) == (0, 10)
    assert solve(slow, start=plan, freeze=1).plan.transfers == plan.transfers
    assert not [warning for warning in recwarn if "on the road" in str(warning.message)]


def test_a_frozen_truck_arrives_and_no_other_leaves_in_its_period():
    result = solve(OVERNIGHT, start=PLAN, freeze=1)
    assert (result.status, result.cost) == ("optimal", matheur.check(OVERNIGHT, PLAN).cost)
    empty = matheur.Plan(production=PLAN.production[:1])
    assert solve(OVERNIGHT, start=empty, freeze=1).status == "infeasible"


def test_a_locked_day_gets_its_goods_by_truck():
    start = matheur.Plan(routes=[route(2, A=10) | {"locked": True}])
    assert solve(OVERNIGHT, start=start).cost == pytest.approx(matheur.check(OVERNIGHT, PLAN).cost)


@pytest.mark.parametrize("name", ["dock", "works to dock@1"])
def test_the_goods_of_a_missed_truck_stay_at_the_works(name):
    rolled = matheur.roll_forward(OVERNIGHT, PLAN, missed=name)
    assert (rolled.plants[0].initial, supply(rolled)) == (10, (0, 0))


def test_no_van_delivers_what_a_missed_truck_was_to_bring():
    message = refusal(matheur.roll_forward, OVERNIGHT, PLAN, 2, missed="dock@1")
    assert 'without that truck, "dock" cannot have sent' in message
    with pytest.warns(matheur.InputWarning, match='at "A" is -10'):
        rolled = matheur.roll_forward(OVERNIGHT, PLAN, 2, missed=["dock@1", "A"])
    assert rolled.plants[0].initial == 10


def test_a_lane_that_has_gone_cannot_be_rolled():
    assert "lacks that lane" in refusal(matheur.roll_forward, OVERNIGHT.replace(lanes=[]), PLAN)


@pytest.mark.parametrize(("sold", "sent"), [(6, 6), (14, 12)])
def test_a_simulated_truck_brings_what_its_cross_dock_sends_within_its_capacity(sold, sent):
    instance = network({"initial": 15, "demand": 10}, periods=2, lane={"capacity": 12})
    lots = [{"period": 2, "plant": "works", "item": "product", "quantity": 10}]
    plan = matheur.Plan(production=lots, transfers=[transfer(2, 10)], routes=[route(2, A=10)])
    events = carry_out_deliveries(instance, plan, np.array([[[sold, 0.0]]]), True)
    assert events.plan.transfers[0].quantities == {"product": sent}
    assert events.counts["plants", "dock", "product"] == 0
    assert events.counts["plants", "works", "product"] == 0
    assert events.counts["sites", "A", "product"] == 15 - sold + sent


def test_a_simulation_hands_goods_on_the_road_to_the_next_plan():
    instance = OVERNIGHT.replace(look_ahead=2)
    (run,) = matheur.simulate(instance, days=6, iterations=300, workers=1).runs
    assert (run.lost, run.makeshift_plans, run.closing_stock) == (0, 0, 0)
    assert run.cost == pytest.approx(4 * (20 + 10 + 10))


@pytest.mark.parametrize(
    "tight",
    [{"van": {"capacity": 7}}, {"works": {"production": {"capacity": 7}}}],
    ids=["van", "works"],
)
def test_a_partial_plan_sends_only_what_is_made_and_delivered(tight):
    instance = network(SHOP, periods=3, lane={"transit": 2}, **tight)
    lots = [lot.replace(quantity=7) if "works" in tight else lot for lot in PLAN.production]
    plan = trimmed(instance, PLAN.replace(production=lots), 0, np.inf)
    assert [sent.quantities["product"] for sent in plan.transfers] == [7, 7]
    assert [lot.quantity for lot in plan.production] == [7, 7]
