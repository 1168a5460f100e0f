"""Reads a draft out as a `Solution`."""

from collections.abc import Iterator

import numpy as np

from matheur.kernels.driver.orders import read_consignments
from matheur.kernels.model.problem import Floats
from matheur.kernels.model.solution import Solution, Trip, needed_setups, with_days
from matheur.kernels.network import Network
from matheur.kernels.search.state.draft import NO_ROUTE, Draft


def read_draft(network: Network, draft: Draft, assembled: Floats) -> Solution:
    """Return a draft's solution. In assembly its lots are the ones given, `assembled`."""
    sites, places = len(network.roads.sites), network.roads.places.tolist()
    amounts, vehicle_of = draft.amounts["moved"], network.vehicles.days["vehicle"].tolist()
    day_of, plant_of = (network.vehicles.routes[field].tolist() for field in ("day", "plant"))
    routes = list(_routes(draft))
    days: dict[tuple[int, int], list[Trip]] = {}
    for period, route, visits in routes:
        day, stops = day_of[route], tuple([places[visit] for visit in visits])
        trip = network.problem.trip(period, vehicle_of[day], stops, plant_of[route])
        days.setdefault((period, day), []).append(trip)
    moved, made = amounts[:sites].copy(), assembled
    if len(amounts) > sites:
        np.add.at(moved, places[sites : len(amounts)], amounts[sites:])
    if not network.rules.collects:
        made = draft.stores["made"].reshape(-1, len(draft.nodes))
        made = np.where(made > network.stocks.noise, made, 0.0)
    solution = Solution((), moved.transpose(0, 2, 1), made, needed_setups(network.problem, made))
    if network.rules.unrouted_orders:
        solution = solution._replace(consignments=read_consignments(network, draft))
        is_routed = (draft.nodes["route"][:, :sites] != NO_ROUTE).any(axis=0)
        solution.moved[network.problem.sites.is_order & ~is_routed] = 0.0
    if network.rules.lanes:
        shipped = np.where(draft.shipped > network.stocks.noise, draft.shipped, 0.0)
        solution = solution._replace(shipped=shipped, trucks=draft.transfers["used"].copy())
    if (draft.nodes["route"][:, sites : len(amounts)] != NO_ROUTE).any():
        drops = tuple(amounts[visits, period] for period, _, visits in routes)
        solution = solution._replace(drops=drops)
    return with_days(solution, list(days.values()))


def _routes(draft: Draft) -> Iterator[tuple[int, int, list[int]]]:
    """Yield each route's period, number and visits, in the order in which they are driven."""
    first_route, following = len(draft.amounts), draft.nodes["next"].tolist()
    firsts, laters = draft.days["first"], draft.routes["later"]
    for period, day in np.argwhere(draft.days["routes"]).tolist():
        route, onward = int(firsts[period, day]), following[period]
        while route != NO_ROUTE:
            visits, node = [], onward[first_route + route]
            while node < first_route:
                visits.append(node)
                node = onward[node]
            yield period, route, visits
            route = int(laters[period, route])
