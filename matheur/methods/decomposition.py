"""The decomposition loop CCJ-DH (Chitsaz, Cordeau and Jans 2019).

My chooses set-ups, Mz visits and quantities, and the kernels route each period. The routes then
reprice the visits for Mz. When that stops paying, a diversification row drives Mz on, and after
that, My.
"""

import math
from functools import partial

import numpy as np

from matheur.kernels.network import Network, build_network
from matheur.kernels.problem import Flags, Floats
from matheur.kernels.solution import Solution, Trip
from matheur.kernels.visit_costs import first_visit_costs, visit_costs
from matheur.lp.quantities import best_quantities
from matheur.lp.visits import VisitChoice, fleet_capacity
from matheur.methods.routing import route
from matheur.methods.run import RoutingRun
from matheur.methods.schedules import best_schedule, lot_sizing

_PATIENCE = 2  # rounds without a better plan, before a diversification row
_DIVERSIONS = 2  # of Mz, before a new schedule
_ROUND_SHARE = 0.08  # of the remaining budget, at most, for one model or one routing
_ROUTING_STEPS = 60  # for each visit
_GAP = 1e-3
_SHRINK = 0.95  # a period's volume, where its loads did not pack


def solve(run: RoutingRun) -> None:
    network = build_network(run.problem)
    run.side_by_side([partial(loop, run.fork(), network, worker=w) for w in range(run.workers)])


def loop(run: RoutingRun, network: Network, worker: int = 0, until_a_plan: bool = False) -> None:
    """Run the loop. Each worker starts from another of My's schedules."""
    model, schedules, passed = lot_sizing(run, network), [], 0
    has_choice = bool(run.problem.line.runs.any())
    while not run.budget.exhausted:
        if has_choice and (schedule := best_schedule(run, model, _ROUND_SHARE)):
            model.exclude(schedule.setups)
            schedules.append(schedule.setups)
            if (
                len(schedules) % run.workers != (worker + 1) % run.workers
                and len(schedules) <= worker
            ):
                continue
            setups = schedule.setups
        else:  # every schedule has been seen: go round again, with other guesses at the visit costs
            if has_choice and not schedules:
                return
            has_choice = False
            schedules = schedules or [
                np.zeros((len(run.problem.line.setup_cost), run.problem.shape[2]), bool)
            ]
            setups = schedules[passed % len(schedules)]
        _visit_rounds(run, network, setups, noisy=bool(passed or worker), until_a_plan=until_a_plan)
        passed += 1
        if until_a_plan and run.best is not None:
            return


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
            share = min(3 * share, 1.0)
            continue
        loads, visits = chosen
        routed, unpacked = route(
            run.part(_ROUND_SHARE, _ROUTING_STEPS * max(visits.sum(), 10)),
            network,
            loads._replace(trips=trips),
            visits,
        )
        trips, cost = routed.trips, _settle(run, routed)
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
