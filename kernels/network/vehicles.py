"""The fleet for the search: its days and routes, and the dimensions of a load."""

import numpy as np

from matheur.kernels.model.loads import load_dimensions
from matheur.kernels.model.problem import Ints, Problem, units_in
from matheur.kernels.network.records import records_of
from matheur.kernels.search.state.inputs import (
    DAY_OWNER,
    ROUTE_OWNER,
    VEHICLE_TYPE,
    Stocks,
    Vehicles,
)

MOST_VISITS = 48  # to one site in one period. An option marks its routes in the bits of one word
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
    types = records_of(VEHICLE_TYPE, fleet, most_routes=most_routes, first_day=first_day)
    days = np.zeros(most_days.sum(), DAY_OWNER)
    days["vehicle"] = np.repeat(np.arange(len(types)), most_days)
    lengths = most_routes[days["vehicle"]]
    days["first_route"] = np.cumsum(lengths) - lengths
    day = np.repeat(np.arange(len(days)), lengths)
    vehicle = days["vehicle"][day]
    routes = records_of(ROUTE_OWNER, fleet[vehicle], day=day, vehicle=vehicle)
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
    )


def visits_needed(problem: Problem, stocks: Stocks) -> Ints:
    """Return [site]: the most visits in a period that the search considers."""
    allowed = problem.sites.max_visits
    if not (allowed > 1).any():
        return allowed
    use, capacity = load_dimensions(problem)
    last = stocks.bounds[:, -1]
    needs = last["ceiling"] if problem.collects else last["floor"]  # [site, item], in all periods
    at_once = np.minimum(units_in(stocks.calendar["ample_volume"].max(axis=1), needs @ use[0]), 1)
    smallest = np.where(capacity > 0, capacity, np.inf).min(axis=0, initial=np.inf)
    loads = at_once * (needs @ use.T / smallest).max(axis=1)
    return np.asarray(np.minimum(allowed, np.ceil(loads + _SPARE_VISITS).clip(1, MOST_VISITS)), int)
