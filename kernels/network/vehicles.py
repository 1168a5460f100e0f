"""The fleet for the search: its days and routes, and the dimensions of a load."""

import numpy as np

from matheur.kernels.model.days import FOR_NOISE, break_rule
from matheur.kernels.model.loads import load_dimensions
from matheur.kernels.model.problem import Flags, Ints, Problem, units_in
from matheur.kernels.network.lanes import near_vehicles
from matheur.kernels.network.records import records_of
from matheur.kernels.search.native.bundles import Records
from matheur.kernels.search.state.draft import NO_ROUTE
from matheur.kernels.search.state.inputs import (
    DAY_OWNER,
    ROUTE_OWNER,
    VEHICLE_TYPE,
    Stocks,
    Vehicles,
)

_MOST_VISITS = 1000  # to one site in one period
_USUAL_VISITS = 45  # beyond those that the largest vehicles need for one period's demand
_SPARE_VISITS = 3  # beyond those that full vehicles would need
_USUAL_ROUTES = 8  # in a day that has no limit, unless few vehicles must serve many sites


def build_vehicles(problem: Problem, visits: int) -> Vehicles:
    """Lay out the fleet for so many possible visits in a period."""
    fleet, count = problem.fleet, np.minimum(problem.fleet.count, visits)
    fewest = np.where(count > 0, count, max(visits, 1)).min(axis=1)
    enough = np.maximum(-(-2 * visits // fewest), _USUAL_ROUTES)
    span = np.minimum(fleet.max_duration, fleet.latest - fleet.earliest).clip(0)
    in_time = 1 + units_in(span, fleet.reload_time + min(problem.sites.service_time, default=0))
    most_routes = np.minimum(np.minimum(fleet.max_routes, enough), in_time).astype(int)
    most_days = count.max(axis=1)
    first_day = np.cumsum(most_days) - most_days
    types, loading = _types(problem, most_routes, first_day), problem.loading
    days = np.zeros(most_days.sum(), DAY_OWNER)
    days["vehicle"] = np.repeat(np.arange(len(types)), most_days)
    lengths = (most_routes * loading.sum(axis=1))[days["vehicle"]]
    days["first_route"] = np.cumsum(lengths) - lengths
    day = np.repeat(np.arange(len(days)), lengths)
    vehicle = days["vehicle"][day]
    of_day, plant = np.nonzero(loading[days["vehicle"]])
    plant = np.repeat(plant, most_routes[days["vehicle"][of_day]])
    routes = records_of(ROUTE_OWNER, fleet[vehicle], day=day, vehicle=vehicle, plant=plant)
    offsets = (np.cumsum(loading, axis=1) - 1) * most_routes[:, None]
    use, capacity = load_dimensions(problem)
    return Vehicles(
        types=types,
        count=np.ascontiguousarray(count.T),
        back_by=np.ascontiguousarray(fleet.back_by.T),
        routes=routes,
        days=days,
        capacity=np.ascontiguousarray(capacity),
        use=np.ascontiguousarray(use),
        allowed=np.ascontiguousarray(problem.sites.allows),
        is_near=near_vehicles(problem),
        unusual_cost=np.ascontiguousarray(problem.sites.unusual_cost),
        offsets=np.ascontiguousarray(
            np.where(loading & problem.plants.open.T[:, None], offsets, NO_ROUTE)
        ),
    )


def _types(problem: Problem, most_routes: Ints, first_day: Ints) -> Records:
    fleet, homes = problem.fleet, problem.home_nodes
    types = records_of(VEHICLE_TYPE, fleet, most_routes=most_routes, first_day=first_day)
    types["home"], types["end"] = homes, np.where(fleet.open_end, len(problem.distance), homes)
    types["break_time"], types["break_after_driving"], types["break_after_work"] = break_rule(
        fleet.break_time * fleet.takes_breaks,
        fleet.break_after_driving,
        fleet.break_after_work,
        FOR_NOISE,
    )
    is_paid = fleet.cost_per_time + fleet.overtime_cost > 0
    types["minds_duration"] = is_paid | np.isfinite(fleet.max_duration)
    types["has_only_breaks"] = ~(fleet.loads_at.any(axis=1) | problem.has_pauses)
    return types


def visits_needed(problem: Problem, stocks: Stocks) -> Ints:
    """Return [site]: the most visits in a period that the search considers."""
    allowed = problem.sites.max_visits
    if not (allowed > 1).any():
        return allowed
    use, capacity = load_dimensions(problem)
    fits = units_in(capacity[:, :, None], use).min(axis=1)  # [vehicle type, item], on its own
    fits = np.floor(fits + stocks.noise) if problem.whole_units else fits
    fewest = np.where(fits > 0, fits, np.inf).min(axis=0, initial=np.inf)
    totals = stocks.bounds["ceiling" if problem.collects else "floor"]  # [site, period, item]
    ample = stocks.calendar["ample_volume"].max(axis=1, keepdims=True)
    loads = (np.minimum(totals[:, -1], units_in(ample, use[0])) / fewest).sum(axis=1)
    brings = problem.sites.allows[:, :, None] & ~_lacks(problem, stocks)
    largest = np.where(brings, fits, 0.0).max(axis=1, initial=0.0)
    peak = np.diff(totals, axis=1, prepend=0).max(axis=1) / np.where(largest > 0, largest, np.inf)
    visits = (
        np.minimum(loads, _USUAL_VISITS + peak.sum(axis=1))
        + _SPARE_VISITS
        + len(problem.plants)
        - 1
    )
    return np.asarray(np.minimum(allowed, np.ceil(visits).clip(1, _MOST_VISITS)), int)


def needs_several_vehicles(problem: Problem, stocks: Stocks, vehicles: Vehicles) -> Flags:
    """Return [site]: whether it can take more of its usual mix than any one vehicle brings."""
    needs = stocks.bounds["ceiling" if problem.collects else "floor"][:, -1] + stocks.noise
    loads, ample = needs @ vehicles.use.T, stocks.calendar["ample_volume"].max(axis=1)
    parts = units_in(vehicles.capacity, loads[:, None]).min(axis=2)  # [site, vehicle type]
    can_serve = vehicles.allowed & ~(stocks.handles.T @ _lacks(problem, stocks).T)
    return np.asarray(~(can_serve & (parts >= units_in(ample, loads[:, 0])[:, None])).any(axis=1))


def _lacks(problem: Problem, stocks: Stocks) -> Flags:
    """Return [vehicle type, item]: whether no plant at which it loads ever has any to deliver."""
    lacks = (stocks.free_stock[:, :, -1] <= 0) & ~stocks.plants["produces"][:, None]
    return np.asarray(~(problem.loading @ ~lacks) & (not problem.collects))
