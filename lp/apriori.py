"""The a priori tour MIP (Ruokokoski et al., section 6): each route skips along one fixed tour."""

from collections.abc import Sequence

import numpy as np

from matheur.kernels.model.days import longest_days
from matheur.kernels.model.problem import Floats, Problem
from matheur.kernels.model.solution import Solution, Trip, visits_of
from matheur.lp.covers import add_lot_covers, add_visit_covers
from matheur.lp.exact.formulations.core import build_core
from matheur.lp.exact.formulations.four_index import add_shortest_path, four_index_size
from matheur.lp.highs import QUICK, Effort, Solver

_MOST_FISP_COLUMNS = 60_000
_LONGEST_SKIP = 40  # sites between two stops; the plant can always be reached


class TourModel:
    """One route a period, on the stock model with FISP's shortest paths where they fit."""

    def __init__(self, problem: Problem, tour: Sequence[int]) -> None:
        self.problem, self.tour = problem, np.array(tour, dtype=np.int64)
        self.core = core = build_core(problem, frozenset())
        if not problem.collects and four_index_size(problem) <= _MOST_FISP_COLUMNS:
            add_shortest_path(core)
        else:
            largest = float(problem.largest_vehicle.max())
            add_lot_covers(core.model, problem, core.stock, core.vehicles, largest)
            add_visit_covers(core.model, problem, core.stock, core.visits)
        self._vehicle = problem.fleet.count.argmax(axis=0)
        core.model.upper[core.vehicles] = np.minimum(problem.fleet.count, 1)
        core.model.cost[core.visits] = problem.sites.visit_cost[:, None]
        self._add_arcs()

    def solve(self, effort: Effort, start: Solution | None = None) -> Solution | None:
        """Return the best solution found. Its quantities are only as exact as a MIP's."""
        core, hint = self.core, None
        if start is not None:
            columns = np.concatenate([core.visits.ravel(), core.stock.setups.ravel()])
            visits = visits_of(self.problem, start.trips)
            hint = columns, np.concatenate([visits.ravel(), start.setups.ravel()])
        values = Solver(core.model, **QUICK).solve(effort, hint).values
        if values is None:
            return None
        trips = tuple(
            Trip(period, int(self._vehicle[period]), tuple(self.tour[visited].tolist()))
            for period, visited in enumerate(values[core.visits[self.tour].T] > 0.5)
            if visited.any()
        )
        solution = core.stock.solution(self.problem, values, trips)
        return solution._replace(setups=values[core.stock.setups] > 0.5)

    def _add_arcs(self) -> None:
        """Add an arc from each place in the tour to later ones. Visits make the arcs whole."""
        problem, core, fleet = self.problem, self.core, self.problem.fleet
        nodes = np.array([problem.plant_node, *self.tour, problem.plant_node])
        places, periods = len(nodes), problem.shape[2]
        skip = np.arange(places) - np.arange(places)[:, None]
        allowed = (skip > 0) & np.isfinite(problem.distance[np.ix_(nodes, nodes)])
        allowed[1:-1, 1:-1] &= skip[1:-1, 1:-1] <= _LONGEST_SKIP + 1
        allowed[0, -1] = False
        start, end = np.nonzero(allowed)
        length = problem.distance[nodes[start], nodes[end]]
        cost = np.outer(fleet.cost_per_distance[self._vehicle], length)
        arcs = core.model.columns(cost.shape, cost, upper=1)
        drives = core.vehicles[self._vehicle, np.arange(periods)]
        passed = np.column_stack([drives, core.visits[self.tour].T, drives])
        for place, degree in (start, passed[:, :-1]), (end - 1, passed[:, 1:]):
            core.model.rows(degree.shape, (1, arcs, (..., place)), (-1, degree), lower=0, upper=0)
        if problem.timed:
            time: Floats = problem.travel_time[nodes[start], nodes[end]]
            service = problem.sites.service_time, core.visits.T
            longest = np.minimum(
                longest_days(problem)[self._vehicle],
                fleet.shifts[self._vehicle, np.arange(periods)],
            )
            core.model.rows(periods, (time, arcs), service, upper=longest)


def arc_count(problem: Problem) -> int:
    sites, _, periods = problem.shape
    return sites * (min(sites // 2, _LONGEST_SKIP) + 2) * periods
