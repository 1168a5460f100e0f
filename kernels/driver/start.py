"""Puts a solution, valid or not, into an empty search."""

import numpy as np

from matheur.kernels.model.problem import Flags, Ints, Line, Problem, units_in
from matheur.kernels.model.solution import Solution
from matheur.kernels.search.arrays import NOISE, Draft
from matheur.kernels.search.intake import add_stops
from matheur.kernels.search.state import State


def load_start(problem: Problem, state: State, start: Solution, visits: Flags | None) -> Ints:
    """Fill the draft. Return what is left to insert, as [entry, (site, first period, end)].

    That is each site that is served wrongly or, given `visits`, each of those without a trip.
    """
    sites, _, periods = problem.shape
    _load_amounts(problem, state, start)
    if not problem.collects:
        _load_lots(problem.line, state.draft, start)
    stops = _stops_with_a_slot(state, start)
    routed = np.zeros((sites, periods), dtype=bool)
    routed[stops[:, 2], stops[:, 0]] = True
    farthest_first = np.argsort(-state.roads.sites["remoteness"], kind="stable")
    if visits is None:
        wrong = _wrongly_served(problem, state, routed)
        stops, left = stops[~wrong[stops[:, 2]]], farthest_first[wrong[farthest_first]]
        unrouted = np.column_stack([left, np.zeros_like(left), np.full_like(left, periods)])
    else:
        stops = stops[visits[stops[:, 2], stops[:, 0]]]
        rank, period = np.nonzero((visits & ~routed)[farthest_first])
        unrouted = np.column_stack([farthest_first[rank], period, period + 1])
    for copy in (state.accepted, state.best):
        copy.amounts[...], copy.stops[...] = state.draft.amounts, state.draft.stops
    add_stops(state.roads, state.draft, state.since_accepted, np.ascontiguousarray(stops))
    return np.ascontiguousarray(unrouted)


def _load_amounts(problem: Problem, state: State, start: Solution) -> None:
    draft, bounds = state.draft, state.stocks.bounds
    moved = (start.moved * state.stocks.handles.T[:, :, None]).transpose(0, 2, 1)
    short = bounds["floor"] - np.cumsum(moved, axis=1)
    short[np.isinf(bounds["loss_cost"]) | (short <= NOISE)] = 0.0
    lost = np.diff(np.maximum.accumulate(short, axis=1), axis=1, prepend=0)
    draft.amounts["moved"], draft.amounts["lost"] = moved, lost
    draft.plant["carried"] = moved.sum(axis=0).T
    draft.totals["sites"] = (moved * bounds["unit_cost"]).sum()
    draft.totals["sites"] += lost[lost > 0] @ bounds["loss_cost"][lost > 0]
    draft.stops["volume"][:, : len(moved)] = (moved @ problem.size).T


def _load_lots(line: Line, draft: Draft, start: Solution) -> None:
    """Take over the set-ups. The lots only reserve each item's share of the capacity."""
    draft.plant["set_up"] = setups = start.setups & line.runs
    lots = start.made * setups
    lots *= np.minimum(units_in(line.capacity, line.capacity_use @ lots), 1.0)
    draft.plant["made"], draft.line["used"] = lots, line.capacity_use @ lots


def _stops_with_a_slot(state: State, start: Solution) -> Ints:
    """Return [entry, (period, slot, site)], without trips beyond the fleet or second visits."""
    pools = state.insertions.pools
    free, end = pools["first"].tolist(), pools["end"].tolist()
    stops: list[int] = []  # flat, since numpy reads tuples slowly
    for period, vehicle, sites in start.trips:
        if (slot := free[period][vehicle]) < end[period][vehicle]:
            pools["used"][period, vehicle] = free[period][vehicle] = slot + 1
            for site in sites:
                stops += period, slot, site
    table = np.array(stops, np.int64).reshape(-1, 3)
    _, firsts = np.unique(table[:, 2] * len(pools) + table[:, 0], return_index=True)
    return table[np.sort(firsts)]


def _wrongly_served(problem: Problem, state: State, routed: Flags) -> Flags:
    """Return [site]: whether its quantities break one of its own rules, or have no visit."""
    bounds, calendar = state.stocks.bounds, state.stocks.calendar
    moved, lost = state.draft.amounts["moved"], state.draft.amounts["lost"]
    total = np.cumsum(moved + lost, axis=1)
    checked = total - lost * problem.check_on_delivery
    slack = 10 * NOISE + 1e-12 * total
    wrong = total < bounds["floor"] - slack
    wrong |= (checked > bounds["ceiling"] + slack) & (moved > 0)
    wrong |= (moved > NOISE) & ~routed[:, :, None]
    if problem.whole_units:
        wrong |= np.abs(moved - np.round(moved)) > NOISE
    free, slack = calendar["most_volume"] - checked @ problem.size, slack.sum(axis=2)
    unfilled = problem.order_up_to & (free > slack)
    misfit = routed & (~calendar["open"] | (free < -slack) | unfilled)
    misfit |= total @ problem.size < calendar["least_volume"] - slack
    return np.asarray(wrong.any(axis=(1, 2)) | misfit.any(axis=1))
