"""A `Problem` in the form that the search reads. It is built once, and shared by all workers."""

from typing import NamedTuple

import numpy as np

from matheur.kernels.model.legs import Legs
from matheur.kernels.model.problem import Floats, Problem
from matheur.kernels.model.stock_limits import stock_limits
from matheur.kernels.model.stocking_up import worth_of_full_stores
from matheur.kernels.network.orders import build_orders
from matheur.kernels.network.roads import build_roads
from matheur.kernels.network.rules import search_rules
from matheur.kernels.network.stocks import build_stocks
from matheur.kernels.network.vehicles import build_vehicles, needs_several_vehicles, visits_needed
from matheur.kernels.search.state.inputs import Orders, Roads, Rules, Stocks, Vehicles


class Network(NamedTuple):
    problem: Problem
    rules: Rules
    roads: Roads
    vehicles: Vehicles
    stocks: Stocks
    orders: Orders
    idle_cost: float  # of holding at the sites, if nothing were moved
    step_cost: float  # of driving to a near neighbour: the scale of temperatures
    stop_time: float  # of driving there and serving it

    @property
    def distance(self) -> Legs:
        """The problem's, in which a missing road is a long one."""
        matrix, nodes = self.roads.distance, len(self.problem.distance)
        return matrix[:nodes, :nodes] if len(matrix) else self.problem.distance


def build_network(problem: Problem, rules: Rules | None = None) -> Network:
    """Lay a problem out. One that is derived from another is given that one's `rules`."""
    limits = stock_limits(problem)
    stocks = build_stocks(problem, limits)
    most_visits = visits_needed(problem, stocks)
    vehicles = build_vehicles(problem, int(most_visits.sum()))
    roads, nearby, stop_time = build_roads(problem, most_visits, vehicles)
    if problem.splits:
        roads.sites["is_large"] = needs_several_vehicles(problem, stocks, vehicles)
    idle_cost = float((limits.idle_stock * problem.sites.holding_cost).sum())
    idle_cost += worth_of_full_stores(problem)
    rules = rules or search_rules(problem)
    step_cost, orders = _step_cost(problem, nearby, stop_time), build_orders(problem)
    return Network(problem, rules, roads, vehicles, stocks, orders, idle_cost, step_cost, stop_time)


def free_stock_after(network: Network, made: Floats) -> Floats:
    """Return the plants' free stock, less the components that assembly's lots use."""
    if (product := network.problem.product) is None:
        return network.stocks.free_stock
    return np.asarray(network.stocks.free_stock - np.outer(product.uses, np.cumsum(made[0])))


def _step_cost(problem: Problem, nearby: float, stop_time: float) -> float:
    fleet, sites = problem.fleet, problem.sites
    for costs in (
        nearby * fleet.cost_per_distance + stop_time * fleet.cost_per_time,
        fleet.fixed_cost / 10,
        sites.holding_cost * sites.rate,
        sites.visit_cost,
    ):
        if (costs > 0).any():
            return float(np.median(costs[costs > 0]))
    return 1.0
