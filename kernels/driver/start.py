"""Writes a solution, valid or not, into a search's state, for `take_in` to route."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from matheur.kernels.driver.orders import book_orders, overvisited
from matheur.kernels.driver.usual_days import write_usual_days
from matheur.kernels.model.problem import Flags, Floats, Ints, Problem, units_in
from matheur.kernels.model.solution import Solution, needed_trucks
from matheur.kernels.model.stock_limits import rounded_down
from matheur.kernels.network import Network, free_stock_after
from matheur.kernels.search.native.bundles import layout
from matheur.kernels.search.state.draft import Draft
from matheur.kernels.search.state.state import State


class _Stops(NamedTuple):
    """A solution's stops, in the order of its trips."""

    period: Ints
    route: Ints  # -1 if the fleet has no vehicle left for the trip
    site: Ints
    rank: Ints  # among the site's stops in that period


def write_start(network: Network, state: State, start: Solution) -> int:
    """Fill in the amounts, the lots and the stops. Return the number of stops.

    Each site that the solution serves wrongly is left out, and listed as removed.
    """
    _clear(state)
    if state.rules.collects:
        state.stocks.free_stock[...] = free_stock_after(network, start.made)
    if state.rules.produces:
        _write_lots(network, state, start)
    if state.rules.lanes:
        _write_transfers(network, state, start)
    stops = _stops(network.problem, state, start)
    if state.rules.change_costs:
        days = np.append(state.vehicles.routes["day"], -1)[stops.route]
        write_usual_days(state, network.problem.sites.old_stop, stops.period, stops.site, days)
    moved = (start.moved * state.stocks.handles.T[:, :, None]).transpose(0, 2, 1)
    if state.rules.fixed_quantities:
        moved = state.stocks.bounds["floor"].copy()
    lost = _lost_sales(state, moved)
    wrong = _breaks_its_rules(state, stops, moved, lost)
    if state.rules.orders:
        wrong &= ~network.problem.sites.is_order
        wrong |= book_orders(network, state.draft, start, moved, lost)
    wrong |= _wrongly_routed(state, start, stops, moved)
    if state.rules.shared_stops:
        wrong |= overvisited(network.problem, start)
    wrong |= _drops_too_little(state, start, stops, moved, wrong)
    amounts, sites, kept = state.draft.amounts, len(moved), ~wrong[stops.site]
    if state.rules.fixed_quantities and state.rules.orders:  # these sites would never be let go
        is_idle = ~(moved.any(axis=(1, 2)) | network.problem.sites.is_order)
        wrong, kept = wrong & ~is_idle, kept & ~is_idle[stops.site]
    amounts["moved"][:sites], amounts["lost"][:sites] = moved, lost
    visits = np.where(
        stops.rank, state.roads.sites["second_visit"][stops.site] + stops.rank - 1, stops.site
    )
    if start.drops and state.rules.splits:
        amounts["moved"][visits[kept], stops.period[kept]] = np.concatenate(start.drops)[kept]
    listed = state.start[: np.count_nonzero(kept)]
    listed["period"], listed["route"], listed["visit"] = (
        stops.period[kept],
        stops.route[kept],
        visits[kept],
    )
    _list_as_removed(state, np.flatnonzero(wrong))
    return len(listed)


def _clear(state: State) -> None:
    for name in layout(Draft):
        table = getattr(state.draft, name)
        np.ravel(table if table.ndim else table.base).view(np.uint8)[:] = 0
    pools, count = state.insertions.pools, state.vehicles.count
    pools["first"] = pools["idle"] = first = state.vehicles.types["first_day"]
    pools["end"], pools["used"] = first + count, first + np.minimum(count, 1)
    state.insertions.duals[...], state.weights[...] = 0.0, 1.0
    state.clock.stale[...], state.peaks.stale[...] = False, True
    visits = state.roads.places[: len(state.draft.amounts)]
    state.draft.nodes["plant"][:, : len(visits)] = state.roads.sites["nearest_plant"][visits]


def _write_lots(network: Network, state: State, start: Solution) -> None:
    """Take over the set-ups. The lots only reserve each item's share of the capacity."""
    stores, shape = state.draft.stores, state.draft.stores.shape
    for plant, line in enumerate(network.problem.lines):
        stores["set_up"][plant] = setups = start.setups.reshape(shape)[plant] & line.runs
        lots = start.made.reshape(shape)[plant] * setups
        lots *= np.minimum(units_in(line.capacity, line.capacity_use @ lots), 1.0)
        stores["made"][plant], state.draft.lines["used"][plant] = lots, line.capacity_use @ lots


