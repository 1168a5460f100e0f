"""What stock is worth once a look-ahead has ended, where the plants are unlimited.

A tank can last longer than a plan looks ahead. The cheapest such plan brings small drops that
just last, and later plans pay for that. So the search pays for the room that it leaves empty.
"""

from dataclasses import replace

import numpy as np

from matheur.kernels.model.problem import Flags, Floats, Problem, units_in
from matheur.kernels.model.stock_limits import most_stock, stock_limits

_MOST_OF_A_SHORTAGE = 0.5  # or it would pay to lose a sale, and keep the stock


def may_hold_more(problem: Problem) -> Flags:
    """Return [site, item]: whether it is used there, and has a limited room that costs nothing."""
    sites = problem.sites
    has_room = np.isfinite(most_stock(problem))
    return np.asarray(sites.rate.any(axis=2) & has_room & ~sites.holding_cost.any(axis=2))


def stock_to_fill(problem: Problem) -> Floats:
    """Return [item]: what a plant needs beyond the demand, to fill all such room."""
    return np.asarray(np.ceil(np.where(may_hold_more(problem), most_stock(problem), 0).sum(axis=0)))


def levels_and_losses(problem: Problem, moved: Floats) -> tuple[Floats, Floats]:
    """Return [site, item, period]: the stock that some deliveries leave, and the sales lost."""
    balance = stock_limits(problem).idle_stock + np.cumsum(moved, axis=2)
    lost = np.maximum.accumulate((-balance).clip(0), axis=2)
    return balance + lost, np.diff(lost, axis=2, prepend=0)


def with_closing_values(problem: Problem, share: float) -> Problem:
    """Return the problem in which closing stock has a negative holding cost.

    A unit earns a `share` of what it would cost to bring in a full vehicle.
    """
    sites, more = problem.sites, stock_to_fill(problem)
    values = share * np.outer(_direct_cost_per_volume(problem), problem.size)
    values = np.minimum(values, _MOST_OF_A_SHORTAGE * sites.shortage_cost) * may_hold_more(problem)
    if not values.any():
        return problem
    holding = sites.holding_cost.copy()
    holding[:, :, -1] -= values
    plants = replace(problem.plants, initial=problem.plants.initial + more)
    return replace(problem, sites=replace(sites, holding_cost=holding), plants=plants)


def worth_of_full_stores(problem: Problem) -> float:
    """Return the constant that turns what closing stock earns into what empty room costs."""
    values = _closing_values(problem)
    return float(values[values > 0] @ most_stock(problem)[values > 0])


def cost_of_empty_room(problem: Problem, moved: Floats) -> float:
    """Return what the search adds to the cost of a plan, for the room that is empty at its end."""
    closing = levels_and_losses(problem, moved)[0][:, :, -1]
    return worth_of_full_stores(problem) - float((_closing_values(problem) * closing).sum())


def _closing_values(problem: Problem) -> Floats:
    return np.asarray(-problem.sites.holding_cost[:, :, -1].clip(max=0))


def _direct_cost_per_volume(problem: Problem) -> Floats:
    """Return [site]: by the cheapest type of vehicle, or 0 if none can drive there and back."""
    fleet, length = problem.fleet, problem.round_trips(problem.distance)
    time = problem.round_trips(problem.travel_time) if problem.timed else np.zeros(length.shape)
    usable = problem.sites.allows & np.isfinite(length + time) & fleet.count.any(axis=1)
    cost = fleet.fixed_cost / fleet.max_routes + problem.sites.visit_cost[:, None]
    cost += np.where(usable, length, 0.0) * fleet.cost_per_distance
    cost += np.where(usable, time, 0.0) * fleet.cost_per_time
    lowest = np.where(usable, units_in(cost, fleet.capacity), np.inf).min(axis=1, initial=np.inf)
    return np.where(np.isinf(lowest), 0.0, lowest)
