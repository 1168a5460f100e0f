"""The vertices of the flow: the outside world, each plant in each period, and the routes.

A vertex's name is its place in that list. The first two kinds are in every graph, where their
number is their name. A visit that needs a vertex of its own has no name.
"""

from matheur.kernels.jit import inline
from matheur.kernels.search.state.state import State

OUTSIDE, NAMELESS = 0, -1


@inline
def add_vertex(state: State, name: int, potential: float) -> int:
    graph = state.flows.graph
    number = int(graph.sizes.vertices)
    graph.vertices[number].name, graph.vertices[number].potential = name, potential
    graph.sizes.vertices += 1
    return number


@inline
def plant_vertex(state: State, plant: int, period: int) -> int:
    return 1 + plant * len(state.draft.nodes) + period


@inline
def first_route_vertex(state: State) -> int:
    return plant_vertex(state, len(state.stocks.plants), 0)


@inline
def route_vertex(state: State, item: int, period: int, route: int) -> int:
    """Return a route's vertex, which is added if the graph lacks it."""
    flows = state.flows
    name = first_route_vertex(state) + period * len(state.vehicles.routes) + route
    if not flows.numbers[name]:
        flows.numbers[name] = add_vertex(state, name, flows.potentials[item, name])
    return int(flows.numbers[name])


@inline
def period_and_route(state: State, name: int) -> tuple[int, int]:
    return divmod(name - first_route_vertex(state), len(state.vehicles.routes))
