"""Plan a few plants again while all other trips stay."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from matheur.kernels.model.problem import Floats, Ints
from matheur.lp.highs import Effort, Solver
from matheur.lp.truckload.formulations import BAND_HULL, formulate, formulate_elastic
from matheur.lp.truckload.network import ServiceNetwork, Store

_SERVICES_A_PLANT = 7  # besides those in use
_MOST_COLUMNS = 900
_RELIEF = 0.2  # the largest reward, as a share of a typical trip's cost


class Neighbourhood(NamedTuple):
    services: Ints
    interval: slice


def draw_neighbourhood(
    network: ServiceNetwork,
    trips: Ints,
    regret: Floats,
    store: int,
    size: int,
    rng: np.random.Generator,
) -> Neighbourhood:
    """Choose `size` plants that can help a store, their likeliest services, and an interval.

    `regret` is what a trip of each service is expected to add to the least cost.
    """
    used, at = trips.sum(axis=1) > 0, network.stores[store].services
    appeal = rng.uniform(0, 0.5 * np.median(network.cost) + 1e-12, len(used)) - regret
    if store >= len(network.plants):
        appeal[at] += np.ptp(appeal) * (rng.random(len(at)) < 0.7)
        near = at
    else:
        served = network.centre[at[used[at]] if used[at].any() else at]
        near = np.flatnonzero(np.isin(network.centre, served))
    ranked = network.plant[near[np.argsort(-appeal[near])]].tolist()
    plants = list(dict.fromkeys([store] * (store < len(network.plants)) + ranked))[:size]
    chosen = np.zeros_like(used)
    for plant in plants:
        own = network.plants[plant].services
        chosen[own] = used[own]
        chosen[own[np.argsort(-appeal[own])[:_SERVICES_A_PLANT]]] = True
    length = max(_MOST_COLUMNS // max(int(chosen.sum()), 1), 6)
    return Neighbourhood(np.flatnonzero(chosen), _interval(network, trips, store, length, rng))


def _interval(
    network: ServiceNetwork, trips: Ints, store: int, length: int, rng: np.random.Generator
) -> slice:
    """Cover a period in which the store is out of its band, or else favour the horizon's end."""
    broken = np.flatnonzero(network.stores[store].excess(trips))
    if len(broken):
        end = int(rng.choice(broken)) + 1 + length // 4
    else:
        end = int(rng.integers(1, 2 * network.periods + 1))
    end = min(max(end, length), network.periods)
    return slice(max(end - length, 0), end)


def relief(network: ServiceNetwork, trips: Ints) -> Floats:
    """Return [service, period]: a small reward for loads that move a centre away from its limits.

    Among plans of one cost it favours those that leave other plants room to change.
    """
    reward, truckload = np.zeros(trips.shape), network.load.max()
    for centre in network.centres:
        moved, (low, high) = centre.moved(trips), centre.band
        near_floor, near_ceiling = np.exp(
            -np.clip([moved - low, high - moved], 0, None) / truckload
        )
        from_then_on = np.cumsum((near_floor - near_ceiling)[::-1])[::-1] / network.periods
        reward[centre.services] = centre.by_departure(np.outer(centre.loads, from_then_on), 0)
    return np.asarray(_RELIEF * np.median(network.cost) / truckload * reward)


def replan(
    network: ServiceNetwork, trips: Ints, free: Neighbourhood, reward: Floats, effort: Effort
) -> Ints:
    """Return the best change to the trips that HiGHS finds: first less excess, then less cost.

    Each trip's `reward[service, period]` is taken off its cost.
    """
    fixed = trips.copy()
    fixed[free.services, free.interval] = 0
    part, before = around(network, fixed, *free), (trips - fixed)[free.services]
    broken = part.excess(before) != 0
    if broken.any():
        built = formulate_elastic(part, _price(part), not broken[: len(part.plants)].any())
    else:
        built = formulate(part, replace(BAND_HULL, rounding=False))
    built.model.cost[built.trips] -= reward[free.services]
    built.model.offset = float((reward[free.services] * before).sum())
    solver = Solver(built.model)
    solver.set_options(mip_allow_restart=False, mip_pool_soft_limit=10, mip_detect_symmetry=False)
    values = solver.solve(effort, start=(built.trips, before)).values
    change = np.zeros_like(trips)
    if values is not None:
        change[free.services] = built.read(values) - before
    return change


def _price(network: ServiceNetwork) -> float:
    """Return a price of excess at which a hundredth of a truckload outweighs any trip."""
    return float(100 * (network.cost.max() or 1) / network.load.max())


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
