"""The decomposition loop CCJ-DH (Chitsaz, Cordeau and Jans 2019).

My chooses set-ups, Mz visits and quantities, and the kernels route each period. The routes then
reprice the visits for Mz. When that stops paying, a diversification row drives Mz on, and after
that, My.
"""

import math
from collections.abc import Iterator
from functools import partial
from itertools import cycle, islice

import numpy as np

from matheur.kernels.annealer import Annealer
from matheur.kernels.network import Network, build_network
from matheur.kernels.problem import Flags, Floats
from matheur.kernels.solution import Solution, Trip
from matheur.kernels.visit_costs import first_visit_costs, visit_costs
from matheur.lp.quantities import best_quantities
from matheur.lp.visits import VisitChoice, fleet_capacity
from matheur.methods.cooling import Heat, cool
from matheur.methods.routing import route
from matheur.methods.run import RoutingRun
from matheur.methods.schedules import best_schedule, lot_sizing
from matheur.methods.starts import open_start

_PATIENCE = 2  # rounds without a better plan, before a diversification row
_DIVERSIONS = 2  # of Mz, before a new schedule
_ROUND_SHARE = 0.08  # of the remaining budget, at most, for one model or one routing
_ROUTING_STEPS = 60  # for each visit
_STEPS_PER_CELL = 5  # what a round's MIPs count as, for each site, item and period
_START_STEPS = 3000
_GAP = 1e-3
_SHRINK = 0.95  # a period's volume, where its loads did not pack


def solve(run: RoutingRun) -> None:
    network = build_network(run.problem)
    run.side_by_side([partial(loop, run.fork(), network, worker=w) for w in range(run.workers)])


def loop(run: RoutingRun, network: Network, worker: int = 0, until_a_plan: bool = False) -> None:
    """Run the loop. Each worker starts from another of My's schedules."""
    for turn, setups in enumerate(islice(_schedules(run, network), worker, None)):
        _visit_rounds(run, network, setups, noisy=bool(turn or worker), until_a_plan=until_a_plan)
        if run.budget.exhausted or (until_a_plan and run.best is not None):
            return


def _schedules(run: RoutingRun, network: Network) -> Iterator[Flags]:
    """Yield My's schedules, each with a row against those before. Then go round again."""
    line, seen = run.problem.line, list[Flags]()
    if line.runs.any():
        model, start = lot_sizing(run, network), _workable_setups(run, network)
        while schedule := best_schedule(run, model, _ROUND_SHARE, None if seen else start):
            model.exclude(schedule.setups)
            seen.append(schedule.setups)
            yield schedule.setups
    else:
        seen.append(np.zeros((len(line.setup_cost), len(line.runs)), dtype=bool))
    yield from cycle(seen)


def _workable_setups(run: RoutingRun, network: Network) -> Flags | None:
    """Return a start for My. With many items, HiGHS alone can take minutes to find any schedule."""
    start = open_start(network)
    if start is None or len(start.setups) == 1:
        return None
    search = Annealer(network, start, run.seed())
    cool(run.budget.take(_ROUND_SHARE, _START_STEPS), search, Heat(1.0, 1.0))
    return search.solution().setups


def _visit_rounds(
    run: RoutingRun, network: Network, setups: Flags, noisy: bool, until_a_plan: bool
) -> None:
    """Go back and forth between Mz and the routing, for one schedule."""
    problem = run.problem
    model = VisitChoice(problem, setups, covers="visit-cover" not in run.options.without)
    costs = np.repeat(first_visit_costs(network)[:, None], problem.shape[2], axis=1)
    if noisy:
        costs *= run.rng.uniform(0.5, 2.0, problem.shape[2])
    most_volume, visits = fleet_capacity(problem), None
    trips: tuple[Trip, ...] = ()
    best, idle, diversions, share = math.inf, 0, 0, _ROUND_SHARE
    while not run.budget.exhausted and diversions <= _DIVERSIONS:
        part = run.budget.take(share)
        chosen, ended = model.choose(costs, most_volume, part.effort(_GAP, run.seed()), visits)
        if chosen is None:
            if ended or share == 1:
                return
            share, visits = min(3 * share, 1.0), problem.sites.open  # a start that rarely fails
            continue
        loads, visits = chosen
        routed, unpacked = route(
            run.part(_ROUND_SHARE, _ROUTING_STEPS * max(visits.sum(), 10)),
            network,
            loads._replace(trips=trips),
            visits,
        )
        trips, cost = routed.trips, _settle(run, routed)
        if cost < math.inf:  # until there is a plan, a work budget pays only for its shares
            run.budget.spend(_STEPS_PER_CELL * math.prod(problem.shape))
        if until_a_plan and cost < math.inf:
            return
        costs = visit_costs(network, trips)
        if math.isinf(cost) and unpacked.any():
            most_volume = _lowered(most_volume, problem.size @ loads.moved.sum(axis=0), unpacked)
            idle += math.isfinite(best)
        else:
            best, idle = min(best, cost), 0 if cost < best * (1 - 1e-6) else idle + 1
        if idle >= _PATIENCE:
            model.exclude(visits, max(1, int(visits.sum()) // 20))
            idle, diversions, visits = 0, diversions + 1, None


def _settle(run: RoutingRun, routed: Solution) -> float:
    """Offer the routes with Mz's quantities, and with the best quantities for them."""
    cost = run.offer(routed)
    effort = run.budget.take(0.2 if run.budget.timed else 0.01).effort()
    return min(cost, run.offer(best_quantities(run.problem, routed.trips, routed.setups, effort)))


def _lowered(most_volume: Floats, carried: Floats, unpacked: Flags) -> Floats:
    return np.where(unpacked, _SHRINK * carried, most_volume)
