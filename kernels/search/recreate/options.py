"""Where a site can join a period's routes.

Only places beside its neighbours, at the ends of some routes and in new routes are tried, so the
work does not grow with the instance.
"""

from typing import NamedTuple

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.native.routines import routine
from matheur.kernels.search.parts.route_cost import added_route_cost
from matheur.kernels.search.recreate.frontier import BEATEN, admit, describe
from matheur.kernels.search.recreate.splits import combine_positions, keep_position
from matheur.kernels.search.routes.clock import added_time_cost
from matheur.kernels.search.routes.days import NO_DAY, idle_day, unused_route
from matheur.kernels.search.routes.loads import spare_volume
from matheur.kernels.search.routes.rings import missing_roads
from matheur.kernels.search.state.draft import BARRED, NO_ROUTE
from matheur.kernels.search.state.numbering import route_node
from matheur.kernels.search.state.random_numbers import below, uniform
from matheur.kernels.search.state.scratch import EVERY_PERIOD
from matheur.kernels.search.state.state import State

NO_PIN, _NO_VISIT = 0, -1  # any other pin is 1 + the node that the visit must follow


class _Request(NamedTuple):
    site: int
    period: int
    ample: float  # the site has no use for more spare volume than this


@routine
def find_options(state: State, site: int, period: int, ample: float) -> None:
    """List a period's options for a site that has no use for more room than `ample`."""
    found, request = state.insertions, _Request(site, period, ample)
    found.counts[period] = found.position_counts[period] = 0
    if state.rules.own_recreate and state.parts.pins[period, site] != NO_PIN:
        _try_pin(state, request, state.parts.pins[period, site])
    else:
        cutoff = _try_neighbours(state, request)
        for vehicle in range(len(state.vehicles.types)):
            if state.vehicles.allowed[site, vehicle]:
                cutoff = _try_route_ends(state, request, vehicle, cutoff)
                cutoff = _try_idle_vehicles(state, request, vehicle, cutoff)
    if state.roads.sites[site].most_visits > 1:
        combine_positions(state, site, period, ample)
    _adjust_costs(state, site, period)


@inline
def _try_neighbours(state: State, request: _Request) -> float:
    """Try before and after the nearest visited sites. Return the cutoff, as `_try` does."""
    neighbours, cutoff, seen = state.roads.neighbours, np.inf, 0
    overlooked = int(uniform(state.random) / state.settings.blink)
    for rank in range(neighbours.shape[1]):
        other = int(neighbours[request.site, rank])
        node = state.draft.nodes[request.period, other]
        if node.route == NO_ROUTE:
            continue
        if 2 * seen != overlooked:
            cutoff = _try(state, request, other, cutoff)
        if 2 * seen + 1 != overlooked:
            cutoff = _try(state, request, node.previous, cutoff)
        if state.rules.splits:
            cutoff = _try_further_visits(state, request, other, cutoff)
        seen += 1
        if seen == state.settings.neighbours:
            break
    return cutoff


@helper
def _try_further_visits(state: State, request: _Request, other: int, cutoff: float) -> float:
    own = state.roads.sites[other]
    for visit in range(own.second_visit, own.second_visit + own.most_visits - 1):
        node = state.draft.nodes[request.period, visit]
        if node.route == NO_ROUTE:
            break
        cutoff = _try(state, request, node.previous, _try(state, request, visit, cutoff))
    return cutoff


@inline
def _try_route_ends(state: State, request: _Request, vehicle: int, cutoff: float) -> float:
    """Try the first and last place in the routes of some vehicles, and one more route for them."""
    draft, period, most = state.draft, request.period, state.settings.route_ends
    pool = state.insertions.pools[period, vehicle]
    used = pool.used - pool.first
    day = pool.first + (below(state.random, used) if used > most else 0)
    for _ in range(min(used, most)):
        route = draft.days[period, day].first
        if route != NO_ROUTE and state.vehicles.types[vehicle].most_routes > 1:
            cutoff = _try_new_routes(state, request, day, cutoff)
        while route != NO_ROUTE:
            home = route_node(state, route)
            cutoff = _try(state, request, home, cutoff)
            cutoff = _try(state, request, draft.nodes[period, home].previous, cutoff)
            route = draft.routes[period, route].later
        day = day + 1 if day + 1 < pool.used else pool.first
    return cutoff


@inline
def _try_idle_vehicles(state: State, request: _Request, vehicle: int, cutoff: float) -> float:
    """Try one idle vehicle, or for a split delivery as many as it could need."""
    pool = state.insertions.pools[request.period, vehicle]
    day, wanted = idle_day(state, request.period, pool), request.ample
    if day == NO_DAY:
        return cutoff
    visits = state.roads.sites[request.site].most_visits
    while day < pool.end and visits and wanted >= 0:
        if not state.draft.days[request.period, day].routes:
            pool.used = max(pool.used, day + 1)
            cutoff = _try_new_routes(state, request, day, cutoff)
            route = state.vehicles.days[day].first_route
            visits, wanted = visits - 1, wanted - spare_volume(state, request.period, route)
        day += 1
    return cutoff


