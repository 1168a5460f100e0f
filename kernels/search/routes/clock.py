"""The times of a vehicle's day: its duration, how late it runs, and what one more stop adds."""

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.model.segments import Segment, activity, merge, released
from matheur.kernels.search.native.bundles import Record
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.routes.legs import (
    distance,
    distance_from,
    travel_time,
    travel_time_from,
)
from matheur.kernels.search.state.amounts import excess
from matheur.kernels.search.state.draft import LATENESS, NO_ROUTE
from matheur.kernels.search.state.numbering import route_node
from matheur.kernels.search.state.state import State

for _shared in activity, merge, released:  # marked here, so that the model loads without Numba
    inline(_shared)


@routine_if(lambda rules: rules.timed)
def time_day(state: State, period: int, day: int) -> None:
    """Work out a stale day's segments, duration and lateness."""
    clock, routes, record = state.clock, state.draft.routes, state.draft.days[period, day]
    vehicle = state.vehicles.types[state.vehicles.days[day].vehicle]
    reload, route, last = activity(vehicle.reload_time, 0.0, np.inf), record.first, NO_ROUTE
    clock.stale[period, day] = False
    record.duration = record.lateness = 0.0
    while route != NO_ROUTE:
        driven = _time_route(state, period, route)
        so_far = merge(_head(state, period, vehicle, last), 0.0, driven)
        store(merge(so_far, 0.0, reload), clock.heads[period, route])
        store(driven, clock.tails[period, route])
        last, route = route, routes[period, route].later
        if route == NO_ROUTE:
            whole = merge(so_far, 0.0, _tail(state, period, day, NO_ROUTE))
            record.duration, record.lateness = whole.duration, _lateness(state, vehicle, whole)
            record.lateness += _too_far(state, period, day, vehicle, 0.0)
    while last != NO_ROUTE and vehicle.most_routes > 1:
        own, rest = clock.tails[period, last], _tail(state, period, day, route)
        store(merge(merge(reload, 0.0, stored(own)), 0.0, rest), own)
        route, last = last, routes[period, last].earlier


@helper
def _time_route(state: State, period: int, route: int) -> Segment:
    """Work out the prefixes and suffixes of a route's visits. Return the whole route."""
    nodes, roads, places = state.draft.nodes, state.roads, state.roads.places
    home = route_node(state, route)
    prefix = suffix = plant = activity(0.0, 0.0, np.inf)
    forward, backward = nodes[period, home].next, nodes[period, home].previous
    while forward != home:  # the two walks do not wait for each other
        site, node = places[forward], nodes[period, forward]
        prefix = merge(
            prefix, travel_time(roads, node.preceding, site), _service(state, period, site)
        )
        store(prefix, state.clock.prefixes[period, forward])
        forward = node.next
        site, node = places[backward], nodes[period, backward]
        suffix = merge(
            _service(state, period, site), travel_time(roads, site, node.following), suffix
        )
        store(suffix, state.clock.suffixes[period, backward])
        backward = node.previous
    whole = merge(prefix, travel_time(roads, nodes[period, home].preceding, places[home]), plant)
    state.clock.durations[period, route] = whole.duration
    return released(whole)


@routine_if(lambda rules: rules.timed)
def added_time_cost(state: State, period: int, site: int, after: int, behind: int) -> float:
    """Return what a visit after a node adds to the cost of its day's time, and of its lateness.

    If the node's route has no stops, it would be driven after the route `behind`.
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
    lateness = _lateness(state, vehicle, whole) - day.lateness
    if vehicle.max_distance < np.inf:
        via = distance_from(state.roads, site, state.roads.places[after])
        via += distance(state.roads, site, before.following)
        lateness += _too_far(state, period, owner.day, vehicle, via - before.leg)
    duration = whole.duration - day.duration
    price = state.penalties[LATENESS].felt * state.weights[period, owner.day, LATENESS]
    return float(price * lateness + vehicle.cost_per_time * duration)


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
    vehicles, duration = state.vehicles, state.draft.days[period, day].duration
    own, new = vehicles.days[day].vehicle, vehicles.types[vehicle]
    back_by, was_back_by = vehicles.back_by[period, vehicle], vehicles.back_by[period, own]
    is_shorter = new.earliest > vehicles.types[own].earliest or back_by < was_back_by
    if (state.rules.windows and is_shorter) or _too_far(state, period, day, new, 0.0):
        return False
    return bool(duration <= min(new.max_duration, back_by - new.earliest))


@inline
def _with_visit(state: State, period: int, site: int, after: int) -> Segment:
    """Return a route with one more visit, after a node."""
    roads, clock, before = state.roads, state.clock, state.draft.nodes[period, after]
    inward, onward = (
        travel_time_from(roads, site, roads.places[after]),
        travel_time(roads, site, before.following),
    )
    driven = merge(stored(clock.prefixes[period, after]), inward, _service(state, period, site))
    return merge(driven, onward, stored(clock.suffixes[period, before.next]))


@inline
def _service(state: State, period: int, site: int) -> Segment:
    own, window = state.roads.sites[site], state.roads.windows[period, site]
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
def _lateness(state: State, vehicle: Record, day: Segment) -> float:
    lateness: float = day.time_warp + max(day.duration - day.time_warp - vehicle.max_duration, 0.0)
    return lateness if lateness > state.roads.time_noise else 0.0


@inline
def _too_far(state: State, period: int, day: int, vehicle: Record, detour: float) -> float:
    """Return the lateness that stands for a day's excess length, so that one price serves both."""
    if vehicle.max_distance == np.inf:
        return 0.0
    length, route = detour, state.draft.days[period, day].first
    while route != NO_ROUTE:
        record = state.draft.routes[period, route]
        length, route = length + record.length, record.later
    return float(excess(length, vehicle.max_distance) * state.roads.time_per_distance)


@inline
def stored(record: Record) -> Segment:
    return Segment(
        record.duration, record.time_warp, record.earliest, record.latest, record.release
    )


@inline
def store(segment: Segment, record: Record) -> None:
    record.duration, record.time_warp = segment.duration, segment.time_warp
    record.earliest, record.latest = segment.earliest, segment.latest
    record.release = segment.release
