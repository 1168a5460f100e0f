"""Fix-and-optimise: repair and improve a truckload plan, a few plants at a time."""

from dataclasses import replace
from functools import partial

import numpy as np

from matheur.lp.truckload.relaxation import Relaxation
from matheur.lp.truckload.replanning import draw_neighbourhood, replan
from matheur.methods.run import Run
from matheur.methods.truckload_state import State

_STEPS_A_REPLAN = 500
_NODES_A_REPLAN = 20
_GAP_OF_ONE_PLANT = 2e-3
_WORTH_A_REPEAT = 0.1  # of the gap, or of the excess
_WORTH_A_REPORT = 0.02  # of the gap: checking a large plan takes as long as a step


def improve(run: Run, state: State, advice: Relaxation, sizes: tuple[int, ...]) -> None:
    """Sweep with each number of plants in turn, until none of them gains enough."""
    gained = True
    while gained:
        gained = False
        for size in sizes:
            while _sweep(run, state, advice, size):
                gained = True


def _sweep(run: Run, state: State, advice: Relaxation, size: int) -> bool:
    """Replan round the stores that are worst off. Say whether that was worth repeating."""
    excess, cost = state.excess, state.cost
    stores, reported = _worst_first(run, state, advice, size), cost
    while stores and not (state.settled or run.budget.exhausted or (excess and not state.excess)):
        _replan_each(run, state, advice, stores[: run.workers], size)
        del stores[: run.workers]
        if reported - state.cost > _WORTH_A_REPORT * (reported - state.bound):
            reported = state.cost
            state.report()
    if (state.excess, state.cost) != (excess, cost):
        state.report()
    if excess:
        return state.excess < (1 - _WORTH_A_REPEAT) * excess
    return cost - state.cost > _WORTH_A_REPEAT * max(cost - state.bound, 0)


def _worst_first(run: Run, state: State, advice: Relaxation, size: int) -> list[int]:
    """List the stores that leave their bands, or else the plants by what they overspend."""
    network = state.network
    if state.excess:
        broken = np.flatnonzero(network.excess(state.trips).any(axis=1))
        stores = run.rng.permutation(np.repeat(broken, 4))
    else:
        overspent = network.cost * state.trips.sum(axis=1) - advice.spending
        by_plant = np.bincount(network.plant, overspent, len(network.plants))
        stores = np.argsort(-by_plant, kind="stable")[: -(-len(by_plant) // size)]
    return [store for store in stores.tolist() if len(network.stores[store].services)]


def _replan_each(run: Run, state: State, advice: Relaxation, stores: list[int], size: int) -> None:
    """Replan side by side, then apply in order those changes that still help."""
    network, trips, tasks = state.network, state.trips, []
    for store in stores:
        free = draw_neighbourhood(network, trips, advice.regret, store, size, run.rng)
        effort = replace(run.budget.effort(_GAP_OF_ONE_PLANT, run.seed()), nodes=_NODES_A_REPLAN)
        tasks.append(partial(replan, network, trips, free, effort))
    for change in run.side_by_side(tasks):
        if change.any():
            state.consider(state.trips + change)
    run.budget.spend(_STEPS_A_REPLAN)
