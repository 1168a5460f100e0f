"""How visits, routes and days are numbered as nodes."""

from matheur.kernels.jit import inline
from matheur.kernels.search.state.draft import NO_ROUTE
from matheur.kernels.search.state.state import State


@inline
def visit_node(state: State, site: int, rank: int) -> int:
    """Return the node of a site's first visit in a period (rank 0), or of a further one."""
    return site if rank == 0 else int(state.roads.sites[site].second_visit + rank - 1)


@inline
def route_node(state: State, route: int) -> int:
    return len(state.draft.amounts) + route


@inline
def route_at(state: State, node: int) -> int:
    """Return the route that a journal's node stands for, or `NO_ROUTE` for a visit or a day."""
    is_route = not is_visit(state, node) and node < len(state.roads.places)
    return node - route_node(state, 0) if is_route else NO_ROUTE


@inline
def day_node(state: State, day: int) -> int:
    """Return the number under which a journal notes a day."""
    return len(state.roads.places) + day


@inline
def is_visit(state: State, node: int) -> bool:
    return node < len(state.draft.amounts)
