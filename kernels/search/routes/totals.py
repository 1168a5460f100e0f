"""Brings a draft's transport cost and breaches up to date, from the routes that a step touched."""

import math

from matheur.kernels.jit import inline
from matheur.kernels.search.native.routines import routine
from matheur.kernels.search.parts.route_cost import ask_route_cost
from matheur.kernels.search.reserves.totals import total_changed_risks
from matheur.kernels.search.routes.clock import time_cost, time_day
from matheur.kernels.search.routes.loads import is_or_was_full, overload
from matheur.kernels.search.routes.usual_days import count_changes
from matheur.kernels.search.routes.usual_vehicles import count_unusual_stops
from matheur.kernels.search.state.draft import BARRED, LATENESS, OVERLOAD, PLANT_LIMITS, Draft
from matheur.kernels.search.state.journal import noted
from matheur.kernels.search.state.state import State


@routine
def total_routes(state: State) -> bool:
    """Return whether one of the touched routes is full, or was."""
    draft, accepted, journal, full = state.draft, state.accepted, state.since_accepted, False
    draft.costs.transport = accepted.costs.transport
    for rule in range(len(draft.breaches)):
        if rule != PLANT_LIMITS:
            draft.breaches[rule] = accepted.breaches[rule]
    for index in range(journal.days.head.length):
        period, day = noted(journal.days, index)
        if state.rules.timed and state.clock.stale[period, day]:
            time_day(state, period, day)
        if state.rules.change_costs:
            count_changes(state, period, day)
        if state.rules.usual_vehicles:
            count_unusual_stops(state, period, day)
        _count_day(state, draft, period, day, 1)
        _count_day(state, accepted, period, day, -1)
    for index in range(journal.routes.head.length):
        period, route = noted(journal.routes, index)
        if state.rules.own_route_cost and math.isnan(draft.routes[period, route].own_cost):
            ask_route_cost(state, period, route)
        _count_route(state, draft, period, route, 1)
        _count_route(state, accepted, period, route, -1)
        full = full or (not state.rules.fixed_quantities and is_or_was_full(state, period, route))
    for rule in range(len(draft.breaches)):
        if not draft.breaches[rule].count:
            draft.breaches[rule].excess = 0.0
    if state.rules.uncertain:
        total_changed_risks(state)
    return full


@inline
def _count_route(state: State, source: Draft, period: int, route: int, sign: int) -> None:
    record = source.routes[period, route]
    driving = state.vehicles.routes[route].cost_per_distance * record.length
    state.draft.costs.transport += sign * (driving + record.own_cost - record.shared_cost)
    day = state.vehicles.routes[route].day
    count_breach(state, period, day, OVERLOAD, overload(state, source, period, route), sign)
    count_breach(state, period, day, BARRED, float(record.barred), sign)


@inline
def _count_day(state: State, source: Draft, period: int, day: int, sign: int) -> None:
    record, vehicle = (
        source.days[period, day],
        state.vehicles.types[state.vehicles.days[day].vehicle],
    )
    if record.routes:
        cost = vehicle.fixed_cost + time_cost(vehicle, record.duration) + record.change_cost
        cost += record.unusual_cost + vehicle.cost_per_distance * record.approach
        state.draft.costs.transport += sign * cost
        count_breach(state, period, day, LATENESS, record.lateness, sign)


@inline
def count_breach(state: State, period: int, day: int, rule: int, excess: float, sign: int) -> None:
    if excess > 0:
        state.draft.breaches[rule].excess += sign * excess * state.weights[period, day, rule]
        state.draft.breaches[rule].count += sign


@inline
def breaks_a_rule(state: State, period: int, route: int) -> bool:
    """Return whether a route, or its day, stands in the way of a valid plan."""
    late = state.draft.days[period, state.vehicles.routes[route].day].lateness > 0
    barred = state.draft.routes[period, route].barred > 0
    return bool(late or barred or overload(state, state.draft, period, route) > 0)
