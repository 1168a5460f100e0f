"""A small stand-in for a problem, in which similar sites are pooled.

One pool for all sites misleads, since it lends one site's storage to another. A few pools of
sites that can store for about equally long choose set-ups nearly as well as all sites apart.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from matheur.kernels.model.problem import Floats, Ints, Problem, Sites, units_in
from matheur.kernels.model.stock_limits import volume_of
from matheur.kernels.network import Network


class Pooled(NamedTuple):
    problem: Problem  # with no limit on a pool's storage, or on what one visit moves
    room: Floats  # [pool, period]: the limit on the volume of a pool's stock
    members: Floats  # [pool, site]: 1 or 0
    plant: Ints  # [pool]: that serves it


def pool_sites(network: Network, pools: int, plants: Ints | None = None) -> Pooled:
    """Pool the sites. A customer's initial stock is netted out, so it serves no other.

    Given the `plants` [site] that serve them, each of those has so many pools of its own.
    """
    problem, sites, calendar = network.problem, network.problem.sites, network.stocks.calendar
    plants = np.zeros(problem.shape[0], np.int64) if plants is None else plants
    keys = np.column_stack([plants, _pool_numbers(problem, pools)])
    keys, pool_of = np.unique(keys, axis=0, return_inverse=True)
    members = (np.arange(pool_of.max(initial=-1) + 1)[:, None] == pool_of).astype(float)

    def summed(array: ArrayLike) -> Floats:
        return np.tensordot(members, np.asarray(array, dtype=float), axes=1)

    if problem.collects:
        total = network.stocks.bounds["ceiling"].transpose(0, 2, 1).clip(0)
        room = problem.size @ total - calendar["least_volume"]
    else:
        total = np.maximum.accumulate(network.stocks.bounds["floor"].transpose(0, 2, 1), axis=2)
        ceiling = volume_of(problem, network.stocks.bounds["ceiling"].transpose(0, 2, 1))
        room = np.maximum(np.minimum(calendar["most_volume"], ceiling) - problem.size @ total, 0.0)
    weight = total[:, :, -1] + 1e-9
    share = weight / summed(weight)[pool_of]
    certain = summed(np.isinf(sites.shortage_cost)) > 0
    shortage_cost = summed(
        share * np.where(np.isinf(sites.shortage_cost), 0.0, sites.shortage_cost)
    )
    pooled = Sites.plain(
        vehicle_types=len(problem.fleet.count),
        holding_cost=summed(share[:, :, None] * sites.holding_cost),
        rate=np.diff(summed(total), axis=2, prepend=0).clip(0),
        shortage_cost=np.where(certain, np.inf, shortage_cost),
        open=summed(sites.open) > 0,
    )
    fleet = replace(problem.fleet, capacity=np.full_like(problem.fleet.capacity, np.inf))
    stand_in = replace(
        problem,
        sites=pooled,
        fleet=fleet,
        check_on_delivery=False,
        order_up_to=False,
        whole_units=False,
    )
    roomy = summed(np.isinf(room)) > 0
    room = np.where(roomy, np.inf, summed(np.nan_to_num(room, posinf=0)))
    return Pooled(stand_in, room, members, keys[:, 0])


def _pool_numbers(problem: Problem, pools: int) -> Ints:
    """Split the sites by how long their storage lasts, by holding cost, and by what may be lost."""
    sites = problem.sites
    if len(sites.storage) <= pools:
        return np.arange(len(sites.storage))
    lasts = units_in(sites.storage, (problem.size @ sites.rate).mean(axis=1))
    holding = sites.holding_cost.sum(axis=(1, 2))
    kinds = 2 if pools >= 6 and np.ptp(holding) > 0 else 1
    if (lasts == lasts[0]).all():
        kinds = pools
    keys = [
        _quantile(lasts, pools // kinds),
        _quantile(holding, kinds),
        *np.isinf(sites.shortage_cost).T,
    ]
    return np.unique(np.column_stack(keys), axis=0, return_inverse=True)[1].ravel()


def _quantile(values: Floats, parts: int) -> Ints:
    """Return which of `parts` equal parts each value is in. Equal values share a part."""
    return np.searchsorted(np.sort(values), values) * parts // len(values)
