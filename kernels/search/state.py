"""All the arrays of one search, and the value of its draft."""

from typing import NamedTuple

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.arrays import (
    Chance,
    Draft,
    Flows,
    Insertions,
    Journal,
    Labels,
    Prices,
    Record,
    Records,
    Roads,
    Ruin,
    Stocks,
    record,
)
from matheur.kernels.search.routes import excess, is_tight, route_cost
from matheur.kernels.search.view import View

CONTROL = record(
    overload_price="f8",
    overtime_price="f8",
    plant_excess_price="f8",
    best_cost="f8",
    flow_credit="f8",
    review_credit="f8",
    base_cost="f8",
    acceptance="i8",
    steps="i8",
    overloaded_steps="i8",
    late_steps="i8",
    overdrawn_steps="i8",
)
OPERATOR = record(address="i8", share="f8")
TALLY = record(tried="i8", accepted="i8", improved_best="i8")


class State(NamedTuple):
    roads: Roads
    stocks: Stocks
    draft: Draft  # what a step changes
    accepted: Draft  # what it returns to, if the step is rejected
    best: Draft  # the cheapest that broke no rule
    since_accepted: Journal
    since_best: Journal
    ruin_view: View  # of `draft`
    operators: Records  # OPERATOR
    ruin: Ruin
    insertions: Insertions
    labels: Labels
    flows: Flows
    control: Records  # CONTROL [1]
    tally: Records  # TALLY [move, and then operator]
    chance: Chance


@helper
def total_routes(draft: Draft, accepted: Draft, journal: Journal) -> bool:
    """Update the totals from the touched routes. Return whether one of them is or was full."""
    totals, before, sites, tight = draft.totals[0], accepted.totals[0], len(draft.amounts), False
    totals.transport, totals.overload, totals.overtime = (
        before.transport,
        before.overload,
        before.overtime,
    )
    totals.overloaded_routes, totals.late_routes = before.overloaded_routes, before.late_routes
    for index in range(journal.length[0]):
        period, node = journal.entries[index].period, journal.entries[index].node
        if node >= sites:
            new, old = draft.routes[period, node - sites], accepted.routes[period, node - sites]
            _count(totals, new, 1)
            _count(totals, old, -1)
            tight = tight or is_tight(new, old)
    # The counts are exact where the sums gather rounding errors.
    totals.overload = totals.overload if totals.overloaded_routes else 0.0
    totals.overtime = totals.overtime if totals.late_routes else 0.0
    return tight


@inline
def _count(totals: Record, route: Record, sign: int) -> None:
    overload, overtime = (
        excess(route.load, route.capacity),
        excess(route.duration, route.max_duration),
    )
    totals.transport += sign * route_cost(route)
    totals.overload += sign * overload
    totals.overtime += sign * overtime
    totals.overloaded_routes += sign * (overload > 0)
    totals.late_routes += sign * (overtime > 0)


@inline
def cost_of(totals: Record) -> float:
    return float(totals.transport + totals.sites + totals.plant)


@inline
def quantity_penalty(totals: Record, prices: Prices) -> float:
    """Return the part of the penalty that other quantities might remove."""
    return float(prices.overload * totals.overload + prices.plant_excess * totals.plant_excess)


@inline
def value_of(totals: Record, prices: Prices) -> float:
    """Return the cost with all penalties."""
    return float(
        cost_of(totals) + quantity_penalty(totals, prices) + prices.overtime * totals.overtime
    )


@inline
def breaks_no_rule(totals: Record) -> bool:
    return not (totals.overloaded_routes or totals.late_routes or totals.plant_excess > 0)
