"""Follows a day from its start, for what segments cannot show: breaks, pauses and other plants."""

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.model.segments import (
    BreakRule,
    Errand,
    Progress,
    Segment,
    activity,
    advanced,
    beats,
    ways_on,
)
from matheur.kernels.search.native.bundles import Record
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.routes.legs import distance, time_onward, travel_time
from matheur.kernels.search.routes.roaming import start_of
from matheur.kernels.search.routes.segments import store, stored
from matheur.kernels.search.routes.stops import continues_stop
from matheur.kernels.search.state.draft import NO_ROUTE
from matheur.kernels.search.state.numbering import is_visit, route_node
from matheur.kernels.search.state.state import State

NO_SITE = -1


@routine_if(lambda rules: rules.whole_days)
def follow_day(
    state: State,
    period: int,
    day: int,
    site: int,
    after: int,
    behind: int,
    least: float,
    leaves_by: float,
) -> None:
    """Fill in `clock.followed` for a day, as if it had one more visit after a node.

    A new route follows the route `behind`. Its segments show that it takes at `least` some time,
    and that no later start than `leaves_by` helps. Most days are best with each first choice.
    """
    found, vehicle = state.clock.followed, state.vehicles.types[state.vehicles.days[day].vehicle]
    errands, noise = _list_day(state, period, day, site, after, behind), state.roads.time_noise
    leaves_by = max(leaves_by, vehicle.earliest) if vehicle.minds_duration else vehicle.earliest
    so_far = start = Progress(activity(0.0, vehicle.earliest, leaves_by), 0.0, 0.0)
    rule = BreakRule(vehicle.break_time, vehicle.break_after_driving, vehicle.break_after_work)
    driving, work, longest, choices = 0.0, 0.0, 0.0, 0
    for number in range(errands):
        errand = _errand(state, state.clock.errands[number])
        driving, work = driving + errand.drive, work + errand.drive + errand.work
        fewest, most, first, last = ways_on(rule, so_far, errand)
        so_far = advanced(rule, so_far, errand, fewest, first)
        longest, choices = max(longest, errand.work), choices + most - fewest + last - first
    found.driving, found.work, found.longest = driving, work, longest
    found.duration, found.time_warp = so_far.time.duration, so_far.time.time_warp
    is_long = found.duration > max(least, least_duration(vehicle, driving, work)) + noise
    if choices and (found.time_warp > noise or (is_long and vehicle.minds_duration)):
        _try_every_way(state, rule, start, errands)


@helper
def _try_every_way(state: State, rule: BreakRule, start: Progress, errands: int) -> None:
    clock, found, ways = state.clock, state.clock.followed, 1
    _keep(start, clock.ways[0])
    for number in range(errands):
        more = _advance(state, rule, _errand(state, clock.errands[number]), ways)
        ways = _drop_beaten(state, rule, more) if more > ways else ways
    for number in range(ways):
        way = clock.ways[number]
        is_as_late = abs(way.time_warp - found.time_warp) <= state.roads.time_noise
        if way.duration < found.duration if is_as_late else way.time_warp < found.time_warp:
            found.duration, found.time_warp = way.duration, way.time_warp


@inline
def least_duration(vehicle: Record, driving: float, work: float) -> float:
    """Return how long so much driving and work take with their breaks, if nothing waits."""
    stints = np.ceil(max(driving / vehicle.break_after_driving, work / vehicle.break_after_work))
    return float(work + vehicle.break_time * max(stints - 1, 0.0))


@inline
def has_room_for_breaks(
    vehicle: Record, day: Segment, driving: float, work: float, longest: float
) -> bool:
    """Return whether a day's segment shows that `least_duration` is all that breaks add to it.

    That takes one limit alone to bind, and hours that leave the choice of start for their time.
    A stint ends early by less than the `longest` service.
    """
    rest, most_work = least_duration(vehicle, driving, work) - work, vehicle.break_after_work
    if rest == 0 or not vehicle.has_only_breaks:
        return bool(vehicle.has_only_breaks)
    more = rest / vehicle.break_time * (most_work - longest)
    by_work = driving <= vehicle.break_after_driving and work <= most_work + more
    is_free = day.duration <= work * (1 + 1e-12) and day.latest - day.earliest >= rest
    return bool(is_free and (by_work or work <= most_work))


@inline
def _advance(state: State, rule: BreakRule, errand: Errand, count: int) -> int:
    """Let each way do an errand. Its other choices are appended, while there is room."""
    ways, more = state.clock.ways, count
    for number in range(count):
        so_far = _progress(ways[number])
        fewest, most, first, last = ways_on(rule, so_far, errand)
        _keep(advanced(rule, so_far, errand, fewest, first), ways[number])
        for choice in range(1, (most - fewest + 1) << (last - first)):
            if more < len(ways):
                breaks, late = (
                    fewest + (choice >> (last - first)),
                    first + (choice & (last - first)),
                )
                _keep(advanced(rule, so_far, errand, breaks, late), ways[more])
                more += 1
    return more


