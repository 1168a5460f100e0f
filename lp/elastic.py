"""The least change to one kind of limit that would make room for a plan.

The stock model is built on a problem that lacks the limit, so that no big-M depends on it. The
limit then comes back as rows with a slack, and the slacks are all that is minimised.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from matheur.kernels.model.problem import Floats, Ints, Problem
from matheur.kernels.model.solution import Trip, tour_length
from matheur.kernels.model.tolerances import for_proofs
from matheur.lp.highs import Effort, Outcome, Solver
from matheur.lp.limits import most_volume
from matheur.lp.model import ABSENT, Model
from matheur.lp.scaling import Units, unit_for
from matheur.lp.stock import add_stock, limit_site_storage, link_visits
from matheur.lp.trip_choice import TripChoice, every_trip

Lever = Literal["capacity", "storage", "payload", "vehicles", "demand", "duration", "roads"]
_NOISE = 1e-6  # of a unit: HiGHS's tolerance


class Change(NamedTuple):
    """How far a lever must move. `Elastic` says what the axes of `amounts` are."""

    lever: Lever
    amounts: Floats


class Elastic:
    """A model in which some levers can move.

    `with_trips` lists every trip, and is exact. Otherwise the fleet is one volume a period, which
    is a relaxation, and "duration" and "roads" do not exist. With no lever it is `tolerant`
    as the checker is, so that "infeasible" is a proof.
    """

    def __init__(
        self, problem: Problem, levers: Sequence[Lever], with_trips: bool, tolerant: bool = True
    ) -> None:
        self._units = Units(problem)
        self._problem = self._loose = for_proofs(problem) if tolerant and not levers else problem
        for lever in levers:
            self._loose = _without(self._loose, lever)
        self._candidates: list[Trip] | None = list(every_trip(self._loose)) if with_trips else None
        if self._candidates is not None:
            choice = TripChoice(self._loose, self._candidates)
            self._model, self._stock, self._driven = choice.model, choice.stock, choice.driven
        else:
            self._relax_routes()
        self._model.cost[:] = self._model.offset = 0.0
        if not problem.line.small_bucket:  # set-ups are free here
            self._model.fix(self._stock.setups, self._model.upper[self._stock.setups])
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

    def solve(self, effort: Effort) -> tuple[Outcome, list[Change]]:
        """Return how the solve ended and, if it found the least changes, those."""
        solver = Solver(self._model)
        outcome = solver.solve(effort) if self._slacks else solver.prove(effort)
        if outcome.status != "optimal" or outcome.values is None:
            return outcome, []
        noise = outcome.values < _NOISE * solver.unit
        values = np.append(np.where(noise, 0.0, outcome.values), 0.0)  # for ABSENT
        return outcome, [Change(lever, values[slack]) for lever, slack in self._slacks.items()]

    def _relax_routes(self) -> None:
        loose, self._model = self._loose, Model()
        self._stock = add_stock(self._model, loose, whole=loose.whole_units)
        visits = self._model.columns(
            loose.sites.open.shape, upper=loose.sites.open, integer=loose.order_up_to
        )
        if loose.order_up_to or len(loose.size) > 1:
            link_visits(self._model, loose, self._stock, visits)
        self._carried = loose.size, self._stock.moved.transpose(2, 0, 1)
        self._model.rows(loose.shape[2], self._carried, upper=loose.fleet_volume)

    def _more_capacity(self) -> Ints:
        """[period]: production capacity."""
        line, periods = self._problem.line, self._problem.shape[2]
        more = self._model.columns(periods, 1.0, unit=self._units.capacity)
        used = line.capacity_use, self._stock.made.T
        self._model.rows(periods, used, (-1, more), upper=line.capacity, where=line.runs)
        return more

    def _more_storage(self) -> Ints:
        """[place]: storage at each site, then at the plant, then for an assembled product."""
        problem, model, stock = self._problem, self._model, self._stock
        units, periods = self._units, problem.shape[2]
        unit = [*units.site_volume[:, 0], units.volume, units.made[0, 0]]
        more = model.columns(len(unit), 1.0, unit=unit)
        limit_site_storage(model, problem, stock, problem.sites.storage, (-1, more[:-2, None]))
        at_plant = problem.size, stock.plant_stock.T
        model.rows(periods, at_plant, (-1, more[-2]), upper=problem.plant.storage)
        if problem.product:
            finished = 1, stock.product_stock
            model.rows(periods, finished, (-1, more[-1]), upper=problem.product.storage)
        return more

    def _more_payload(self) -> Ints:
        """[1]: what every vehicle carries in addition."""
        problem, model = self._problem, self._model
        more, volume = model.columns(1, 1.0, unit=self._units.volume), self._stock.volume(problem)
        if self._candidates is None:
            spread = -problem.fleet.count.sum(axis=0), more
            model.rows(problem.shape[2], self._carried, spread, upper=problem.fleet_volume)
            model.rows(
                problem.sites.open.shape, volume, (-1, more[0]), upper=problem.largest_vehicle
            )
            return more
        most = most_volume(self._loose)
        for trip, driven in zip(self._candidates, self._driven, strict=True):
            stops, capacity = list(trip.sites), problem.fleet.capacity[trip.vehicle]
            if (excess := most[stops, trip.period].sum() - capacity) > 0:
                load = problem.size, self._stock.moved[None, stops, :, trip.period]
                model.rows(1, load, (excess, driven), (-1, more), upper=capacity + excess)
        return more

    def _more_vehicles(self) -> Ints:
        """[type, period]: routes."""
        fleet, model = self._problem.fleet, self._model
        spare = self._loose.fleet.count - fleet.count
        more = model.columns(spare.shape, 1.0, upper=spare, integer=True)
        if self._candidates is None:
            added = -np.where(np.isinf(fleet.capacity), 0.0, fleet.capacity), more.T
            model.rows(spare.shape[1], self._carried, added, upper=self._problem.fleet_volume)
            return more
        for (vehicle, period), count in np.ndenumerate(fleet.count):
            alike = np.array(
                [trip[:2] == (period, vehicle) for trip in self._candidates], dtype=bool
            )
            model.rows(1, (1, self._driven[None, alike]), (-1, more[vehicle, period]), upper=count)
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
        """[type]: the longest route's time."""
        problem, candidates = self._problem, self._candidates or []
        longest = problem.fleet.max_duration
        more = self._model.columns(len(longest), 1.0, unit=unit_for(longest))
        for trip, driven in zip(candidates, self._driven, strict=True):
            service = problem.sites.service_time[list(trip.sites)].sum()
            duration = tour_length(problem.travel_time, trip.sites) + service
            if (over := duration - longest[trip.vehicle]) > 0:
                self._model.rows(1, (over, driven), (-1, more[trip.vehicle]), upper=0)
        return more

    def _more_roads(self) -> Ints:
        """[node, node]: 1 for each road to open."""
        missing = np.isinf(self._problem.distance)
        more = self._model.columns(missing.shape, 1.0)
        for trip, driven in zip(self._candidates or [], self._driven, strict=True):
            arcs = np.array([[-1, *trip.sites], [*trip.sites, -1]])
            lacking = more[arcs[0], arcs[1]][missing[arcs[0], arcs[1]]]
            self._model.rows(len(lacking), (1, lacking), (-1, driven), lower=0)
        return more


