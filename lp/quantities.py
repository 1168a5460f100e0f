"""The quantity LP: the best production and quantities for given trips."""

from collections.abc import Sequence

import numpy as np

from matheur.kernels.model.problem import Flags, Problem
from matheur.kernels.model.solution import Solution, Trip, visits_of
from matheur.lp.highs import QUICK, Effort, Solver
from matheur.lp.model import Model
from matheur.lp.stock import Stock, add_stock, link_visits


def best_quantities(
    problem: Problem, trips: Sequence[Trip], setups: Flags, effort: Effort
) -> Solution | None:
    """Return the cheapest solution with these trips and set-ups, or None if none is found."""
    model, stock = quantity_model(problem, trips)
    model.fix(stock.setups, setups)
    values = Solver(model).solve(effort).values
    if values is None:
        return None
    amounts = np.concatenate([stock.moved.ravel(), stock.made.ravel()])
    if problem.whole_units and np.abs(values[amounts] - np.round(values[amounts])).max() > 1e-7:
        model.integer[amounts] = True
        values = Solver(model).solve(effort).values
    return None if values is None else stock.solution(problem, values, tuple(trips))


def better_setups(problem: Problem, start: Solution, effort: Effort) -> Solution | None:
    """Return the cheapest solution found with the start's trips, and any set-ups."""
    model, stock = quantity_model(problem, start.trips)
    values = Solver(model, **QUICK).solve(effort, (stock.setups, start.setups)).values
    if values is None:
        return None
    # Solve again, since a MIP's tolerance can give part of a set-up away.
    return best_quantities(problem, start.trips, values[stock.setups] > 0.5, effort)


def quantity_model(problem: Problem, trips: Sequence[Trip]) -> tuple[Model, Stock]:
    """Return the stock model, limited to what the trips can carry."""
    model = Model()
    stock = add_stock(model, problem)
    visited = visits_of(problem, trips)
    model.upper[stock.moved] *= visited[:, None, :]
    if problem.order_up_to:
        link_visits(model, problem, stock, model.columns(visited.shape, 0, visited, visited))
    trip_of = np.zeros(visited.shape, dtype=np.int64)
    for number, trip in enumerate(trips):
        trip_of[list(trip.sites), trip.period] = number
    site, period = np.nonzero(visited)
    capacity = problem.fleet.capacity[[trip.vehicle for trip in trips]]
    model.sparse_rows(
        np.repeat(trip_of[site, period], len(problem.size)),
        stock.moved[site, :, period].ravel(),
        np.tile(problem.size, len(site)),
        np.full(len(trips), -np.inf),
        capacity,
    )
    return model, stock
