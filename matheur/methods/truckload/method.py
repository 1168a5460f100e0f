"""Full-truckload planning: a quick plan and bound, then ever more exact steps until they meet."""

import math
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import partial

import numpy as np

from matheur.arrays.truckload import to_network, to_trips
from matheur.explain.truckload import counting_reasons, elastic_reasons, nearest_plan_reasons
from matheur.instance import TruckloadInstance
from matheur.kernels.model.problem import Floats
from matheur.lp.highs import CalledOff, Solver
from matheur.lp.truckload.formulations import BAND_HULL, TruckloadModel, formulate
from matheur.lp.truckload.greedy import dispatch
from matheur.lp.truckload.network import ServiceNetwork
from matheur.lp.truckload.relaxation import LinearSolution, guess, last_periods, relax
from matheur.methods.base.run import Run
from matheur.methods.truckload.options import chosen_formulation, megabytes
from matheur.methods.truckload.search import improve, rebuild
from matheur.methods.truckload.state import WorkerState
from matheur.notices import Notice
from matheur.plan import Plan

_SMALL = 3000  # trip columns: up to here HiGHS does better on the whole than on parts
_SECONDS_TO_EXPLAIN, _LEAST_STEPS_TO_EXPLAIN, _MOST_STEPS_TO_EXPLAIN = 10.0, 5000, 40_000
_EXPLAINING_GAP = 0.01  # the nearest plan need not be the very nearest
_SCHEDULING_NODES = 100  # to place given numbers of trips, which works at once or seldom


def solve(run: Run, instance: TruckloadInstance, start: Plan | None) -> None:
    network = to_network(instance)
    state = WorkerState(instance, network, run.ledger, np.zeros_like(network.most))
    run.ledger.prove(0.0)
    state.offer(state.trips)
    if start is not None:
        run.ledger.offer(start)
        state.consider(np.minimum(to_trips(instance, network, start), network.most))
    if reasons := counting_reasons(instance, network):
        run.ledger.prove_infeasible(reasons)
        return
    copies = int(run.options.memory_limit // max(megabytes(instance, run.options), 1e-9))
    with suppress(CalledOff):
        if not state.settled and "heuristics" not in run.options.without:
            _heuristics(run, state, whole_fits=copies > 0)
        if not state.settled:
            _solve_whole(run, state, copies)
        if state.bound == math.inf:
            _explain(run, state)


def _heuristics(run: Run, state: WorkerState, whole_fits: bool) -> None:
    """All that comes before the whole model. Each step does nothing once the gap is closed."""
    network, small = state.network, state.network.most.size <= _SMALL
    state.offer(dispatch(network, None, run.budget.called_off))
    end = last_periods(network, int(network.lag.max(initial=0)) + 2)
    advice = (_relax(run, state, end) or guess(end)).over(network.periods)
    if small:
        _solve_last_periods(run.part(0.5), state, end)
        rebuild(run.part(0.2), state, advice)
        return
    rebuild(run, state, advice)
    if whole_fits and (better := _relax(run, state, network)):
        if state.excess or better.bound - advice.bound > 0.1 * (state.cost - advice.bound):
            rebuild(run, state, better)  # the ending alone gave poor advice
        advice = better
    improve(run.part(0.8 if whole_fits else 1.0), state, advice)


def _relax(run: Run, state: WorkerState, network: ServiceNetwork) -> LinearSolution | None:
    if state.settled or not run.budget.seconds_left or run.budget.called_off():
        return None
    relaxation = relax(network, BAND_HULL, run.budget.beside(0.5).effort())
    if relaxation:
        state.prove(relaxation.bound)
    return relaxation


def _solve_last_periods(run: Run, state: WorkerState, end: ServiceNetwork) -> None:
    """Bound by the last periods alone, then look for a schedule of just as many trips."""
    if state.settled or run.budget.exhausted:
        return
    relaxed = formulate(end, BAND_HULL)
    outcome = Solver(relaxed.model).prove(run.part(0.4).budget.effort(state.target / 4))
    state.prove(outcome.bound)
    if outcome.values is None or state.settled:
        return
    whole, totals = formulate(state.network, BAND_HULL), relaxed.read(outcome.values).sum(axis=1)
    whole.model.rows(len(totals), (1, whole.trips), lower=totals, upper=totals)
    effort = run.budget.effort(seed=run.seed())
    brief = replace(effort, nodes=min(effort.nodes, _SCHEDULING_NODES))
    if (values := Solver(whole.model).solve(brief).values) is not None:
        state.offer(whole.read(values))


def _solve_whole(run: Run, state: WorkerState, copies: int) -> None:
    """Give the whole model to as many workers as fit in memory, each with its own seed."""
    columns = state.network.most.size
    if not copies:
        said = "The whole model exceeds the memory limit, and was not solved."
        run.ledger.note(Notice("memory-limit", said))
        return
    # The root node alone is about a step's work for each column.
    affordable = state.excess or run.budget.steps_left >= columns or columns <= _SMALL
    if not affordable or not run.budget.seconds_left or run.budget.called_off():
        return
    built = formulate(state.network, chosen_formulation(run.options), run.budget.effort())
    states = [copy(state) for _ in range(min(run.workers, copies))]
    run.side_by_side([partial(_branch_and_cut, run.fork(), own, built) for own in states])
    for own in states:
        state.consider(own.trips)
    state.prove(max(own.bound for own in states))


def _branch_and_cut(run: Run, state: WorkerState, built: TruckloadModel) -> None:
    def watch(values: Floats | None, bound: float) -> None:
        if values is not None:
            state.offer(built.read(values))
        if bound < math.inf:
            state.prove(bound)

    def interrupted() -> bool:
        return state.settled or run.budget.called_off()

    effort = replace(run.budget.effort(state.target, run.seed()), interrupted=interrupted)
    start = None if state.excess else (built.trips, state.trips)
    outcome = Solver(built.model).prove(effort, start=start, watch=watch)
    watch(outcome.values, outcome.bound)
    if outcome.bound == math.inf:  # there is no plan
        state.prove(math.inf)


def _explain(run: Run, state: WorkerState) -> None:
    """Record the proof at once, since the elastic model may outlast the run."""
    run.ledger.prove_infeasible(nearest_plan_reasons(state.instance, state.network, state.trips))
    budget = run.budget.for_reasons(
        _SECONDS_TO_EXPLAIN, _LEAST_STEPS_TO_EXPLAIN, _MOST_STEPS_TO_EXPLAIN
    )
    effort, whole_trips = budget.effort(_EXPLAINING_GAP), state.network.most.size <= _SMALL
    if megabytes(state.instance, run.options) <= run.options.memory_limit and (
        reasons := elastic_reasons(state.instance, state.network, state.trips, effort, whole_trips)
    ):
        run.ledger.prove_infeasible(reasons)
