"""A MIP that picks trips from a list of candidates. Given every possible trip, it is exact."""

from collections.abc import Iterator, Sequence
from itertools import combinations, compress, permutations
from typing import NamedTuple

import numpy as np

from matheur.kernels.model.problem import Flags, Ints, Problem
from matheur.kernels.model.solution import Solution, Trip, trip_cost
from matheur.lp.highs import PROVING, QUICK, Effort, Outcome, Solver
from matheur.lp.limits import most_volume
from matheur.lp.model import ABSENT, Model
from matheur.lp.scaling import Units
from matheur.lp.stock import add_stock, link_visits

_MOST_SITES = 6  # every order of every set of them is tried
_MOST_TRIPS = 400  # binary columns


def is_tiny(problem: Problem) -> bool:
    """Return whether there are few enough possible trips to list them all."""
    sites = problem.shape[0]
    return sites <= _MOST_SITES and (2**sites - 1) * (problem.fleet.count > 0).sum() <= _MOST_TRIPS


def every_trip(problem: Problem) -> Iterator[Trip]:
    """Yield the cheapest order of each set of sites, for each vehicle type and period."""
    sites = range(problem.shape[0])
    for group in (group for count in sites for group in combinations(sites, count + 1)):
        for vehicle, counts in enumerate(problem.fleet.count):
            orders = (Trip(0, vehicle, order) for order in permutations(group))
            cost, trip = min((trip_cost(problem, trip), trip) for trip in orders)
            possible = problem.sites.open[list(group)].all(axis=0) & (counts > 0) & (cost < np.inf)
            yield from (trip._replace(period=t) for t in np.flatnonzero(possible).tolist())


class Choice(NamedTuple):
    """The MIP's decisions. Its quantities are only as exact as its tolerances, and are left out."""

    trips: tuple[Trip, ...]
    setups: Flags  # [output, period]


class TripChoice:
    """The stock model, with a binary for each trip and a load for each of its stops."""

    def __init__(self, problem: Problem, candidates: Sequence[Trip]) -> None:
        self.problem, self.candidates, self.model = problem, candidates, Model()
        self.stock = add_stock(self.model, problem, whole=problem.whole_units)
        costs = [trip_cost(problem, trip) for trip in candidates]
        self.driven = self.model.columns(len(candidates), costs, upper=1, integer=True)
        self.visits = self.model.columns(problem.sites.open.shape, upper=1, integer=True)
        self._add_visits()
        self._add_fleet()

    def improve(self, effort: Effort, start: Solution) -> Choice | None:
        """Return the best trips and set-ups found from a start that is nearly optimal."""
        return self._choice(Solver(self.model, **PROVING).solve(effort, self._hint(start)))

    def prove(
        self, effort: Effort, start: Solution | None = None, start_is_near: bool = False
    ) -> tuple[Choice | None, Outcome]:
        """Return the best trips and set-ups found, if any, and an outcome that can be trusted."""
        solver = Solver(self.model, **(PROVING if start and start_is_near else QUICK))
        outcome = solver.prove(effort, start=start and self._hint(start))
        return self._choice(outcome), outcome

    def _hint(self, start: Solution) -> tuple[Ints, Flags]:
        chosen = {(t.period, t.vehicle, frozenset(t.sites)) for t in start.trips}
        driven = [(t.period, t.vehicle, frozenset(t.sites)) in chosen for t in self.candidates]
        columns = np.concatenate([self.driven, self.stock.setups.ravel()])
        return columns, np.concatenate([driven, start.setups.ravel()])

    def _choice(self, outcome: Outcome) -> Choice | None:
        if (values := outcome.values) is None:
            return None
        trips = tuple(compress(self.candidates, values[self.driven] > 0.5))
        return Choice(trips, values[self.stock.setups] > 0.5)

    def _add_visits(self) -> None:
        problem, model, shape = self.problem, self.model, self.problem.sites.open.shape
        stops = [(n, site, t.period) for n, t in enumerate(self.candidates) for site in t.sites]
        trip, site, period = np.array(stops, dtype=np.int64).reshape(-1, 3).T
        visits = self.visits
        link_visits(model, problem, self.stock, visits)
        most = most_volume(problem)[site, period]
        load = model.columns(len(stops), upper=most, unit=Units(problem).site_volume[site, 0])
        model.rows(len(stops), (1, load), (-most, self.driven[trip]), upper=0)

        visit = np.ravel_multi_index((site, period), shape)
        stops_at = _grouped(visit, visits.size)[np.arange(visits.size).reshape(shape)]
        of_stops = np.append(self.driven[trip], ABSENT)[stops_at], np.append(load, ABSENT)[stops_at]
        model.rows(shape, (1, visits), (-1, of_stops[0]), lower=0, upper=0)
        model.rows(shape, self.stock.volume(problem), (-1, of_stops[1]), lower=0, upper=0)

        capacity = problem.fleet.capacity[[t.vehicle for t in self.candidates]]
        binding = capacity < np.bincount(trip, most, len(self.candidates))
        loads = np.append(load, ABSENT)[_grouped(trip, len(self.candidates))]
        model.rows(
            len(self.candidates), (1, loads), (-capacity, self.driven), upper=0, where=binding
        )

    def _add_fleet(self) -> None:
        count = self.problem.fleet.count
        slot = np.array(
            [t.vehicle * count.shape[1] + t.period for t in self.candidates], dtype=np.int64
        )
        trips = np.append(self.driven, ABSENT)[_grouped(slot, count.size)]
        self.model.rows(count.size, (1, trips), upper=count.ravel())


def _grouped(group_of: Ints, groups: int) -> Ints:
    """Return [group, place]: the positions in `group_of` of each group, padded with -1."""
    order = np.argsort(group_of, kind="stable")
    sizes = np.bincount(group_of, minlength=groups)
    table = np.full((groups, sizes.max(initial=1)), -1)
    table[group_of[order], np.arange(len(order)) - (np.cumsum(sizes) - sizes)[group_of[order]]] = (
        order
    )
    return table
