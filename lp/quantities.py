"""The quantity LP: the best production and quantities for given trips.

Quantities keep every limit exactly if they can. Otherwise they use the checker's tolerances, at a
price, so that a plan does not shave its deliveries just to save a trifle.
"""

import math
from collections.abc import Sequence

import numpy as np

from matheur.kernels.model.loads import load_dimensions
from matheur.kernels.model.problem import Flags, Floats, Ints, Problem
from matheur.kernels.model.solution import Solution, Trip, transport_cost, visits_of
from matheur.kernels.model.tolerances import for_proofs, safely_loosened, tolerances_matter
from matheur.lp.highs import QUICK, Effort, Outcome, Solver
from matheur.lp.loads import add_given_loads
from matheur.lp.model import Model
from matheur.lp.scaling import Units
from matheur.lp.stock import add_stock, limit_site_stocks, limit_site_storage, link_visits

_NEARLY_WHOLE = 1e-7
_REACH = 1000  # units by which rounding may change a very large whole amount


class QuantityModel:
    """The stock model, limited to what some trips can carry and to any given set-ups."""

    def __init__(self, problem: Problem, trips: Sequence[Trip], setups: Flags | None) -> None:
        self.problem, self.trips, self.model = problem, tuple(trips), Model()
        model, visited = self.model, visits_of(problem, trips)
        self.stock = stock = add_stock(model, problem)
        model.upper[stock.moved] = np.where(visited[:, None, :], model.upper[stock.moved], 0.0)
        if setups is not None:
            model.fix(stock.setups, setups)
            model.upper[stock.made[~setups]] = 0.0
        if problem.order_up_to:
            link_visits(model, problem, stock, model.columns(visited.shape, 0, visited, visited))
        self.loads = add_given_loads(model, problem, stock, trips)
        # The columns that whole units apply to.
        self.amounts = np.concatenate([stock.moved, stock.made, self.loads.drops], axis=None)

    def solve(self, effort: Effort) -> Outcome:
        """Solve the LP, and only if its amounts should be whole and are not, the MIP."""
        outcome = Solver(model := self.model).solve(effort)
        if outcome.values is None or not self.problem.whole_units:
            return outcome
        if np.abs(outcome.values - outcome.values.round())[self.amounts].max() <= _NEARLY_WHOLE:
            return outcome
        model.integer[self.amounts] = True
        if not (solver := Solver(model)).relaxes_amounts:
            return solver.solve(effort)
        near = np.where(model.integer, np.round(outcome.values), outcome.values)
        change = Solver(model.around(near, _REACH)).solve(effort)
        values = None if change.values is None else near + change.values
        return Outcome(change.status, values, math.nan, -math.inf)

    def read(self, outcome: Outcome, numbers: tuple[int, ...] = ()) -> Solution | None:
        """Return any quantities that were found, for vehicles with these `numbers`."""
        if (values := outcome.values) is None:
            return None
        solution = self.stock.solution(self.problem, values, self.trips)._replace(numbers=numbers)
        if len(self.loads.drops) == visits_of(self.problem, self.trips).sum():
            return solution
        drops = values[self.loads.drops].clip(0) * (solution.moved[self.loads.stops.cells] > 0)
        ends = np.cumsum([len(trip.sites) for trip in self.trips])
        return solution._replace(drops=tuple(np.split(drops, ends[:-1])))


def best_quantities(
    problem: Problem,
    trips: Sequence[Trip],
    setups: Flags,
    effort: Effort,
    numbers: tuple[int, ...] = (),
) -> Solution | None:
    """Return the cheapest solution with these trips and set-ups, or None if none is found."""
    # With whole units a tolerance can be worth a whole unit, even if the limits can all be kept.
    if not (problem.whole_units and tolerances_matter(problem)):
        outcome = (lp := QuantityModel(problem, trips, setups)).solve(effort)
        if outcome.status != "infeasible" or not tolerances_matter(problem):
            return lp.read(outcome, numbers)
    for floors in (False, True):  # every demand is met in full, if wider limits allow that
        lp = QuantityModel(safely_loosened(problem, floors=floors), trips, setups)
        _charge_for_tolerances(lp, problem)
        if (outcome := lp.solve(effort)).status != "infeasible":
            break
    return lp.read(outcome, numbers)


def exact_quantities(problem: Problem, start: Solution, effort: Effort) -> Solution | None:
    """Return the cheapest solution with the start's trips and set-ups that needs no tolerance."""
    lp = QuantityModel(problem, start.trips, start.setups)
    return lp.read(lp.solve(effort), start.numbers)


