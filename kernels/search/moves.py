"""Draws what one step ruins, and the prices at which it is recreated."""

import numpy as np

from matheur.kernels.jit import inline
from matheur.kernels.search.arrays import NO_ROUTE, Prices
from matheur.kernels.search.chance import below, uniform
from matheur.kernels.search.operators import remove_onward, strings
from matheur.kernels.search.part_calls import call_ruin, draw_operator
from matheur.kernels.search.ruin import (
    FAR,
    NEAR,
    NO_STRETCH,
    change_vehicle,
    cross_routes,
    remove_picked,
    shuffle_removals,
)
from matheur.kernels.search.settings import NO_PERIOD, Settings, Step
from matheur.kernels.search.state import State
from matheur.kernels.search.view import ANY_PERIOD, remove

MOVES = ("tails", "empty route", "vehicle", "set-ups", "review")  # the ruin operators follow them
TAILS, EMPTY, VEHICLE, SETUPS, REVIEW, FIRST_OPERATOR = range(len(MOVES) + 1)
_LONGEST_EMPTIED = 100
_SMALL_RUINS = 1.5  # above 1, they are likelier than large ones
_ALMOST_FREE = 0.98
_LOWEST_SCALE, _HIGHEST_SCALE = 0.1, 4.0  # on the prices that a step feels


@inline
def draw_ruin(state: State, settings: Settings, prices: Prices) -> tuple[int, bool, Step]:
    """Remove some sites. Return the move, whether quantities are kept, and the step."""
    roads, draft, chance, ruin = state.roads, state.draft, state.chance, state.ruin
    seed, period = _centre(state)
    slot = int(draft.stops[period, seed].route)
    move = _draw_move(state, settings, draft.routes[period, slot].stops if slot != NO_ROUTE else 0)
    reroute = settings.keep_quantities or (
        slot != NO_ROUTE and uniform(chance) < settings.reroute_share
    )
    most = settings.most_rerouted if reroute else settings.most_removed
    count = 1 + int(most * uniform(chance) ** _SMALL_RUINS)
    ruin.length[0], state.ruin_view.only_in[0] = 0, period if reroute else ANY_PERIOD
    _pick(state, move, seed, period, count)
    first, end = (period, period + 1) if reroute else _window(state, settings, period)
    stretch = NO_STRETCH if reroute else FAR if uniform(chance) < settings.stretch_share else NEAR
    remove_picked(roads, draft, state.since_accepted, ruin, first, end, stretch)
    if move != EMPTY or uniform(chance) < 0.5:  # in its old order, a route is soon rebuilt
        shuffle_removals(roads, ruin, chance)
    return move, reroute, _draw_step(state, settings, prices, move, period, reroute)


@inline
def _pick(state: State, move: int, seed: int, period: int, count: int) -> None:
    """Make the move's change to whole routes, if it has one, and pick the sites to replan."""
    roads, draft, chance, journal = state.roads, state.draft, state.chance, state.since_accepted
    slot = int(draft.stops[period, seed].route)
    if move == EMPTY:
        start = int(draft.stops[period, len(roads.sites) + slot].next)
        remove_onward(state.ruin_view, start, period, _LONGEST_EMPTIED)
    elif move >= FIRST_OPERATOR:
        call_ruin(
            state.operators[move - FIRST_OPERATOR].address, state.ruin_view, seed, period, count
        )
        if slot == NO_ROUTE:  # an operator that follows routes would never reach it
            remove(state.ruin_view, seed)
    else:
        if move == TAILS:
            turn = state.stocks.rules.symmetric and uniform(chance) < 0.5
            cross_routes(roads, draft, journal, chance, period, seed, turn)
        else:
            change_vehicle(roads, draft, journal, state.insertions, chance, period, seed)
        strings(state.ruin_view, seed, period, count)


