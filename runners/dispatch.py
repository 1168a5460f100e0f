"""Which method a run gets, and what it needs first."""

import importlib
from collections.abc import Callable
from functools import cache, partial

from matheur.arrays.problem import to_problem
from matheur.arrays.solution import to_solution
from matheur.instance import AnyInstance, Instance, TruckloadInstance
from matheur.kernels.network import build_network
from matheur.methods.base.run import RoutingRun, Run
from matheur.options import Options
from matheur.plan import Plan
from matheur.runners.compiling import CUTS, SEARCH

_PACKAGED = {"search": "search.method", "exact": "exact.method"}


def kernels_for(instance: AnyInstance, options: Options) -> list[str]:
    if isinstance(instance, TruckloadInstance):
        return []
    return [SEARCH, CUTS] if options.wants_bound else [SEARCH]


def run_method(run: Run, instance: AnyInstance, start: Plan | None) -> None:
    """Run the method that the options name. Each is imported only when it is needed."""
    if isinstance(instance, TruckloadInstance):
        importlib.import_module("matheur.methods.truckload.method").solve(run, instance, start)
    else:
        _run_routing(run, instance, start)


def _run_routing(base: Run, instance: Instance, start: Plan | None) -> None:
    from matheur.methods import infeasibility
    from matheur.methods.search.contender import move_names
    from matheur.methods.search.repair import repair

    problem = to_problem(instance)
    network = cache(partial(build_network, problem))
    run = RoutingRun(**vars(base), instance=instance, problem=problem, build_network=network)
    run.ledger.moves = move_names(run)
    if start is not None:
        run.ledger.offer(start, to_solution(instance, start))
    if run.best is None and infeasibility.prove_by_counting(run):
        return
    if run.best is None and start is not None:
        repair(run.part(0.2), to_solution(instance, start))
    home = _PACKAGED.get(run.options.method, run.options.method)
    method: Callable[[RoutingRun], None] = importlib.import_module(f"matheur.methods.{home}").solve
    if run.options.wants_bound and run.options.method != "exact":
        importlib.import_module("matheur.methods.exact.method").solve_with_bound(run, method)
    else:
        method(run)
    if run.best is None:
        infeasibility.explain(run)
