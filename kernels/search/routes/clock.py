"""The times of a vehicle's day: its duration, how late it runs, and what one more stop adds."""

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.model.segments import Segment, activity, merge, released
from matheur.kernels.search.native.bundles import Record
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.routes.legs import (
    time_onward,
    travel_time,
    travel_time_from,
)
from matheur.kernels.search.routes.roaming import added_length, begins_a_way
from matheur.kernels.search.routes.segments import store, stored
from matheur.kernels.search.routes.stops import continues_stop
from matheur.kernels.search.routes.whole_days import (
    NO_SITE,
    follow_day,
    has_room_for_breaks,
    least_duration,
)
from matheur.kernels.search.state.amounts import excess
from matheur.kernels.search.state.draft import LATENESS, NO_ROUTE
from matheur.kernels.search.state.numbering import route_node
from matheur.kernels.search.state.scratch import CHANGED, FRESH
from matheur.kernels.search.state.state import State


@routine_if(lambda rules: rules.timed)
def time_day(state: State, period: int, day: int) -> None:
    """Work out a stale day's segments, and if it has changed its duration and lateness."""
    clock, routes, record = state.clock, state.draft.routes, state.draft.days[period, day]
    vehicle = state.vehicles.types[state.vehicles.days[day].vehicle]
    reload, route, last = activity(vehicle.reload_time, 0.0, np.inf), record.first, NO_ROUTE
    has_changed, clock.stale[period, day] = clock.stale[period, day] == CHANGED, FRESH
    whole = activity(0.0, 0.0, np.inf)
    while route != NO_ROUTE:
        driven = _time_route(state, period, route, vehicle.pace)
        so_far = merge(_head(state, period, vehicle, last), 0.0, driven)
        store(merge(so_far, 0.0, reload), clock.heads[period, route])
        store(driven, clock.tails[period, route])
        last, route = route, routes[period, route].later
        if route == NO_ROUTE:
            whole = merge(so_far, 0.0, _tail(state, period, day, NO_ROUTE))
    if has_changed:
        duration, warp = whole.duration, whole.time_warp
        if state.rules.whole_days:
            follow_day(state, period, day, NO_SITE, NO_SITE, NO_ROUTE, duration, whole.latest)
            duration, warp = clock.followed.duration, clock.followed.time_warp
            record.driving, record.work = clock.followed.driving, clock.followed.work
            record.longest = clock.followed.longest
        record.duration = duration
        record.lateness = _lateness(state, vehicle, duration, warp, record.driving)
        record.lateness += _too_far(state, period, day, vehicle, 0.0)
    while last != NO_ROUTE and vehicle.most_routes > 1:
        own, rest = clock.tails[period, last], _tail(state, period, day, route)
        store(merge(merge(reload, 0.0, stored(own)), 0.0, rest), own)
        route, last = last, routes[period, last].earlier


@helper
def _time_route(state: State, period: int, route: int, pace: float) -> Segment:
    """Work out the prefixes and suffixes of a route's visits. Return the whole route."""
    nodes, roads, places = state.draft.nodes, state.roads, state.roads.places
    home = route_node(state, route)
    prefix = suffix = plant = activity(0.0, 0.0, np.inf)
    forward, backward = nodes[period, home].next, nodes[period, home].previous
    onward = pace * time_onward(roads, places[home], nodes[period, home])
    while forward != home:  # the two walks do not wait for each other
        site, node = places[forward], nodes[period, forward]
        prefix = merge(prefix, onward, _service(state, period, node.preceding, site))
        store(prefix, state.clock.prefixes[period, forward])
        forward, onward = node.next, pace * time_onward(roads, site, node)
        site, node = places[backward], nodes[period, backward]
        drive = pace * time_onward(roads, site, node)
        suffix = merge(_service(state, period, node.preceding, site), drive, suffix)
        store(suffix, state.clock.suffixes[period, backward])
        backward = node.previous
    whole = merge(prefix, onward, plant)
    state.clock.durations[period, route] = whole.duration
    return released(whole)