def proven_quantities(
    problem: Problem,
    trips: Sequence[Trip],
    setups: Flags,
    effort: Effort,
    numbers: Sequence[int] = (),
) -> tuple[Solution | None, float]:
    """Return the best solution with these trips and set-ups, and a bound on the cost of all such.

    The bound is that of exact quantities if there are any, and else that within the tolerances.
    """
    transport = transport_cost(problem, trips, numbers)
    if not problem.whole_units:
        lp = QuantityModel(problem, trips, setups)
        if solution := lp.read(outcome := Solver(lp.model).prove(effort)):
            return solution, outcome.bound + transport
    lp = QuantityModel(for_proofs(problem), trips, setups)
    lp.model.integer[lp.amounts] = problem.whole_units
    bound = Solver(lp.model).prove(effort).bound + transport
    return None if bound == math.inf else best_quantities(problem, trips, setups, effort), bound


def better_setups(problem: Problem, start: Solution, effort: Effort) -> Solution | None:
    """Return the cheapest solution found with the start's trips, and any set-ups."""
    lp = QuantityModel(problem, start.trips, None)
    values = Solver(lp.model, **QUICK).solve(effort, (lp.stock.setups, start.setups)).values
    if values is None:
        return None
    # Solve again, since a MIP's tolerance can give part of a set-up away.
    setups = values[lp.stock.setups] > 0.5
    return best_quantities(problem, start.trips, setups, effort, start.numbers)


def _charge_for_tolerances(lp: QuantityModel, exact: Problem) -> None:
    """Give the loosened model the exact limits too, with slacks that cost more than they gain.

    The loosened stocks hold an addition, which these limits leave aside.
    """
    model, stock, loads, loose, trips = lp.model, lp.stock, lp.loads, lp.problem, lp.trips
    size, periods, units = exact.size, exact.shape[2], Units(exact)
    amounts = ~np.isnan(model.unit)
    price = 10 * periods * ((model.cost[amounts] * model.unit[amounts]).max(initial=0.0) or 1.0)

    def slack(shape: int | tuple[int, ...], unit: Floats | float) -> Ints:
        return model.columns(shape, price / unit, unit=unit)

    added = loose.sites.initial - exact.sites.initial
    floor = (exact.sites.min_stock + added)[:, :, None]
    short = 1, slack((*added.shape, 1), units.site)
    model.rows(exact.shape, (1, stock.site_stock), short, lower=floor, where=exact.limited_periods)
    storage = exact.sites.storage + added @ size
    off = slack(exact.sites.open.shape, units.site_volume)
    limit_site_storage(model, exact, stock, storage, (-1, off))
    if np.isfinite(max_stock := exact.sites.max_stock + added).any():
        limit_site_stocks(model, exact, stock, max_stock, (-1, slack(exact.shape, units.site)))
    if exact.order_up_to:
        level = (size[0], stock.site_stock[:, 0]), (-size[0], stock.lost[:, 0]), (1, off)
        full = storage[:, None] - size @ exact.sites.rate
        model.rows(off.shape, *level, lower=full, where=visits_of(exact, trips))

    for number, (plant, line) in enumerate(zip(exact.plants, exact.lines, strict=True)):
        held, made = stock.of_plant(number)
        added = loose.plants[number].initial - plant.initial
        short, new_lot = (1, slack((len(size), 1), units.plant)), (-line.lead_time, made)
        model.rows(held.shape, (1, held), short, new_lot, lower=added[:, None])
        over = -1, slack(periods, units.volume)
        model.rows(periods, (size, held.T), over, upper=plant.storage + added @ size)
        if np.isfinite(plant.max_stock).any():
            over = -1, slack(held.shape, units.plant)
            model.rows(held.shape, (1, held), over, upper=(plant.max_stock + added)[:, None])
        over = -1, slack(periods, units.capacity)
        model.rows(periods, (line.capacity_use, made.T), over, upper=line.capacity)
    if exact.product and loose.product:
        more, off = loose.product.initial - exact.product.initial, slack(periods, units.made[0])
        model.rows(periods, (1, stock.product_stock), (1, off), lower=more)
        model.rows(periods, (1, stock.product_stock), (-1, off), upper=exact.product.storage + more)

    for dimension, limit in enumerate(load_dimensions(exact)[1][loads.stops.vehicle].T):
        over = -1, slack(len(trips), units.volume)
        model.rows(len(trips), loads.of_trips(dimension), over, upper=limit)
    if (least := exact.sites.min_drop[loads.stops.site]).any():
        short = 1, slack(len(least), units.volume)
        model.rows(len(least), loads.of_stops, short, lower=least, where=least > 0)
