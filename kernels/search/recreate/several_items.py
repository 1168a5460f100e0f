"""Plans a site with several items, with uncertain demand, or with components to collect.

It is a shortest path from visit to visit. `loading.py` picks the quantities, `leeway.py` moves some
to earlier visits, and `paths.py` keeps the best ways into each period.
"""

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.native.bundles import Record
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.recreate.frontier import BEATEN
from matheur.kernels.search.recreate.leeway import (
    bring_earlier,
    free_storage,
    least_volume,
    offer_of_path,
)
from matheur.kernels.search.recreate.loading import Interval, load_visit, loaded
from matheur.kernels.search.recreate.paths import (
    START,
    admit_path,
    adopt_totals,
    compare_totals,
    least_cost,
    most_leeway,
)
from matheur.kernels.search.recreate.splits import spare_of_positions
from matheur.kernels.search.recreate.visits import take_option
from matheur.kernels.search.reserves.loading import risk_after_visit, risk_without_visit
from matheur.kernels.search.routes.loads import peak_load
from matheur.kernels.search.state.amounts import set_amount, sum_between
from matheur.kernels.search.state.changes import reward_for_keeping
from matheur.kernels.search.state.draft import OVERLOAD, PLANT_LIMITS
from matheur.kernels.search.state.scratch import ANY_VEHICLE
from matheur.kernels.search.state.state import State


@routine_if(lambda rules: not (rules.single_item or rules.fixed_quantities))
def plan_several_items(state: State, index: int, keep: bool) -> float:
    """Return the cost of a removed site's best visits, and `keep` them on request."""
    removal = state.ruin.removals[index]
    _begin(state, removal)
    for period in range(removal.first, removal.end):
        for rank in range(state.insertions.counts[period] if state.labels.counts[period] else 0):
            _try_visit(state, removal, period, rank)
    if keep and state.labels.counts[removal.end]:
        _follow_path(state, removal)
    return least_cost(state, removal.end)


@inline
def _is_pinned(state: State, removal: Record) -> bool:
    """Return whether later visits count on the same totals as before."""
    return bool(removal.end < len(state.draft.nodes))


@inline
def _begin(state: State, removal: Record) -> None:
    """Find the periods that the site can reach without a visit."""
    stocks, labels, site = state.stocks, state.labels, removal.site
    first, end, is_pinned, held = removal.first, removal.end, _is_pinned(state, removal), 0.0
    for stage in range(first, end + 1):
        labels.counts[stage] = 0
    for entry in range(stocks.item_counts[site]):
        item = stocks.item_lists[site, entry]
        arrival, loading = labels.arrivals[first, item], labels.loading[item]
        arrival.total, arrival.moved = sum_between(state, site, item, 0, first), 0.0
        goal = arrival.total + sum_between(state, site, item, first, end)
        loading.goal, loading.quantity = goal if is_pinned else np.inf, 0.0
        held += stocks.items[item].unit_size * arrival.total
    _start_path(state, removal, first, 0.0)
    for until in range(first + 1, end + 1):
        if held < stocks.calendar[site, until - 1].least_volume * (1 - 1e-12) - stocks.noise:
            break
        if until == end or state.insertions.counts[until]:
            interval = Interval(site, first, until, is_pinned and until == end, 0.0, 0)
            cost = _wait(state, interval)
            adopt_totals(state, interval)
            _start_path(state, removal, until, cost)


@inline
def _start_path(state: State, removal: Record, stage: int, cost: float) -> None:
    if state.rules.uncertain:
        cost += risk_without_visit(state, removal.site, removal.first, stage)
    path, state.labels.counts[stage] = state.labels.paths[stage, 0], cost < np.inf
    path.cost, path.leeway, path.period = cost, 0.0, START


@inline
def _try_visit(state: State, removal: Record, period: int, rank: int) -> None:
    """Follow one option with a next visit in each later period, or with none."""
    option, end = state.insertions.options[period, rank], removal.end
    too_much = 2 * _set_spare(state, period, rank) + most_leeway(state, period)
    for until in range(period + 1, end + 1):
        if until < end and not state.insertions.counts[until]:
            continue
        closes = until == end and _is_pinned(state, removal)
        interval = Interval(removal.site, period, until, closes, option.least, option.plant)
        if not load_visit(state, interval):
            break
        cost, volume = _loading_cost(state, interval)
        if volume <= state.stocks.noise:
            cost += reward_for_keeping(state, removal.site, period)
        if state.rules.uncertain:
            cost += risk_after_visit(state, removal.site, period, until, option.cost < 0)
        cost += option.cost + _wait(state, interval)
        if cost < np.inf:
            storage = free_storage(state, interval) if until < end else 0.0
            _extend_paths(state, interval, rank, cost, volume, storage)
        if volume > too_much + state.stocks.noise and until > period + 1:
            break


@inline
def _extend_paths(
    state: State, interval: Interval, rank: int, cost: float, volume: float, storage: float
) -> None:
    """Add the loaded visit to each path into its period. Its `cost` leaves out the room."""
    paths, period, until = state.labels.paths, interval.period, interval.until
    option = state.insertions.options[period, rank]
    is_alike, surplus = compare_totals(state, interval)
    for parent in range(state.labels.counts[period]):
        before = paths[period, parent]
        total = before.cost + cost + _cost_of_room(state, interval, before, option, volume)
        if not is_alike and total - surplus < least_cost(state, until):
            adopt_totals(state, interval)
            is_alike = True
        leeway = max(min(storage, before.leeway + option.spare - volume), 0.0)
        place = admit_path(state, until, total, leeway) if is_alike else BEATEN
        if place != BEATEN:
            path = paths[until, place]
            path.cost, path.leeway = total, leeway
            path.period, path.option, path.parent = period, rank, parent


