"""What it costs to give one of the start's visits to another vehicle, or to put it out of order.

Each costs as much as dropping the visit. A visit is out of order if the one before it, among those
that have kept their vehicle, came after it in the start.
"""

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.state.changes import reward_for_keeping
from matheur.kernels.search.state.draft import NO_ROUTE
from matheur.kernels.search.state.numbering import is_visit, route_node
from matheur.kernels.search.state.state import State

NEW_VISIT, VEHICLE_GONE = -1, -2  # in place of a usual day
_NO_POSITION = -1


@inline
def usual_day(state: State, period: int, visit: int) -> int:
    if state.rules.change_costs and visit < len(state.roads.sites):
        return int(state.usual[period, visit].day)
    return NEW_VISIT


@routine_if(lambda rules: rules.change_costs)
def count_changes(state: State, period: int, day: int) -> None:
    """Bring a day's `change_cost` up to date."""
    record, nodes = state.draft.days[period, day], state.draft.nodes
    route, before, record.change_cost = record.first, _NO_POSITION, 0.0
    while route != NO_ROUTE:
        visit = nodes[period, route_node(state, route)].next
        while is_visit(state, visit):
            usual = usual_day(state, period, visit)
            if usual != NEW_VISIT and (
                usual != day or state.usual[period, visit].position < before
            ):
                record.change_cost += reward_for_keeping(state, visit, period)
            if usual == day:
                before = state.usual[period, visit].position
            visit = nodes[period, visit].next
        route = state.draft.routes[period, route].later


@routine_if(lambda rules: rules.change_costs)
def added_change_cost(state: State, period: int, site: int, after: int) -> float:
    """Return what a visit after a node adds to it, as far as that node's route shows."""
    usual, node = usual_day(state, period, site), state.draft.nodes[period, after]
    if usual != state.vehicles.routes[node.route].day:
        return reward_for_keeping(state, site, period) * (usual != NEW_VISIT)
    own = state.usual[period, site].position
    before = _nearest_position(state, period, usual, after, False)
    later = _nearest_position(state, period, usual, node.next, True)
    more = int(own < before) + int(0 <= later < own) - int(0 <= later < before)
    return reward_for_keeping(state, site, period) * more


@helper
def _nearest_position(state: State, period: int, day: int, visit: int, onward: bool) -> int:
    """Walk along a route to the first visit that has kept its vehicle."""
    while is_visit(state, visit):
        if usual_day(state, period, visit) == day:
            return int(state.usual[period, visit].position)
        node = state.draft.nodes[period, visit]
        visit = node.next if onward else node.previous
    return _NO_POSITION
