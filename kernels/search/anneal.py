"""The annealing loop: ruin, recreate, improve the quantities, and accept or undo."""

import math

import numpy as np

from matheur.kernels.jit import inline, kernel
from matheur.kernels.problem import Ints
from matheur.kernels.search.arrays import NO_ROUTE, Prices, Record
from matheur.kernels.search.chance import below, uniform
from matheur.kernels.search.journal import copy_noted, pass_on
from matheur.kernels.search.plant import price_plant, run_plant
from matheur.kernels.search.quantities import Scope, improve_quantities, list_touched_sites
from matheur.kernels.search.recreate import recreate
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
    breaks_no_rule,
    cost_of,
    quantity_penalty,
    total_routes,
    value_of,
)

RUINS = ("nearest", "strings", "tails", "empty", "vehicle")
NEAREST, STRINGS, TAILS, EMPTY, VEHICLE = range(len(RUINS))
_STEERING_INTERVAL = 100
_LONGEST_EMPTIED = 60


@kernel
def anneal(
    state: State, settings: Settings, steps: int, temperature: float, unrouted: Ints
) -> bool:
    """Take in a loaded draft, or else make `steps` steps.

    With no steps, the sites in `unrouted` [entry, (site, first period, end)] are inserted first.
    Both share one kernel, which halves the compile time. Return whether all found a place.
    """
    control, building = state.control[0], steps == 0
    for _ in range(max(steps, 1)):
        prices = Prices(control.overload_price, control.overtime_price, control.plant_excess_price)
        if building:
            kind, reroute, step = (
                0,
                settings.keep_quantities,
                _list_unrouted(state, settings, prices, unrouted),
            )
            limit = np.inf
        else:
            kind, reroute, step = _ruin(state, settings, prices)
            limit = value_of(state.accepted.totals[0], prices)
            limit -= temperature * math.log(1 - uniform(state.chance))
        placed = recreate(state, settings, step, reroute)
        if placed:
            _appraise(state, settings, prices, limit + settings.margin * temperature, building)
        elif building:
            return False
        _decide(state, prices, limit if placed else -np.inf, state.tally[kind, int(reroute)])
        _steer(state, settings)
    return True


@inline
def _list_unrouted(state: State, settings: Settings, prices: Prices, unrouted: Ints) -> Step:
    state.ruin.length[0] = len(unrouted)
    for index in range(len(unrouted)):
        removal = state.ruin.removals[index]
        removal.site, removal.first, removal.end = (
            unrouted[index, 0],
            unrouted[index, 1],
            unrouted[index, 2],
        )
    if not settings.keep_quantities:
        run_plant(state.stocks, state.draft)
        price_plant(state.stocks, state.draft, 0.0)
    return Step(prices, -1, 0.0, 1.0, False)


@inline
def _ruin(state: State, settings: Settings, prices: Prices) -> tuple[int, bool, Step]:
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
    chance = state.chance
    scale = 1.0
    if uniform(chance) < 0.5:
        scale = settings.low_scale * (settings.high_scale / settings.low_scale) ** uniform(chance)
    felt = Prices(
        scale * prices.overload, max(scale, 1.0) * prices.overtime, scale * prices.plant_excess
    )
    draw, surcharge, new_route_factor = uniform(chance), 0.0, 1.0
    if draw < settings.ban_share and not reroute:
        surcharge = 10 * abs(state.accepted.totals[0].transport)
    elif draw > 1 - settings.open_share:
        new_route_factor = 0.3 * uniform(chance) ** 2
    return Step(felt, period, surcharge, new_route_factor, uniform(chance) < 0.7)