@helper
def _drop_beaten(state: State, rule: BreakRule, count: int) -> int:
    ways, noise, kept = state.clock.ways, state.roads.time_noise, 0
    for number in range(count):
        new, is_beaten, left = _progress(ways[number]), False, 0
        for rank in range(kept):
            is_beaten = is_beaten or beats(rule, _progress(ways[rank]), new, noise)
        for rank in range(0 if is_beaten else kept):
            if not beats(rule, new, _progress(ways[rank]), noise):
                ways[left] = ways[rank]
                left += 1
        if not is_beaten:
            _keep(new, ways[left])
            kept = left + 1
    return kept


@inline
def _list_day(state: State, period: int, day: int, site: int, after: int, behind: int) -> int:
    """Fill in `clock.errands`, and return their number."""
    routes, first = state.draft.routes, state.draft.days[period, day].first
    vehicle = state.vehicles.types[state.vehicles.days[day].vehicle]
    new = NO_ROUTE if site == NO_SITE else state.draft.nodes[period, after].route
    new = NO_ROUTE if new != NO_ROUTE and routes[period, new].stops else new
    route, count, driven = new if new != NO_ROUTE and behind == NO_ROUTE else first, 0, 0
    place = int(vehicle.home)
    while route != NO_ROUTE:
        load = _list_loading(state, vehicle, place, start_of(state, day, route), count, driven)
        count, place, release = _list_stops(state, period, route, site, after, count + 1)
        load.earliest, driven = release - load.work, driven + 1
        if route == new:
            route = first if behind == NO_ROUTE else routes[period, behind].later
        else:
            route = new if new != NO_ROUTE and route == behind else routes[period, route].later
    back = state.clock.errands[count]
    _begin_errand(back, vehicle.pace * travel_time(state.roads, place, vehicle.end), 0.0)
    back.latest = state.vehicles.back_by[period, state.vehicles.days[day].vehicle]
    back.may_rest = vehicle.end == vehicle.home
    return count + (count > 0)


@inline
def _list_loading(
    state: State, vehicle: Record, place: int, plant: int, count: int, driven: int
) -> Record:
    """A route too many, or a first one that no road leads to, is made to count as late."""
    roads, load = state.roads, state.clock.errands[count]
    reload = vehicle.reload_time if driven or plant != place else 0.0
    _begin_errand(load, vehicle.pace * travel_time(roads, place, plant), reload)
    load.may_rest = driven > 0
    if driven >= vehicle.most_routes or (
        not driven and distance(roads, place, plant) >= roads.no_road
    ):
        load.latest = vehicle.earliest - 1.0
    return load


@inline
def _list_stops(
    state: State, period: int, route: int, site: int, after: int, count: int
) -> tuple[int, int, float]:
    """List a route's stops from `count` on. Return the new count, last place and release."""
    roads, nodes, pace = state.roads, state.draft.nodes, state.vehicles.routes[route].pace
    node, release = route_node(state, route), 0.0
    place = int(roads.places[node])
    while True:
        record = nodes[period, node]
        if node == after:
            following, drive, after = site, travel_time(roads, place, site), NO_SITE
        elif is_visit(state, record.next):
            node, following = record.next, int(record.following)
            is_new = place == site
            drive = (
                travel_time(roads, site, following) if is_new else time_onward(roads, place, record)
            )
        else:
            return count, place, release
        own, window = roads.sites[following], roads.windows[period, following]
        if continues_stop(state, place, following):
            state.clock.errands[count - 1].work += own.handling
        else:
            errand, count = state.clock.errands[count], count + 1
            _begin_errand(errand, pace * drive, own.service_time)
            errand.earliest, errand.latest = window.earliest, window.latest
            errand.pause_from, errand.pause_until = window.pause_from, window.pause_until
        place, release = following, max(release, own.release)


@inline
def _begin_errand(record: Record, drive: float, work: float) -> None:
    record.drive, record.work, record.earliest, record.may_rest = drive, work, 0.0, True
    record.latest = record.pause_from = record.pause_until = np.inf


@inline
def _errand(state: State, record: Record) -> Errand:
    return Errand(
        record.drive,
        record.work,
        record.earliest,
        record.latest,
        record.pause_from,
        record.pause_until,
        0.0,
        state.roads.time_noise,
        record.may_rest,
    )


@inline
def _progress(record: Record) -> Progress:
    return Progress(stored(record), record.driving, record.work)


@inline
def _keep(progress: Progress, record: Record) -> None:
    store(progress.time, record)
    record.driving, record.work = progress.driving, progress.work