@helper
def _try_new_routes(state: State, request: _Request, day: int, cutoff: float) -> float:
    """Try one more route at each point of a day. A split delivery may add several at its end."""
    period, routes, owner = request.period, state.draft.routes, state.vehicles.days[day]
    route, behind = unused_route(state, period, day), NO_ROUTE
    if route == NO_ROUTE:
        return cutoff
    cutoff = _try_new_route(state, request, route, behind, cutoff)
    later = state.draft.days[period, day].first
    while later != NO_ROUTE and state.rules.timed:
        behind, later = later, routes[period, later].later
        cutoff = _try_new_route(state, request, route, behind, cutoff)
    end = owner.first_route + state.vehicles.types[owner.vehicle].most_routes
    more = state.roads.sites[request.site].most_visits - 1
    for other in range(route + 1, end if more else 0):
        if more and not routes[period, other].stops:
            cutoff, more = _try_new_route(state, request, other, behind, cutoff), more - 1
    return cutoff


@helper
def _try_new_route(
    state: State, request: _Request, route: int, behind: int, cutoff: float
) -> float:
    step, owner, home = state.step, state.vehicles.routes[route], route_node(state, route)
    cost = owner.cost_per_distance * _detour(state, request, home)
    if not state.draft.days[request.period, owner.day].routes:
        cost += state.vehicles.types[owner.vehicle].fixed_cost
    if step.favoured in (request.period, EVERY_PERIOD):
        cost *= 1 - step.new_route_discount
    if step.period == request.period:
        cost += step.new_route_surcharge
    return _weigh(state, request, home, behind, cost, cutoff) if cost < cutoff else cutoff


@inline
def _detour(state: State, request: _Request, after: int) -> float:
    roads, node, site = state.roads, state.draft.nodes[request.period, after], request.site
    via = roads.inbound[site, roads.places[after]] + roads.distance[site, node.following]
    return float(via - node.leg)


@inline
def _try(state: State, request: _Request, after: int, cutoff: float) -> float:
    """Try the place after a node. Return the cutoff: the cost of the best place with ample room."""
    route = state.draft.nodes[request.period, after].route
    cost = state.vehicles.routes[route].cost_per_distance * _detour(state, request, after)
    return _weigh(state, request, after, NO_ROUTE, cost, cutoff) if cost < cutoff else cutoff


@helper
def _weigh(
    state: State, request: _Request, after: int, behind: int, cost: float, cutoff: float
) -> float:
    """Add to a place's cost of driving what the other rules ask, and keep it if it is any good."""
    rules, site, period = state.rules, request.site, request.period
    route = state.draft.nodes[period, after].route
    if rules.barred:
        cost += _barred_cost(state, request, after)
    if rules.timed and cost < cutoff:
        cost += added_time_cost(state, period, site, after, behind)
    if rules.own_route_cost and cost < cutoff:
        cost += added_route_cost(state, period, site, after, _detour(state, request, after))
    if cost >= cutoff:
        return cutoff
    spare = min(spare_volume(state, period, route), request.ample)
    if state.roads.sites[site].most_visits > 1:
        keep_position(state, site, period, after, behind, cost, spare)
    else:
        rank = admit(state, period, cost, spare, state.vehicles.routes[route].plant, 1)
        if rank != BEATEN:
            option = state.insertions.options[period, rank]
            option.cost, option.spare = cost, spare
            describe(state, option, site, period, after, behind)
    return cost if spare >= request.ample and not rules.plants_differ else cutoff


@inline
def _barred_cost(state: State, request: _Request, after: int) -> float:
    roads, node, site = state.roads, state.draft.nodes[request.period, after], request.site
    if not state.vehicles.allowed[site, state.vehicles.routes[node.route].vehicle]:
        return np.inf
    inward, onward = roads.inbound[site, roads.places[after]], roads.distance[site, node.following]
    return float(state.penalties[BARRED].felt * missing_roads(state, inward, onward, node.leg))


@inline
def _adjust_costs(state: State, site: int, period: int) -> None:
    """Add the cost of the stops themselves, and the step's discount or surcharge."""
    step, visit_cost = state.step, state.roads.sites[site].visit_cost
    factor = 1 - step.discount if step.favoured in (period, EVERY_PERIOD) else 1.0
    surcharge = step.surcharge if step.period == period else 0.0
    for rank in range(state.insertions.counts[period]):
        option = state.insertions.options[period, rank]
        option.cost = factor * (option.cost + option.visits * visit_cost) + surcharge


@inline
def pin_code(state: State, after: int) -> int:
    """Return the pin for a user's number of a site, or of the start of a route."""
    sites = len(state.roads.sites)
    if not 0 <= after < sites + len(state.vehicles.routes):
        return _NO_VISIT
    return 1 + (after if after < sites else route_node(state, after - sites))


@inline
def _try_pin(state: State, request: _Request, pin: int) -> None:
    route = NO_ROUTE if pin == _NO_VISIT else state.draft.nodes[request.period, pin - 1].route
    if route != NO_ROUTE and state.draft.routes[request.period, route].stops:
        _try(state, request, pin - 1, np.inf)
