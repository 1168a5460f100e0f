"""Orders, each of which is a row of `Sites`, and the stops that several rows share."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, groupby, permutations

import numpy as np

from matheur.kernels.model.arrays import arrays_of
from matheur.kernels.model.loads import load_dimensions, returned_loads, widest_loads
from matheur.kernels.model.problem import Ints, Problem, Sites, Trip

_OF_AN_ORDER = (
    "order",
    "goods",
    "handling",
    "returns",
    "return_weight",
    "carrier_cost",
    "omission_cost",
)


def site_numbers(sites: Sites) -> Ints:
    """Return [row]: its site in the instance, whose own row has that number."""
    return np.where(sites.address < 0, np.arange(len(sites)), sites.address)


def stops_of(problem: Problem, rows: Sequence[int]) -> list[list[int]]:
    """Return the rows that each stop of a route serves."""
    if not problem.shares_stops:
        return [[row] for row in rows]
    address = problem.sites.address
    return [[*stop] for _, stop in groupby(rows, lambda n: (address[n], address[n] < 0 and n))]


def ways_through(problem: Problem, rows: Sequence[int], vehicle: int) -> Iterator[tuple[int, ...]]:
    """Yield each order of the stops at some rows in which a type has room for their orders."""
    if not problem.has_orders:
        yield from permutations(rows)
        return
    sites, use = problem.sites, load_dimensions(problem)[0]
    stops = stops_of(problem, _by_site(problem, rows))
    brings, returns = sites.goods @ use.T, returned_loads(problem)
    room = widest_loads(problem)[vehicle] - brings[list(rows)].sum(axis=0)
    if (room < 0).any():
        return
    changes = np.array([(returns[stop] - brings[stop]).sum(axis=0) for stop in stops])
    for order in permutations(range(len(stops))):
        if not problem.has_returns or (changes[list(order)].cumsum(axis=0) <= room).all():
            yield tuple(row for number in order for row in stops[number])


def loads_follow_order(problem: Problem, rows: Sequence[int]) -> bool:
    """Return whether it depends on the order of a route's stops what they can bring to stocks."""
    sites, rows = problem.sites, list(rows)
    takes_back = problem.has_returns and (sites.returns[rows] + sites.return_weight[rows]).any()
    return bool(takes_back and not sites.is_order[rows].all())


def in_any_order(problem: Problem, trip: Trip) -> Trip:
    """Return the one trip that stands for all orders of its stops that can bring the same."""
    if loads_follow_order(problem, trip.sites):
        stops = map(sorted, stops_of(problem, trip.sites))
        return trip._replace(sites=tuple(chain.from_iterable(stops)))
    return trip._replace(sites=_by_site(problem, trip.sites))


def _by_site(problem: Problem, rows: Sequence[int]) -> tuple[int, ...]:
    address = problem.sites.address
    return tuple(sorted(rows, key=lambda row: (row if address[row] < 0 else address[row], row)))


def as_stocks(problem: Problem) -> Problem:
    """Return a relaxation in which each order is a stock that must be full when it is due.

    It may come in parts, takes no time of its own and has no returns. A carrier is a lost sale.
    A site with orders can no longer be driven through outside their periods.
    """
    if not problem.has_orders:
        return problem
    sites = problem.sites
    price = np.minimum(sites.carrier_cost.min(axis=1), sites.omission_cost)
    per_unit = np.where(np.isinf(price), np.inf, 0.0)
    np.divide(price, units := sites.goods.sum(axis=1), out=per_unit, where=units > 0)
    is_order, is_whole = (
        sites.is_order[:, None],
        problem.whole_units and not (sites.goods % 1).any(),
    )
    sites = replace(
        sites,
        max_stock=np.where(is_order, sites.goods, sites.max_stock),
        shortage_cost=np.where(is_order, per_unit[:, None], sites.shortage_cost),
        service_time=sites.service_time - sites.handling,
        **{
            name: np.full_like(getattr(sites, name), arrays_of(Sites)[name].plain)
            for name in _OF_AN_ORDER
        },
    )
    relaxed = _with_stops_apart(replace(problem, sites=sites, whole_units=is_whole))
    return _with_free_plants(relaxed) if np.isfinite(problem.sites.carrier_cost).any() else relaxed


def _with_stops_apart(problem: Problem) -> Problem:
    """Let the rows at one address each have a stop that takes no time, at a share of its cost."""
    if not problem.shares_stops:
        return problem
    sites, numbers = problem.sites, site_numbers(problem.sites)
    rows = np.bincount(numbers)[numbers]
    sites = replace(
        sites,
        address=np.full_like(sites.address, -1),
        service_time=sites.service_time * (rows == 1),
        min_drop=sites.min_drop * (rows == 1),
        visit_cost=sites.visit_cost / rows,
        unusual_cost=sites.unusual_cost / rows[:, None],
    )
    fleet = replace(problem.fleet, max_stops=problem.fleet.max_stops * rows.max())
    return replace(problem, sites=sites, fleet=fleet)


def _with_free_plants(problem: Problem) -> Problem:
    """Let the plants keep for nothing what a carrier would have taken away."""
    plants, lines = problem.plants.with_limits(lambda most, _: most + np.inf), problem.lines
    plants = replace(
        plants, holding_cost=0 * plants.holding_cost, least_carried=0 * plants.least_carried
    )
    return replace(problem, plants=plants, lines=replace(lines, life=0 * lines.life))
