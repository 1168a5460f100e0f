"""Where a site can join a period's routes."""

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.arrays import (
    MOST_OPTIONS,
    NO_ROUTE,
    Chance,
    Draft,
    Insertions,
    Record,
    Roads,
)
from matheur.kernels.search.chance import below, uniform
from matheur.kernels.search.routes import extra_time, place
from matheur.kernels.search.settings import EVERY_PERIOD, Settings, Step


@helper
def find_options(
    roads: Roads,
    draft: Draft,
    found: Insertions,
    chance: Chance,
    settings: Settings,
    step: Step,
    site: int,
    period: int,
    ample: float,
) -> None:
    """List a period's options for a site that has no use for more spare load than `ample`.

    Only places beside its neighbours, at the ends of some routes and in an idle vehicle are
    tried, so the work does not grow with the instance.
    """
    found.counts[period] = 0
    visit = site, period, ample, step.prices.overtime, step.pays_tolls
    invited, to_beat = step.inviting in (period, EVERY_PERIOD), np.inf
    blink_at = int(uniform(chance) / settings.blink)
    seen = 0
    for rank in range(roads.neighbours.shape[1]):
        other = int(roads.neighbours[site, rank])
        stop = draft.stops[period, other]
        if stop.route == NO_ROUTE:
            continue
        if 2 * seen != blink_at:
            to_beat = _try(roads, draft, found, visit, other, to_beat)
        if 2 * seen + 1 != blink_at:
            to_beat = _try(roads, draft, found, visit, int(stop.previous), to_beat)
        seen += 1
        if seen == settings.neighbours:
            break
    for vehicle in range(found.pools.shape[1]):
        pool = found.pools[period, vehicle]
        idle = idle_slot(draft, period, pool)
        used = pool.used - pool.first
        slot = pool.first + (below(chance, used) if used > settings.route_ends else 0)
        for _ in range(min(used, settings.route_ends)):
            if draft.routes[period, slot].stops:
                home = len(roads.sites) + slot
                to_beat = _try(roads, draft, found, visit, home, to_beat)
                last = int(draft.stops[period, home].previous)
                to_beat = _try(roads, draft, found, visit, last, to_beat)
            slot = slot + 1 if slot + 1 < pool.used else pool.first
        if idle != NO_ROUTE:
            home, route = len(roads.sites) + idle, draft.routes[period, idle]
            cost = route.fixed_cost + _detour_cost(roads, draft, visit, home)
            cost *= 1 - step.new_route_discount if invited else 1.0
            cost += step.new_route_surcharge if period == step.period else 0.0
            if cost < to_beat:
                _keep(found, period, cost, min(route.capacity, ample), 0.0, home)
    for rank in range(found.counts[period] if invited or period == step.period else 0):
        option = found.options[period, rank]
        option.cost *= 1 - step.discount if invited else 1.0
        option.cost += step.surcharge if period == step.period else 0.0


@inline
def idle_slot(draft: Draft, period: int, pool: Record) -> int:
    """Return a slot of the pool whose vehicle is idle, or `NO_ROUTE`."""
    if pool.idle < pool.end and draft.routes[period, pool.idle].stops == 0:
        return int(pool.idle)
    for slot in range(pool.first, pool.end):
        if draft.routes[period, slot].stops == 0:
            pool.idle, pool.used = slot, max(pool.used, slot + 1)
            return slot
    return NO_ROUTE


Visit = tuple[int, int, float, float, bool]  # site, period, ample load, price of overtime, tolls?


@inline
def _detour_cost(roads: Roads, draft: Draft, visit: Visit, after: int) -> float:
    site, period, _, overtime_price, _ = visit
    stop = draft.stops[period, after]
    route = draft.routes[period, stop.route]
    via = roads.inbound[site, place(roads, after)] + roads.distance[site, place(roads, stop.next)]
    cost: float = (via - stop.leg) * route.cost_per_distance
    if route.max_duration < np.inf:
        over = route.duration - route.max_duration
        later = over + extra_time(roads, after, site, stop.next)
        cost += overtime_price * (max(later, 0.0) - max(over, 0.0))
    return cost


@inline
def _try(
    roads: Roads, draft: Draft, found: Insertions, visit: Visit, after: int, to_beat: float
) -> float:
    """Try one place. Return the lowest cost so far of a place with ample spare load."""
    cost = _detour_cost(roads, draft, visit, after)
    if cost >= to_beat:
        return to_beat
    _, period, ample, _, pays_tolls = visit
    slot = draft.stops[period, after].route
    route, toll = draft.routes[period, slot], pays_tolls * found.tolls[period, slot]
    spare = min(max(route.capacity - route.load, 0.0), ample)
    _keep(found, period, cost, spare, toll, after)
    return cost if spare >= ample else to_beat


@inline
def _keep(
    found: Insertions, period: int, cost: float, spare: float, toll: float, after: int
) -> None:
    options, kept, tightest = found.options, 0, 0
    for rank in range(found.counts[period]):
        option = options[period, rank]
        if option.cost <= cost and option.spare >= spare:
            return
        if option.cost < cost or option.spare > spare:
            options[period, kept] = option
            if option.spare < options[period, tightest].spare:
                tightest = kept
            kept += 1
    option = options[period, kept if kept < MOST_OPTIONS else tightest]
    option.cost, option.spare, option.toll, option.after = cost, spare, toll, after
    found.counts[period] = min(kept + 1, MOST_OPTIONS)
