"""Schedules of set-ups for several items, from annealing a plant with its sites pooled.

Without routes a change of set-ups is priced many times faster, and even a second of that beats
both My's MIP and the whole search.
"""

import math
from dataclasses import replace

import numpy as np

from matheur.kernels.driver.annealer import Annealer
from matheur.kernels.driver.callbacks import SearchParts
from matheur.kernels.model.problem import Fleet, Ints
from matheur.kernels.model.solution import Solution, Trip
from matheur.kernels.network import Network, build_network
from matheur.lp.lot_sizing import LotPlan
from matheur.lp.pooling import pool_sites
from matheur.methods.base.run import RoutingRun
from matheur.methods.search.annealers import settings_of
from matheur.methods.search.cooling import Cooling, cool, repair_draft
from matheur.methods.search.schedules import lot_sizing_with_visits
from matheur.methods.search.starts import open_start

_COOLING = Cooling(6.0, 0.6)
_SHARES = {"setup_share": 1.0, "tails_share": 0.0, "empty_share": 0.0, "cluster_share": 0.0}
_SHARES |= {"truck_share": 1.0, "vehicle_share": 0.0}
_SEARCH_POOLS, _PRICING_POOLS = 2, 3
_LEAST_STEPS, _MOST_STEPS = 10, 400  # in one try, for each item and period
_SETTLING_STEPS = 1500  # on top of those, in which the penalties find their level
_MOST_TRIES = 24  # for each worker. A try soon settles on a number of lots, so many beat long ones
_FEWEST_SCHEDULES, _STARTS_OF_EACH = 2, 4  # one short start says little about a schedule
_FEWEST_PRICED = 8  # the tries do not see which schedules force extra visits


def joint_schedules(run: RoutingRun, starts: int, steps: float) -> list[LotPlan]:
    """Return good schedules for so many new starts, the one that My prices lowest first.

    `steps` is about what each worker can afford.
    """
    effort = replace(run.budget.effort(), seconds=math.inf)  # the tries use up the budget
    ranked = annealed_schedules(run, steps)
    model = lot_sizing_with_visits(run.network, _PRICING_POOLS)
    distinct = list({tried.setups.tobytes(): tried.setups for tried in ranked}.values())
    wanted = max(_FEWEST_SCHEDULES, starts // _STARTS_OF_EACH)
    priced = (model.price(setups, effort) for setups in distinct[: max(2 * wanted, _FEWEST_PRICED)])
    return sorted(filter(None, priced), key=lambda schedule: schedule.cost)[:wanted]


def annealed_schedules(run: RoutingRun, steps: float, plants: Ints | None = None) -> list[Solution]:
    """Return what some tries end with, the cheapest first. `plants` [site] are as for pooling."""
    if not len(run.problem.fleet.count):
        return []
    network = _without_routes(run.network, plants)
    choices = math.prod(network.problem.shape[1:]) * len(network.problem.plants)
    least, most = (_SETTLING_STEPS + each * choices for each in (_LEAST_STEPS, _MOST_STEPS))
    tries = range(run.workers * int(np.clip(steps / least, 1, _MOST_TRIES)))
    found = run.share_out(tries, lambda _, own: _annealed(own.part(1.0, most), network))
    return [solution for _, solution in sorted(filter(None, found), key=lambda tried: tried[0])]


def _without_routes(whole: Network, plants: Ints | None) -> Network:
    """Return the pooled problem, in which one vehicle at each plant carries anything for free."""
    problem, room, _, served_by = pool_sites(whole, _SEARCH_POOLS, plants)
    pools, items, _ = problem.shape
    homes, nodes = np.unique(served_by), pools + len(problem.plants)
    drives = (problem.loading.T @ (problem.fleet.count > 0) & problem.plants.open)[homes]
    fleet = Fleet.plain(items=items, count=drives.astype(np.int64), plant=homes)
    allows, nowhere = np.equal.outer(served_by, homes), np.zeros((nodes, nodes))
    sites = problem.sites.for_types(0 * homes)
    sites = replace(sites, allows=allows, open=sites.open & (allows @ drives))
    sites = replace(sites, storage=room.max(axis=1))
    pooled = build_network(
        replace(problem, sites=sites, fleet=fleet, distance=nowhere, travel_time=nowhere)
    )
    # The room varies, since the initial stock that was netted out takes some until it is sold.
    most_volume = pooled.stocks.calendar["most_volume"]
    np.minimum(most_volume, problem.size @ sites.rate.cumsum(axis=2) + room, out=most_volume)
    return pooled


def _annealed(run: RoutingRun, network: Network) -> tuple[float, Solution] | None:
    """Return the cost and the solution that one try ends with, if it is valid."""
    settings, start = settings_of(run.options.parameters.search, **_SHARES), open_start(network)
    assert start is not None, "only distribution has several outputs"
    search = Annealer(network, settings, SearchParts(), run.seed())
    # Every pool is visited whenever it can be, so that the flow may bring goods at any time.
    sites = network.problem.sites
    trips = (
        Trip(period, vehicle, (*np.flatnonzero(is_open & allows).tolist(),))
        for period, is_open in enumerate(sites.open.T)
        for vehicle, allows in enumerate(sites.allows.T)
    )
    search.load(start._replace(trips=tuple(trip for trip in trips if trip.sites)))
    cool(run.budget.take(0.9), search, _COOLING)
    repair_draft(run.budget, search)
    return (search.best_cost, search.solution()) if search.best_cost < math.inf else None
