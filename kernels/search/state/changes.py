"""The cost of changing the start's visits. A visit that is kept earns back that of dropping it.

No stop may stay for that reward alone. So an empty stop is priced without it, and the flow leaves
a kept visit more than a token.
"""

from matheur.kernels.jit import inline
from matheur.kernels.search.state.state import State

_TOKEN = 0.2  # of a site's volume in an average period


@inline
def change_cost(state: State, visit: int, period: int) -> float:
    """Return what a visit adds to the cost of changes. A site's further visits add nothing."""
    if state.rules.change_costs and visit < len(state.roads.sites):
        return float(state.roads.change_cost[visit, period])
    return 0.0


@inline
def reward_for_keeping(state: State, visit: int, period: int) -> float:
    return max(-change_cost(state, visit, period), 0.0)


@inline
def least_kept_volume(state: State, visit: int, period: int) -> float:
    """Return the volume that the flow leaves a visit that is kept, or that ends a risky cycle."""
    if reward_for_keeping(state, visit, period) > 0 or state.rules.uncertain:
        site = state.roads.sites[state.roads.places[visit]]
        return float(_TOKEN * site.volume / len(state.draft.nodes))
    return 0.0
