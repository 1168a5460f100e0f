"""The least change to one kind of limit that would make room for a plan.

The stock model is built on a problem that lacks the limit, so that no big-M depends on it. The
limit then comes back as rows with a slack, and the slacks are all that is minimised.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain
from typing import Literal, NamedTuple

import numpy as np

from matheur.kernels.model.basic_relaxation import within_its_caps
from matheur.kernels.model.days import paths_of
from matheur.kernels.model.loads import load_dimensions
from matheur.kernels.model.problem import Floats, Ints, Problem
from matheur.kernels.model.tolerances import for_proofs
from matheur.lp.days import Day, every_day, trip_count
from matheur.lp.highs import Answer, Effort, Solver
from matheur.lp.model import ABSENT, Model, Term
from matheur.lp.scaling import Units, unit_for
from matheur.lp.stock import add_stock, ceilings_of, link_visits
from matheur.lp.trip_choice import TripChoice

Lever = Literal["capacity", "storage", "payload", "vehicles", "demand", "duration", "roads"]
_NOISE = 1e-6  # of a unit: HiGHS's tolerance

_MOST_TRIPS = 20_000  # a lever can allow any number of repeats of a trip


class Adjustment(NamedTuple):
    """How far a lever must move. `Elastic` says what the axes of `amounts` are."""

    lever: Lever
    amounts: Floats


class TooManyDays(Exception):
    """The days that vehicles can drive are too many to list."""


class Elastic:
    """A model in which some levers can move.

    `with_trips` lists every day, and is exact. Otherwise each plant's fleet is one vehicle, which
    is a relaxation, and "duration" and "roads" do not exist. With no lever it is `tolerant`
    as the checker is, so that "infeasible" is a proof.
    """

    def __init__(
        self, problem: Problem, levers: Sequence[Lever], with_trips: bool, tolerant: bool = True
    ) -> None:
        self._units = Units(problem)
        if tolerant and not levers:
            problem = for_proofs(within_its_caps(problem))
        self._problem = self._loose = problem
        for lever in levers:
            self._loose = _without(self._loose, lever)
        self._choice: TripChoice | None = None
        if not with_trips:
            self._relax_routes()
        elif (
            trip_count(self._loose) <= _MOST_TRIPS and (days := every_day(self._loose)) is not None
        ):
            self._choice = TripChoice(self._loose, days)
            self._model, self._stock = self._choice.model, self._choice.stock
        else:
            raise TooManyDays
        self._model.cost[:] = self._model.offset = 0.0
        free = self._stock.by_plant(self._stock.setups)[~problem.lines.small_bucket]
        self._model.fix(free, self._model.upper[free])  # set-ups cost nothing here
        self._ceilings = ceilings_of(problem, self._stock, self._units)
        adders: dict[Lever, Callable[[], Ints]] = {
            "capacity": self._more_capacity,
            "storage": self._more_storage,
            "payload": self._more_payload,
            "vehicles": self._more_vehicles,
            "demand": self._less_demand,
            "duration": self._more_duration,
            "roads": self._more_roads,
        }
        self._slacks = {lever: adders[lever]() for lever in levers}

    def solve(self, effort: Effort) -> tuple[Answer, list[Adjustment]]:
        """Return how the solve ended and, if it found the least changes, those."""
        solver = Solver(self._model)
        outcome = solver.solve(effort) if self._slacks else solver.prove(effort)
        if outcome.status != "optimal" or outcome.values is None:
            return outcome, []
        noise = outcome.values < _NOISE * solver.unit
        values = np.append(np.where(noise, 0.0, outcome.values), 0.0)  # for ABSENT
        return outcome, [Adjustment(lever, values[slack]) for lever, slack in self._slacks.items()]

    def _relax_routes(self) -> None:
        loose, self._model = self._loose, Model()
        self._stock = add_stock(self._model, loose, whole=loose.whole_units)
        visits = self._model.columns(
            loose.sites.open.shape, upper=loose.sites.open, integer=loose.order_up_to
        )
        if loose.order_up_to or len(loose.size) > 1:
            link_visits(self._model, loose, self._stock, visits)
        self._limit_fleets(loose)

    def _limit_fleets(self, problem: Problem, more_vehicles: Ints | None = None) -> None:
        """Keep what each plant's vehicles carry in a period within the sum of their limits."""
        fleet, (uses, limits) = problem.fleet, load_dimensions(problem)
        for use, limit in zip(uses, limits.T, strict=True):
            added: list[Term] = []
            if more_vehicles is not None:
                of_a_day = np.where(np.isinf(limit), 0.0, limit) * fleet.max_routes
                added = [(-(problem.loading.T * of_a_day)[:, None], more_vehicles.T[None])]
            most = _of_each_plant(problem, limit)
            self._model.rows(most.shape, self._carried(use), *added, upper=most)

    def _carried(self, use: Floats) -> Term:
        """Return the term [plant, period, ...] for a sum over what vehicles carry."""
        return use[use > 0], self._stock.sent[:, use > 0].transpose(0, 2, 3, 1)

    def _more_capacity(self) -> Ints:
        """[plant, period]: production capacity."""
        more = self._model.columns(self._problem.lines.runs.shape, 1.0, unit=self._units.capacity)
        self._ceilings.capacity.add_to(self._model, more)
        return more

    def _more_storage(self) -> Ints:
        """[place]: storage at each site, then at each plant, then for an assembled product."""
        model, ceilings, units = self._model, self._ceilings, self._units
        sites, plants = self._problem.shape[0], [units.volume] * len(self._problem.plants)
        unit = np.concatenate([units.site_volume[:, 0], plants, units.made[0]])
        more = model.columns(len(unit), 1.0, unit=unit)
        ceilings.site_storage.add_to(model, more[:sites, None])
        ceilings.plant_storage.add_to(model, more[sites:-1, None])
        ceilings.product_storage.add_to(model, more[-1])
        return more

    def _more_payload(self) -> Ints:
        """[1]: what every vehicle carries in addition."""
        problem, model, capacity = self._problem, self._model, self._problem.fleet.capacity
        more = model.columns(1, 1.0, unit=self._units.volume)
        if choice := self._choice:
            limit = capacity[choice.loads.stops.vehicle]
            load = choice.loads.of_trips(0), (-limit, choice.driven)
            model.rows(len(limit), *load, (-1, more), upper=0, where=np.isfinite(limit))
            return more
        most, routes = (
            _of_each_plant(problem, each) for each in (capacity, np.ones_like(capacity))
        )
        model.rows(most.shape, self._carried(problem.size), (-routes, more), upper=most)
        visits, largest = problem.sites.max_visits[:, None], problem.largest_delivery
        model.rows(largest.shape, self._stock.volume(problem), (-visits, more), upper=largest)
        return more

    def _more_vehicles(self) -> Ints:
        """[type, period]: vehicles."""
        count = self._problem.fleet.count
        more = self._model.columns(count.shape, 1.0, 0, self._loose.fleet.count - count, True)
        if self._choice:
            self._model.rows(count.shape, (1, self._choice.vehicles), (-1, more), upper=count)
        else:
            self._limit_fleets(self._problem, more)
        return more

    def _less_demand(self) -> Ints:
        """[site, item, period], or [period] for an assembled product: demand to drop."""
        problem, model, product = self._problem, self._model, self._problem.product
        if product is None:
            firm = np.isinf(problem.sites.shortage_cost)[:, :, None]
            less = np.where(firm, self._stock.lost, ABSENT)
            model.cost[less[less != ABSENT]] = 1.0
            return less
        periods, sold = problem.shape[2], np.cumsum(product.demand)
        less = model.columns(periods, 1.0, upper=product.demand, unit=self._units.made[0])
        unsold = (1, self._stock.product_stock), (np.tri(periods), less[None, :])
        model.rows(periods, *unsold, lower=sold, upper=sold + product.storage)
        return less

    def _more_duration(self) -> Ints:
        """[type]: the longest day's time."""
        longest = self._problem.fleet.max_duration
        more = self._model.columns(len(longest), 1.0, unit=unit_for(longest))
        for day, worked in self._days():
            vehicle = day.trips[0].vehicle
            if (over := day.duration - longest[vehicle]) > 0:
                self._model.rows(1, (over, worked), (-1, more[vehicle]), upper=0)
        return more

    def _more_roads(self) -> Ints:
        """[node, node]: above 0 for each road to open."""
        missing = np.isinf(self._problem.distance)
        more = self._model.columns(missing.shape, 1.0)
        for day, worked in self._days():
            nodes = [self._problem.home_nodes[day.trips[0].vehicle]]
            nodes += chain.from_iterable(paths_of(self._problem, day.trips))
            arcs = nodes[:-1], nodes[1:]
            lacking = more[arcs][missing[arcs]]
            self._model.rows(len(lacking), (1, lacking), (-1, worked), lower=0)
        return more

    def _days(self) -> list[tuple[Day, int]]:
        choice = self._choice
        return list(zip(choice.days, choice.worked.tolist(), strict=True)) if choice else []


