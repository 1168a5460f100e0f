"""Split deliveries. An option for such a site is a chain of shares, each in another route.

While the site is removed, all its quantities of a period stand with its first visit. The dynamic
programs choose them by the cost and room of chains that are packed with the site's usual mix. Once
they are known, they are packed themselves, and the cheapest chain that takes them all is made.
"""

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.native.bundles import Record
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.recreate.frontier import BEATEN, admit, describe
from matheur.kernels.search.recreate.packing import (
    begin_packing,
    breaches_of_the_rest,
    draw_style,
    pack_a_drop,
    premiums,
    route_of,
)
from matheur.kernels.search.routes.loads import spare_load
from matheur.kernels.search.routes.rings import link, unlink
from matheur.kernels.search.routes.stops import continues_stop, has_mates, stops_at_address
from matheur.kernels.search.state.amounts import set_amount
from matheur.kernels.search.state.draft import NO_ROUTE, OVERLOAD, PLANT_LIMITS
from matheur.kernels.search.state.numbering import visit_node
from matheur.kernels.search.state.state import State

_CHOSEN = 1  # the share that ends the cheapest chain. Nothing is left after it
_FREE, _SAME_DAY, _TAKEN = range(3)  # what the chain so far means for a position


@routine_if(lambda rules: rules.splits)
def gather_visits(state: State, period: int, site: int) -> None:
    """Remove a site's further visits, and give their quantities to its first."""
    for rank in range(1, state.roads.sites[site].most_visits):
        visit = visit_node(state, site, rank)
        if state.draft.nodes[period, visit].route == NO_ROUTE:
            return
        unlink(state, period, visit)
        for item in range(len(state.stocks.items)):
            _hand_over(
                state, period, item, visit, site, state.draft.amounts[visit, period, item].moved
            )


@helper
def _hand_over(state: State, period: int, item: int, giver: int, taker: int, units: float) -> None:
    given, taken = (
        state.draft.amounts[giver, period, item],
        state.draft.amounts[taker, period, item],
    )
    set_amount(state, giver, period, item, given.moved - units, given.lost)
    set_amount(state, taker, period, item, taken.moved + units, taken.lost)


@routine_if(lambda rules: rules.splits)
def keep_position(
    state: State, site: int, period: int, after: int, behind: int, cost: float, spare: float
) -> None:
    """Keep a place if it is the cheapest in its route. With too many, the dearest so far goes.

    Idle vehicles stay, since they may be the only way to serve the site.
    """
    found, route = state.insertions, state.draft.nodes[period, after].route
    positions, count, rival = found.positions, found.position_counts[period], 0
    for rank in range(count):
        if route_of(state, period, positions[period, rank]) == route:
            rival = rank
            break
        if positions[period, rank].unit_price > positions[period, rival].unit_price:
            rival = rank
    else:
        if count < positions.shape[1] - 1:  # the last entry is spare
            rival, found.position_counts[period] = count, count + 1
        positions[period, rival].cost = np.inf
    position, day = positions[period, rival], state.vehicles.routes[route].day
    if cost < position.cost:
        position.cost, position.spare = cost, spare
        position.unit_price = cost / spare if spare > 0 else np.inf
        if (
            route == state.vehicles.days[day].first_route
            and not state.draft.days[period, day].routes
        ):
            position.unit_price = -np.inf
        describe(state, position, site, period, after, behind)


@routine_if(lambda rules: rules.splits)
def combine_positions(state: State, site: int, period: int, is_known: bool) -> None:
    """Make the period's options. If the quantities are known, that is only the cheapest.

    A chain grows by the cheapest room, and each position is tried as its end. If none of these
    takes it all, another chain grows by the largest loads.
    """
    found, head = state.insertions, state.insertions.head
    head.is_known, head.cheapest, head.takes_all = is_known, np.inf, False
    head.shares, found.counts[period] = _CHOSEN + 1, 0
    _favour_leftovers(state, site, period)
    for turn in range(2):
        draw_style(state, site, is_known and not turn)
        found.shares[period, 0].rest, last = begin_packing(state, site, period), 0
        for number in range(found.position_counts[period]):
            found.uses[number] = _FREE
        for visits in range(1, head.most_visits + 1):
            number = _try_positions(state, site, period, last, turn > 0)
            if number < 0 or visits == head.most_visits:
                break
            last = _grow(state, site, period, last, number)
        if head.takes_all:
            break
    if is_known and head.cheapest < np.inf:
        found.counts[period] = 1
        _describe_chain(state, period, 0, found.shares[period, _CHOSEN], head.ample)


