"""The places at which an insertion is tried, each with its cost of driving.

They lie beside the site's neighbours, at the ends of some routes and in new routes. A visit whose
load is fixed pays a toll for the room that a route lacks, so most places need not be listed.
"""

from typing import NamedTuple

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.recreate.nearby import pick_nearby, pick_plant
from matheur.kernels.search.routes.days import NO_DAY, idle_day, unused_route
from matheur.kernels.search.routes.legs import distance, distance_from
from matheur.kernels.search.routes.loads import spare_volume
from matheur.kernels.search.routes.roaming import added_length
from matheur.kernels.search.routes.stops import begins_stop, continues_stop, has_mates
from matheur.kernels.search.routes.usual_days import usual_day
from matheur.kernels.search.state.draft import NO_ROUTE
from matheur.kernels.search.state.numbering import is_visit, route_node, visit_node
from matheur.kernels.search.state.random_numbers import below
from matheur.kernels.search.state.scratch import EVERY_PERIOD
from matheur.kernels.search.state.state import State

NO_PIN, _NO_VISIT = 0, -1  # any other pin is 1 + the node that the visit must follow
_STEPS_TO_LOOK_FAR = 16


class Request(NamedTuple):
    site: int
    period: int


@inline
def list_candidates(state: State, site: int, period: int) -> None:
    """Add to `insertions.candidates` the places that could be under the cutoff."""
    request, rules, head = Request(site, period), state.rules, state.insertions.head
    if rules.own_recreate and state.parts.pins[period, site] != NO_PIN:
        _add_pinned(state, request, state.parts.pins[period, site])
        return
    if has_mates(state, site) and not _add_stops_of_mates(state, site, period):
        return
    for vehicle in range(len(state.vehicles.types)):
        if _is_worth_a_look(state, site, vehicle):
            _add_idle_vehicle(state, request, vehicle)
    affordable = max(head.cutoff, 0.0) / head.least_toll if head.least_toll else np.inf
    least = head.ample - affordable - state.stocks.noise  # of the room in a route that is tried
    count = pick_nearby(state, site, period, least)
    if count == 0 or rules.timed or rules.further_routes or not rules.fixed_quantities:
        for vehicle in range(len(state.vehicles.types)):
            if _is_worth_a_look(state, site, vehicle):
                count = _pick_some_days(state, request, vehicle, least, count)
    head.number += 1
    for number in range(count):
        node = state.insertions.picked[number]
        if _order_matters(state):
            _add_once(state, request, node)
            _add_once(state, request, state.draft.nodes[period, node].previous)
        else:
            _add_nearer_side(state, request, node)
    if rules.change_costs:
        _add_usual_day(state, site, period)


@routine_if(lambda rules: rules.shared_stops)
def _add_stops_of_mates(state: State, site: int, period: int) -> bool:
    """Add the stops that a site can join, and return whether it may have another."""
    own, stops = state.roads.sites[site], 0
    mate = own.mate
    while mate != site:
        for rank in range(state.roads.sites[mate].most_visits):
            visit = visit_node(state, mate, rank)
            if begins_stop(state, period, visit):
                lack = lack_of_room(state, period, state.draft.nodes[period, visit].route)
                _list(state, visit, NO_ROUTE, -own.visit_cost, lack)
                stops += 1
        mate = state.roads.sites[mate].mate
    return bool(stops < own.address_visits)


@inline
def _is_worth_a_look(state: State, site: int, vehicle: int) -> bool:
    """Among many depots, the vehicles of distant ones are tried only now and then."""
    control = state.control
    if not state.rules.lanes or state.vehicles.is_near[site, vehicle]:
        return True
    is_pressed = control.repairing or control.adds_trucks or state.step.is_first
    return bool(is_pressed or control.steps % _STEPS_TO_LOOK_FAR == 0)


@inline
def _add_idle_vehicle(state: State, request: Request, vehicle: int) -> None:
    day = idle_day(state, request.period, state.insertions.pools[request.period, vehicle])
    if day != NO_DAY and _may_stop(state, request.site, vehicle):
        _add_idle_day(state, request, day)
        if state.rules.splits and state.insertions.head.most_visits > 1:
            _add_more_idle_routes(state, request.site, request.period, day)


@inline
def _add_idle_day(state: State, request: Request, day: int) -> None:
    if state.rules.roaming:
        _add_further_route(state, request.site, request.period, day)
    else:
        _add_new_route(state, request, state.vehicles.days[day].first_route, NO_ROUTE)


@inline
def _may_stop(state: State, site: int, vehicle: int) -> bool:
    return not state.rules.barred or bool(state.vehicles.allowed[site, vehicle])