def _of_each_plant(problem: Problem, of_a_route: Floats) -> Floats:
    """Return [plant, period]: the sum of a figure [type] over all the routes that can leave."""
    routes = problem.fleet.routes
    of_types = np.where(routes > 0, of_a_route[:, None], 0.0) * routes
    return np.asarray(np.where(problem.loading.T[:, :, None], of_types, 0.0).sum(axis=1))


def _without(problem: Problem, lever: Lever) -> Problem:
    """Return the problem without one kind of limit."""
    sites, fleet, product = problem.sites, problem.fleet, problem.product
    free, paid = np.zeros_like(fleet.capacity), np.ones_like(fleet.capacity)
    match lever:
        case "capacity":
            capacity = np.where(problem.lines.runs, np.inf, 0.0)
            return replace(problem, lines=replace(problem.lines, capacity=capacity))
        case "storage":
            roomy = replace(sites, storage=sites.storage + np.inf)
            plants = replace(problem.plants, storage=problem.plants.storage + np.inf)
            product = product and replace(product, storage=np.inf)
            return _with_surplus(replace(problem, sites=roomy, plants=plants, product=product))
        case "payload":
            return replace(problem, fleet=replace(fleet, capacity=fleet.capacity + np.inf))
        case "vehicles":
            count = np.where(fleet.count > 0, sites.max_visits.sum(), 0)
            return replace(problem, fleet=replace(fleet, count=count))
        case "demand" if product:
            unsold = replace(product, demand=0 * product.demand, storage=np.inf)
            return _with_surplus(replace(problem, product=unsold))
        case "demand":
            unpriced = np.zeros_like(sites.shortage_cost)
            return replace(problem, sites=replace(sites, shortage_cost=unpriced))
        case "duration":  # if only time is paid for, the cheapest order is the quickest
            fleet = replace(fleet, cost_per_distance=free, cost_per_time=paid)
            return replace(problem, fleet=replace(fleet, max_duration=fleet.max_duration + np.inf))
        case "roads":  # and here it opens the fewest roads
            missing = np.isinf(problem.distance)
            return replace(
                problem,
                fleet=replace(
                    fleet, cost_per_distance=paid, cost_per_time=free, overtime_cost=free
                ),
                distance=missing.astype(float),
                travel_time=np.where(missing, 0.0, problem.travel_time),
            )


def _with_surplus(problem: Problem) -> Problem:
    """Make holding dearest at the plants, so that the big-Ms allow more than is sold."""
    dear = 1 + problem.sites.holding_cost.max(initial=0.0)
    return replace(
        problem,
        plants=replace(problem.plants, holding_cost=dear + problem.plants.holding_cost),
        lines=replace(problem.lines, unit_cost=0 * problem.lines.unit_cost),
        product=problem.product and replace(problem.product, holding_cost=0.0),
    )
