"""My: chooses set-ups, with transport as a cost for each vehicle that is dispatched."""

from typing import NamedTuple

import numpy as np

from matheur.kernels.model.problem import Flags, Floats, Ints, Problem, units_in
from matheur.kernels.model.stock_limits import rounded_down
from matheur.kernels.network import Network
from matheur.lp.covers import add_lot_covers, add_visit_covers
from matheur.lp.highs import QUICK, Answer, Effort, Solver
from matheur.lp.model import Model
from matheur.lp.pooling import pool_sites
from matheur.lp.stock import Stock, add_stock, link_visits

MOST_POOLS = 10
_MOST_CELLS = 600  # pools x items x periods
_LONGEST_INTERVAL = 8
# Real routes take about 1.35 times the estimated time, and get dear well before the days are full.
_BUSY, _IMPOSSIBLE = 1.8, 1.35
_NEAR = 3  # sites, whose mean distance stands for the drive to a stop


class LotPlan(NamedTuple):
    """Set-ups and trucks, with the lots and the cost that My expects of them."""

    cost: float
    setups: Flags  # [output, period]
    made: Floats  # [output, period]
    trucks: Ints = np.zeros((0, 0), np.int64)  # [lane, period], or empty to leave them open


class LotSizing:
    """The stock model on pooled sites, with enough vehicles for each period's volume.

    With a `visit_cost` [site], pools also pay for a fraction of their sites' visits, and those
    must fit the fleet's time. With several plants, `plants` [site] says which serves each site.
    """

    def __init__(
        self,
        network: Network,
        dispatch_cost: Floats,
        visit_cost: Floats | None = None,
        covers: bool = True,
        most_pools: int = MOST_POOLS,
        plants: Ints | None = None,
    ) -> None:
        whole = network.problem
        _, items, periods = whole.shape
        problem, room, members, served_by = pool_sites(
            network, min(max(_MOST_CELLS // (items * periods), 2), most_pools), plants
        )
        self.problem, self.model = problem, (model := Model())
        self.stock = stock = add_stock(model, problem)
        model.rows(room.shape, (problem.size, stock.site_stock.transpose(0, 2, 1)), upper=room)
        if whole.whole_units:
            _leave_room_to_round_up(model, whole, stock)
        count = whole.fleet.routes
        dispatched = model.columns(count.shape, dispatch_cost[:, None], upper=count)
        most = float((model.upper[stock.moved].sum(axis=0).T @ problem.size).max())
        capacity = np.minimum(whole.fleet.capacity, most)
        for plant in np.unique(served_by):
            carried, own = stock.moved[served_by == plant], whole.loading[:, plant]
            volume = problem.size, carried.transpose(2, 0, 1)
            model.rows(periods, volume, (-capacity * own, dispatched.T), upper=0)
            if len(problem.plants) > 1:
                parts = (1, stock.sent[plant]), (-1, carried.transpose(1, 2, 0))
                model.rows((items, periods), *parts, lower=0, upper=0)
        if covers:
            add_lot_covers(model, problem, stock, dispatched, capacity.max(initial=0))
        if visit_cost is not None:
            visits = _add_visits(model, problem, stock, room, members @ visit_cost)
            _forbid_lending(model, network, stock)
            if whole.timed:
                _limit_driving_time(model, network, members, visits, dispatch_cost.max(initial=0))
        self._relaxed: Solver | None = None

    def choose(self, effort: Effort, start: Flags | None = None) -> tuple[LotPlan | None, bool]:
        """Return the best schedule found that is not excluded, and whether My was solved."""
        hint = None if start is None else (self.stock.setups, start)
        outcome = Solver(self.model, **QUICK).solve(effort, hint)
        return self._schedule(outcome), outcome.status != "stopped"

    def exclude(self, setups: Flags, distance: int = 1) -> None:
        """Make later choices differ from a schedule in at least `distance` set-ups."""
        self.model.differ_from(self.stock.setups, setups, distance)

    def price(self, setups: Flags, effort: Effort, trucks: Ints | None = None) -> LotPlan | None:
        """Return what a given schedule would cost, by a warm LP. Call it before any `exclude`."""
        self._relaxed = self._relaxed or Solver(self.model, relax=True)
        self._relaxed.set_bounds(self.stock.setups, setups, setups)
        if trucks is not None:
            self._relaxed.set_bounds(self.stock.transfers.trucks, trucks, trucks)
        return self._schedule(self._relaxed.solve(effort))

    def _schedule(self, outcome: Answer) -> LotPlan | None:
        if outcome.values is None:
            return None
        setups = outcome.values[self.stock.setups] > 0.5
        made = outcome.values[self.stock.made].clip(0) * setups
        trucks = self.stock.solution(self.problem, outcome.values, ()).trucks
        return LotPlan(outcome.objective, setups, made, trucks)


def _add_visits(model: Model, pooled: Problem, stock: Stock, room: Floats, cost: Floats) -> Ints:
    """Return [pool, period]: the fraction of its sites that are visited."""
    visits = model.columns(room.shape, cost[:, None], upper=1)
    link_visits(model, pooled, stock, visits)
    most = room + pooled.size @ pooled.sites.rate
    limited = np.isfinite(most) & (not pooled.collects)
    brought = stock.volume(pooled), (-np.where(limited, most, 0.0), visits)
    model.rows(room.shape, *brought, upper=0, where=limited)
    add_visit_covers(model, pooled, stock, visits)
    return visits


def _forbid_lending(model: Model, network: Network, stock: Stock) -> None:
    """Move in each interval what the single sites need then, however well they began it.

    A pool would let one site's spare room make up for what another lacks.
    """
    calendar, periods = network.stocks.calendar, network.problem.shape[2]
    for length in range(1, min(_LONGEST_INTERVAL + 1, periods)):
        needed = calendar["least_volume"][:, length:] - calendar["most_volume"][:, :-length].clip(0)
        within = np.arange(1, periods - length + 1)[:, None] + np.arange(length)
        moved = network.problem.size, stock.moved.transpose(2, 0, 1)[within]
        model.rows(len(within), moved, lower=(least := needed.clip(0).sum(axis=0)), where=least > 0)


def _limit_driving_time(
    model: Model, network: Network, members: Floats, visits: Ints, day_cost: float
) -> None:
    """Charge for each day of work that a period's visits take beyond the fleet's days.

    Else all sites may run empty just as a lot is made, and no fleet can serve them all at once.
    A visit takes its share of the time that a day has left between the ways there and back. That
    is only an estimate, so the limit has a price: a vehicle's at first, and then a set-up's.
    """
    problem, fleet = network.problem, network.problem.fleet
    vehicles, own = fleet.count.sum(axis=0), np.arange(problem.shape[0])[:, None]
    lengths = np.where(fleet.count > 0, np.minimum(fleet.max_duration[:, None], fleet.shifts), 0.0)
    day, time = units_in((lengths * fleet.count).sum(axis=0), vehicles), problem.travel_time
    drives = np.nan_to_num(time[own, network.roads.neighbours[:, :_NEAR]], posinf=0)
    home = problem.shape[0] + network.roads.sites["nearest_plant"][:, None]
    ways = np.nan_to_num(time[own, home] + time[home, own], posinf=0)
    stop = (problem.sites.service_time + drives.sum(axis=1) / _NEAR)[:, None]
    is_due = problem.sites.open & network.stocks.bounds["floor"].any(axis=2) & (stop > 0)
    for factor, price in (_BUSY, day_cost), (_IMPOSSIBLE, problem.lines.setup_cost.max()):
        days = np.where(is_due, units_in(factor * stop, day - ways).clip(max=1), 0.0)
        beyond = model.columns(len(vehicles), price)
        model.rows(len(vehicles), ((members @ days).T, visits.T), (-1, beyond), upper=vehicles)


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
    sites, distance = problem.shape[0], problem.distance
    trips = (distance[sites:, :sites] + distance[:sites, sites:].T).min(axis=0)
    trips = trips[np.isfinite(trips)]
    typical = float(np.median(trips)) if trips.size else 0.0
    return problem.fleet.fixed_cost + problem.fleet.cost_per_distance * typical
