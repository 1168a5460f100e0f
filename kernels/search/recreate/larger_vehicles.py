"""Options in which a route that lacks room changes to a larger vehicle."""

import numpy as np

from matheur.kernels.jit import inline
from matheur.kernels.search.native.bundles import Record
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.recreate.candidates import Request, detour
from matheur.kernels.search.recreate.frontier import BEATEN, admit, describe
from matheur.kernels.search.routes.loads import spare_after
from matheur.kernels.search.routes.vehicle_types import cost_of_change, is_a_whole_day
from matheur.kernels.search.state.draft import NO_ROUTE
from matheur.kernels.search.state.state import State


@routine_if(lambda rules: rules.mixed_fleet)
def add_larger_vehicles(state: State, site: int, period: int, ample: float) -> None:
    """Offer the places of the period's options once more, in each type that has more room."""
    found, request, count = state.insertions, Request(site, period), 0
    for rank in range(found.counts[period]):  # a copy, since new options drop old ones
        option, place = found.options[period, rank], found.candidates[count]
        route = state.draft.nodes[period, option.after].route
        place.cost, place.after = option.cost, option.after
        count += option.spare < ample and is_a_whole_day(state, period, route)
    for number in range(count):
        _add_types(state, request, found.candidates[number], ample)


@inline
def _add_types(state: State, request: Request, place: Record, ample: float) -> None:
    (site, period), after = request, place.after
    route = state.draft.nodes[period, after].route
    owner, way = state.vehicles.routes[route], detour(state, request, after)
    before = spare_after(state, period, site, after, owner.vehicle)
    for vehicle in range(len(state.vehicles.types)):
        spare = min(spare_after(state, period, site, after, vehicle), ample)
        if spare <= before or not state.vehicles.allowed[site, vehicle]:
            continue
        cost = place.cost + cost_of_change(state, period, route, vehicle, way)
        rank = admit(state, period, cost, spare, owner.plant, 1) if cost < np.inf else BEATEN
        if rank != BEATEN:
            option = state.insertions.options[period, rank]
            describe(state, option, site, period, after, NO_ROUTE)
            option.cost, option.spare, option.vehicle = cost, spare, vehicle
