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

from matheur.kernels.model.problem import Flags, Floats
from matheur.kernels.model.solution import Solution, Trip
from matheur.kernels.visit_costs import detour_costs, visit_task
from matheur.lp.quantities import best_quantities
from matheur.lp.visits import VisitChoice
from matheur.methods.base.run import RoutingRun
from matheur.methods.base.swappable import checked_array
from matheur.methods.infeasibility import with_tolerances_if_needed
from matheur.methods.routing import anneal_routes, route_periods, unpacked_periods
from matheur.methods.search.annealers import annealer
from matheur.methods.search.cooling import Cooling, cool
from matheur.methods.search.schedules import best_schedule, lot_sizing
from matheur.methods.search.starts import open_start
from matheur.parameters import DecompositionParameters

_ROUTING_STEPS = 60  # for each visit
_STEPS_PER_CELL = 5  # what a round's MIPs count as, for each site, item and period
_START_STEPS = 3000  # of the search, for a schedule from which My can start
_GAP = 1e-3  # of Mz: its costs for visits are only estimates
_NOISE = 0.5, 2.0  # the range of the factors on a period's visit costs, in later turns
_DIVERSION = 20  # a diversification row changes one visit in so many
_TIME_FOR_QUANTITIES, _STEPS_FOR_QUANTITIES = 0.2, 0.01  # shares: only unused time returns


def solve(run: RoutingRun) -> None:
    run = with_tolerances_if_needed(run)
    run.side_by_side([partial(loop, run.fork(), worker=w) for w in range(run.workers)])


def loop(run: RoutingRun, worker: int = 0, until_a_plan: bool = False) -> None:
    """Run the loop. Each worker starts from another of My's schedules."""
    for turn, setups in enumerate(islice(_schedules(run), worker, None)):
        _visit_rounds(run, setups, noisy=bool(turn or worker), until_a_plan=until_a_plan)
        if run.budget.exhausted or (until_a_plan and run.best is not None):
            return


def _schedules(run: RoutingRun) -> Iterator[Flags]:
    """Yield My's schedules, each with a row against those before. Then go round again."""
    line, seen = run.problem.line, list[Flags]()
    if line.runs.any():
        model, start = lot_sizing(run), _workable_setups(run)
        share = _parameters(run).round_share
        while schedule := best_schedule(run, model, share, None if seen else start):
            model.exclude(schedule.setups)
            seen.append(schedule.setups)
            yield schedule.setups
    else:
        seen.append(np.zeros((len(line.setup_cost), len(line.runs)), dtype=bool))
    yield from cycle(seen)


def _workable_setups(run: RoutingRun) -> Flags | None:
    """Return a start for My. With many items, HiGHS alone can take minutes to find any schedule."""
    start = open_start(run.network)
    if start is None or len(start.setups) == 1:
        return None
    search, share = annealer(run, run.network, start), _parameters(run).round_share
    cool(run.budget.take(share, _START_STEPS), search, Cooling(1.0, 1.0), run.ledger.count)
    return search.solution().setups


def _visit_rounds(run: RoutingRun, setups: Flags, noisy: bool, until_a_plan: bool) -> None:
    """Go back and forth between Mz and the routing, for one schedule."""
    problem, parameters = run.problem, _parameters(run)
    model = VisitChoice(problem, setups, covers="visit-cover" not in run.options.without)
    costs = _visit_costs(run, ())
    if noisy:
        costs *= run.rng.uniform(*_NOISE, problem.shape[2])
    most_volume, visits = problem.fleet_volume, None
    trips: tuple[Trip, ...] = ()
    best, idle, diversions, share = math.inf, 0, 0, parameters.round_share
    round_steps = _STEPS_PER_CELL * math.prod(problem.shape)
    while not run.budget.exhausted and diversions <= parameters.diversions:
        part = run.budget.take(share)
        chosen, ended = model.choose(costs, most_volume, part.effort(_GAP, run.seed()), visits)
        if chosen is None:
            run.budget.spend(round_steps)
            if ended or share == 1:
                return
            share, visits = min(3 * share, 1.0), problem.sites.open  # a start that rarely fails
            continue
        loads, visits = chosen
        trips = _routed(run, loads._replace(trips=trips), visits)
        cost = _settle(run, loads._replace(trips=trips))
        run.budget.spend(round_steps)
        if until_a_plan and cost < math.inf:
            return
        costs, unpacked = _visit_costs(run, trips), unpacked_periods(problem, trips, loads)
        if math.isinf(cost) and unpacked.any():
            carried = problem.size @ loads.moved.sum(axis=0)
            most_volume = np.where(unpacked, parameters.shrink * carried, most_volume)
            idle += math.isfinite(best)
        else:
            best, idle = min(best, cost), 0 if cost < best * (1 - 1e-6) else idle + 1
        if idle >= parameters.patience:
            model.exclude(visits, max(1, int(visits.sum()) // _DIVERSION))
            idle, diversions, visits = 0, diversions + 1, None


def _visit_costs(run: RoutingRun, trips: tuple[Trip, ...]) -> Floats:
    costs = (run.parts.visit_costs or detour_costs)(visit_task(run.network, trips))
    return checked_array("visit_costs", costs, run.problem.sites.open.shape)


def _routed(run: RoutingRun, loads: Solution, visits: Flags) -> tuple[Trip, ...]:
    budget = run.budget.take(_parameters(run).round_share, _ROUTING_STEPS * max(visits.sum(), 10))
    router = run.parts.router or anneal_routes
    return route_periods(run.problem, loads, visits, router, budget, run.seed())


def _settle(run: RoutingRun, routed: Solution) -> float:
    """Offer the routes with Mz's quantities, and with the best quantities for them."""
    cost = run.offer(routed)
    effort = run.budget.take(
        _TIME_FOR_QUANTITIES if run.budget.timed else _STEPS_FOR_QUANTITIES
    ).effort()
    return min(cost, run.offer(best_quantities(run.problem, routed.trips, routed.setups, effort)))


def _parameters(run: RoutingRun) -> DecompositionParameters:
    return run.options.parameters.decomposition
