"""Smaller networks made from a large one: a relaxation, and a neighbourhood of a plan."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from matheur.kernels.model.problem import Ints
from matheur.lp.truckload.network import ServiceNetwork, Store


def last_periods(network: ServiceNetwork, periods: int) -> ServiceNetwork:
    """Return the relaxation that keeps the last `periods`, the first standing for all before it."""
    first = max(network.periods - periods, 0)
    merged = network.most[:, : first + 1].sum(axis=1, dtype=float).clip(max=1e15)
    most = np.column_stack([merged.astype(np.int64), network.most[:, first + 1 :]])

    def shortened(store: Store) -> Store:
        # A merged trip seems to arrive later than it may have, so no floor holds until it is in.
        blind = int(store.lag.max(initial=0)) if first else 0
        low = tuple(Fraction(0) if t < blind else v for t, v in enumerate(store.low[first:]))
        return replace(store, low=low, high=store.high and store.high[first:])

    plants, centres = (tuple(map(shortened, side)) for side in (network.plants, network.centres))
    return replace(network, most=most, plants=plants, centres=centres)


def around(network: ServiceNetwork, fixed: Ints, services: Ints, interval: slice) -> ServiceNetwork:
    """Return what is left to plan for some services in an interval, if the `fixed` trips are made.

    Its services are numbered as in `services`. Stores that none of them serves are left out.
    """
    number = np.full(len(network.cost), -1)
    number[services] = np.arange(len(services))
    most = np.zeros_like(network.most[services])
    most[:, interval] = network.most[services, interval]

    def remaining(store: Store) -> Store:
        kept = number[store.services] >= 0
        sizes, size_of = np.unique(store.size_of[kept], return_inverse=True)
        moved = store.exactly_moved(fixed)
        low, high = (
            side and tuple(limit - done for limit, done in zip(side, moved, strict=True))
            for side in (store.low, store.high)
        )
        own = tuple(store.sizes[size] for size in sizes)
        return Store(number[store.services[kept]], store.lag[kept], own, size_of, low or (), high)

    sources, plant = np.unique(network.plant[services], return_inverse=True)
    sinks, centre = np.unique(network.centre[services], return_inverse=True)
    plants = tuple(remaining(network.plants[source]) for source in sources)
    centres = tuple(remaining(network.centres[sink]) for sink in sinks)
    lane, truck, cost = network.lane[services], network.truck[services], network.cost[services]
    return ServiceNetwork(lane, truck, plant, centre, cost, most, plants, centres)
