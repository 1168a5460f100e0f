"""Fix-and-optimise: repair and improve a truckload plan, a few plants at a time."""

import math
from copy import copy
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from matheur.lp.truckload.greedy import dispatch
from matheur.lp.truckload.neighbourhoods import draw_neighbourhood, relief, replan
from matheur.lp.truckload.relaxation import LinearSolution
from matheur.methods.base.run import Run
from matheur.methods.truckload.state import WorkerState

_STEPS_A_REPLAN, _NODES_A_REPLAN, _GAP_OF_A_REPLAN = 500, 20, 2e-3
_REWARDED_SHARE = 0.9  # of a load's worth: under 1, so that a marginal trip still costs something
_WORTH_A_REPEAT = 0.2  # of the gap, or of the excess
_WORTH_A_REPORT = 0.02  # of the gap: checking a large plan takes as long as a step


def rebuild(run: Run, state: WorkerState, advice: LinearSolution) -> None:
    """Start afresh from a plan that follows the relaxation, and improve it plant by plant."""
    if not state.settled and not run.budget.exhausted:
        draft = replace(state, excess=math.inf)
        draft.offer(dispatch(state.network, advice, run.budget.called_off))
        _Search(run, draft, advice).descend(1)
        state.consider(draft.trips)


def improve(run: Run, state: WorkerState, advice: LinearSolution) -> None:
    """Descend from the best plan again and again, with more plants at a time when that fails."""
    sizes = [1, 2, 4]
    while sizes and not state.settled and not run.budget.exhausted:
        draft, size = copy(state), sizes.pop(0)
        _Search(run, draft, advice).descend(size)
        if state.consider(draft.trips):
            sizes = [1, 2, 4]


@dataclass(frozen=True)
class _Search:
    run: Run
    state: WorkerState
    advice: LinearSolution

    def descend(self, size: int) -> None:
        """Sweep over `size` plants at a time, first with rewards and then at true cost.

        A plant cannot drop a dear trip until another has brought the load or made room, which
        gains that other nothing. The rewards pay it to do so.
        """
        for rewarded in (True, False):
            while self._sweep(size, rewarded):
                pass

    def _sweep(self, size: int, rewarded: bool) -> bool:
        """Replan round the stores that are worst off. Say whether that is worth repeating."""
        state, budget, workers = self.state, self.run.budget, self.run.workers
        excess, cost = state.excess, state.cost
        stores, reported, first = self._worst_first(size), cost, state.trips
        while stores and not (state.settled or budget.exhausted or (excess and not state.excess)):
            self._replan_each(stores[:workers], size, rewarded)
            del stores[:workers]
            if reported - state.cost > _WORTH_A_REPORT * (reported - state.bound):
                reported = state.cost
                state.report()
        if state.trips is not first:
            state.report()
        if excess:
            return state.excess < (1 - _WORTH_A_REPEAT) * excess
        return cost - state.cost > _WORTH_A_REPEAT * max(cost - state.bound, 0)

    def _worst_first(self, size: int) -> list[int]:
        """List the stores that leave their bands, or else the plants by what they overspend."""
        network, trips = self.state.network, self.state.trips
        if self.state.excess:
            broken = np.flatnonzero(network.excess(trips).any(axis=1))
            stores = self.run.rng.permutation(np.repeat(broken, 4))
        else:
            net_cost = network.cost[:, None] - self.advice.worth
            overspent = (net_cost * (trips - self.advice.trips)).sum(axis=1)
            by_plant = np.bincount(network.plant, overspent, len(network.plants))
            stores = np.argsort(-by_plant, kind="stable")[: math.ceil(len(by_plant) / size)]
        return [store for store in stores.tolist() if len(network.stores[store].services)]

    def _replan_each(self, stores: list[int], size: int, rewarded: bool) -> None:
        """Replan side by side, then apply in order those changes that still help."""
        run, network, trips, tasks = self.run, self.state.network, self.state.trips, []
        reward = np.zeros(trips.shape)
        if rewarded:
            reward += _REWARDED_SHARE * self.advice.worth + relief(network, trips)
        for store in stores:
            free = draw_neighbourhood(network, trips, self.advice.regret, store, size, run.rng)
            effort = replace(run.budget.effort(_GAP_OF_A_REPLAN, run.seed()), nodes=_NODES_A_REPLAN)
            tasks.append(partial(replan, network, trips, free, reward, effort))
        for change in run.side_by_side(tasks):
            if change.any():
                self.state.consider(self.state.trips + change, float((reward * change).sum()))
        run.budget.spend(_STEPS_A_REPLAN)
