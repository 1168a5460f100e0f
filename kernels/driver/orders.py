"""Writes a solution's orders into a draft, and reads those that go by carrier."""

from collections import Counter

import numpy as np

from matheur.kernels.model.orders import stops_of
from matheur.kernels.model.problem import Flags, Floats, Problem
from matheur.kernels.model.solution import Consignment, Solution, visits_of
from matheur.kernels.network import Network
from matheur.kernels.search.state.draft import NO_ROUTE, Draft


def book_orders(
    network: Network, draft: Draft, start: Solution, moved: Floats, lost: Floats
) -> Flags:
    """Set the orders' amounts [site, period, item] in place, and the plants of their carriers.

    Return [site]: whether it is an order that the start does not deliver just once.
    """
    sites, periods = network.problem.sites, np.arange(moved.shape[1])
    ways = np.zeros(sites.open.shape, np.int64)
    for trip in start.trips:
        np.add.at(ways[:, trip.period], list(trip.sites), 1)
    ways[~sites.open] *= 2  # such a stop cannot stay
    lost[sites.is_order] = 0.0
    for site, period, plant in start.consignments:
        price, is_open = (
            sites.carrier_cost[site, period],
            network.problem.plants.open[plant, period],
        )
        if is_open and price < np.inf and not ways[site].any():
            ways[site, period], lost[site, period, network.stocks.item_lists[site, 0]] = 1, price
            draft.nodes["plant"][period, site] = plant
    unplanned = ways.sum(axis=1) != 1
    # An order that waits for its turn holds its place at the plant.
    due = (periods == network.orders.terms["end"][:, None] - 1) & np.isinf(sites.omission_cost)[
        :, None
    ]
    goods = np.where(unplanned[:, None], due, ways)[:, :, None] * sites.goods[:, None]
    moved[sites.is_order] = goods[sites.is_order]
    return np.asarray(unplanned & sites.is_order)


def overvisited(problem: Problem, start: Solution) -> Flags:
    """Return [site]: whether its address has too many stops in a period, or two on one route."""
    sites, stops, faulty = problem.sites, Counter[tuple[int, int]](), set[int]()
    for trip in start.trips:
        own = set[int]()
        for site, *_ in stops_of(problem, trip.sites):
            stops[address := int(sites.address[site]), trip.period] += 1
            if address in own or stops[address, trip.period] > sites.address_visits[site]:
                faulty.add(address)
            own.add(address)
    is_routed = visits_of(problem, start.trips).any(axis=1)
    return np.asarray(np.isin(sites.address, list(faulty - {-1})) & is_routed)


def read_consignments(network: Network, draft: Draft) -> tuple[Consignment, ...]:
    """Return the orders that a carrier takes. One without goods goes wherever that is cheaper."""
    sites, count = network.problem.sites, network.problem.shape[0]
    nodes, amounts = draft.nodes[:, :count].T, draft.amounts[:count]
    moves, is_charged = amounts["moved"].any(axis=2), amounts["lost"].any(axis=2)
    is_open = network.problem.plants.open[nodes["plant"], np.arange(nodes.shape[1])]
    possible = (
        np.isfinite(sites.carrier_cost)
        & is_open
        & (moves | ~sites.goods.any(axis=1, keepdims=True))
    )
    possible &= moves | (sites.carrier_cost < sites.omission_cost[:, None])
    period = (possible * (1 + is_charged)).argmax(axis=1)
    sent = np.flatnonzero(possible.any(axis=1) & (nodes["route"] == NO_ROUTE).all(axis=1))
    plants = nodes["plant"][sent, period[sent]]
    return tuple(map(Consignment, sent.tolist(), period[sent].tolist(), plants.tolist()))