@routine_if(lambda rules: rules.timed)
def added_time_cost(
    state: State, period: int, site: int, after: int, behind: int, cutoff: float
) -> float:
    """Return what a visit after a node adds to the cost of its day's time, and of its lateness.

    If the node's route has no stops, it would be driven after the route `behind`. A cost of
    `cutoff` or more may be only a lower bound.
    """
    before = state.draft.nodes[period, after]
    owner, route = state.vehicles.routes[before.route], state.draft.routes[period, before.route]
    vehicle, day = state.vehicles.types[owner.vehicle], state.draft.days[period, owner.day]
    if state.clock.stale[period, owner.day]:
        time_day(state, period, owner.day)
    driven = _with_visit(state, period, site, after)
    earlier, later = route.earlier, route.later
    if not route.stops:
        earlier = behind
        later = day.first if behind == NO_ROUTE else state.draft.routes[period, behind].later
    whole = merge(_head(state, period, vehicle, earlier), 0.0, released(driven))
    whole = merge(whole, 0.0, _tail(state, period, owner.day, later))
    too_far = 0.0
    if vehicle.max_distance < np.inf:
        way = added_length(state, period, site, after, behind)
        too_far = _too_far(state, period, owner.day, vehicle, way)
    if not state.rules.whole_days:
        return _added_cost(state, period, owner.day, whole.duration, whole.time_warp, 0.0, too_far)
    least, leaves_by = 0.0, np.inf
    if not begins_a_way(state, period, before.route):  # then the segments give a lower bound
        least, driving, is_exact = _least_with_visit(state, period, site, after, whole)
        bound = _added_cost(state, period, owner.day, least, whole.time_warp, driving, too_far)
        if bound >= cutoff or (is_exact and route.stops > 0):
            return bound
        leaves_by = whole.latest
    follow_day(state, period, owner.day, site, after, behind, least, leaves_by)
    new = state.clock.followed
    return _added_cost(state, period, owner.day, new.duration, new.time_warp, new.driving, too_far)


@inline
def _least_with_visit(
    state: State, period: int, site: int, after: int, whole: Segment
) -> tuple[float, float, bool]:
    """Return a day's least duration with one more visit, its driving, and whether that is exact."""
    roads, node, origin = state.roads, state.draft.nodes[period, after], state.roads.places[after]
    owner = state.vehicles.routes[node.route]
    vehicle, day = state.vehicles.types[owner.vehicle], state.draft.days[period, owner.day]
    via = travel_time_from(roads, site, origin) + travel_time(roads, site, node.following)
    drive = vehicle.pace * (via - time_onward(roads, origin, node))
    service = _service(state, period, origin, site).duration
    driving, work = day.driving + drive, day.work + drive + service
    longest = max(day.longest, service + day.longest * continues_stop(state, origin, site))
    is_exact = not whole.time_warp and has_room_for_breaks(vehicle, whole, driving, work, longest)
    return max(whole.duration, least_duration(vehicle, driving, work)), driving, is_exact


@inline
def _added_cost(
    state: State,
    period: int,
    day: int,
    duration: float,
    warp: float,
    driving: float,
    too_far: float,
) -> float:
    """Return how much more a day would cost with these figures."""
    record = state.draft.days[period, day]
    vehicle = state.vehicles.types[state.vehicles.days[day].vehicle]
    lateness = _lateness(state, vehicle, duration, warp, driving) - record.lateness + too_far
    price = state.penalties[LATENESS].felt * state.weights[period, day, LATENESS]
    overtime = overtime_cost(vehicle, duration) - overtime_cost(vehicle, record.duration)
    return float(price * lateness + vehicle.cost_per_time * (duration - record.duration) + overtime)


@inline
def overtime_cost(vehicle: Record, duration: float) -> float:
    return float(vehicle.overtime_cost * max(duration - vehicle.regular_time, 0.0))


@inline
def time_cost(vehicle: Record, duration: float) -> float:
    return float(vehicle.cost_per_time * duration + overtime_cost(vehicle, duration))