def _write_transfers(network: Network, state: State, start: Solution) -> None:
    """Take over the trucks and what they can carry. A start that has none is offered all."""
    problem, draft, stocks = network.problem, state.draft, state.stocks
    trucks, lanes = stocks.most_trucks.copy(), stocks.lanes
    if len(start.trucks):
        is_paid = lanes["trip_cost"] > 0
        trucks[is_paid] = np.minimum(trucks, start.trucks)[is_paid]
    if len(start.shipped):
        shipped = rounded_down(problem, start.shipped)
        draft.shipped[...] = shipped * (needed_trucks(problem, shipped) <= trucks)[:, None]
    draft.transfers["trucks"], draft.transfers["volume"] = trucks, problem.size @ draft.shipped
    np.add.at(draft.stores["carried"], lanes["origin"], draft.shipped)
    # Until the plants are priced, these tell the depots where to fetch their goods.
    lines = problem.lines
    lots = units_in(lines.capacity[:, None], lines.capacity_use[:, :, None])
    made = np.where(draft.stores["set_up"], lots / len(problem.size), 0.0).cumsum(axis=2)
    draft.feeds["spare"] = stocks.free_stock + made - draft.stores["carried"].cumsum(axis=2)
    draft.feeds["spare"][lanes["destination"]] = np.inf
    draft.stores["price"] = stocks.plant_items["unit_cost"][:, :, None]


def _stops(problem: Problem, state: State, start: Solution) -> _Stops:
    lengths = [len(trip.sites) for trip in start.trips]
    site = np.fromiter(chain.from_iterable(trip.sites for trip in start.trips), np.int64)
    period = np.repeat(np.array([trip.period for trip in start.trips], np.int64), lengths)
    cell = period * len(state.roads.sites) + site
    order, rank = np.argsort(cell, kind="stable"), np.empty_like(cell)
    rank[order] = np.arange(len(cell)) - np.searchsorted(cell[order], cell[order])
    return _Stops(period, np.repeat(_routes(problem, state, start), lengths), site, rank)


def _routes(problem: Problem, state: State, start: Solution) -> Ints:
    """Give each trip the next route of its vehicle's day, and each new day the next vehicle."""
    pools, first_routes = state.insertions.pools, state.vehicles.days["first_route"]
    free, end = pools["first"].tolist(), pools["end"].tolist()
    most_routes = state.vehicles.types["most_routes"].tolist()
    offsets, routes = state.vehicles.offsets.tolist(), []
    days: dict[object, tuple[int, list[int]]] = {}  # each one's first route, and its plants
    for trip, number in zip(start.trips, start.vehicles, strict=True):
        period, vehicle, plant = trip.period, trip.vehicle, problem.plant_of(trip)
        first, plants = days.get((period, vehicle, number), (-1, []))
        is_full = first < 0 or len(plants) == most_routes[vehicle]
        if is_full and (day := free[period][vehicle]) < end[period][vehicle]:
            first, plants, is_full, free[period][vehicle] = (
                int(first_routes[day]),
                [],
                False,
                day + 1,
            )
            days[period, vehicle, number] = first, plants
        if is_full or (offset := offsets[period][vehicle][plant]) < 0:
            routes.append(-1)
        else:
            routes.append(first + offset + plants.count(plant))
            plants.append(plant)
    pools["used"] = np.maximum(pools["used"], np.reshape(free, pools.shape))
    return np.array(routes, np.int64)


def _lost_sales(state: State, moved: Floats) -> Floats:
    bounds = state.stocks.bounds
    if np.isinf(bounds["loss_cost"][:, 0]).all():
        return np.zeros(moved.shape)
    short = bounds["floor"] - np.cumsum(moved, axis=1)
    short[np.isinf(bounds["loss_cost"]) | (short <= state.stocks.noise)] = 0.0
    return np.asarray(np.diff(np.maximum.accumulate(short, axis=1), axis=1, prepend=0))