@inline
def _set_spare(state: State, period: int, rank: int) -> float:
    """Set what an option's vehicles can take in each dimension. Return that of volume."""
    option, spare = state.insertions.options[period, rank], state.labels.spare
    spare[0] = option.spare  # of a split delivery, only packing tells the volume
    for dimension in range(int(option.visits > 1), len(spare) if len(spare) > 1 else 0):
        if option.visits > 1:
            spare[dimension] = spare_of_positions(state, period, rank, dimension)
        else:
            route = state.draft.nodes[period, option.after].route
            vehicle = state.vehicles.routes[route].vehicle
            vehicle = vehicle if option.vehicle == ANY_VEHICLE else option.vehicle
            load = peak_load(state, period, route, dimension)
            spare[dimension] = max(state.vehicles.capacity[vehicle, dimension] - load, 0.0)
    return float(spare[0])


@inline
def _loading_cost(state: State, interval: Interval) -> tuple[float, float]:
    """Return the cost and the volume of what is loaded."""
    stocks, labels, period = state.stocks, state.labels, interval.period
    cost = volume = short = 0.0
    for entry in range(stocks.item_counts[interval.site]):
        item = stocks.item_lists[interval.site, entry]
        quantity, outlook = labels.loading[item].quantity, labels.outlook[period, item]
        beyond = labels.arrivals[period, item].moved + quantity - outlook.headroom
        if state.rules.plants_differ:
            source = labels.sources[period, interval.plant, item]
            cost += quantity * source.premium
            beyond = max(beyond, quantity - source.available)
        cost += quantity * outlook.price
        volume += quantity * stocks.items[item].unit_size
        short += stocks.items[item].shortage_size * min(quantity, max(beyond, 0.0))
    if not state.rules.collects:
        cost += state.penalties[PLANT_LIMITS].felt * short
    return cost, volume


@inline
def _cost_of_room(
    state: State, interval: Interval, path: Record, option: Record, volume: float
) -> float:
    """Return the penalty for overload, or the cost of bringing goods earlier."""
    spare, price = state.labels.spare, state.penalties[OVERLOAD].felt * option.weight
    kept = max(option.spare, least_volume(state, interval.site, interval.period, option))
    cost, kept_share, wanted = 0.0, 1.0, min(volume - kept, path.leeway)
    if wanted > state.stocks.noise:
        offered, earlier_price = offer_of_path(state, interval.site, path, interval.period)
        if earlier_price < price:
            earlier = min(wanted, offered)
            cost, kept_share = earlier * earlier_price, 1 - earlier / volume
    over = max(kept_share * volume - spare[0], 0.0)
    for dimension in range(1, len(spare)):
        over += max(kept_share * loaded(state, interval.site, dimension) - spare[dimension], 0.0)
    return float(cost + price * over)


@inline
def _wait(state: State, interval: Interval) -> float:
    """Set the totals at the next visit. Return the cost until then of what is missing."""
    stocks, labels, site, cost = state.stocks, state.labels, interval.site, 0.0
    for entry in range(stocks.item_counts[site]):
        item = stocks.item_lists[site, entry]
        loading, arrival = labels.loading[item], labels.arrivals[interval.period, item]
        last, total = (
            stocks.bounds[site, interval.until - 1, item],
            arrival.total + loading.quantity,
        )
        if state.rules.collects:
            owed = -labels.outlook[interval.until - 1, item].headroom - arrival.moved
            withheld = max(min(owed - loading.quantity, last.ceiling - total), 0.0)
            cost += state.penalties[PLANT_LIMITS].felt * stocks.items[item].shortage_size * withheld
        if total < last.floor - stocks.noise:
            for period in range(interval.period, interval.until):
                bound = stocks.bounds[site, period, item]
                if total < bound.floor - stocks.noise:
                    cost += bound.loss_cost * (bound.floor - total)
                    total = bound.floor
        if interval.closes and abs(total - loading.goal) > stocks.noise:
            return np.inf
        loading.total = total
    return cost


@helper
def _follow_path(state: State, removal: Record) -> None:
    """Put the best path's visits, quantities and lost sales into the draft."""
    paths, site, until, rank = state.labels.paths, removal.site, removal.end, 0
    while until > removal.first:
        path = paths[until, rank]
        if path.period == START:
            _set_amounts(state, site, removal.first, until)
            return
        if paths[path.period, path.parent].leeway > state.stocks.noise:
            weight = state.insertions.options[path.period, path.option].weight
            bring_earlier(state, site, path, until, state.penalties[OVERLOAD].felt * weight)
        _set_amounts(state, site, path.period, until)
        take_option(state, site, path.period, path.option)
        until, rank = path.period, path.parent


@inline
def _set_amounts(state: State, site: int, first: int, end: int) -> None:
    """Move in the period `first` what the arrivals differ by, and lose what is missing."""
    stocks, arrivals = state.stocks, state.labels.arrivals
    for entry in range(stocks.item_counts[site]):
        item = stocks.item_lists[site, entry]
        quantity = max(arrivals[end, item].moved - arrivals[first, item].moved, 0.0)
        total = arrivals[first, item].total + quantity
        for period in range(first, end):
            short = stocks.bounds[site, period, item].floor - total
            lost = short if short > stocks.noise else 0.0
            set_amount(state, site, period, item, quantity if period == first else 0.0, lost)
            total += lost
