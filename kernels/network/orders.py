"""The orders, and the sites that share an address, for the search."""

import numpy as np

from matheur.kernels.model.loads import load_dimensions, returned_loads
from matheur.kernels.model.problem import Ints, Problem
from matheur.kernels.network.records import records_of
from matheur.kernels.search.state.inputs import ORDER, Orders


def build_orders(problem: Problem) -> Orders:
    sites = problem.sites
    has_carrier = np.isfinite(sites.carrier_cost)
    possible = sites.open | has_carrier
    first, end = possible.argmax(axis=1), problem.shape[2] - possible[:, ::-1].argmax(axis=1)
    return Orders(
        terms=records_of(ORDER, sites, has_carrier=has_carrier.any(axis=1), first=first, end=end),
        goods=np.ascontiguousarray(sites.goods),
        brings=sites.goods @ load_dimensions(problem)[0].T,
        returns=np.ascontiguousarray(returned_loads(problem)),
        carrier_cost=np.ascontiguousarray(sites.carrier_cost),
        open_plants=np.ascontiguousarray(problem.plants.open),
    )


def next_mates(address: Ints) -> Ints:
    """Return [site]: the next in a ring of those at its address."""
    mates, last = np.arange(len(address)), dict[int, int]()
    for site in np.flatnonzero(address >= 0).tolist():
        other = last.setdefault(int(address[site]), site)
        mates[site], mates[other] = mates[other], site
    return mates