@inline
def _favour_leftovers(state: State, site: int, period: int) -> None:
    """A site that fits in a new route would never fill up another route as well. So in some steps
    the room that is left in a route earns a share of what it would cost in a full vehicle."""
    for number in range(state.insertions.position_counts[period]):
        position = state.insertions.positions[period, number]
        route = route_of(state, period, position)
        owner = state.vehicles.routes[route]
        capacity = state.vehicles.capacity[owner.vehicle, 0]
        if state.draft.routes[period, route].stops and 0 < capacity < np.inf:
            round_trip = owner.cost_per_distance * state.roads.sites[site].remoteness
            position.cost -= state.step.leftover_bonus * round_trip * position.spare / capacity


@inline
def _try_positions(state: State, site: int, period: int, last: int, by_load: bool) -> int:
    """Try each position as a chain's end. Return the best to go on with, or -1."""
    found, head, noise = state.insertions, state.insertions.head, state.stocks.noise
    share, before = found.shares[period, head.shares], found.shares[period, last]
    best, lowest, largest = -1, np.inf, 0.0
    for number in range(found.position_counts[period]):
        if found.uses[number] == _TAKEN:
            continue
        _follow(state, site, period, last, number)
        if head.is_known and (
            share.cost + share.extra >= head.cheapest or _end(state, site, period)
        ):
            continue
        bulk = _load(state, site, period)
        if not head.is_known and (bulk > noise or not last):
            _offer(state, period, share)
        if bulk > noise and share.rest > noise:
            price = (share.cost + share.extra - before.cost - before.extra) / bulk
            lead = bulk - largest if by_load else 0.0
            if lead > noise or (lead >= -noise and price < lowest):
                best, lowest, largest = number, price, bulk
    return best


@inline
def _follow(state: State, site: int, period: int, last: int, number: int) -> None:
    """Begin the next share. A vehicle is paid for once, but its trips have been timed singly, so
    some steps prefer another."""
    found, step = state.insertions, state.step
    before, share = found.shares[period, last], found.shares[period, found.head.shares]
    position = found.positions[period, number]
    share.parent, share.position, share.visits = last, number, before.visits + 1
    share.cost = before.cost + position.cost
    share.extra = before.extra + state.roads.sites[site].visit_cost
    is_alike = not last or before.plant == position.plant
    share.plant = position.plant if is_alike else len(state.stocks.plants)
    if found.uses[number] == _SAME_DAY:
        owner = state.vehicles.routes[route_of(state, period, position)]
        fixed_cost = state.vehicles.types[owner.vehicle].fixed_cost
        if state.rules.timed and step.splits_any:
            round_trip = owner.cost_per_distance * state.roads.sites[site].remoteness
            share.extra += round_trip + fixed_cost + state.step_cost
        elif not (state.draft.days[period, owner.day].routes or step.new_route_discount):
            share.cost -= fixed_cost


@helper
def _load(state: State, site: int, period: int) -> float:
    """Pack the next share, and return its bulk."""
    found, number = state.insertions, state.insertions.head.shares
    share, bulk = found.shares[period, number], pack_a_drop(state, site, period, number)
    before, position = found.shares[period, share.parent], found.positions[period, share.position]
    share.bulk, share.rest = before.bulk + bulk, before.rest - bulk
    share.extra += premiums(state, site, position, share.parent, number)
    return bulk


@inline
def _grow(state: State, site: int, period: int, last: int, number: int) -> int:
    """Add a position to the chain, and return its share."""
    found, owners, share = state.insertions, state.vehicles.routes, state.insertions.head.shares
    _follow(state, site, period, last, number)
    _load(state, site, period)
    owner = owners[route_of(state, period, found.positions[period, number])]
    for item in range(len(state.stocks.items) if state.rules.plants_differ else 0):
        taken = found.rests[last, item] - found.rests[share, item]
        found.supplies[owner.plant, item].available -= taken
    for other in range(found.position_counts[period] if state.rules.further_routes else 0):
        if owners[route_of(state, period, found.positions[period, other])].day == owner.day:
            found.uses[other] = max(found.uses[other], _SAME_DAY)
    found.uses[number], found.head.shares = _TAKEN, share + 1
    if has_mates(state, site):
        _keep_within_visits(state, site, period)
    return int(share)


