"""A route's load against its vehicle's limits, in every dimension.

`draft.loads` has what leaves the plant. With returns, the load may peak after any stop.
"""

from matheur.kernels.jit import helper, inline
from matheur.kernels.model.problem import Floats
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.routes.stops import continues_stop
from matheur.kernels.search.state.amounts import excess, load_of_visit
from matheur.kernels.search.state.draft import Draft
from matheur.kernels.search.state.numbering import route_node
from matheur.kernels.search.state.state import State

_NEARLY_FULL = 1 - 1e-3


@inline
def peak_load(state: State, period: int, route: int, dimension: int) -> float:
    if not state.rules.returns:
        return float(state.draft.loads[period, route, dimension])
    _refresh(state, period, route)
    return float(state.peaks.ahead[period, route_node(state, route), dimension])


@inline
def spare_load(state: State, period: int, route: int, dimension: int) -> float:
    """Return what still fits in one dimension. It is negative if the route is overloaded."""
    capacity = state.vehicles.capacity[state.vehicles.routes[route].vehicle, dimension]
    return float(capacity - peak_load(state, period, route, dimension))


@inline
def spare_volume(state: State, period: int, route: int) -> float:
    """Return the volume that still fits, of the mix of items that is being inserted.

    With returns, no place in the route has more.
    """
    vehicle, head = state.vehicles.routes[route].vehicle, state.insertions.head
    spare = _room_beside(state, state.draft.loads, period, route, vehicle)
    if not (state.rules.returns and head.returns > 0):
        return spare
    _refresh(state, period, route)
    last = state.draft.nodes[period, route_node(state, route)].previous
    back = max(state.vehicles.capacity[vehicle, 0] - state.peaks.behind[period, last, 0], 0.0)
    return float(head.ample + min(spare - head.brings, back - state.insertions.returns[0]))


@inline
def spare_after(state: State, period: int, site: int, after: int, vehicle: int) -> float:
    """Return the same for a visit after a node, if a vehicle of some type had the route."""
    if state.rules.returns:
        return _spare_at_peaks(state, period, site, after, vehicle)
    route = state.draft.nodes[period, after].route
    return _room_beside(state, state.draft.loads, period, route, vehicle)


@inline
def _room_beside(state: State, loads: Floats, period: int, row: int, vehicle: int) -> float:
    capacity = state.vehicles.capacity
    spare: float = capacity[vehicle, 0] - loads[period, row, 0]
    for dimension in range(1, state.draft.loads.shape[2]):
        volume_per_load = state.insertions.volume_per_load[dimension]
        if volume_per_load > 0:
            left = capacity[vehicle, dimension] - loads[period, row, dimension]
            spare = min(spare, volume_per_load * left)
    return max(spare, 0.0)


@routine_if(lambda rules: rules.returns)
def _spare_at_peaks(state: State, period: int, site: int, after: int, vehicle: int) -> float:
    """What does not fit of an order's returns is taken off the room that it has use for."""
    node, found, peaks = state.draft.nodes[period, after], state.insertions, state.peaks
    _refresh(state, period, node.route)
    reached = after if continues_stop(state, state.roads.places[after], site) else node.next
    spare, lack = _room_beside(state, peaks.ahead, period, reached, vehicle), 0.0
    if found.head.returns == 0:
        return spare
    for dimension in range(len(found.returns)):
        left = state.vehicles.capacity[vehicle, dimension] - peaks.behind[period, after, dimension]
        lack += excess(found.returns[dimension], max(left, 0.0))
    return float(found.head.ample - max(found.head.brings - spare, lack))


@inline
def _refresh(state: State, period: int, route: int) -> None:
    if state.peaks.stale[period, route]:
        _find_peaks(state, period, route)


@routine_if(lambda rules: rules.returns)
def _find_peaks(state: State, period: int, route: int) -> None:
    record, vehicle = state.draft.routes[period, route], state.vehicles.routes[route].vehicle
    state.peaks.stale[period, route], record.overload = False, 0.0
    for dimension in range(state.draft.loads.shape[2]):
        peak = _walk_loads(state, period, route, dimension)
        record.overload += _weighed_excess(state, peak, vehicle, dimension)


@helper
def _walk_loads(state: State, period: int, route: int, dimension: int) -> float:
    """Fill in a route's peaks in one dimension, and return the highest. None lies within a stop."""
    nodes, peaks, home = state.draft.nodes, state.peaks, route_node(state, route)
    peak: float = state.draft.loads[period, route, dimension]
    load, visit = peak, nodes[period, home].next
    while visit != home:
        node, site = nodes[period, visit], state.roads.places[visit]
        dropped = load_of_visit(state, visit, period, dimension) if dimension else node.volume
        load += state.orders.returns[site, dimension] - dropped
        leaving = 0.0 if continues_stop(state, site, node.following) else load
        peaks.ahead[period, visit, dimension], peak = peak, max(peak, leaving)
        peaks.behind[period, visit, dimension], visit = leaving, node.next
    later, visit = 0.0, nodes[period, home].previous
    while visit != home:
        later = max(later, peaks.behind[period, visit, dimension])
        peaks.behind[period, visit, dimension], visit = later, nodes[period, visit].previous
    peaks.ahead[period, home, dimension] = peaks.behind[period, home, dimension] = peak
    return peak


@inline
def overload(state: State, draft: Draft, period: int, route: int) -> float:
    """Return what a route carries too much."""
    if state.rules.returns:
        _refresh(state, period, route)
        return float(draft.routes[period, route].overload)
    vehicle, over = state.vehicles.routes[route].vehicle, 0.0
    for dimension in range(draft.loads.shape[2]):
        over += _weighed_excess(state, draft.loads[period, route, dimension], vehicle, dimension)
    return over


@inline
def _weighed_excess(state: State, load: float, vehicle: int, dimension: int) -> float:
    """A large excess counts for more than its volume."""
    capacity = state.vehicles.capacity[vehicle, dimension]
    beyond = excess(load, capacity)
    if beyond > 0:
        return float(beyond * (1 + state.settings.overload_growth * beyond / (capacity + beyond)))
    return 0.0


@inline
def is_or_was_full(state: State, period: int, route: int) -> bool:
    """Return whether a route is full now, or was before the step."""
    vehicle, before = state.vehicles.routes[route].vehicle, state.accepted
    for dimension in range(before.loads.shape[2]):
        load = max(
            peak_load(state, period, route, dimension), before.loads[period, route, dimension]
        )
        if load >= _NEARLY_FULL * state.vehicles.capacity[vehicle, dimension]:
            return True
    return False
