"""The quantity LP: the best production and quantities for given trips.

Quantities keep every limit exactly if they can. Otherwise they use the checker's tolerances, at a
price, so that a plan does not shave its deliveries just to save a trifle.
"""

import math
from collections.abc import Sequence

import numpy as np

from matheur.kernels.model.problem import Flags, Floats, Ints, Problem
from matheur.kernels.model.solution import Solution, Trip, trip_cost, visits_of
from matheur.kernels.model.tolerances import for_proofs, safely_loosened, tolerances_matter
from matheur.lp.highs import QUICK, Effort, Outcome, Solver
from matheur.lp.model import Model
from matheur.lp.scaling import Units
from matheur.lp.stock import Stock, add_stock, limit_site_storage, link_visits

_NEARLY_WHOLE = 1e-7
_REACH = 1000  # units by which rounding may change a very large whole amount


def best_quantities(
    problem: Problem, trips: Sequence[Trip], setups: Flags, effort: Effort
) -> Solution | None:
    """Return the cheapest solution with these trips and set-ups, or None if none is found."""
    # With whole units a tolerance can be worth a whole unit, even if the limits can all be kept.
    if not (problem.whole_units and tolerances_matter(problem)):
        model, stock = quantity_model(problem, trips, setups)
        outcome = _solve(problem, model, stock, effort)
        if outcome.values is not None:
            return stock.solution(problem, outcome.values, tuple(trips))
        if outcome.status != "infeasible" or not tolerances_matter(problem):
            return None
    for floors in (False, True):  # every demand is met in full, if wider limits allow that
        loose = safely_loosened(problem, floors=floors)
        model, stock = quantity_model(loose, trips, setups)
        _charge_for_tolerances(model, stock, problem, loose, trips)
        outcome = _solve(problem, model, stock, effort)
        if outcome.status != "infeasible":
            break
    return None if outcome.values is None else stock.solution(problem, outcome.values, tuple(trips))


def proven_quantities(
    problem: Problem, trips: Sequence[Trip], setups: Flags, effort: Effort
) -> tuple[Solution | None, float]:
    """Return the best solution with these trips and set-ups, and a bound on the cost of all such.

    The bound is that of exact quantities if there are any, and else that within the tolerances.
    """
    transport = sum(trip_cost(problem, trip) for trip in trips)
    if not problem.whole_units:
        model, stock = quantity_model(problem, trips, setups)
        outcome = Solver(model).prove(effort)
        if outcome.values is not None:
            return stock.solution(problem, outcome.values, tuple(trips)), outcome.bound + transport
    model, stock = quantity_model(for_proofs(problem), trips, setups)
    model.integer[stock.moved] = model.integer[stock.made] = problem.whole_units
    bound = Solver(model).prove(effort).bound + transport
    return None if bound == math.inf else best_quantities(problem, trips, setups, effort), bound


def better_setups(problem: Problem, start: Solution, effort: Effort) -> Solution | None:
    """Return the cheapest solution found with the start's trips, and any set-ups."""
    model, stock = quantity_model(problem, start.trips)
    values = Solver(model, **QUICK).solve(effort, (stock.setups, start.setups)).values
    if values is None:
        return None
    # Solve again, since a MIP's tolerance can give part of a set-up away.
    return best_quantities(problem, start.trips, values[stock.setups] > 0.5, effort)


def quantity_model(
    problem: Problem, trips: Sequence[Trip], setups: Flags | None = None
) -> tuple[Model, Stock]:
    """Return the stock model, limited to what the trips can carry and any given set-ups."""
    model = Model()
    stock = add_stock(model, problem)
    visited = visits_of(problem, trips)
    model.upper[stock.moved] = np.where(visited[:, None, :], model.upper[stock.moved], 0.0)
    if setups is not None:
        model.fix(stock.setups, setups)
        model.upper[stock.made[~setups]] = 0.0
    if problem.order_up_to:
        link_visits(model, problem, stock, model.columns(visited.shape, 0, visited, visited))
    _limit_loads(model, problem, stock, trips)
    return model, stock


