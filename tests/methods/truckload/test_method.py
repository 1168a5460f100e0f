"""Truckload solves against true optima."""

import numpy as np
import pytest

import matheur
from matheur.arrays.truckload import to_network
from matheur.generators import generate
from matheur.lp.highs import Effort
from matheur.lp.truckload.formulations import BAND_HULL, FORMULATIONS
from matheur.lp.truckload.relaxation import last_periods, relax
from tests.cases import each_case
from tests.helpers import ROOT
from tests.lp.truckload.networks import one_lane, optimum, tiny
from tests.variants import in_other_units, with_typed_decimals

MODELS_ALONE = [{"formulation": name, "without": ["heuristics"]} for name in FORMULATIONS] + [
    {"without": [part, "heuristics"]} for part in ("band", "rounding", "counts")
]


def solve(instance, **options):
    return matheur.solve(instance, **{"iterations": 10**6, "workers": 1} | options)


def assert_solved(instance, least, **options):
    result = solve(instance, **options)
    if least is None:
        assert (result.status, result.plan) == ("infeasible", None)
        assert any("period" in reason for reason in result.reasons)
    else:
        assert (result.status, result.cost) == ("optimal", pytest.approx(least))
        assert result.bound == pytest.approx(least, rel=1e-4)


@each_case("truckload")
def test_every_formulation_solves_each_case(case):
    for options in [{}, {"method": "exact"}, *MODELS_ALONE]:
        assert_solved(case.instance, case.optimum, **options)


@pytest.mark.parametrize("seed", range(60))
def test_random_networks_against_enumeration(seed):
    instance = tiny(seed)
    least = optimum(instance)
    for options in ({}, MODELS_ALONE[seed % 7], MODELS_ALONE[(seed + 3) % 7]):
        assert_solved(instance, least, **options)
    network = to_network(instance)
    if least is not None and len(network.cost):
        for periods in (1, 2, 3, 4):
            assert relax(last_periods(network, periods), BAND_HULL, Effort()).bound <= least + 1e-6


@pytest.mark.parametrize("trucks_per_plant", [1, 2, 3])
def test_the_order_of_the_linear_bounds(trucks_per_plant):
    network = to_network(generate("truckload", periods=12, trucks_per_plant=trucks_per_plant))
    initial, cumulative, hull, band = (
        relax(network, formulation, Effort()).bound
        for formulation in map(FORMULATIONS.get, ("InitModel", "InvRef", "HullRel", "BandHull"))
    )
    assert initial == pytest.approx(cumulative, rel=1e-9)
    assert cumulative <= hull + 1e-6 and hull <= band + 1e-6
    assert (band if trucks_per_plant == 3 else hull) > 1.005 * cumulative


@pytest.mark.parametrize(
    ("instance", "least"),
    [
        (one_lane([0.3], {"supply": 0.1, "storage": 0.2}), 20),
        (one_lane([100], {"supply": 33.333333}, {"demand": [0, 0, 100]}), 20),
        (one_lane([100], {"supply": 33.33333}, {"demand": [0, 0, 100]}), 20),
        (one_lane([100], {"initial": 100}, {"demand": [0, 0, 1], "storage": 98.9999}), 20),
        (one_lane([100], {"initial": 100}, {"demand": [0, 0, 1], "storage": 98.9998}), None),
        (one_lane([100 / 3, 25], {"initial": 100, "storage": 0}, lane={"max_per_period": 3}), 60),
        (one_lane([100], {"supply": 33.33}, {"demand": [0, 0, 100]}), None),
        (one_lane([2e-7, 3e-7], {"supply": 5e-7}, {"demand": 5e-7}), 126),
        (one_lane([2e12, 3e12], {"supply": 5e12}, {"demand": 5e12}), 126),
        (one_lane([7, 9], {"supply": 9e6, "storage": 0}, lane={"max_per_period": None}), 6.6e7),
        (one_lane([5], {"supply": 5, "storage": 0}, {"storage": 0}, {"transit": 10**9}), 6e10),
        (one_lane([5], {"supply": 5}, {"demand": 5, "incoming": [0, 10, 0]}), 20),
        (one_lane([5], {"supply": 5}, {"demand": 1}, {"max_per_period": 0}), None),
        (one_lane([5], {"supply": 5, "trucks": []}), 0),
        (one_lane([], {"supply": 5, "storage": 14}), None),
        (matheur.TruckloadInstance(periods=1, trucks=[], plants=[], centres=[], lanes=[]), 0),
    ],
)
def test_awkward_amounts_and_empty_tables(instance, least):
    for options in [{}, *MODELS_ALONE]:
        assert_solved(instance, least, **options)


@pytest.mark.parametrize("factor", [0, 1e-6, 1e10])
def test_the_unit_of_cost_does_not_matter(factor):
    instance = generate("truckload", plants=3, periods=8)
    trucks = [t.replace(cost_per_period=factor * t.cost_per_period) for t in instance.trucks]
    assert_solved(instance.replace(trucks=trucks), factor * solve(instance).cost)


@pytest.mark.parametrize("seed", range(60, 90))
def test_neither_units_nor_typed_decimals_change_the_optimum(seed):
    instance, options = tiny(seed), [{}, *MODELS_ALONE][seed % 8]
    least, document = optimum(instance), instance.model_dump(mode="json", by_alias=True)
    amounts, costs = [1e-2, 1e3, 3.7e6, 1e9][seed % 4], [1e-6, 1, 1e9][seed % 3]
    scaled = matheur.TruckloadInstance(**in_other_units(document, amounts, costs))
    assert_solved(scaled, least and least * costs, **options)
    typed = with_typed_decimals(document, seed) | {"trucks": document["trucks"]}
    assert_solved(matheur.TruckloadInstance(**typed), least, **options)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_large_run_repeats_and_improves(workers):
    instance = generate("truckload", plants=30, centres=4, periods=20)
    first, again = (solve(instance, iterations=5000, workers=workers) for _ in range(2))
    assert (first.plan, first.bound) == (again.plan, again.bound)
    assert first.cost < solve(instance, iterations=0).cost < np.inf
    assert first.gap < 5


def test_a_start_is_kept_or_repaired():
    instance = generate("truckload", plants=4, periods=10)
    best = solve(instance)
    assert solve(instance, start=best.plan, iterations=0).cost == best.cost
    broken = best.plan.replace(shipments=best.plan.shipments[3:])
    assert solve(instance, start=broken).cost == best.cost


def test_the_memory_limit_leaves_out_the_whole_model():
    result = solve(generate("truckload"), iterations=0, memory_limit=1)
    assert result.status == "feasible"
    assert "memory limit" in result.notes[0]


def test_the_example_is_solved():
    example = matheur.read(ROOT / "examples" / "truckload.json")
    assert solve(example).status == "optimal"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "apriori"}, 'truckload takes "auto" or "exact"'),
        ({"formulation": "HullRef"}, 'did you mean "HullRel"'),
        ({"without": ["combs"]}, "without: truckload takes band"),
        ({"formulation": "invref", "without": ["band"]}, "not of InvRef"),
        ({"formulation": "InvRef", "memory_limit": 1}, "needs about"),
    ],
)
def test_options_that_cannot_apply(options, message):
    with pytest.raises(matheur.InputError, match=message):
        solve(generate("truckload"), **options)