def _without(problem: Problem, lever: Lever) -> Problem:
    """Return the problem without one kind of limit."""
    sites, fleet, line, product = problem.sites, problem.fleet, problem.line, problem.product
    missing = np.isinf(problem.distance)
    match lever:
        case "capacity":
            unlimited = replace(line, capacity=np.where(line.runs, np.inf, 0.0))
            return replace(problem, lines=(unlimited,))
        case "storage":
            roomy = replace(
                problem,
                sites=replace(sites, storage=sites.storage + np.inf),
                plants=(replace(problem.plant, storage=np.inf),),
                product=product and replace(product, storage=np.inf),
            )
            return _with_surplus(roomy)
        case "payload":
            return replace(problem, fleet=replace(fleet, capacity=fleet.capacity + np.inf))
        case "vehicles":
            count = np.where(fleet.count > 0, problem.shape[0], 0)
            return replace(problem, fleet=replace(fleet, count=count))
        case "demand" if product:
            unsold = replace(product, demand=0 * product.demand, storage=np.inf)
            return _with_surplus(replace(problem, product=unsold))
        case "demand":
            free = np.zeros_like(sites.shortage_cost)
            return replace(problem, sites=replace(sites, shortage_cost=free))
        case "duration":  # with times as distances, the cheapest order is the quickest
            unhurried = _by_distance(problem, np.where(missing, np.inf, problem.travel_time))
            endless = replace(unhurried.fleet, max_duration=fleet.max_duration + np.inf)
            return replace(unhurried, fleet=endless)
        case "roads":
            instant = np.where(missing, 0.0, problem.travel_time)
            return replace(_by_distance(problem, missing.astype(float)), travel_time=instant)


def _with_surplus(problem: Problem) -> Problem:
    """Make holding dearest at the plant, so that the big-Ms allow more than is sold."""
    dear = 1 + problem.sites.holding_cost.max(initial=0.0) + problem.plant.holding_cost
    return replace(
        problem,
        plants=(replace(problem.plant, holding_cost=dear),),
        lines=(replace(problem.line, unit_cost=0 * problem.line.unit_cost),),
        product=problem.product and replace(problem.product, holding_cost=0.0),
    )


def _by_distance(problem: Problem, distance: Floats) -> Problem:
    fleet = replace(problem.fleet, cost_per_distance=np.ones_like(problem.fleet.capacity))
    return replace(problem, distance=distance, fleet=fleet)
