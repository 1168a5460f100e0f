"""A route's load against its vehicle's limits, in every dimension."""

from matheur.kernels.jit import inline
from matheur.kernels.search.state.amounts import excess
from matheur.kernels.search.state.draft import Draft
from matheur.kernels.search.state.state import State

_NEARLY_FULL = 1 - 1e-3


@inline
def spare_load(state: State, period: int, route: int, dimension: int) -> float:
    """Return what still fits in one dimension. It is negative if the route is overloaded."""
    capacity = state.vehicles.capacity[state.vehicles.routes[route].vehicle, dimension]
    return float(capacity - state.draft.loads[period, route, dimension])


@inline
def spare_volume(state: State, period: int, route: int) -> float:
    """Return the volume that still fits, of the mix of items that is being inserted."""
    return spare_volume_in(state, period, route, state.vehicles.routes[route].vehicle)


@inline
def spare_volume_in(state: State, period: int, route: int, vehicle: int) -> float:
    """Return the same, if a vehicle of the given type had the route's load."""
    capacity, loads = state.vehicles.capacity, state.draft.loads
    spare: float = capacity[vehicle, 0] - loads[period, route, 0]
    for dimension in range(1, state.draft.loads.shape[2]):
        volume_per_load = state.insertions.volume_per_load[dimension]
        if volume_per_load > 0:
            left = capacity[vehicle, dimension] - loads[period, route, dimension]
            spare = min(spare, volume_per_load * left)
    return max(spare, 0.0)


@inline
def overload(state: State, draft: Draft, period: int, route: int) -> float:
    """Return what a route carries too much. A large excess counts for more than its volume."""
    vehicle, over = state.vehicles.routes[route].vehicle, 0.0
    for dimension in range(draft.loads.shape[2]):
        capacity = state.vehicles.capacity[vehicle, dimension]
        beyond = excess(draft.loads[period, route, dimension], capacity)
        if beyond > 0:
            over += beyond * (1 + state.settings.overload_growth * beyond / (capacity + beyond))
    return over


@inline
def is_or_was_full(state: State, period: int, route: int) -> bool:
    """Return whether a route is full now, or was before the step."""
    vehicle, now, before = state.vehicles.routes[route].vehicle, state.draft, state.accepted
    for dimension in range(now.loads.shape[2]):
        load = max(now.loads[period, route, dimension], before.loads[period, route, dimension])
        if load >= _NEARLY_FULL * state.vehicles.capacity[vehicle, dimension]:
            return True
    return False