@inline
def detour(state: State, request: Request, after: int) -> float:
    """Return the distance that a visit after a node adds."""
    roads, node, site = state.roads, state.draft.nodes[request.period, after], request.site
    via = distance_from(roads, site, roads.places[after]) + distance(roads, site, node.following)
    return float(via - node.leg)


@inline
def lack_of_room(state: State, period: int, route: int) -> float:
    """Return how much less room a route has than the site could use."""
    return float(max(state.insertions.head.ample - spare_volume(state, period, route), 0.0))


@inline
def _list(state: State, after: int, behind: int, cost: float, lack: float) -> None:
    """List a place if it is under the cutoff, which it may lower. No branch is spent on that."""
    head, candidates = state.insertions.head, state.insertions.candidates
    candidate, bound = candidates[head.count], cost + head.least_toll * lack
    candidate.cost, candidate.bound, candidate.after, candidate.behind = cost, bound, after, behind
    head.count += (bound < head.cutoff) & (head.count < len(candidates) - 1)
    if costs_are_known(state):
        lower_cutoff(state, cost, lack)


@inline
def lower_cutoff(state: State, cost: float, lack: float) -> None:
    """No place is of use that costs more than this one, even with the toll on its lack of room."""
    head, is_sure = state.insertions.head, state.step.reroutes or not state.rules.plants_differ
    if state.rules.splits and head.most_visits > 1:  # other plants and other limits may be needed
        is_sure = state.step.reroutes or len(state.vehicles.use) == 1
        is_sure &= not state.rules.plants_differ
    if is_sure:
        head.cutoff = min(head.cutoff, cost + head.most_toll * lack)


@inline
def _add(state: State, request: Request, after: int) -> None:
    route = state.draft.nodes[request.period, after].route
    cost = state.vehicles.routes[route].cost_per_distance * detour(state, request, after)
    _list(state, after, NO_ROUTE, cost, _tolled_lack(state, request.period, route))


@inline
def _tolled_lack(state: State, period: int, route: int) -> float:
    is_tolled = state.insertions.head.least_toll or costs_are_known(state)
    return lack_of_room(state, period, route) if is_tolled else 0.0


@inline
def _add_once(state: State, request: Request, after: int) -> None:
    """Most places lie between two picked nodes, and some within a stop."""
    following = state.draft.nodes[request.period, after].following
    is_new = state.insertions.listed[after] != state.insertions.head.number
    if is_new and not continues_stop(state, state.roads.places[after], following):
        state.insertions.listed[after] = state.insertions.head.number
        _add(state, request, after)


@inline
def _add_nearer_side(state: State, request: Request, number: int) -> None:
    """Add the place after a node, or the one before it."""
    (site, period), roads = request, state.roads
    node, place = state.draft.nodes[period, number], roads.places[number]
    inward, previous = distance_from(roads, site, place), state.draft.nodes[period, node.previous]
    onward = inward if state.rules.reversible else distance(roads, site, previous.following)
    behind = inward + distance(roads, site, node.following) - node.leg
    ahead = distance_from(roads, site, node.preceding) + onward
    ahead -= previous.leg
    rate = state.vehicles.routes[node.route].cost_per_distance
    after, lack = (
        number if behind <= ahead else node.previous,
        _tolled_lack(state, period, node.route),
    )
    _list(state, after, NO_ROUTE, rate * min(behind, ahead), lack)


@inline
def _order_matters(state: State) -> bool:
    """Return whether the longer of two detours in one route can well be the cheaper."""
    rules = state.rules
    return bool(rules.windows or rules.returns or rules.change_costs or rules.own_route_cost)


@inline
def costs_are_known(state: State) -> bool:
    """Return whether a place costs just what its driving does."""
    rules = state.rules
    has_more = rules.timed or rules.barred or rules.usual_vehicles or rules.shared_stops
    return not (has_more or rules.returns or rules.change_costs or rules.own_route_cost)


@routine_if(lambda rules: rules.change_costs)
def _add_usual_day(state: State, site: int, period: int) -> None:
    """Add the places that keep a visit's vehicle of the start, and its order there."""
    request, day, nodes = Request(site, period), usual_day(state, period, site), state.draft.nodes
    if day < 0:
        return
    owner, route = state.vehicles.days[day], state.draft.days[period, day].first
    if route == NO_ROUTE:
        pool = state.insertions.pools[period, owner.vehicle]
        pool.used = max(pool.used, day + 1)
        _add_idle_day(state, request, day)
    position = state.usual[period, site].position
    while route != NO_ROUTE:
        after = route_node(state, route)
        visit = nodes[period, after].next
        while is_visit(state, visit):
            is_usual = usual_day(state, period, visit) == day
            if is_usual and state.usual[period, visit].position < position:
                after = visit
            visit = nodes[period, visit].next
        _add(state, request, after)
        route = state.draft.routes[period, route].later