@routine_if(lambda rules: rules.windows)
def raise_bounds(state: State, period: int, site: int, count: int) -> None:
    """Add to each candidate's bound the lateness and the time that it adds to its own route.

    Waiting between a day's routes could make up for that time, but seldom does.
    """
    price = state.penalties[LATENESS].felt
    for number in range(count):
        candidate = state.insertions.candidates[number]
        route = state.draft.nodes[period, candidate.after].route
        owner = state.vehicles.routes[route]
        if begins_a_way(state, period, route):
            continue
        if state.clock.stale[period, owner.day]:
            time_day(state, period, owner.day)
        driven = _with_visit(state, period, site, candidate.after)
        lateness = driven.time_warp - state.draft.days[period, owner.day].lateness
        candidate.bound += price * state.weights[period, owner.day, LATENESS] * max(lateness, 0.0)
        cost_per_time = state.vehicles.types[owner.vehicle].cost_per_time
        if cost_per_time > 0:
            before = state.clock.durations[period, route] * (
                state.draft.routes[period, route].stops > 0
            )
            candidate.bound += cost_per_time * (driven.duration - before)


@inline
def fits_shift(state: State, period: int, day: int, vehicle: int) -> bool:
    """Return whether a vehicle of another type is likely to drive a day in time."""
    vehicles, record = state.vehicles, state.draft.days[period, day]
    own, new = vehicles.days[day].vehicle, vehicles.types[vehicle]
    old, slower = vehicles.types[own], new.pace / vehicles.types[own].pace
    driving, duration = slower * record.driving, max(slower, 1.0) * record.duration
    if state.rules.whole_days:
        work = record.work + driving - record.driving
        more = least_duration(new, driving, work) - least_duration(old, record.driving, record.work)
        duration = record.duration + max(more, 0.0)
    back_by, was_back_by = vehicles.back_by[period, vehicle], vehicles.back_by[period, own]
    is_shorter = new.earliest > old.earliest or back_by < was_back_by or duration > record.duration
    if (state.rules.windows and is_shorter) or _too_far(state, period, day, new, 0.0):
        return False
    in_time = duration <= min(new.max_duration, back_by - new.earliest)
    return bool(in_time and driving <= new.max_driving)


@inline
def _with_visit(state: State, period: int, site: int, after: int) -> Segment:
    """Return a route with one more visit, after a node."""
    roads, clock, before = state.roads, state.clock, state.draft.nodes[period, after]
    pace = state.vehicles.routes[before.route].pace
    inward = pace * travel_time_from(roads, site, roads.places[after])
    onward = pace * travel_time(roads, site, before.following)
    service = _service(state, period, roads.places[after], site)
    driven = merge(stored(clock.prefixes[period, after]), inward, service)
    return merge(driven, onward, stored(clock.suffixes[period, before.next]))


@inline
def _service(state: State, period: int, origin: int, site: int) -> Segment:
    own, window = state.roads.sites[site], state.roads.windows[period, site]
    if continues_stop(state, origin, site):
        return Segment(own.handling, 0.0, 0.0, np.inf, own.release)
    return Segment(own.service_time, 0.0, window.earliest, window.latest, own.release)


@inline
def _head(state: State, period: int, vehicle: Record, route: int) -> Segment:
    """Return a day until it can leave again after a route, or else its beginning."""
    if route == NO_ROUTE:
        return activity(0.0, vehicle.earliest, np.inf)
    return stored(state.clock.heads[period, route])


@inline
def _tail(state: State, period: int, day: int, route: int) -> Segment:
    """Return a day from the reload before a route, or else its end."""
    if route == NO_ROUTE:
        return activity(0.0, 0.0, state.vehicles.back_by[period, state.vehicles.days[day].vehicle])
    return stored(state.clock.tails[period, route])


@inline
def _lateness(state: State, vehicle: Record, duration: float, warp: float, driving: float) -> float:
    lateness: float = warp + max(duration - warp - vehicle.max_duration, 0.0)
    lateness += excess(driving, vehicle.max_driving)
    return lateness if lateness > state.roads.time_noise else 0.0


@inline
def _too_far(state: State, period: int, day: int, vehicle: Record, detour: float) -> float:
    """Return the lateness that stands for a day's excess length, so that one price serves both."""
    if vehicle.max_distance == np.inf:
        return 0.0
    length, route = (
        detour + state.draft.days[period, day].approach,
        state.draft.days[period, day].first,
    )
    while route != NO_ROUTE:
        record = state.draft.routes[period, route]
        length, route = length + record.length, record.later
    return float(excess(length, vehicle.max_distance) * state.roads.time_per_distance)
