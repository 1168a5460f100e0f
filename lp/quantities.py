"""The quantity LP: the best production and quantities for given trips.

Quantities keep every limit exactly if they can. Otherwise they use the checker's tolerances, at a
price, so that a plan does not shave its deliveries just to save a trifle.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from matheur.kernels.model.loads import load_dimensions
from matheur.kernels.model.problem import Flags, Floats, Ints, Problem
from matheur.kernels.model.solution import Solution, Trip, transport_cost, visits_of
from matheur.kernels.model.tolerances import (
    Additions,
    for_proofs,
    safely_loosened,
    tolerances_matter,
    with_more_stock,
)
from matheur.lp.highs import QUICK, Answer, Effort, Solver
from matheur.lp.loads import Stops, add_given_loads
from matheur.lp.model import Model
from matheur.lp.scaling import Units
from matheur.lp.stock import (
    add_stock,
    ceilings_of,
    link_visits,
)

_NEARLY_WHOLE = 1e-7
_REACH = 1000  # units by which rounding may change a very large whole amount


class QuantityModel:
    """The stock model, limited to what some trips can carry and to any given set-ups and trucks.

    It chooses the carriers of the orders that the trips leave out.
    """

    def __init__(
        self,
        problem: Problem,
        trips: Sequence[Trip],
        setups: Flags | None,
        trucks: Ints | None = None,
    ) -> None:
        self.problem, self.trips, self.model = problem, tuple(trips), Model()
        model, visited = self.model, visits_of(problem, trips)
        self.stock = stock = add_stock(model, problem)
        model.upper[stock.moved] = np.where(visited[:, None, :], model.upper[stock.moved], 0.0)
        orders = problem.sites.is_order
        model.fix(stock.orders.served[orders], visited[orders])
        if setups is not None:
            model.fix(stock.setups, setups)
            model.upper[stock.made[~setups]] = 0.0
        if trucks is not None and len(trucks):
            model.fix(stock.transfers.trucks, trucks)
        if problem.order_up_to:
            link_visits(model, problem, stock, model.columns(visited.shape, 0, visited, visited))
        self.loads = add_given_loads(model, problem, stock, trips)
        # The columns that whole units apply to.
        drops = self.loads.drops[~orders[self.loads.stops.site]]
        amounts = stock.moved[~orders], stock.made, stock.transfers.shipped, drops
        self.amounts = np.concatenate(amounts, axis=None)

    def solve(self, effort: Effort) -> Answer:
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
        return Answer(change.status, values, math.nan, -math.inf)

    def read(self, outcome: Answer, numbers: tuple[int, ...] = ()) -> Solution | None:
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
    trucks: Ints | None = None,
) -> Solution | None:
    """Return the cheapest solution with these trips and set-ups, or None if none is found."""
    # With whole units a tolerance can be worth a whole unit, even if the limits can all be kept.
    if not (problem.whole_units and tolerances_matter(problem)):
        outcome = (lp := QuantityModel(problem, trips, setups, trucks)).solve(effort)
        if outcome.status != "infeasible" or not tolerances_matter(problem):
            return lp.read(outcome, numbers)
    for floors in (False, True):  # every demand is met in full, if wider limits allow that
        lp = QuantityModel(safely_loosened(problem, floors=floors), trips, setups, trucks)
        _charge_for_tolerances(lp, problem)
        if (outcome := lp.solve(effort)).status != "infeasible":
            break
    return lp.read(outcome, numbers)


def exact_quantities(problem: Problem, start: Solution, effort: Effort) -> Solution | None:
    """Return the cheapest solution with the start's trips and set-ups that needs no tolerance."""
    lp = QuantityModel(problem, start.trips, start.setups, start.trucks)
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
    """Return the cheapest solution found with the start's trips, and any set-ups and trucks."""
    lp = QuantityModel(problem, start.trips, None)
    values = Solver(lp.model, **QUICK).solve(effort, lp.stock.hint(start)).values
    if values is None:
        return None
    # Solve again, since a MIP's tolerance can give part of a set-up away.
    setups, trucks = lp.stock.schedule(values)
    return best_quantities(problem, start.trips, setups, effort, start.numbers, trucks)


def _charge_for_tolerances(lp: QuantityModel, exact: Problem) -> None:
    """Give the loosened model the exact limits too, with slacks that cost more than they gain.

    The loosened stocks hold an addition, which these limits leave aside.
    """
    model, stock, loads, loose, units = lp.model, lp.stock, lp.loads, lp.problem, Units(exact)
    amounts = ~np.isnan(model.unit)
    dearest = (model.cost[amounts] * model.unit[amounts]).max(initial=0.0) or 1.0

    def slack(shape: int | tuple[int, ...], unit: Floats | float, where: Any = True) -> Ints:
        return model.columns(shape, 10 * exact.shape[2] * dearest / unit, unit=unit, where=where)

    of_product = loose.product.forgiven if loose.product else 0.0
    added = Additions(loose.sites.forgiven, loose.plants.forgiven, of_product)
    ceilings = ceilings_of(with_more_stock(exact, added), stock, units)
    for ceiling in ceilings:
        off = slack(ceiling.most.shape, ceiling.unit, np.isfinite(ceiling.most))
        ceiling.add_to(model, off)
        if exact.order_up_to and ceiling is ceilings.site_storage:
            visited = visits_of(exact, lp.trips)
            model.rows(off.shape, *ceiling.terms, (1, off), lower=ceiling.most, where=visited)

    floor = (exact.sites.min_stock + added.sites - exact.sites.forgiven)[:, :, None]
    short = 1, slack(floor.shape, units.site)
    model.rows(exact.shape, (1, stock.site_stock), short, lower=floor, where=exact.limited_periods)
    held, floor = stock.plant_stock, (added.plants - exact.plants.forgiven)[:, :, None]
    new_lot = -exact.lines.lead_time[:, None, None], stock.by_plant(stock.made)
    model.rows(held.shape, (1, held), (1, slack(floor.shape, units.plant)), new_lot, lower=floor)
    if exact.product:
        held, least = stock.product_stock, of_product - exact.product.forgiven
        model.rows(held.shape, (1, held), (1, slack(held.shape, units.made[0])), lower=least)

    for dimension, limit in enumerate(load_dimensions(exact)[1][loads.stops.vehicle].T):
        over = -1, slack(len(limit), units.volume)
        model.rows(len(limit), loads.of_trips(dimension), over, upper=limit)
    drop = Stops.of(exact, lp.trips).min_drop
    short = 1, slack(len(drop), units.volume, drop > 0)
    model.rows(len(drop), loads.of_stops, short, lower=drop, where=drop > 0)
