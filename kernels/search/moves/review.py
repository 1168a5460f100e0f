"""The flow is solved for all sites at once. Its duals price the room in full vehicles."""

from matheur.kernels.jit import inline
from matheur.kernels.search.acceptance import draw_threshold
from matheur.kernels.search.flow.items import improve_items
from matheur.kernels.search.flow.scope import list_visited_sites
from matheur.kernels.search.native.routines import routine
from matheur.kernels.search.state.state import State

_SHORTEST_INTERVAL = 32  # steps


@inline
def is_review_due(state: State) -> bool:
    is_affordable = state.control.review_credit > 0 and not state.rules.fixed_quantities
    return bool(is_affordable and state.control.steps % _SHORTEST_INTERVAL == 0)


@routine
def review(state: State) -> bool:
    duals = state.insertions.duals
    for period in range(duals.shape[0]):
        for route in range(duals.shape[1]):
            duals[period, route] *= state.settings.dual_memory
    draw_threshold(state, 0.0)
    list_visited_sites(state, 0, len(duals))
    improve_items(state, 0, True, True)
    return True
