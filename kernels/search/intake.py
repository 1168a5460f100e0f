"""Takes a plan into a search, in place of whatever the search had."""

import numpy as np

from matheur.kernels.jit import inline
from matheur.kernels.model.segments import activity
from matheur.kernels.search.acceptance import decide
from matheur.kernels.search.flow.items import improve_items
from matheur.kernels.search.flow.scope import list_visited_sites
from matheur.kernels.search.native.bundles import copy_all
from matheur.kernels.search.native.routines import routine
from matheur.kernels.search.penalties import set_urgency
from matheur.kernels.search.production.lots import run_plants
from matheur.kernels.search.production.prices import price_plants
from matheur.kernels.search.recreate.sites import recreate
from matheur.kernels.search.reserves.totals import total_all_risks
from matheur.kernels.search.routes.rings import link
from matheur.kernels.search.routes.segments import store
from matheur.kernels.search.routes.totals import total_routes
from matheur.kernels.search.state.draft import NO_ROUTE, Draft
from matheur.kernels.search.state.journal import copy_noted
from matheur.kernels.search.state.numbering import route_node
from matheur.kernels.search.state.scratch import ANY_VEHICLE, EVERY_PERIOD, NO_PERIOD
from matheur.kernels.search.state.state import State

_BUILDING_URGENCY = 1e6  # so that a first draft keeps the rules if it can, whatever that costs


@routine
def take_in(state: State, stops: int, discount: float) -> bool:
    """Route the first `stops` of `state.start`, and insert the sites that `state.ruin` lists.

    The draft must hold just the plan's amounts, plants and lots. `discount` is on all the
    insertions. Return whether each site found a place.
    """
    step, periods = state.step, len(state.draft.nodes)
    _begin_without_routes(state)
    _link_stops(state, stops)
    set_urgency(state, _BUILDING_URGENCY)
    step.allowance = np.inf
    step.threshold, step.period, step.favoured = np.inf, NO_PERIOD, EVERY_PERIOD
    step.discount, step.new_route_discount, step.leftover_bonus = discount, 0.0, 0.0
    step.reroutes, step.stocks_up = state.rules.fixed_quantities, False
    if not state.rules.fixed_quantities:
        run_plants(state, 0)
        price_plants(state, 0.0)
    step.vehicle, step.resizes = ANY_VEHICLE, state.rules.mixed_fleet
    step.is_first = step.splits_any = True
    complete = recreate(state)
    step.is_first = False
    if complete:
        total_routes(state)
        if not state.rules.fixed_quantities:
            run_plants(state, 0)
            list_visited_sites(state, 0, periods)
            improve_items(state, 0, True, False)
        decide(state)
    set_urgency(state, 1.0)
    return complete


@inline
def _begin_without_routes(state: State) -> None:
    """Give all three drafts the same amounts, and no routes."""
    draft = state.draft
    for period in range(len(draft.nodes)):
        _clear_period(state, period)
        for visit in range(len(draft.amounts)):
            _book_visit(state, period, visit)
    if state.rules.uncertain:
        total_all_risks(state)
    _copy(draft, state.accepted)
    _copy(draft, state.best)
    copy_noted(state.since_accepted, draft, state.accepted)  # they copy the rest, too
    copy_noted(state.since_best, draft, state.best)
    state.control.best_cost, state.control.last_valid_step = np.inf, state.control.steps


@inline
def _clear_period(state: State, period: int) -> None:
    draft, first_route = state.draft, route_node(state, 0)
    for number in range(draft.nodes.shape[1]):
        node = draft.nodes[period, number]
        node.next = node.previous = number
        node.following = node.preceding = state.roads.places[number]
        node.route = max(number - first_route, NO_ROUTE)
        if state.rules.timed and number >= first_route:
            store(activity(0.0, 0.0, np.inf), state.clock.prefixes[period, number])
            store(activity(0.0, 0.0, np.inf), state.clock.suffixes[period, number])
    for day in range(draft.days.shape[1]):
        draft.days[period, day].first = NO_ROUTE


@inline
def _book_visit(state: State, period: int, visit: int) -> None:
    """Count a visit's amounts at its site, and at its plant until it has a route."""
    draft, site = state.draft, state.roads.places[visit]
    plant = draft.nodes[period, visit].plant
    for item in range(len(state.stocks.items)):
        amount, bound = draft.amounts[visit, period, item], state.stocks.bounds[site, period, item]
        draft.stores[plant, item, period].carried += amount.moved
        draft.costs.sites += amount.moved * bound.unit_cost
        if amount.lost:
            draft.costs.sites += amount.lost * bound.loss_cost


@inline
def _copy(source: Draft, target: Draft) -> None:
    copy_all(source.nodes, target.nodes)
    copy_all(source.routes, target.routes)
    copy_all(source.loads, target.loads)
    copy_all(source.days, target.days)
    copy_all(source.amounts, target.amounts)


@inline
def _link_stops(state: State, stops: int) -> None:
    """Append each stop to its route, and each new route to its day."""
    for index in range(stops):
        stop = state.start[index]
        day = state.draft.days[stop.period, state.vehicles.routes[stop.route].day]
        last_route = day.first
        for _ in range(day.routes - 1):
            last_route = state.draft.routes[stop.period, last_route].later
        last = state.draft.nodes[stop.period, route_node(state, stop.route)].previous
        link(state, stop.period, stop.visit, last, last_route)