@inline
def _pick_some_days(state: State, request: Request, vehicle: int, least: float, count: int) -> int:
    """Pick the ends of the routes of some vehicles, and add one more route for each vehicle."""
    draft, period, most = state.draft, request.period, state.settings.route_ends
    pool = state.insertions.pools[period, vehicle]
    used = (pool.used - pool.first) * _may_stop(state, request.site, vehicle)
    day = pool.first + (below(state.random, used) if used > most else 0)
    for _ in range(min(used, most)):
        route = draft.days[period, day].first
        if state.rules.further_routes and route != NO_ROUTE:
            _add_further_route(state, request.site, period, day)
        while route != NO_ROUTE:
            count = pick_plant(state, period, route, least, count)
            route = draft.routes[period, route].later
        day = day + 1 if day + 1 < pool.used else pool.first
    return count


@inline
def _add_new_route(state: State, request: Request, route: int, behind: int) -> None:
    step, owner, home = state.step, state.vehicles.routes[route], route_node(state, route)
    cost = owner.cost_per_distance * added_length(state, request.period, request.site, home, behind)
    if not state.draft.days[request.period, owner.day].routes:
        cost += state.vehicles.types[owner.vehicle].fixed_cost
    if step.favoured in (request.period, EVERY_PERIOD):
        cost *= 1 - step.new_route_discount
    if step.period == request.period:
        cost += step.new_route_surcharge * (owner.vehicle != step.vehicle)
    _list(state, home, behind, cost, _tolled_lack(state, request.period, route))


@routine_if(lambda rules: rules.further_routes or rules.roaming)
def _add_further_route(state: State, site: int, period: int, day: int) -> None:
    """Add one more route from each plant, if the vehicle may drive it."""
    for plant in range(len(state.stocks.plants)):
        route = unused_route(state, period, day, plant)
        if route != NO_ROUTE:
            _add_at_each_point(state, Request(site, period), day, route)


@inline
def _add_at_each_point(state: State, request: Request, day: int, route: int) -> None:
    period = request.period
    behind, later = NO_ROUTE, state.draft.days[period, day].first
    while later != NO_ROUTE and state.rules.timed:
        _add_new_route(state, request, route, behind)
        behind, later = later, state.draft.routes[period, later].later
    _add_new_route(state, request, route, behind)
    _add_unused_routes(state, request, route, behind)


@helper
def _add_unused_routes(state: State, request: Request, route: int, behind: int) -> None:
    """Add as many of a day's routes beyond one as a split delivery could take."""
    vehicles, more = state.vehicles, state.insertions.head.most_visits - 1
    owner = vehicles.routes[route]
    first = vehicles.days[owner.day].first_route
    first += vehicles.offsets[request.period, owner.vehicle, owner.plant]
    for other in range(route + 1, first + vehicles.types[owner.vehicle].most_routes):
        if more and not state.draft.routes[request.period, other].stops:
            _add_new_route(state, request, other, behind)
            more -= 1


@routine_if(lambda rules: rules.splits)
def _add_more_idle_routes(state: State, site: int, period: int, day: int) -> None:
    """Add the other routes of an idle day, and as many more idle days as a site could need."""
    request, first, head = Request(site, period), state.vehicles.days[day], state.insertions.head
    pool, days = state.insertions.pools[period, first.vehicle], 1
    is_fluid = len(state.vehicles.use) == 1 and not state.rules.whole_units  # or it must be packed
    room = spare_volume(state, period, first.first_route) if is_fluid else 0.0
    if not state.rules.roaming:
        _add_unused_routes(state, request, first.first_route, NO_ROUTE)
    for other in range(day + 1, pool.end):
        if days * room >= head.ample or days == head.most_visits:
            break
        if not state.draft.days[period, other].routes:
            pool.used, days = max(pool.used, other + 1), days + 1
            _add_idle_day(state, request, other)


@inline
def pin_code(state: State, after: int) -> int:
    """Return the pin for a user's number of a site, or of the start of a route."""
    sites = len(state.roads.sites)
    if not 0 <= after < sites + len(state.vehicles.routes):
        return _NO_VISIT
    return 1 + (after if after < sites else route_node(state, after - sites))


@inline
def _add_pinned(state: State, request: Request, pin: int) -> None:
    route = NO_ROUTE if pin == _NO_VISIT else state.draft.nodes[request.period, pin - 1].route
    if route != NO_ROUTE and state.draft.routes[request.period, route].stops:
        _add(state, request, pin - 1)
