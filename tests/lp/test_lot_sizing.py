"""The set-up model, My."""

import numpy as np
import pytest

import matheur
from matheur.arrays.problem import to_problem
from matheur.kernels.network import build_network
from matheur.lp.highs import Effort
from matheur.lp.lot_sizing import LotSizing, dispatch_costs


def test_a_diversification_row_gives_another_schedule():
    network = build_network(to_problem(matheur.generate("single-vehicle", seed=1)))
    model = LotSizing(network, dispatch_costs(network.problem))
    first, _ = model.choose(Effort())
    model.exclude(first.setups, distance=3)
    second, _ = model.choose(Effort())
    assert (first.setups != second.setups).sum() >= 3
    assert second.cost >= first.cost


def priced(setups, sites, **vehicle):
    """Return My's cost of some set-ups, with all sites in one pool."""
    instance = matheur.Instance(
        periods=len(setups),
        plant={"id": "works", "x": 0, "y": 0, "holding_cost": 1},
        production={"setup_cost": 1},
        sites=[{"id": f"s{n}", "x": 10, "y": 0} | site for n, site in enumerate(sites)],
        fleet=[{"count": 1} | vehicle],
        speed=1,
    )
    network, no_cost = build_network(to_problem(instance)), np.zeros(len(sites))
    model = LotSizing(network, np.array([1000.0]), no_cost, covers=False, most_pools=1)
    schedule = model.price(np.array([setups], dtype=bool), Effort())
    return schedule.cost


def test_a_site_cannot_use_the_spare_room_of_another():
    busy, roomy = {"storage": 0, "demand": [0, 30]}, {"storage": 50, "demand": [1, 0]}
    early, late = (priced(setups, [busy, roomy], capacity=1e9) for setups in ([1, 0], [1, 1]))
    assert early - late == pytest.approx(30 - 1, abs=0.01)  # the plant must hold the 30


def test_visits_beyond_the_fleet_s_time_have_a_price():
    sites = [{"storage": 0, "demand": 1, "service_time": 10}] * 10
    ample, short = (priced([1], sites, max_duration=minutes) for minutes in (500, 110))
    assert short - ample == pytest.approx(1000 + 0.5)  # 180 and 135 minutes, in a day of 90
