"""The places at which an insertion is tried, each with its cost of driving.

They lie beside the site's neighbours, at the ends of some routes and in new routes, so the work
does not grow with the instance.
"""

from typing import NamedTuple

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.routes.days import NO_DAY, idle_day, unused_route
from matheur.kernels.search.routes.loads import spare_volume
from matheur.kernels.search.routes.usual_days import usual_day
from matheur.kernels.search.state.draft import NO_ROUTE
from matheur.kernels.search.state.numbering import is_visit, route_at, route_node
from matheur.kernels.search.state.random_numbers import below, uniform
from matheur.kernels.search.state.scratch import EVERY_PERIOD
from matheur.kernels.search.state.state import State

NO_PIN, _NO_VISIT = 0, -1  # any other pin is 1 + the node that the visit must follow


class Request(NamedTuple):
    site: int
    period: int
    ample: float  # the site has no use for more spare volume than this


@inline
def list_candidates(state: State, request: Request) -> int:
    """Fill `insertions.candidates`, and return how many there are."""
    site, period, ample = request
    if state.rules.own_recreate and state.parts.pins[period, site] != NO_PIN:
        return _add_pinned(state, request, state.parts.pins[period, site])
    count = _add_beside_neighbours(state, request)
    if state.rules.change_costs:
        count = _add_usual_day(state, site, period, count)
    if state.step.reroutes and state.settings.touched_routes and _has_many_routes(state, period):
        count = _add_touched_routes(state, request, count)
    for vehicle in range(len(state.vehicles.types)):
        if state.vehicles.allowed[site, vehicle]:
            count = _add_route_ends(state, request, vehicle, count)
            day = idle_day(state, period, state.insertions.pools[period, vehicle])
            if day != NO_DAY:
                route = state.vehicles.days[day].first_route
                count = _add_new_route(state, request, route, NO_ROUTE, count)
                if state.insertions.head.most_visits > 1:
                    count = _add_more_idle_routes(state, site, period, ample, day, count)
    return count


@inline
def detour(state: State, request: Request, after: int) -> float:
    """Return the distance that a visit after a node adds."""
    roads, node, site = state.roads, state.draft.nodes[request.period, after], request.site
    via = roads.inbound[site, roads.places[after]] + roads.distance[site, node.following]
    return float(via - node.leg)


@inline
def _add(state: State, request: Request, after: int, count: int) -> int:
    """Add the place after a node, if the list has room. Return the list's new length."""
    candidate, route = (
        state.insertions.candidates[count],
        state.draft.nodes[request.period, after].route,
    )
    candidate.cost = state.vehicles.routes[route].cost_per_distance * detour(state, request, after)
    candidate.bound, candidate.after, candidate.behind = candidate.cost, after, NO_ROUTE
    return min(count + 1, len(state.insertions.candidates) - 1)


@inline
def _add_beside_neighbours(state: State, request: Request) -> int:
    """Add the places before and after the nearest visited sites, but now and then skip one."""
    found, neighbours, visited, count = state.insertions, state.roads.neighbours, 0, 0
    for rank in range(neighbours.shape[1]):  # without a branch that could not be predicted
        other = found.visited[visited] = neighbours[request.site, rank]
        route = state.draft.nodes[request.period, other].route
        visited += route != NO_ROUTE
        if state.rules.barred and route != NO_ROUTE:
            visited -= not state.vehicles.allowed[
                request.site, state.vehicles.routes[route].vehicle
            ]
        if visited == state.settings.neighbours:
            break
    for number in range(visited):
        other = found.visited[number]
        count = _add(state, request, other, count)
        count = _add(state, request, state.draft.nodes[request.period, other].previous, count)
    overlooked = int(uniform(state.random) / state.settings.blink)
    if overlooked < count:
        count -= 1
        found.candidates[overlooked] = found.candidates[count]
    if state.rules.splits:
        return _add_beside_further_visits(state, request.site, request.period, visited, count)
    return count


@routine_if(lambda rules: rules.splits)
def _add_beside_further_visits(
    state: State, site: int, period: int, visited: int, count: int
) -> int:
    request = Request(site, period, 0.0)
    for number in range(visited):
        other = state.roads.sites[state.insertions.visited[number]]
        for visit in range(other.second_visit, other.second_visit + other.most_visits - 1):
            node = state.draft.nodes[period, visit]
            if node.route == NO_ROUTE:
                break
            count = _add(state, request, node.previous, _add(state, request, visit, count))
    return count


@routine_if(lambda rules: rules.change_costs)
def _add_usual_day(state: State, site: int, period: int, count: int) -> int:
    """Add the places that keep a visit's vehicle of the start, and its order there."""
    request, day, nodes = (
        Request(site, period, 0.0),
        usual_day(state, period, site),
        state.draft.nodes,
    )
    if day < 0:
        return count
    owner, route = state.vehicles.days[day], state.draft.days[period, day].first
    if route == NO_ROUTE:
        pool = state.insertions.pools[period, owner.vehicle]
        pool.used = max(pool.used, day + 1)
        return _add_new_route(state, request, owner.first_route, NO_ROUTE, count)
    while route != NO_ROUTE:
        after = route_node(state, route)
        visit = nodes[period, after].next
        while is_visit(state, visit):
            is_usual = usual_day(state, period, visit) == day
            if (
                is_usual
                and state.usual[period, visit].position < state.usual[period, site].position
            ):
                after = visit
            visit = nodes[period, visit].next
        count, route = _add(state, request, after, count), state.draft.routes[period, route].later
    return count