def _solve(problem: Problem, model: Model, stock: Stock, effort: Effort) -> Outcome:
    """Solve the LP, and only if its amounts should be whole and are not, the MIP."""
    outcome = Solver(model).solve(effort)
    amounts = np.concatenate([stock.moved.ravel(), stock.made.ravel()])
    if outcome.values is None or not problem.whole_units:
        return outcome
    if np.abs(outcome.values[amounts] - np.round(outcome.values[amounts])).max() <= _NEARLY_WHOLE:
        return outcome
    model.integer[amounts] = True
    if not (solver := Solver(model)).relaxes_amounts:
        return solver.solve(effort)
    near = np.where(model.integer, np.round(outcome.values), outcome.values)
    change = Solver(model.around(near, _REACH)).solve(effort)
    values = None if change.values is None else near + change.values
    return Outcome(change.status, values, math.nan, -math.inf)


def _limit_loads(
    model: Model, problem: Problem, stock: Stock, trips: Sequence[Trip], over: Ints | None = None
) -> None:
    """Keep each trip within its vehicle's capacity, or beyond it by a column of `over`."""
    trip_of = np.full(problem.sites.open.shape, -1)
    for number, trip in enumerate(trips):
        trip_of[list(trip.sites), trip.period] = number
    site, period = np.nonzero(trip_of >= 0)
    over = np.empty(0, dtype=np.int64) if over is None else over
    model.sparse_rows(
        np.append(np.repeat(trip_of[site, period], len(problem.size)), np.arange(len(over))),
        np.append(stock.moved[site, :, period], over),
        np.append(np.tile(problem.size, len(site)), -np.ones(len(over))),
        np.full(len(trips), -np.inf),
        problem.fleet.capacity[[trip.vehicle for trip in trips]],
    )


def _charge_for_tolerances(
    model: Model, stock: Stock, exact: Problem, loose: Problem, trips: Sequence[Trip]
) -> None:
    """Give the loosened model the exact limits too, with slacks that cost more than they gain.

    The loosened stocks hold an addition, which these limits leave aside.
    """
    units, size, periods = Units(exact), exact.size, exact.shape[2]
    amounts = ~np.isnan(model.unit)
    price = 10 * periods * ((model.cost[amounts] * model.unit[amounts]).max(initial=0.0) or 1.0)

    def slack(shape: int | tuple[int, ...], unit: Floats | float) -> Ints:
        return model.columns(shape, price / unit, unit=unit)

    added = loose.sites.initial - exact.sites.initial
    floor = (exact.sites.min_stock + added)[:, :, None]
    short = 1, slack((*added.shape, 1), units.site)
    model.rows(exact.shape, (1, stock.site_stock), short, lower=floor, where=exact.limited_periods)
    storage, off = (
        exact.sites.storage + added @ size,
        slack(exact.sites.open.shape, units.site_volume),
    )
    limit_site_storage(model, exact, stock, storage, (-1, off))
    if exact.order_up_to:
        level = (size[0], stock.site_stock[:, 0]), (-size[0], stock.lost[:, 0]), (1, off)
        full = storage[:, None] - size @ exact.sites.rate
        model.rows(off.shape, *level, lower=full, where=visits_of(exact, trips))

    added, held = loose.plant.initial - exact.plant.initial, stock.plant_stock
    short, new_lot = (1, slack((len(size), 1), units.plant)), (-exact.line.lead_time, stock.made)
    model.rows(held.shape, (1, held), short, new_lot, lower=added[:, None])
    over = -1, slack(periods, units.volume)
    model.rows(periods, (size, held.T), over, upper=exact.plant.storage + added @ size)
    if exact.product and loose.product:
        more, off = loose.product.initial - exact.product.initial, slack(periods, units.made[0])
        model.rows(periods, (1, stock.product_stock), (1, off), lower=more)
        model.rows(periods, (1, stock.product_stock), (-1, off), upper=exact.product.storage + more)
    over = -1, slack(periods, units.capacity)
    model.rows(periods, (exact.line.capacity_use, stock.made.T), over, upper=exact.line.capacity)
    _limit_loads(model, exact, stock, trips, slack(len(trips), units.volume))