def _wrongly_routed(state: State, start: Solution, stops: _Stops, moved: Floats) -> Flags:
    """Return [site]: whether one of its stops cannot be made, or they do not move its amounts."""
    sites, slack = state.roads.sites, 10 * state.stocks.noise
    has_drops = bool(start.drops) and state.rules.splits
    most_visits = sites["most_visits"][stops.site] if has_drops else 1
    drops = np.concatenate(start.drops) if has_drops else moved[stops.site, stops.period]
    is_bad = (stops.route < 0) | (stops.rank >= most_visits)
    is_bad |= ~state.stocks.calendar["open"][stops.site, stops.period]
    is_order = sites["is_order"] & state.rules.orders
    is_kept = (state.roads.change_cost[stops.site, stops.period] < 0) & ~is_order[stops.site]
    is_bad |= is_kept & (moved[stops.site, stops.period].sum(axis=1) <= slack)
    unrouted = moved.copy()
    if has_drops:
        np.subtract.at(unrouted, (stops.site, stops.period), drops)
        is_bad |= _repeats(np.column_stack([stops.period, stops.route, stops.site]))
        is_bad |= ((drops > 0) & ~state.stocks.handles.T[stops.site]).any(axis=1)
        is_bad |= state.rules.whole_units & (drops % 1 > 0).any(axis=1) & ~is_order[stops.site]
    else:
        unrouted[stops.site, stops.period] = 0.0
    wrong = np.asarray((np.abs(unrouted) > slack).any(axis=(1, 2)))
    if state.rules.fixed_quantities:  # even a site that gets nothing is visited
        wrong |= np.bincount(stops.site, minlength=len(wrong)) == 0
    wrong &= ~is_order
    wrong[stops.site[is_bad]] = True
    return wrong


def _drops_too_little(
    state: State, start: Solution, stops: _Stops, moved: Floats, wrong: Flags
) -> Flags:
    """Return [site]: whether a stop is under its `min_drop`, and has no order that stays."""
    sites, has_drops = state.roads.sites[stops.site], bool(start.drops) and state.rules.splits
    drops = np.concatenate(start.drops) if has_drops else moved[stops.site, stops.period]
    is_small = drops @ state.vehicles.use[0] < sites["min_drop"] - 10 * state.stocks.noise
    if state.rules.shared_stops:
        stop = np.unique(
            [stops.period, stops.route, sites["address"]], return_inverse=True, axis=1
        )[1]
        has_order = np.isin(stop, stop[sites["is_order"] & ~wrong[stops.site]])
        is_small &= ~has_order | (sites["address"] < 0) | (sites["most_visits"] > 1)
    return np.isin(np.arange(len(wrong)), stops.site[is_small])


def _repeats(rows: Ints) -> Flags:
    repeats = np.ones(len(rows), dtype=bool)
    repeats[np.unique(rows, axis=0, return_index=True)[1]] = False
    return repeats


def _breaks_its_rules(state: State, stops: _Stops, moved: Floats, lost: Floats) -> Flags:
    """Return [site]: whether its amounts break one of its own rules on stock."""
    bounds, calendar, rules = state.stocks.bounds, state.stocks.calendar, state.rules
    total, size, noise = np.cumsum(moved + lost, axis=1), state.vehicles.use[0], state.stocks.noise
    checked = total - lost * rules.check_on_delivery
    slack = 10 * noise + 1e-12 * total
    wrong = total < bounds["floor"] - slack
    wrong |= (checked > bounds["ceiling"] + slack) & (moved > 0)
    if rules.whole_units:
        wrong |= np.abs(moved - np.round(moved)) > noise
    free, slack = calendar["most_volume"] - checked @ size, slack.sum(axis=2)
    misfit = total @ size < calendar["least_volume"] - slack
    at_stops = (free < -slack) | (rules.order_up_to & (free > slack))
    misfit[stops.site, stops.period] |= at_stops[stops.site, stops.period]
    return np.asarray(wrong.any(axis=(1, 2)) | misfit.any(axis=1))


def _list_as_removed(state: State, sites: Ints) -> None:
    """List sites for all their periods, the farthest first. An address's stock comes last."""
    ruin, own = state.ruin, state.roads.sites[sites]
    listed = ruin.removals[: len(sites)]
    listed["site"] = sites[np.lexsort((~own["is_order"], -own["remoteness"]))]
    listed["first"], listed["end"] = 0, len(state.draft.nodes)
    if state.rules.orders:
        is_order, terms = state.roads.sites["is_order"][listed["site"]], state.orders.terms
        for end in "first", "end":
            listed[end][is_order] = terms[end][listed["site"][is_order]]
    ruin.head.length, ruin.waiting[sites] = len(sites), True
