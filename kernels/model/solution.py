"""A routing plan as plain arrays, numbered as in `Problem`."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from matheur.kernels.model.days import Shift, ends_of
from matheur.kernels.model.legs import Legs
from matheur.kernels.model.problem import Flags, Floats, Ints, Problem, units_in
from matheur.kernels.model.problem import Trip as Trip

_NOISE = 1e-7  # of the room in trucks: absolute, and relative


class Consignment(NamedTuple):
    """An order that goes by carrier."""

    site: int
    period: int
    plant: int


class Solution(NamedTuple):
    """Trips, and the quantities that are moved and made.

    Attributes:
        trips: The routes.
        moved: [site, item, period]: what is delivered, or in assembly collected.
        made: [output, period]: the lots. With several plants, each one's outputs follow in turn.
        setups: [output, period], in the same order.
        numbers: Each trip's vehicle, from 0 within its period and type. Trips with the same three
            are one day, in the order listed. Without numbers each trip has a vehicle of its own.
        drops: For each trip [stop, item]. It is empty unless a site has two stops in a period,
            and `moved` is always their sum.
        consignments: Their goods are not in `moved`.
        shipped: [lane, item, period]: what leaves for another plant.
        trucks: [lane, period]. Both are empty without lanes, or if they are left to the search.
    """

    trips: tuple[Trip, ...]
    moved: Floats
    made: Floats
    setups: Flags
    numbers: tuple[int, ...] = ()
    drops: tuple[Floats, ...] = ()
    consignments: tuple[Consignment, ...] = ()
    shipped: Floats = np.zeros((0, 0, 0))
    trucks: Ints = np.zeros((0, 0), np.int64)

    @property
    def vehicles(self) -> Sequence[int]:
        """Each trip's vehicle within its period and type, whether or not there are `numbers`."""
        return self.numbers or range(len(self.trips))

    @property
    def days(self) -> list[tuple[Trip, ...]]:
        """Each vehicle's trips in a period."""
        return days_of(self.trips, self.numbers)

    @property
    def loads(self) -> Sequence[Floats]:
        """For each trip [stop, item], whether or not there are `drops`."""
        return self.drops or [self.moved[sites, :, period] for period, _, sites in self.trips]


def visits_of(problem: Problem, trips: Iterable[Trip]) -> Flags:
    """Return [site, period]: whether one of the trips stops there."""
    visited = np.zeros(problem.sites.open.shape, dtype=bool)
    for trip in trips:
        visited[list(trip.sites), trip.period] = True
    return visited


def tour_length(matrix: Legs, sites: Sequence[int], plant: int = -1) -> float:
    """Return the sum of a matrix along the tour from a plant's node through `sites` and back."""
    return float(matrix[[plant, *sites], [*sites, plant]].sum())


def day_cost(problem: Problem, trips: Sequence[Trip]) -> float:
    """Return what one vehicle's trips cost in turn: infinity if it cannot drive them."""
    shift = Shift(problem, trips[0].period, trips[0].vehicle)
    days = [shift.start]
    for trip, end in zip(trips, ends_of(problem, trips), strict=True):
        route = shift.route(trip.sites, problem.plant_of(trip), end)
        days = [longer for day in days if route for longer in shift.extended(day, route)]
    costs = (shift.cost(whole) for day in days for whole in shift.finished(day))
    return float(problem.fleet.fixed_cost[trips[0].vehicle] + min(costs, default=np.inf))


def trip_cost(problem: Problem, trip: Trip) -> float:
    """Return what a trip costs as a vehicle's whole day."""
    return day_cost(problem, [trip])


def days_of(trips: Sequence[Trip], numbers: Sequence[int] = ()) -> list[tuple[Trip, ...]]:
    """Return each vehicle's trips in a period, given their numbers as in a `Solution`."""
    days: dict[object, list[Trip]] = {}
    for trip, number in zip(trips, numbers or range(len(trips)), strict=True):
        days.setdefault((trip.period, trip.vehicle, number), []).append(trip)
    return [tuple(day) for day in days.values()]


def with_days(solution: Solution, days: Sequence[Sequence[Trip]]) -> Solution:
    """Return a solution with other trips. Any `drops` must be in their order."""
    counts, numbers = Counter[tuple[int, int]](), list[int]()
    for day in days:
        numbers += [counts[day[0].period, day[0].vehicle]] * len(day)
        counts[day[0].period, day[0].vehicle] += 1
    trips = tuple(trip for day in days for trip in day)
    return solution._replace(trips=trips, numbers=tuple(numbers) if len(trips) > len(days) else ())


def transport_cost(problem: Problem, trips: Sequence[Trip], numbers: Sequence[int] = ()) -> float:
    """Return what all trips cost, with their vehicles' numbers as in a `Solution`."""
    return sum(day_cost(problem, day) for day in days_of(trips, numbers))


def needed_setups(problem: Problem, made: Floats) -> Flags:
    """Return the cheapest set-ups that allow `made`.

    A small bucket keeps the line set up through idle periods between two lots of one item, and
    from the start to the first lot of the item that it starts with.
    """
    all_setups = made > 0
    for line, setups in zip(problem.lines, np.split(all_setups, len(problem.lines)), strict=True):
        if line.small_bucket:
            busy = np.flatnonzero(setups.any(axis=0))
            for first in busy[:1]:
                setups[setups[:, first] & line.starts_set_up, :first] = line.runs[:first]
            for earlier, later in pairwise(busy):
                same = setups[:, earlier] & setups[:, later]
                setups[same, earlier:later] = line.runs[earlier:later]
    return all_setups


def needed_trucks(problem: Problem, shipped: Floats) -> Ints:
    """Return [lane, period]: the fewest trucks that take `shipped`."""
    volume = (problem.size @ shipped) * (1 - _NOISE) - _NOISE
    trucks = np.nan_to_num(units_in(volume, problem.lanes.capacity[:, None]), posinf=0.0)
    return np.maximum(np.ceil(trucks), shipped.any(axis=1)).astype(np.int64)


def least_drops(problem: Problem, solution: Solution) -> Floats:
    """Return [site]: the volume of its smallest drop, which is infinite if it has no stop."""
    least = np.full(problem.shape[0], np.inf)
    for trip, drops in zip(solution.trips, solution.loads, strict=True):
        np.minimum.at(least, list(trip.sites), drops @ problem.size)
    return least
