"""Two nearby routes swap their tails (2-opt*), and the sites at the cut are planned anew."""

from matheur.kernels.jit import inline
from matheur.kernels.search.native.routines import routine
from matheur.kernels.search.recreate.noise import draw_noise
from matheur.kernels.search.recreate.step import recreate_and_total
from matheur.kernels.search.routes.exchanges import exchange_tails, reverse
from matheur.kernels.search.routes.stops import first_of_stop, last_of_stop
from matheur.kernels.search.ruin.centre import draw_centre, route_at_centre
from matheur.kernels.search.ruin.misfits import pick_misfits
from matheur.kernels.search.ruin.removal import begin_ruin, pick_strings, remove_picked
from matheur.kernels.search.state.draft import NO_ROUTE
from matheur.kernels.search.state.numbering import route_node
from matheur.kernels.search.state.random_numbers import below, uniform
from matheur.kernels.search.state.state import State

_CHOICE = 3  # among so many of the nearest sites on other routes


@routine
def swap_tails(state: State) -> bool:
    site = draw_centre(state)
    if route_at_centre(state, site) == NO_ROUTE:
        return False
    count, skip = begin_ruin(state, site), below(state.random, _CHOICE)
    for rank in range(state.roads.neighbours.shape[1]):
        other = int(state.roads.neighbours[site, rank])
        route = route_at_centre(state, other)
        if route != NO_ROUTE and route != route_at_centre(state, site):
            if skip == 0:
                _go_on_along(state, site, other)
                break
            skip -= 1
    pick_strings(state, site, state.ruin.head.length + count)
    remove_picked(state, True)
    draw_noise(state)
    recreate_and_total(state)
    return True


@inline
def _go_on_along(state: State, site: int, other: int) -> None:
    """Let a site's route go on to another site and along that one's route, in either direction."""
    nodes, period, route = state.draft.nodes, state.step.period, route_at_centre(state, other)
    if state.rules.reversible and uniform(state.random) < 0.5:
        home = nodes[period, route_node(state, route)]
        reverse(state, period, home.next, home.previous)
    before = nodes[period, first_of_stop(state, period, other)].previous
    exchange_tails(state, period, last_of_stop(state, period, site), before, NO_ROUTE)
    pick_misfits(state, route, route_at_centre(state, site))
