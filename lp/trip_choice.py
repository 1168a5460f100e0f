"""A MIP that picks vehicles' days from a list. Given every possible day, it is exact."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from matheur.kernels.model.orders import in_any_order, site_numbers
from matheur.kernels.model.problem import Flags, Floats, Ints, Problem
from matheur.kernels.model.solution import Solution, Trip
from matheur.lp.days import Day
from matheur.lp.highs import PROVING, QUICK, Answer, Effort, Solver
from matheur.lp.loads import add_chosen_loads
from matheur.lp.model import Model
from matheur.lp.stock import add_stock, link_visits


class ChosenTrips(NamedTuple):
    """The MIP's decisions. Its quantities are only as exact as its tolerances, and are left out."""

    trips: tuple[Trip, ...]
    setups: Flags  # [output, period]
    numbers: tuple[int, ...]  # of the trips' vehicles, as in a `Solution`
    trucks: Ints  # [lane, period]


class TripChoice:
    """The stock model, with a count of each day and of each trip, and a load for each stop.

    Attributes:
        days: The candidates.
        worked: [day]: the columns of how often each is chosen.
        vehicles: [type, period]: the columns of how many drive.
        trips: The days' trips, `in_any_order`. With whole units, each repeat is listed.
        driven: [trip]: the columns of how often each is driven.
    """

    def __init__(self, problem: Problem, days: Sequence[Day]) -> None:
        self.problem, self.days, self.model = problem, days, Model()
        model, fleet = self.model, problem.fleet
        self.stock = add_stock(model, problem, whole=problem.whole_units)
        most = [self._most_repeats(day.trips[0]) for day in days]
        self.worked = model.columns(len(days), [day.cost for day in days], 0, most, integer=True)
        self.trips, self.driven = self._add_trips()
        self.loads = add_chosen_loads(model, problem, self.stock, self.trips, self.driven)
        self.visits = self._add_visits()
        fixed_cost = fleet.fixed_cost[:, None]
        self.vehicles = model.columns(fleet.count.shape, fixed_cost, 0, fleet.count, integer=True)
        period, kind = np.array([day.trips[0][:2] for day in days], np.int64).reshape(-1, 2).T
        available = -self._days_per_vehicle[:, None], self.vehicles
        model.rows(fleet.count.shape, (1, self.worked, (kind, period)), available, upper=0)

    def improve(self, effort: Effort, start: Solution) -> ChosenTrips | None:
        """Return the best trips and set-ups found from a start that is nearly optimal."""
        return self._choice(Solver(self.model, **PROVING).solve(effort, self._hint(start)))

    def prove(
        self, effort: Effort, start: Solution | None = None, start_is_near: bool = False
    ) -> tuple[ChosenTrips | None, Answer]:
        """Return the best trips and set-ups found, if any, and an outcome that can be trusted."""
        solver = Solver(self.model, **(PROVING if start and start_is_near else QUICK))
        outcome = solver.prove(effort, start=start and self._hint(start))
        return self._choice(outcome), outcome

    @property
    def _days_per_vehicle(self) -> Ints:
        """[type]: where time plays no part, each candidate is one trip, and any go together."""
        routes = self.problem.fleet.max_routes
        return np.ones_like(routes) if self.problem.timed else routes

    def _most_repeats(self, trip: Trip) -> int:
        routes = self.problem.fleet.routes[trip.vehicle, trip.period]
        return int(min(self.problem.sites.max_visits[list(trip.sites)].min(), routes))

    def _add_trips(self) -> tuple[list[Trip], Ints]:
        """Count each trip over all days. One that has only one day shares that day's column."""
        model, days_of = self.model, dict[Trip, list[int]]()
        for day, column in zip(self.days, self.worked.tolist(), strict=True):
            for trip in day.trips:
                days_of.setdefault(in_any_order(self.problem, trip), []).append(column)
        trips, driven = list[Trip](), list[int]()
        for trip, columns in days_of.items():
            most = self._most_repeats(trip)
            copies = most if self.problem.whole_units else 1
            if len(columns) > 1 or copies > 1:
                own = model.columns(copies, upper=most // copies, integer=True)
                model.rows(1, (1, own[None]), (-1, [columns]), lower=0, upper=0)
                model.rows(copies - 1, (1, own[:-1]), (-1, own[1:]), lower=0)
                columns = own.tolist()
            trips += [trip] * copies
            driven += columns
        return trips, np.array(driven, dtype=np.int64)

    def _add_visits(self) -> Ints:
        problem, model, stops = self.problem, self.model, self.loads.stops
        visits = model.columns(problem.sites.open.shape, upper=1, integer=True)
        link_visits(model, problem, self.stock, visits)
        made = 1, self.driven[stops.trip], (stops.site, stops.period)
        most = problem.sites.max_visits[:, None]
        model.rows(visits.shape, made, (-1, visits), lower=0, upper=np.where(most > 1, np.inf, 0))
        model.rows(visits.shape, made, (-most, visits), upper=0, where=most > 1)
        if problem.shares_stops:
            sites, site = problem.sites, site_numbers(problem.sites)[stops.site]
            trip, site, period = np.unique([stops.trip, site, stops.period], axis=1)
            made, most = (1, self.driven[trip], (site, period)), sites.address_visits[:, None]
            model.rows(visits.shape, made, upper=most, where=sites.address[:, None] >= 0)
        return visits

    def _hint(self, start: Solution) -> tuple[Ints, Floats]:
        left, driven = Counter(in_any_order(self.problem, trip) for trip in start.trips), []
        for trip, most in zip(self.trips, self.model.upper[self.driven], strict=True):
            driven.append(min(left[trip], int(most)))
            left[trip] -= driven[-1]
        columns, values = self.stock.hint(start)
        return np.concatenate([self.driven, columns]), np.concatenate([driven, values])

    def _choice(self, outcome: Answer) -> ChosenTrips | None:
        if (values := outcome.values) is None:
            return None
        trips, numbers, chosen = list[Trip](), list[int](), Counter[object]()
        for position in np.repeat(range(len(self.days)), np.rint(values[self.worked]).astype(int)):
            day = self.days[int(position)].trips
            period, vehicle, _ = day[0]
            trips += day
            numbers += [int(chosen[period, vehicle] // self._days_per_vehicle[vehicle])] * len(day)
            chosen[period, vehicle] += 1
        setups, trucks = self.stock.schedule(values)
        return ChosenTrips(tuple(trips), setups, tuple(numbers), trucks)
