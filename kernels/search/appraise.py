"""Totals a changed draft, and improves its quantities if that could get it accepted."""

from matheur.kernels.jit import inline
from matheur.kernels.search.arrays import Draft, Prices
from matheur.kernels.search.chance import below, uniform
from matheur.kernels.search.cycles import WORK
from matheur.kernels.search.plant import run_plant
from matheur.kernels.search.quantities import improve_quantities
from matheur.kernels.search.scope import Scope, list_touched_sites, list_visited_sites
from matheur.kernels.search.settings import Settings
from matheur.kernels.search.setups import Change
from matheur.kernels.search.state import State, quantity_penalty, total_routes, value_of
from matheur.kernels.search.tolls import fade, raise_tolls, tolls_paid

_SETUP_REACH = 0.5
_REVIEW_WORK = 1.5  # with its tolls, as a multiple of the flow alone


@inline
def appraise_visits(
    state: State, settings: Settings, prices: Prices, limit: float, loading: bool
) -> Scope:
    """Total the draft after a recreate. Return where to improve quantities: perhaps nowhere."""
    stocks, draft, journal = state.stocks, state.draft, state.since_accepted
    totals, before = draft.totals[0], state.accepted.totals[0]
    tight = total_routes(draft, state.accepted, journal)
    if settings.keep_quantities:
        return Scope(0, 0, 0, 0)
    run_plant(stocks, draft, 0)
    value = value_of(totals, prices)
    added = quantity_penalty(totals, prices) - quantity_penalty(before, prices)
    freed = max(-tolls_paid(draft, state.accepted, journal, state.insertions.tolls), 0.0)
    hopeful = value - (1 - settings.hope) * max(added, 0.0) - freed < limit
    changed = abs(value - value_of(before, prices)) > 1e-12 * abs(value)
    at_a_limit = tight or totals.plant_excess > 0 or uniform(state.chance) < 0.05
    affordable = state.control[0].flow_credit >= 0
    if not (loading or (hopeful and changed and at_a_limit and affordable)):
        return Scope(0, 0, 0, 0)
    first, end = len(draft.line), 0
    for index in range(state.ruin.length[0]):
        removal = state.ruin.removals[index]
        first, end = min(first, removal.first), max(end, removal.end)
    first, end = (0, len(draft.line)) if loading else _widened(draft, first, end, 1)
    item = below(state.chance, len(stocks.items))
    # A route that has room to spare before and after has nothing to gain.
    every_route = loading or totals.plant_excess > 0 or not tight
    sites = list_touched_sites(draft, state.accepted, journal, state.flows, every_route)
    return Scope(item, sites, first, end)


@inline
def appraise_setups(state: State, change: Change, prices: Prices, limit: float) -> Scope:
    """Total the draft after a change of set-ups. Return where to improve quantities."""
    draft, totals, before = state.draft, state.draft.totals[0], state.accepted.totals[0]
    run_plant(state.stocks, draft, change.item)
    added = max(quantity_penalty(totals, prices) - quantity_penalty(before, prices), 0.0)
    unchanged = totals.plant == before.plant and totals.plant_excess == before.plant_excess
    # Other deliveries can win back some holding, but hardly a whole set-up.
    within_reach = limit + _SETUP_REACH * state.stocks.items[change.item].setup_cost
    if (
        unchanged
        or state.control[0].flow_credit < 0
        or value_of(totals, prices) - added > within_reach
    ):
        return Scope(0, 0, 0, 0)
    first, end = _widened(draft, change.first, change.end, 6)
    return Scope(change.item, list_visited_sites(draft, state.flows, first, end), first, end)


@inline
def begin_review(state: State, settings: Settings) -> Scope:
    """Return all sites and periods. Their best quantities will set new tolls."""
    periods = len(state.draft.line)
    fade(state.insertions.tolls, settings.toll_memory)
    return Scope(0, list_visited_sites(state.draft, state.flows, 0, periods), 0, periods)


@inline
def _widened(draft: Draft, first: int, end: int, least: int) -> tuple[int, int]:
    reach = max(least, 6 - (end - first))
    return max(first - reach, 0), min(end + reach, len(draft.line))


@inline
def improve_items(
    state: State, settings: Settings, prices: Prices, scope: Scope, everything: bool
) -> None:
    """Improve the items that a step touched, and others for as long as a limit is broken."""
    stocks, draft, journal, ruin = state.stocks, state.draft, state.since_accepted, state.ruin
    for turn in range(len(stocks.items)):
        item = (turn + scope.item) % len(stocks.items)
        wanted = everything or quantity_penalty(draft.totals[0], prices) > 0
        for index in range(ruin.length[0]):
            wanted = wanted or stocks.handles[item, ruin.removals[index].site]
        for period in range(scope.first, scope.end):
            was = state.accepted.plant[item, period].set_up
            wanted = wanted or draft.plant[item, period].set_up != was
        own = Scope(item, scope.sites, scope.first, scope.end)
        if not wanted:
            continue
        moved = improve_quantities(stocks, draft, journal, state.flows, prices, own, state.chance)
        if everything:
            state.control[0].review_credit -= _REVIEW_WORK * state.flows.graph.sizes[WORK]
            _take_tolls(state, settings, prices, item)
        else:
            state.control[0].flow_credit -= state.flows.graph.sizes[WORK]
        if moved:
            run_plant(stocks, draft, item)
            total_routes(draft, state.accepted, journal)


@inline
def _take_tolls(state: State, settings: Settings, prices: Prices, item: int) -> None:
    """Add an item's part to the tolls, from the flow that was just solved for it."""
    size, items = state.stocks.items[item].unit_size, len(state.stocks.items)
    if size > 0:
        weight, most = (1 - settings.toll_memory) / (size * items), prices.overload * size
        delivers = state.stocks.rules.outward > 0
        raise_tolls(state.flows.graph, state.insertions.tolls, weight, most, delivers)
