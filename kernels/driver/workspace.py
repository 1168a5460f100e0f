"""Allocates the arrays of one search."""

import numpy as np

from matheur.kernels.model.problem import Ints
from matheur.kernels.network import Network
from matheur.kernels.search import arrays
from matheur.kernels.search.arrays import NO_ROUTE, Draft, Flows, Graph, Journal, Stocks
from matheur.kernels.search.moves import MOVES
from matheur.kernels.search.state import CONTROL, OPERATOR, TALLY, State
from matheur.kernels.search.view import View


def slot_types(network: Network) -> Ints:
    """Return the vehicle type of each route slot."""
    most = network.problem.fleet.count.max(axis=1)
    return np.repeat(np.arange(len(most)), most)


def empty_state(network: Network, stocks: Stocks, seed: int, operators: int) -> State:
    """Return a search with no routes and no quantities."""
    sites, items, periods = network.problem.shape
    slots, draft = len(slot_types(network)), _empty_draft(network)
    removals = np.zeros(sites * periods + 1, arrays.REMOVAL)
    ruin = arrays.Ruin(removals, np.zeros(sites, bool), _counters(1), np.zeros(1, bool))
    chance = np.random.SeedSequence(seed).generate_state(1, np.uint64) | np.uint64(1)
    return State(
        network.roads,
        stocks,
        draft,
        accepted=_empty_draft(network),
        best=_empty_draft(network),
        since_accepted=_journal(periods, sites + slots),
        since_best=_journal(periods, sites + slots),
        ruin_view=_view(network.roads, draft, ruin, chance),
        operators=np.zeros(operators, OPERATOR),
        ruin=ruin,
        insertions=arrays.Insertions(
            _pools(network),
            np.zeros((periods, arrays.MOST_OPTIONS), arrays.OPTION),
            _counters(periods),
            np.zeros((periods, slots)),
        ),
        labels=arrays.Labels(
            np.zeros((periods + 1, arrays.MOST_LABELS), arrays.LABEL),
            _counters(periods + 1),
            np.zeros((periods + 1, items), arrays.OUTLOOK),
            np.zeros((periods + 1, items), arrays.POSITION),
            np.zeros(items, arrays.LOADING),
        ),
        flows=_flows(sites, items, periods, slots),
        control=np.zeros(1, CONTROL),
        tally=np.zeros(len(MOVES) + operators, TALLY),
        chance=chance,
    )


def _view(roads: arrays.Roads, draft: Draft, ruin: arrays.Ruin, chance: arrays.Chance) -> View:
    sites = len(roads.sites)
    # The fields of a lone record would not be strided, and Numba would compile for them anew.
    stops = draft.stops if draft.stops.size > 1 else np.resize(draft.stops, (1, 2))
    visits = stops["route"], stops["next"], stops["previous"], stops["volume"]
    return View(sites, roads.distance, roads.neighbours, *visits, ruin, _counters(1), chance)


def _counters(count: int) -> Ints:
    return np.zeros(count, np.int64)


def _empty_draft(network: Network) -> Draft:
    (sites, items, periods), fleet = network.problem.shape, network.problem.fleet
    types = slot_types(network)
    stops = np.zeros((periods, sites + len(types)), arrays.STOP)
    stops["next"] = stops["previous"] = np.arange(sites + len(types))
    stops["route"] = np.concatenate([np.full(sites, NO_ROUTE), np.arange(len(types))])
    routes = np.zeros((periods, len(types)), arrays.ROUTE)
    routes["capacity"], routes["fixed_cost"] = fleet.capacity[types], fleet.fixed_cost[types]
    routes["cost_per_distance"] = fleet.cost_per_distance[types]
    routes["max_duration"] = network.max_duration[types]
    amounts = np.zeros((sites, periods, items), arrays.AMOUNT)
    plant = np.zeros((items, periods), arrays.PLANT)
    line = np.zeros(periods, arrays.LINE)
    line["capacity"] = network.problem.line.capacity
    return Draft(stops, routes, amounts, plant, line, np.zeros(1, arrays.TOTALS))


def _journal(periods: int, nodes: int) -> Journal:
    entries = np.zeros(periods * nodes, arrays.ENTRY)
    return Journal(entries, np.zeros((periods, nodes), bool), _counters(1))


def _pools(network: Network) -> arrays.Records:
    count = network.problem.fleet.count.T
    pools = np.zeros(count.shape, arrays.POOL)
    most = count.max(axis=0)
    pools["first"] = pools["idle"] = np.cumsum(most) - most
    pools["end"] = pools["first"] + count
    pools["used"] = pools["first"] + np.minimum(count, 1)
    return pools


def _flows(sites: int, items: int, periods: int, slots: int) -> Flows:
    names, visits = 1 + periods + periods * slots, sites * periods
    arcs = np.zeros(3 * names + 2 * visits, arrays.ARC)
    graph = Graph(arcs, np.zeros(names + visits, arrays.NODE), _counters(3))
    shifts, numbers = np.zeros(visits, arrays.SHIFT), np.full(names, -1)
    return Flows(
        graph, shifts, numbers, np.zeros((items, names)), _counters(sites), np.zeros(sites, bool)
    )
