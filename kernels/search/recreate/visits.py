"""Turns an option into a visit."""

from matheur.kernels.jit import inline
from matheur.kernels.search.recreate.splits import share_out
from matheur.kernels.search.routes.rings import link
from matheur.kernels.search.routes.vehicle_types import hand_to
from matheur.kernels.search.state.scratch import ANY_VEHICLE
from matheur.kernels.search.state.state import State


@inline
def take_option(state: State, site: int, period: int, rank: int) -> None:
    """Route the quantities that stand with a site's first visit."""
    option = state.insertions.options[period, rank]
    if state.rules.splits and state.insertions.head.most_visits > 1:
        share_out(state, site, period)
    else:
        link(state, period, site, option.after, option.behind)
        if option.vehicle != ANY_VEHICLE:
            hand_to(state, period, state.draft.nodes[period, site].route, option.vehicle)
