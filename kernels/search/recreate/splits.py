"""Split deliveries. An option for such a site is a set of positions, each in another route.

The dynamic programs see only the set's cost and room. While the site is removed, all its
quantities of a period stand with its first visit.
"""

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.native.bundles import Record
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.recreate.frontier import BEATEN, admit, describe
from matheur.kernels.search.routes.loads import spare_load
from matheur.kernels.search.routes.rings import link, unlink
from matheur.kernels.search.state.amounts import load_of_visit, round_down, set_amount
from matheur.kernels.search.state.draft import NO_ROUTE
from matheur.kernels.search.state.numbering import visit_node
from matheur.kernels.search.state.state import State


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
    """Keep a place if it is the cheapest in its route. With too many, the dearest so far goes."""
    found, nodes = state.insertions, state.draft.nodes
    positions, count, rival = found.positions, found.position_counts[period], 0
    for rank in range(count):
        if nodes[period, positions[period, rank].after].route == nodes[period, after].route:
            rival = rank
            break
        if _cost_of_room(positions[period, rank]) > _cost_of_room(positions[period, rival]):
            rival = rank
    else:
        if count < positions.shape[1] - 1:  # the last entry is spare
            rival, found.position_counts[period] = count, count + 1
        positions[period, rival].cost = np.inf
    position = positions[period, rival]
    if cost < position.cost:
        position.cost, position.spare = cost, spare
        describe(state, position, site, period, after, behind)


@inline
def _cost_of_room(position: Record) -> float:
    return float(position.cost / position.spare) if position.spare > 0 else np.inf


@routine_if(lambda rules: rules.splits)
def combine_positions(state: State, site: int, period: int, ample: float) -> None:
    """Make the period's options: each position alone, and added to each option so far."""
    found, most_visits = state.insertions, state.roads.sites[site].most_visits
    noise = state.stocks.noise
    _favour_leftovers(state, site, period)
    for number in range(found.position_counts[period]):
        position, bit = found.positions[period, number], 1 << number
        position.shares = bit
        # A new option can drop others, which moves the later ones up. Going backwards misses none.
        for rank in range(found.counts[period] - 1 if position.spare > noise else -1, -1, -1):
            option = found.options[period, rank]
            has_use = noise < option.spare < ample and option.visits < most_visits
            if has_use and rank < found.counts[period] and not option.shares & bit:
                _extend(state, period, option, position, ample)
        rank = admit(state, period, position.cost, position.spare, position.plant, 1)
        if rank != BEATEN:
            found.options[period, rank] = position


@inline
def _favour_leftovers(state: State, site: int, period: int) -> None:
    """Sort the positions by the cost of their room, with new routes last.

    A site that fits in a new route would never fill up another route as well. So in some steps
    the room that is left in a route earns a share of what it would cost in a full vehicle.
    """
    positions, spare = state.insertions.positions, state.insertions.positions.shape[1] - 1
    for number in range(state.insertions.position_counts[period]):
        positions[period, spare] = positions[period, number]
        position = positions[period, spare]
        route = state.draft.nodes[period, position.after].route
        owner, position.unit_price = state.vehicles.routes[route], np.inf
        if state.draft.routes[period, route].stops and position.spare > 0:
            round_trip = owner.cost_per_distance * state.roads.sites[site].remoteness
            capacity = state.vehicles.capacity[owner.vehicle, 0]
            share = position.spare / capacity if capacity < np.inf else 0.0
            position.cost -= state.step.leftover_bonus * round_trip * share
            position.unit_price = _cost_of_room(position)
        while number > 0 and positions[period, number - 1].unit_price > position.unit_price:
            positions[period, number] = positions[period, number - 1]
            number -= 1
        positions[period, number] = position


@inline
def _extend(state: State, period: int, option: Record, position: Record, ample: float) -> None:
    cost, spare = option.cost + position.cost, min(option.spare + position.spare, ample)
    least = option.least + position.least
    visits, shares, plant = option.visits + 1, option.shares | position.shares, option.plant
    rank = admit(state, period, cost, spare, plant, visits)
    if rank == BEATEN:
        return
    new = state.insertions.options[period, rank]
    new.cost, new.spare, new.least = cost, spare, least
    new.visits, new.shares, new.plant, new.weight = visits, shares, plant, position.weight


@routine_if(lambda rules: rules.splits)
def spare_of_positions(state: State, period: int, rank: int, dimension: int) -> float:
    """Return what all the routes of an option can still take in one dimension."""
    found, spare = state.insertions, 0.0
    for number in range(found.position_counts[period]):
        if found.options[period, rank].shares >> number & 1:
            route = state.draft.nodes[period, found.positions[period, number].after].route
            spare += max(spare_load(state, period, route, dimension), 0.0)
    return spare


@routine_if(lambda rules: rules.splits)
def share_out(state: State, site: int, period: int, rank: int) -> None:
    """Fill an option's routes in turn. The last takes all that is left, as the first visit."""
    found, option, visits = state.insertions, state.insertions.options[period, rank], 1
    left = option.visits
    for number in range(found.position_counts[period]):
        if not option.shares >> number & 1:
            continue
        position, left = found.positions[period, number], left - 1
        route = state.draft.nodes[period, position.after].route
        if not left or _takes_all(state, site, period, route):
            link(state, period, site, position.after, position.behind)
            return
        visit = visit_node(state, site, visits)
        if _fill(state, site, period, visit, route):
            link(state, period, visit, position.after, position.behind)
            visits += 1


@inline
def _takes_all(state: State, site: int, period: int, route: int) -> bool:
    for dimension in range(state.draft.loads.shape[2]):
        spare = spare_load(state, period, route, dimension)
        if load_of_visit(state, site, period, dimension) > spare + state.stocks.noise:
            return False
    return True


@inline
def _fill(state: State, site: int, period: int, visit: int, route: int) -> bool:
    """Move to a further visit what fits in its route. Return False, and move nothing, if that
    is too little for a stop."""
    stocks, use, least = state.stocks, state.vehicles.use, state.roads.sites[site].min_drop
    moved = 0.0
    for entry in range(stocks.item_counts[site]):
        item = stocks.item_lists[site, entry]
        units = state.draft.amounts[site, period, item].moved
        if use[0, item] > 0:  # the first visit keeps enough for a stop of its own
            units = min(units, (load_of_visit(state, site, period, 0) - least) / use[0, item])
        for dimension in range(len(use)):
            if use[dimension, item] > 0:
                spare = spare_load(state, period, route, dimension)
                spare -= load_of_visit(state, visit, period, dimension)
                units = min(units, spare / use[dimension, item])
        _hand_over(state, period, item, site, visit, round_down(state, units))
        moved += round_down(state, units)
    if moved > stocks.noise and load_of_visit(state, visit, period, 0) >= least - stocks.noise:
        return True
    for item in range(len(stocks.items)):
        _hand_over(state, period, item, visit, site, state.draft.amounts[visit, period, item].moved)
    return False
