"""How visits and routes are numbered as nodes."""

from matheur.kernels.jit import inline
from matheur.kernels.search.state.state import State


@inline
def visit_node(state: State, site: int, rank: int) -> int:
    """Return the node of a site's first visit in a period (rank 0), or of a further one."""
    return site if rank == 0 else int(state.roads.sites[site].second_visit + rank - 1)


@inline
def route_node(state: State, route: int) -> int:
    return len(state.draft.amounts) + route


@inline
def is_visit(state: State, node: int) -> bool:
    return node < len(state.draft.amounts)
