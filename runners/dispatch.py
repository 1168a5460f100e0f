"""Calls the method that a run asks for, with what comes before and after every method.

Modules are imported when they are needed, since a truckload solve must not load Numba.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

from matheur.arrays.solution import to_solution
from matheur.instance import AnyInstance, Instance, TruckloadInstance
from matheur.kernels.model.problem import Problem
from matheur.kernels.network import build_network
from matheur.methods import own
from matheur.methods.base.ledger import ProofsOnly
from matheur.methods.base.run import RoutingRun, Run
from matheur.methods.registry import METHODS
from matheur.plan import Plan

_REPAIR_SHARE = 0.2  # of the budget, for a start that breaks rules
_TRUCKLOAD_BOUND_SHARE = 0.4  # of the budget, before a user's own method


def run_method(
    run: Run, instance: AnyInstance, problem: Problem | None, start: Plan | None
) -> None:
    """Spend a run's budget. Its ledger has already been offered the start.

    A routing instance comes with its `problem`.
    """
    if isinstance(instance, TruckloadInstance):
        _run_truckload(run, instance, start)
    elif problem is not None:
        _run_routing(run, instance, problem, start)


def routing_run(base: Run, instance: Instance, problem: Problem) -> RoutingRun:
    network = cache(partial(build_network, problem))
    return RoutingRun(**vars(base), instance=instance, problem=problem, build_network=network)


def _run_own(method: own.OwnMethod, start: Plan | None, run: Run) -> None:
    given = run.rng, run.workers, run.options.parameters
    own.solve(method, own.PlanningTask(run.budget, run.ledger, start, *given))


def _run_truckload(run: Run, instance: TruckloadInstance, start: Plan | None) -> None:
    from matheur.methods.truckload import method as truckload

    if run.parts.method is None:
        truckload.solve(run, instance, start)
        return
    if run.options.wants_bound:
        bounding = replace(run.part(_TRUCKLOAD_BOUND_SHARE), ledger=ProofsOnly(run.ledger))
        truckload.solve(bounding, instance, start)
        run.budget.give_back(bounding.budget)
    if not run.ledger.settled:
        _run_own(run.parts.method, start, run)


def _run_routing(base: Run, instance: Instance, problem: Problem, start: Plan | None) -> None:
    from matheur.methods import infeasibility, reserves
    from matheur.methods.search.annealers import move_names
    from matheur.methods.search.repair import repair

    run = routing_run(base, instance, problem)
    run.ledger.moves = move_names(run.parts)
    if run.best is None and infeasibility.prove_by_counting(run):
        return
    method: Callable[[RoutingRun], None]
    if run.parts.method is not None:
        method = partial(_run_own, run.parts.method, start)
    else:
        method = reserves.solve if problem.uncertain else METHODS[run.options.method].solve
        if run.best is None and start is not None:
            repair(run.part(_REPAIR_SHARE), to_solution(instance, start))
    if run.options.wants_bound and problem.uncertain:
        reserves.solve_with_bound(run, method)
    elif run.options.wants_bound and run.options.method != "exact":
        from matheur.methods.exact.method import solve_with_bound

        solve_with_bound(run, method)
    else:
        method(run)
    if run.best is None:
        infeasibility.explain(run)