@inline
def _appraise(state: State, settings: Settings, prices: Prices, limit: float, always: bool) -> None:
    """Total the draft. If better quantities might bring it under `limit`, look for them."""
    stocks, draft, journal = state.stocks, state.draft, state.since_accepted
    totals, before = draft.totals[0], state.accepted.totals[0]
    tight = total_routes(draft, state.accepted, journal)
    if settings.keep_quantities:
        return
    run_plant(stocks, draft)
    if stocks.rules.order_up_to:
        return
    value, added = (
        value_of(totals, prices),
        quantity_penalty(totals, prices) - quantity_penalty(before, prices),
    )
    hopeful = value - (1 - settings.hope) * max(added, 0.0) < limit
    changed = abs(value - value_of(before, prices)) > 1e-12 * abs(value)
    at_a_limit = tight or totals.plant_excess > 0 or uniform(state.chance) < 0.05
    if always or (hopeful and changed and at_a_limit):
        _improve_items(state, prices, always)


@inline
def _improve_items(state: State, prices: Prices, everywhere: bool) -> None:
    """Improve the removed sites' items one by one, and others for as long as a limit is broken."""
    stocks, draft, journal, ruin = state.stocks, state.draft, state.since_accepted, state.ruin
    first, end = _periods_near_ruin(state, everywhere)
    sites, items = list_touched_sites(draft, journal, state.flows), len(stocks.items)
    offset = below(state.chance, items)
    for turn in range(items):
        item = (turn + offset) % items
        wanted = everywhere or quantity_penalty(draft.totals[0], prices) > 0
        for index in range(ruin.length[0]):
            wanted = wanted or stocks.handles[item, ruin.removals[index].site]
        scope = Scope(item, sites, first, end)
        if wanted and improve_quantities(stocks, draft, journal, state.flows, prices, scope):
            run_plant(stocks, draft)
            total_routes(draft, state.accepted, journal)


@inline
def _periods_near_ruin(state: State, everywhere: bool) -> tuple[int, int]:
    periods, ruin = state.draft.stops.shape[0], state.ruin
    if everywhere:
        return 0, periods
    first, end = periods, 0
    for index in range(ruin.length[0]):
        first, end = min(first, ruin.removals[index].first), max(end, ruin.removals[index].end)
    reach = max(1, 6 - (end - first))
    return max(first - reach, 0), min(end + reach, periods)


@inline
def _decide(state: State, prices: Prices, limit: float, tally: Record) -> None:
    """Accept the draft if its value is under `limit` or it is a new best. Otherwise undo it."""
    control, totals = state.control[0], state.draft.totals[0]
    cost = cost_of(totals)
    is_best = (
        limit > -np.inf and breaks_no_rule(totals) and cost + 1e-12 * abs(cost) < control.best_cost
    )
    tally.tried += 1
    if is_best or value_of(totals, prices) < limit:
        tally.accepted += 1
        price_plant(state.stocks, state.draft, prices.plant_excess)
        pass_on(state.since_accepted, state.since_best)
        copy_noted(state.since_accepted, state.draft, state.accepted)
    else:
        copy_noted(state.since_accepted, state.accepted, state.draft)
    if is_best:
        tally.improved_best += 1
        control.best_cost = cost
        copy_noted(state.since_best, state.draft, state.best)


@inline
def _steer(state: State, settings: Settings) -> None:
    """Raise the price of a rule that is broken too often, and lower it otherwise."""
    control, totals = state.control[0], state.draft.totals[0]
    control.steps += 1
    control.overloaded_steps += totals.overloaded_routes > 0
    control.late_steps += totals.late_routes > 0
    control.overdrawn_steps += totals.plant_excess > 0
    if control.steps % _STEERING_INTERVAL == 0:
        control.overload_price *= _factor(control.overloaded_steps, settings.feasible_share)
        control.overtime_price *= _factor(control.late_steps, 0.6)
        control.plant_excess_price *= _factor(control.overdrawn_steps, 0.9)
        control.overloaded_steps = control.late_steps = control.overdrawn_steps = 0


@inline
def _factor(broken_steps: int, target: float) -> float:
    return math.exp(0.1 * (target - 1 + broken_steps / _STEERING_INTERVAL))
