"""First guesses at the prices of broken rules, from the scale of an instance."""

import numpy as np

from matheur.kernels.model.problem import Floats, units_in
from matheur.kernels.network import Network
from matheur.kernels.search.state.draft import BARRED, LATENESS, OVERLOAD, PLANT_LIMITS, RULE_COUNT

_PLANT_FACTOR = 10.0  # a plant's limits are harder to get back to than a vehicle's
_LOWEST, PROHIBITIVE = 1e-4, 100.0  # as multiples of the first price
_BARRED_STEPS, _ABSENT_STEPS = 60.0, 5.0  # drives to a neighbour


def first_prices(network: Network) -> Floats:
    """Return [rule]: about what one unit of excess saves."""
    prices, per_volume = np.empty(RULE_COUNT), _per_volume(network)
    prices[OVERLOAD] = per_volume + _route_cost_per_volume(network)
    prices[PLANT_LIMITS] = _PLANT_FACTOR * (per_volume + _setup_cost_per_volume(network))
    prices[LATENESS] = network.step_cost / network.stop_time
    prices[BARRED] = _BARRED_STEPS * network.step_cost
    return prices


def lowest_prices(network: Network) -> Floats:
    """Return [rule]: the price below which it is never steered.

    With fixed quantities no flow mends an overload. A draft that has saved a route by overloading
    others could not be made valid again, so overload stays prohibitive.
    """
    shares = np.full(RULE_COUNT, _LOWEST)
    shares[OVERLOAD] = PROHIBITIVE if network.rules.fixed_quantities else _LOWEST
    return np.asarray(shares * first_prices(network))


def first_absence_prices(network: Network) -> Floats:
    """Return [site]: a little more than any usual place in a route would cost."""
    sites, rate = network.roads.sites, network.problem.fleet.cost_per_distance.max(initial=0)
    alone = rate * sites["remoteness"] + sites["visit_cost"]
    return np.asarray(alone + _ABSENT_STEPS * network.step_cost)


def _per_volume(network: Network) -> float:
    """Return the cost of a detour and of a period's holding, for each unit of a usual visit."""
    problem, volumes = network.problem, network.roads.sites["volume"]
    usual = volumes[volumes > 0].mean() / problem.shape[2] if volumes.any() else 1.0
    holding = network.stocks.plant_items["holding_cost"].max(axis=0)
    holding = holding + problem.sites.holding_cost.max(axis=(0, 2), initial=0)
    return float(
        network.step_cost / usual + (holding / network.stocks.items["shortage_size"]).mean()
    )


def _setup_cost_per_volume(network: Network) -> float:
    """Return what one set-up of each item costs for each unit in all. A shortage saves set-ups."""
    costs, volume = network.stocks.plant_items["setup_cost"], network.roads.sites["volume"].sum()
    return float(costs.max(axis=0).sum() / volume) if network.rules.produces and volume else 0.0


def _route_cost_per_volume(network: Network) -> float:
    """Return what a full vehicle to a usual site costs for each unit. An overload saves that."""
    fleet, remoteness = network.problem.fleet, network.roads.sites["remoteness"]
    if not (remoteness.size and fleet.capacity.size):
        return 0.0
    route_costs = fleet.fixed_cost + fleet.cost_per_distance * np.median(remoteness)
    capacity = network.vehicles.capacity[:, 0]
    return float(np.median(np.where(capacity > 0, units_in(route_costs, capacity), 0.0)))
