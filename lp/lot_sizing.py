"""My: chooses set-ups, with transport as a cost for each vehicle that is dispatched."""

from typing import NamedTuple

import numpy as np

from matheur.kernels.model.problem import Flags, Floats, Problem, units_in
from matheur.kernels.model.stock_limits import rounded_down
from matheur.kernels.network import Network
from matheur.lp.covers import add_lot_covers, add_visit_covers
from matheur.lp.diversify import differ_from
from matheur.lp.highs import QUICK, Effort, Outcome, Solver
from matheur.lp.model import Model
from matheur.lp.pooling import pool_sites
from matheur.lp.stock import Stock, add_stock, link_visits

MOST_POOLS = 10
_MOST_CELLS = 600  # pools x items x periods


class Schedule(NamedTuple):
    """Set-ups, with the lots and the cost that My expects of them."""

    cost: float
    setups: Flags  # [output, period]
    made: Floats  # [output, period]


class LotSizing:
    """The stock model on pooled sites, with enough vehicles for each period's volume.

    With a `visit_cost` [site], pools also pay for a fraction of their sites' visits.
    """

    def __init__(
        self,
        network: Network,
        dispatch_cost: Floats,
        visit_cost: Floats | None = None,
        covers: bool = True,
        most_pools: int = MOST_POOLS,
    ) -> None:
        whole = network.problem
        _, items, periods = whole.shape
        problem, room, members = pool_sites(
            network, min(max(_MOST_CELLS // (items * periods), 2), most_pools)
        )
        self.model = model = Model()
        self.stock = stock = add_stock(model, problem)
        model.rows(room.shape, (problem.size, stock.site_stock.transpose(0, 2, 1)), upper=room)
        if whole.whole_units:
            _leave_room_to_round_up(model, whole, stock)
        count = whole.fleet.routes
        dispatched = model.columns(count.shape, dispatch_cost[:, None], upper=count)
        most = float((model.upper[stock.moved].sum(axis=0).T @ problem.size).max())
        capacity = np.minimum(whole.fleet.capacity, most)
        volume = problem.size, stock.moved.transpose(2, 0, 1)
        model.rows(periods, volume, (-capacity, dispatched.T), upper=0)
        if covers:
            add_lot_covers(model, problem, stock, dispatched, capacity.max(initial=0))
        if visit_cost is not None:
            visits = model.columns(room.shape, (members @ visit_cost)[:, None], upper=1)
            link_visits(model, problem, stock, visits)
            most_brought = room + problem.size @ problem.sites.rate
            limited = np.isfinite(most_brought) & (not problem.collects)
            most_brought = np.where(limited, most_brought, 0.0)
            model.rows(
                room.shape, stock.volume(problem), (-most_brought, visits), upper=0, where=limited
            )
            add_visit_covers(model, problem, stock, visits)
        self._relaxed: Solver | None = None

    def choose(self, effort: Effort, start: Flags | None = None) -> tuple[Schedule | None, bool]:
        """Return the best schedule found that is not excluded, and whether My was solved."""
        hint = None if start is None else (self.stock.setups, start)
        outcome = Solver(self.model, **QUICK).solve(effort, hint)
        return self._schedule(outcome), outcome.status != "stopped"

    def exclude(self, setups: Flags, distance: int = 1) -> None:
        """Make later choices differ from a schedule in at least `distance` set-ups."""
        differ_from(self.model, self.stock.setups, setups, distance)

    def price(self, setups: Flags, effort: Effort) -> Schedule | None:
        """Return what given set-ups would cost, by a warm LP. Call it before any `exclude`."""
        self._relaxed = self._relaxed or Solver(self.model, relax=True)
        self._relaxed.set_bounds(self.stock.setups, setups, setups)
        return self._schedule(self._relaxed.solve(effort))

    def _schedule(self, outcome: Outcome) -> Schedule | None:
        if outcome.values is None:
            return None
        setups = outcome.values[self.stock.setups] > 0.5
        return Schedule(outcome.objective, setups, outcome.values[self.stock.made].clip(0) * setups)


def _leave_room_to_round_up(model: Model, problem: Problem, stock: Stock) -> None:
    """The search keeps an assembly's lots as they are, once their running total is whole."""
    if product := problem.product:
        line, idle = problem.line, product.initial - np.cumsum(product.demand)
        most = rounded_down(problem, units_in(line.capacity, line.capacity_use[0]))
        model.rows(len(idle), (1, stock.made[0]), upper=most)
        most = idle + rounded_down(problem, product.storage - idle)
        model.rows(len(idle), (1, stock.product_stock), upper=most)


def dispatch_costs(problem: Problem) -> Floats:
    """Return [vehicle type]: the cost of a trip to a typical site and back."""
    trips = problem.distance[-1, :-1] + problem.distance[:-1, -1]
    trips = trips[np.isfinite(trips)]
    typical = float(np.median(trips)) if trips.size else 0.0
    return problem.fleet.fixed_cost + problem.fleet.cost_per_distance * typical