@inline
def _keep_within_visits(state: State, site: int, period: int) -> None:
    """Once a chain has begun all the stops that are left to an address, it can only join others."""
    found, stops = state.insertions, stops_at_address(state, period, site, NO_ROUTE)[0]
    for number in range(found.position_counts[period]):
        stops += found.uses[number] == _TAKEN and not _joins(state, site, period, number)
    for number in range(found.position_counts[period]):
        is_full = stops >= state.roads.sites[site].address_visits
        if is_full and not _joins(state, site, period, number):
            found.uses[number] = _TAKEN


@inline
def _joins(state: State, site: int, period: int, number: int) -> bool:
    origin = state.roads.places[state.insertions.positions[period, number].after]
    return continues_stop(state, origin, site)


@inline
def _end(state: State, site: int, period: int) -> bool:
    """Let the next share take all that is left, and choose it if none is cheaper. Does that fit?"""
    found, head = state.insertions, state.insertions.head
    share = found.shares[period, head.shares]
    position = found.positions[period, share.position]
    over, short = breaches_of_the_rest(state, site, period, position, share.parent)
    penalty = state.penalties[OVERLOAD].felt * position.weight * over
    cost = share.cost + share.extra + penalty + state.penalties[PLANT_LIMITS].felt * short
    cost += premiums(state, site, position, share.parent, _CHOSEN)
    if cost < head.cheapest:
        head.cheapest, head.takes_all = cost, over + short == 0
        found.shares[period, _CHOSEN] = share
        found.shares[period, _CHOSEN].cost += penalty
    return over + short == 0


@inline
def _offer(state: State, period: int, share: Record) -> None:
    """Keep a chain as an option, unless another beats it."""
    found, head = state.insertions, state.insertions.head
    alone = 0.0 if share.parent else found.positions[period, share.position].spare
    spare = min(max(share.bulk, alone), head.ample)
    head.takes_all |= share.rest <= state.stocks.noise
    rank = admit(state, period, share.cost, spare, share.plant, share.visits)
    if rank != BEATEN:
        _describe_chain(state, period, rank, share, spare)


@inline
def _describe_chain(state: State, period: int, rank: int, share: Record, spare: float) -> None:
    state.insertions.options[period, rank] = state.insertions.positions[period, share.position]
    option = state.insertions.options[period, rank]
    option.cost, option.spare, option.least = share.cost, spare, option.least * share.visits
    option.visits, option.plant, option.share = share.visits, share.plant, share.parent


@routine_if(lambda rules: rules.splits)
def spare_of_positions(state: State, period: int, rank: int, dimension: int) -> float:
    """Return what all the routes of an option can still take in one dimension."""
    found, spare = state.insertions, 0.0
    position = found.options[period, rank]
    share = found.shares[period, position.share]
    for _ in range(position.visits):
        spare += max(spare_load(state, period, route_of(state, period, position), dimension), 0.0)
        position, share = (
            found.positions[period, share.position],
            found.shares[period, share.parent],
        )
    return spare


@routine_if(lambda rules: rules.splits)
def share_out(state: State, site: int, period: int) -> None:
    """Make the visits of the cheapest chain. The one that ends it is the site's first visit."""
    found, stocks, number = state.insertions, state.stocks, _CHOSEN
    if not state.step.reroutes:
        combine_positions(state, site, period, True)
    last = found.positions[period, found.shares[period, _CHOSEN].position]
    for rank in range(1, found.shares[period, _CHOSEN].visits):
        number, visit = found.shares[period, number].parent, visit_node(state, site, rank)
        share = found.shares[period, number]
        for entry in range(stocks.item_counts[site]):
            item = stocks.item_lists[site, entry]
            units = found.rests[share.parent, item] - found.rests[number, item]
            units = min(units, state.draft.amounts[site, period, item].moved)
            _hand_over(state, period, item, site, visit, units)
        position = found.positions[period, share.position]
        link(state, period, visit, position.after, position.behind)
    link(state, period, site, last.after, last.behind)
