"""What the stops of some trips move, and the limits on each stop and each trip's load."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from matheur.kernels.model.loads import load_dimensions, returned_loads
from matheur.kernels.model.orders import loads_follow_order, stops_of
from matheur.kernels.model.problem import Floats, Ints, Problem
from matheur.kernels.model.solution import Trip
from matheur.lp.limits import most_volume
from matheur.lp.model import Model, Term
from matheur.lp.scaling import Units
from matheur.lp.stock import Stock


class Stops(NamedTuple):
    """The stops of some trips, one after another. Each order at a stop counts as one."""

    trip: Ints  # [stop]
    site: Ints  # [stop]
    period: Ints  # [stop]
    vehicle: Ints  # [trip]
    min_drop: Floats  # [stop]

    @classmethod
    def of(cls, problem: Problem, trips: Sequence[Trip]) -> "Stops":
        stops = [(n, site, trip.period) for n, trip in enumerate(trips) for site in trip.sites]
        trip, site, period = np.array(stops, dtype=np.int64).reshape(-1, 3).T
        address, vehicle = (
            problem.sites.address[site],
            np.array([t.vehicle for t in trips], np.int64),
        )
        joins = (np.diff(trip) == 0) & (np.diff(address) == 0) & (address[1:] >= 0)
        has_order = np.append(joins, False) | np.append(False, joins)
        return cls(
            trip, site, period, vehicle, problem.sites.min_drop[site] * ~has_order[: len(site)]
        )

    @property
    def cells(self) -> Any:
        """The index that picks [stop, item] from [site, item, period]."""
        return self.site, slice(None), self.period


class Loads(NamedTuple):
    """The columns of what each stop moves. Their parts are the items, or only the volume."""

    stops: Stops
    drops: Ints  # [stop, part]
    use: Floats  # [dimension, part], where the first dimension is volume

    def of_trips(self, dimension: int) -> Term:
        """Return the term [trip, ...] for each trip's load."""
        return self.use[dimension], self.drops, self.stops.trip

    @property
    def of_stops(self) -> Term:
        """The term [stop, part] for the volume of each stop."""
        return self.use[0], self.drops


def add_given_loads(model: Model, problem: Problem, stock: Stock, trips: Sequence[Trip]) -> Loads:
    """Let the trips, all of which are driven, carry every quantity of the sites they stop at."""
    stops, (use, capacity) = Stops.of(problem, trips), load_dimensions(problem)
    drops, count = stock.moved[stops.cells], np.zeros(problem.shape)
    np.add.at(count, stops.cells, 1)
    if (shared := count[stops.cells] > 1).any():  # only these need columns of their own
        most, unit = model.upper[drops], model.unit[drops]
        drops[shared] = model.columns(drops.shape, upper=most, unit=unit, where=shared)[shared]
        parts = -1, drops, stops.cells
        model.rows(problem.shape, (1, stock.moved), parts, lower=0, upper=0, where=count > 1)
    loads = Loads(stops, drops, use)
    for dimension, limit in enumerate(capacity[stops.vehicle].T):
        model.rows(len(trips), loads.of_trips(dimension), upper=limit)
    least = stops.min_drop
    model.rows(len(least), loads.of_stops, lower=least, where=least > 0)
    if problem.has_returns:
        _limit_peaks(
            model, problem, loads, dict(enumerate(trips)), model.columns(len(trips), 0, 1, 1)
        )
    _load_at_plants(model, problem, stock, loads, trips)
    return loads


def add_chosen_loads(
    model: Model, problem: Problem, stock: Stock, trips: Sequence[Trip], driven: Ints
) -> Loads:
    """Let each trip carry loads as many times as its column of `driven` says.

    Equal trips can share their loads evenly, so only the sums have columns.
    """
    stops, (use, capacity) = Stops.of(problem, trips), load_dimensions(problem)
    whole = problem.whole_units and problem.splits  # else a stop's drop is its site's quantity
    if len(use) > 1 or len(problem.plants) > 1 or whole:
        moved = stock.moved[stops.cells]
        most = model.upper[moved]
        drops = model.columns(moved.shape, 0, 0, most, whole, model.unit[moved])
        model.integer[drops[problem.sites.is_order[stops.site]]] = False
        model.rows(problem.shape, (1, stock.moved), (-1, drops, stops.cells), lower=0, upper=0)
    else:
        most, use = most_volume(problem)[stops.site, stops.period, None], np.ones((1, 1))
        drops = model.columns(most.shape, upper=most, unit=Units(problem).site_volume[stops.site])
        parts = -1, drops, (stops.site, stops.period)
        model.rows(problem.sites.open.shape, stock.volume(problem), parts, lower=0, upper=0)
    loads = Loads(stops, drops, use)
    model.rows(drops.shape, (1, drops), (-most, driven[stops.trip, None]), upper=0)
    for dimension, limit in enumerate(capacity[stops.vehicle].T):
        binds = limit < np.bincount(stops.trip, most @ use[dimension], len(trips))
        model.rows(len(trips), loads.of_trips(dimension), (-limit, driven), upper=0, where=binds)
    least = stops.min_drop
    model.rows(len(least), loads.of_stops, (-least, driven[stops.trip]), lower=0, where=least > 0)
    ordered = {n: trip for n, trip in enumerate(trips) if loads_follow_order(problem, trip.sites)}
    if ordered:  # the orders of the other trips were found to fit when they were listed
        _limit_peaks(model, problem, loads, ordered, driven)
    _load_at_plants(model, problem, stock, loads, trips)
    return loads


def _limit_peaks(
    model: Model, problem: Problem, loads: Loads, trips: Mapping[int, Trip], driven: Ints
) -> None:
    """After each stop of some trips, keep their returns and what is still to drop within limits."""
    returns, capacity = returned_loads(problem), load_dimensions(problem)[1]
    firsts = np.searchsorted(loads.stops.trip, range(len(driven)))
    room, of_trip, row, later = list[Floats](), list[int](), list[int](), list[int]()
    for number, trip in trips.items():
        on_board = returns[list(trip.sites)].cumsum(axis=0)
        for served in accumulate(map(len, stops_of(problem, trip.sites))):
            if on_board[served - 1].any():
                later += range(firsts[number] + served, firsts[number] + len(trip.sites))
                row += [len(room)] * (len(trip.sites) - served)
                room.append(capacity[trip.vehicle] - on_board[served - 1])
                of_trip.append(number)
    for use, left in zip(loads.use, np.transpose(room), strict=False):
        terms = (use, loads.drops[later], row), (-left, driven[of_trip])
        model.rows(len(left), *terms, upper=0, where=np.isfinite(left))


def _load_at_plants(
    model: Model, problem: Problem, stock: Stock, loads: Loads, trips: Sequence[Trip]
) -> None:
    """Take each trip's load from its own plant."""
    if len(stock.sent) > 1:
        stops, plants = loads.stops, np.array([problem.plant_of(t) for t in trips], np.int64)
        source = plants[stops.trip], slice(None), stops.period
        loaded = -1, loads.drops, source
        model.rows(stock.sent.shape[:3], (1, stock.sent), loaded, lower=0, upper=0)
