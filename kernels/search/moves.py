"""Draws what one step ruins, and the prices at which it is recreated."""

from matheur.kernels.jit import inline
from matheur.kernels.search.arrays import NO_ROUTE, Prices
from matheur.kernels.search.chance import below, uniform
from matheur.kernels.search.ruin import (
    change_vehicle,
    cross_routes,
    pick_nearest,
    pick_onward,
    pick_strings,
    remove_picked,
    shuffle_removals,
)
from matheur.kernels.search.settings import Settings, Step
from matheur.kernels.search.state import (
    State,
)

MOVES = ("nearest", "strings", "tails", "empty", "vehicle", "set-ups")
NEAREST, STRINGS, TAILS, EMPTY, VEHICLE, SETUPS = range(len(MOVES))
_LONGEST_EMPTIED = 60
_LOWEST_SCALE, _HIGHEST_SCALE = 0.1, 4.0  # on the prices that a step feels


@inline
def draw_ruin(state: State, settings: Settings, prices: Prices) -> tuple[int, bool, Step]:
    """Remove some sites. Return the kind of ruin, whether quantities are kept, and the step."""
    roads, draft, chance, ruin = state.roads, state.draft, state.chance, state.ruin
    journal = state.since_accepted
    seed, period = _centre(state)
    slot, count = int(draft.stops[period, seed].route), 1 + below(chance, settings.most_removed)
    kind, reroute = NEAREST, False
    if slot != NO_ROUTE:
        kind = _kind_of_ruin(state, settings, draft.routes[period, slot].stops)
        reroute = settings.keep_quantities or uniform(chance) < settings.reroute_share
    ruin.length[0] = 0
    if kind == TAILS:
        turn = state.stocks.rules.symmetric and uniform(chance) < 0.5
        cross_routes(roads, draft, journal, chance, period, seed, turn)
    elif kind == VEHICLE:
        change_vehicle(roads, draft, journal, state.insertions, chance, period, seed)
    if kind == EMPTY:
        start = int(draft.stops[period, len(roads.sites) + slot].next)
        pick_onward(draft, ruin, period, start, _LONGEST_EMPTIED)
    elif kind != NEAREST:
        pick_strings(roads, draft, ruin, chance, seed, period, count)
    elif reroute or not settings.keep_quantities:
        pick_nearest(roads, draft, ruin, seed, period if reroute else -1, count)
    first, end = (period, period + 1) if reroute else _window(state, settings, period)
    remove_picked(roads, draft, journal, ruin, first, end, not reroute)
    shuffle_removals(roads, ruin, chance)
    return kind, reroute, _draw_step(state, settings, prices, period, reroute)


@inline
def _centre(state: State) -> tuple[int, int]:
    """Return a random site, and a period in which it is visited if there is one."""
    sites, periods, _ = state.draft.amounts.shape
    site, period = below(state.chance, sites), 0
    for _ in range(12):
        period = below(state.chance, periods)
        if state.draft.stops[period, site].route != NO_ROUTE:
            break
    return site, period


@inline
def _kind_of_ruin(state: State, settings: Settings, stops: int) -> int:
    draw = uniform(state.chance)
    if state.insertions.pools.shape[1] > 1 and uniform(state.chance) < settings.vehicle_share:
        return VEHICLE
    if draw < settings.tails_share:
        return TAILS
    # Emptying a long route is slow and seldom works, so it is tried less often.
    if draw < settings.tails_share + settings.empty_share * min(1.0, (10 / stops) ** 2):
        return EMPTY
    return STRINGS if uniform(state.chance) < settings.strings_share else NEAREST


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
    state: State, settings: Settings, prices: Prices, period: int, reroute: bool
) -> Step:
    chance, scale = state.chance, 1.0
    if uniform(chance) < 0.5:
        scale = _LOWEST_SCALE * (_HIGHEST_SCALE / _LOWEST_SCALE) ** uniform(chance)
    at_plant = 0.0 if uniform(chance) < settings.careless_share else scale * prices.plant_excess
    felt = Prices(scale * prices.overload, max(scale, 1.0) * prices.overtime, at_plant)
    draw, surcharge, new_route_factor = uniform(chance), 0.0, 1.0
    if draw < settings.ban_share and not reroute:
        surcharge = 10 * abs(state.accepted.totals[0].transport)
    elif draw > 1 - settings.open_share:
        new_route_factor = 0.3 * uniform(chance) ** 2
    return Step(felt, period, surcharge, new_route_factor, uniform(chance) < 0.7)