@inline
def _has_many_routes(state: State, period: int) -> bool:
    """Return whether `_add_route_ends` leaves some routes out."""
    pools, most = state.insertions.pools, 0
    for vehicle in range(pools.shape[1]):
        most = max(most, pools[period, vehicle].used - pools[period, vehicle].first)
    return bool(most > state.settings.route_ends)


@inline
def _add_touched_routes(state: State, request: Request, count: int) -> int:
    """Add the ends of the routes that the step has changed, which are likely to have room."""
    journal, period, left = state.since_accepted, request.period, state.settings.touched_routes
    for index in range(journal.head.length):
        home = journal.entries[index].node
        route = route_at(state, home)
        if route != NO_ROUTE and state.draft.routes[period, route].stops:
            count = _add(state, request, home, count)
            count = _add(state, request, state.draft.nodes[period, home].previous, count)
            left -= 1
            if not left:
                break
    return count


@inline
def _add_route_ends(state: State, request: Request, vehicle: int, count: int) -> int:
    """Add the first and last place in the routes of some vehicles, and one more route for them."""
    draft, period, most = state.draft, request.period, state.settings.route_ends
    pool = state.insertions.pools[period, vehicle]
    used = pool.used - pool.first
    day = pool.first + (below(state.random, used) if used > most else 0)
    for _ in range(min(used, most)):
        route = draft.days[period, day].first
        if route != NO_ROUTE and state.vehicles.types[vehicle].most_routes > 1:
            count = _add_further_route(state, request.site, period, day, count)
        while route != NO_ROUTE:
            home = route_node(state, route)
            count = _add(state, request, home, count)
            count = _add(state, request, draft.nodes[period, home].previous, count)
            route = draft.routes[period, route].later
        day = day + 1 if day + 1 < pool.used else pool.first
    return count


@inline
def _add_new_route(state: State, request: Request, route: int, behind: int, count: int) -> int:
    step, owner, candidate = (
        state.step,
        state.vehicles.routes[route],
        state.insertions.candidates[count],
    )
    count, candidate.behind = _add(state, request, route_node(state, route), count), behind
    if not state.draft.days[request.period, owner.day].routes:
        candidate.cost += state.vehicles.types[owner.vehicle].fixed_cost
    if step.favoured in (request.period, EVERY_PERIOD):
        candidate.cost *= 1 - step.new_route_discount
    if step.period == request.period:
        candidate.cost += step.new_route_surcharge * (owner.vehicle != step.vehicle)
    candidate.bound = candidate.cost
    return count


@routine_if(lambda rules: rules.choice_of_vehicles)
def _add_further_route(state: State, site: int, period: int, day: int, count: int) -> int:
    """Add one more route at each point of a busy day, if the vehicle may drive it."""
    request, route = Request(site, period, 0.0), unused_route(state, period, day)
    if route == NO_ROUTE:
        return count
    behind, later = NO_ROUTE, state.draft.days[period, day].first
    while later != NO_ROUTE and state.rules.timed:
        count = _add_new_route(state, request, route, behind, count)
        behind, later = later, state.draft.routes[period, later].later
    count = _add_new_route(state, request, route, behind, count)
    return _add_unused_routes(state, request, route, behind, count)


@helper
def _add_unused_routes(state: State, request: Request, route: int, behind: int, count: int) -> int:
    """Add as many of a day's routes beyond one as a split delivery could take."""
    owner, more = state.vehicles.routes[route], state.insertions.head.most_visits - 1
    end = (
        state.vehicles.days[owner.day].first_route + state.vehicles.types[owner.vehicle].most_routes
    )
    for other in range(route + 1, end if more else 0):
        if not state.draft.routes[request.period, other].stops:
            count, more = _add_new_route(state, request, other, behind, count), more - 1
            if not more:
                break
    return count


@routine_if(lambda rules: rules.splits)
def _add_more_idle_routes(
    state: State, site: int, period: int, ample: float, day: int, count: int
) -> int:
    """Add the other routes of an idle day, and as many more idle days as a site could need."""
    request, first = Request(site, period, ample), state.vehicles.days[day]
    pool, room = (
        state.insertions.pools[period, first.vehicle],
        spare_volume(state, period, first.first_route),
    )
    count, days = _add_unused_routes(state, request, first.first_route, NO_ROUTE, count), 1
    for other in range(day + 1, pool.end):
        if days * room >= ample or days == state.insertions.head.most_visits:
            break
        if not state.draft.days[period, other].routes:
            route, pool.used = state.vehicles.days[other].first_route, max(pool.used, other + 1)
            count, days = _add_new_route(state, request, route, NO_ROUTE, count), days + 1
    return count


@inline
def pin_code(state: State, after: int) -> int:
    """Return the pin for a user's number of a site, or of the start of a route."""
    sites = len(state.roads.sites)
    if not 0 <= after < sites + len(state.vehicles.routes):
        return _NO_VISIT
    return 1 + (after if after < sites else route_node(state, after - sites))


@inline
def _add_pinned(state: State, request: Request, pin: int) -> int:
    route = NO_ROUTE if pin == _NO_VISIT else state.draft.nodes[request.period, pin - 1].route
    if route == NO_ROUTE or not state.draft.routes[request.period, route].stops:
        return 0
    return _add(state, request, pin - 1, 0)