@inline
def _centre(state: State) -> tuple[int, int]:
    """Return a random site, and a period in which it is visited if there is one.

    Until there is a valid plan, the routes that stand in its way come first.
    """
    sites, periods, _ = state.draft.amounts.shape
    totals = state.draft.totals[0]
    if state.control[0].best_cost == np.inf and (totals.overloaded_routes or totals.late_routes):
        site, period = _at_a_broken_route(state)
        if site >= 0:
            return site, period
    site, period = below(state.chance, sites), 0
    for _ in range(12):
        period = below(state.chance, periods)
        if state.draft.stops[period, site].route != NO_ROUTE:
            break
    return site, period


@inline
def _at_a_broken_route(state: State) -> tuple[int, int]:
    """Try a few stops at random. Return one on an overloaded or late route, or site -1."""
    sites, periods, _ = state.draft.amounts.shape
    for _ in range(min(sites * periods // 10, 300)):
        site, period = below(state.chance, sites), below(state.chance, periods)
        slot = state.draft.stops[period, site].route
        if slot != NO_ROUTE:
            route = state.draft.routes[period, slot]
            if route.load > route.capacity or route.duration > route.max_duration:
                return site, period
    return -1, 0


@inline
def _draw_move(state: State, settings: Settings, stops: int) -> int:
    """Draw a move for a route with so many stops, which is 0 if there is no route."""
    if stops:
        draw = uniform(state.chance)
        if state.insertions.pools.shape[1] > 1 and uniform(state.chance) < settings.vehicle_share:
            return VEHICLE
        if draw < settings.tails_share:
            return TAILS
        # Emptying a long route is slow and seldom works, so it is tried less often.
        if draw < settings.tails_share + settings.empty_share * min(1.0, 10 / stops):
            return EMPTY
    return FIRST_OPERATOR + draw_operator(state.operators, state.ruin_view)


@inline
def _window(state: State, settings: Settings, period: int) -> tuple[int, int]:
    periods = state.draft.stops.shape[0]
    if periods <= settings.whole_horizon:
        return 0, periods
    length = 1 + below(state.chance, 4)
    first = max(period - below(state.chance, length), 0)
    return first, min(first + length, periods)


@inline
def _draw_step(
    state: State, settings: Settings, prices: Prices, move: int, period: int, reroute: bool
) -> Step:
    chance, scale = state.chance, 1.0
    if uniform(chance) < 0.5:
        scale = _LOWEST_SCALE * (_HIGHEST_SCALE / _LOWEST_SCALE) ** uniform(chance)
    at_plant = 0.0 if uniform(chance) < settings.careless_share else scale * prices.plant_excess
    felt = Prices(scale * prices.overload, max(scale, 1.0) * prices.overtime, at_plant)
    prohibitive = 10 * abs(state.accepted.totals[0].transport)
    surcharge = on_new_route = discount = new_route_discount = 0.0
    draw, inviting = uniform(chance), NO_PERIOD
    if draw < settings.ban_share and not reroute:
        surcharge = prohibitive
    elif draw > 1 - settings.open_share:
        inviting, new_route_discount = (
            period + (0 if reroute else below(chance, 3) - 1),
            _ALMOST_FREE,
        )
    if uniform(chance) < settings.discount_share and not reroute:
        # A route grows only if its first far visits are let in at a loss.
        discount = uniform(chance)
        inviting = _anywhere_near(state, period) if inviting == NO_PERIOD else inviting
    if move == EMPTY:
        on_new_route = prohibitive if uniform(chance) < settings.close_share else 0.0
        if uniform(chance) < settings.invite_share:
            inviting, new_route_discount = period + 2 * below(chance, 2) - 1, _ALMOST_FREE
    tolls, generous = not reroute and uniform(chance) < settings.toll_share, uniform(chance) < 0.7
    surcharges, discounts = (surcharge, on_new_route), (discount, new_route_discount)
    return Step(felt, period, *surcharges, inviting, *discounts, tolls, generous)


@inline
def _anywhere_near(state: State, period: int) -> int:
    first, end = max(period - 5, 0), min(period + 6, len(state.draft.line))
    return first + below(state.chance, end - first)
