"""A vehicle's load of neighbouring sites is planned anew, with a new route on offer.

A distant town, or a vehicle's fixed cost, pays only for many sites together.
"""

from matheur.kernels.jit import inline
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.parts.view import remove
from matheur.kernels.search.recreate.noise import ALMOST_FREE, draw_noise
from matheur.kernels.search.recreate.step import recreate_and_total
from matheur.kernels.search.routes.days import NO_DAY, idle_day
from matheur.kernels.search.ruin.centre import route_at_centre
from matheur.kernels.search.ruin.removal import begin_ruin, remove_picked
from matheur.kernels.search.state.draft import NO_ROUTE
from matheur.kernels.search.state.random_numbers import below, uniform
from matheur.kernels.search.state.state import State


@routine_if(lambda rules: rules.orders or not rules.fixed_quantities)
def serve_a_cluster(state: State) -> bool:
    step, random, pools = state.step, state.random, state.insertions.pools
    site, step.period = below(random, len(state.roads.sites)), below(random, len(pools))
    vehicle = below(random, pools.shape[1])
    if not pools.shape[1] or idle_day(state, step.period, pools[step.period, vehicle]) == NO_DAY:
        return False
    volume = state.vehicles.capacity[vehicle, 0] * (0.5 + uniform(random))
    stops = _pick_unvisited(state, site, volume, False) if _lacks_a_visit(state, site) else 0
    if not stops or stops * uniform(random) > state.settings.empty_stops:
        return False
    begin_ruin(state, site)
    _pick_unvisited(state, site, volume, True)
    remove_picked(state, True)
    draw_noise(state)
    step.favoured, step.new_route_discount = step.period, ALMOST_FREE
    step.discount = uniform(random)
    recreate_and_total(state)
    return True


@inline
def _lacks_a_visit(state: State, site: int) -> bool:
    calendar = state.stocks.calendar[site, state.step.period]
    return bool(calendar.open and route_at_centre(state, site) == NO_ROUTE)


@inline
def _pick_unvisited(state: State, site: int, volume: float, picks: bool) -> int:
    """Count the nearest sites without a visit that could take a volume, and perhaps pick them."""
    neighbours, count = state.roads.neighbours, 0
    for rank in range(-1, neighbours.shape[1]):
        other = site if rank < 0 else int(neighbours[site, rank])
        if volume > 0 and _lacks_a_visit(state, other):
            volume -= state.stocks.calendar[other, state.step.period].ample_volume
            count = remove(state.parts.plan_view, other) if picks else count + 1
    return count
