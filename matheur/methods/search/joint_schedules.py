"""Schedules of set-ups for several items, from annealing a plant with its sites pooled.

Without routes a change of set-ups is priced many times faster, and even a second of that beats
both My's MIP and the whole search.
"""

import math
from dataclasses import replace

import numpy as np

from matheur.kernels.driver.annealer import Annealer
from matheur.kernels.driver.callbacks import SearchParts
from matheur.kernels.model.problem import Flags, Fleet
from matheur.kernels.model.solution import Trip
from matheur.kernels.network import Network, build_network
from matheur.lp.lot_sizing import LotSizing, Schedule, dispatch_costs
from matheur.lp.pooling import pool_sites
from matheur.methods.base.run import RoutingRun
from matheur.methods.search.annealers import settings_of
from matheur.methods.search.cooling import Cooling, cool, repair_draft
from matheur.methods.search.sharing import share_out
from matheur.methods.search.starts import open_start

_COOLING = Cooling(6.0, 0.6)
_SHARES = {"setup_share": 1.0, "tails_share": 0.0, "empty_share": 0.0, "cluster_share": 0.0}
_SEARCH_POOLS, _PRICING_POOLS = 2, 3
_LEAST_STEPS, _MOST_STEPS = 75, 400  # in one try, for each item and period
_MOST_TRIES = 6  # for each worker


def joint_schedules(run: RoutingRun, steps: float) -> list[Schedule]:
    """Return some good schedules that differ, the one that My prices lowest first.

    `steps` is about what each worker can afford.
    """
    if not run.problem.line.setup_cost.any():
        return []
    network = _without_routes(run.network)
    setups = math.prod(network.problem.shape[1:])
    tries = range(run.workers * int(np.clip(steps / (_LEAST_STEPS * setups), 1, _MOST_TRIES)))
    most = _MOST_STEPS * setups
    found = share_out(run, tries, lambda _, own: _annealed(own.part(1.0, most), network))
    model = LotSizing(
        run.network, dispatch_costs(run.problem), covers=False, most_pools=_PRICING_POOLS
    )
    effort = replace(run.budget.effort(), seconds=math.inf)  # the tries have used up the time
    distinct = {setups.tobytes(): setups for setups in found if setups is not None}
    priced = (model.price(setups, effort) for setups in distinct.values())
    return sorted(filter(None, priced), key=lambda schedule: schedule.cost)


def _without_routes(whole: Network) -> Network:
    """Return the pooled problem, in which one vehicle carries anything at no cost."""
    problem, room, _ = pool_sites(whole, _SEARCH_POOLS)
    pools, items, _ = problem.shape
    drives, unlimited = problem.fleet.count.sum(axis=0, keepdims=True), np.full(1, np.inf)
    fleet = Fleet.plain(
        items=items,
        count=drives.clip(max=1),
        capacity=unlimited,
        fixed_cost=np.zeros(1),
        cost_per_distance=np.zeros(1),
        max_duration=unlimited,
    )
    sites, nowhere = problem.sites, np.zeros((pools + 1, pools + 1))
    sites = replace(sites, allows=np.ones((pools, 1), dtype=bool), storage=room.max(axis=1))
    return build_network(
        replace(problem, sites=sites, fleet=fleet, distance=nowhere, travel_time=nowhere)
    )


def _annealed(run: RoutingRun, network: Network) -> Flags | None:
    settings, start = settings_of(run.options.parameters.search, **_SHARES), open_start(network)
    assert start is not None, "only distribution has several outputs"
    search = Annealer(network, settings, SearchParts(), run.seed())
    # Every pool is visited whenever it can be, so that the flow may bring goods at any time.
    is_open = network.problem.sites.open & (network.problem.fleet.count[0] > 0)
    trips = (Trip(t, 0, (*np.flatnonzero(row).tolist(),)) for t, row in enumerate(is_open.T))
    search.load(start._replace(trips=tuple(trip for trip in trips if trip.sites)))
    cool(run.budget.take(0.9), search, _COOLING)
    repair_draft(run.budget, search)
    return search.solution().setups if search.best_cost < math.inf else None
