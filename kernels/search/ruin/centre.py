"""Where a step begins its ruin."""

import numpy as np

from matheur.kernels.jit import inline
from matheur.kernels.search.absences import absentee
from matheur.kernels.search.native.routines import routine
from matheur.kernels.search.penalties import is_broken
from matheur.kernels.search.routes.totals import breaks_a_rule
from matheur.kernels.search.state.draft import BARRED, LATENESS, NO_ROUTE, OVERLOAD
from matheur.kernels.search.state.orders import is_order, period_of
from matheur.kernels.search.state.random_numbers import below, uniform
from matheur.kernels.search.state.scratch import NO_PERIOD
from matheur.kernels.search.state.state import State

_PERIOD_TRIES, _MOST_BREACH_TRIES = 12, 300
_NO_SITE = -1
_ABSENTEE_SHARE = 0.8  # of the steps ruin near an absent visit, while there is one
_SWEEP_PACE, _BROOM = 0.2, 40  # sites that the sweep moves on in a step, and that it covers


@routine
def draw_centre(state: State) -> int:
    """Return a site. The step's period is one of its visits, if a few draws find one.

    The sites come in a slow sweep over the map, so that a step finds its data in the cache.
    """
    sites, periods = len(state.roads.sites), len(state.draft.nodes)
    if state.accepted.costs.absentees and uniform(state.random) < _ABSENTEE_SHARE:
        return _near_the_absentee(state)
    if _looks_for_a_breach(state):
        site = _on_a_broken_route(state)
        if site != _NO_SITE:
            return site
    state.control.swept += _SWEEP_PACE
    site = int(state.roads.sweep[int(state.control.swept + _BROOM * uniform(state.random)) % sites])
    if is_order(state, site):
        terms, period = state.orders.terms[site], period_of(state, site)
        drawn = terms.first + below(state.random, terms.end - terms.first)
        state.step.period = drawn if period == NO_PERIOD else period
        return site
    for _ in range(_PERIOD_TRIES):
        state.step.period = below(state.random, periods)
        if route_at_centre(state, site) != NO_ROUTE:
            break
    return site


@inline
def route_at_centre(state: State, site: int) -> int:
    return int(state.draft.nodes[state.step.period, site].route)


@inline
def _near_the_absentee(state: State) -> int:
    state.step.period, site = absentee(state)
    rank = int(state.roads.neighbours.shape[1] * uniform(state.random) ** 3) - 1
    return site if rank < 0 else int(state.roads.neighbours[site, rank])


@inline
def _looks_for_a_breach(state: State) -> bool:
    """Until there is a valid plan, the routes that stand in its way come first.

    After that the flow can mend an overload, but only a ruin at the right place mends lateness.
    """
    if state.control.best_cost == np.inf:
        return is_broken(state, OVERLOAD) or is_broken(state, LATENESS) or is_broken(state, BARRED)
    is_late = is_broken(state, LATENESS)
    return bool(is_late and uniform(state.random) < state.settings.late_route_share)


@inline
def _on_a_broken_route(state: State) -> int:
    """Try a few stops at random."""
    sites, periods = len(state.roads.sites), len(state.draft.nodes)
    for _ in range(min(sites * periods // 10, _MOST_BREACH_TRIES)):
        site, state.step.period = below(state.random, sites), below(state.random, periods)
        route = route_at_centre(state, site)
        if route != NO_ROUTE and breaks_a_rule(state, state.step.period, route):
            return site
    return _NO_SITE
