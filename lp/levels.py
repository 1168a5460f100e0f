"""Trucks and then lots for given deliveries, each chosen with no regard for the next."""

from dataclasses import replace

import numpy as np

from matheur.kernels.model.problem import Fleet, Floats, Problem, Sites
from matheur.kernels.model.solution import Solution
from matheur.lp.highs import QUICK, Effort, Solver
from matheur.lp.model import Model
from matheur.lp.stock import add_stock


def with_free_plants(problem: Problem) -> Problem:
    """Return the problem as the planner of the routes sees it: supply has limits, but no cost."""
    plants, lines, lanes = problem.plants, problem.lines, problem.lanes
    return replace(
        problem,
        plants=replace(plants, holding_cost=0 * plants.holding_cost),
        lines=replace(lines, setup_cost=0 * lines.setup_cost, unit_cost=0 * lines.unit_cost),
        lanes=replace(lanes, trip_cost=0 * lanes.trip_cost),
    )


def with_cheapest_trucks(
    problem: Problem, start: Solution, carried: Floats, effort: Effort
) -> Solution:
    """Choose the trucks for what vehicles carry [plant, item, period], as if lots were free."""
    is_works = problem.lines.runs.any(axis=1, keepdims=True)
    seen = replace(
        problem,
        plants=replace(problem.plants, holding_cost=problem.plants.holding_cost * ~is_works),
        lines=replace(problem.lines, setup_cost=0 * problem.lines.setup_cost),
    )
    return _supplied(seen, start, carried, effort, keeps_trucks=False)


def with_cheapest_lots(
    problem: Problem, start: Solution, carried: Floats, effort: Effort
) -> Solution:
    """Choose the lots for what vehicles carry and for the start's trucks."""
    return _supplied(problem, start, carried, effort, keeps_trucks=True)


def _supplied(
    problem: Problem, start: Solution, carried: Floats, effort: Effort, keeps_trucks: bool
) -> Solution:
    """Solve the stock model with one site that takes all, or else return the start."""
    (_, items, periods), model = carried.shape, Model()
    alone = replace(
        problem,
        sites=Sites.plain(vehicle_types=1, rate=carried.sum(axis=0, keepdims=True)),
        fleet=Fleet.plain(items=items, count=np.ones((1, periods), np.int64)),
        order_up_to=False,
        routing_period_length=1,
    )
    stock = add_stock(model, alone, whole=problem.whole_units, sums_sent=True)
    model.fix(stock.sent[..., 0], carried)
    if keeps_trucks and len(start.shipped):
        model.fix(stock.transfers.shipped, start.shipped)
        model.fix(stock.transfers.trucks, start.trucks)
    if (values := Solver(model, **QUICK).solve(effort, stock.hint(start)).values) is None:
        return start
    found = stock.solution(alone, values, ())
    return start._replace(
        made=found.made, setups=found.setups, shipped=found.shipped, trucks=found.trucks
    )
