"""The schedules of set-ups from which new starts begin."""

import math

import numpy as np

from matheur.kernels.model.problem import Flags, Problem
from matheur.kernels.network.catchments import catchment
from matheur.lp.lot_sizing import LotPlan
from matheur.methods.base.run import RoutingRun
from matheur.methods.search.chain import Chain
from matheur.methods.search.joint_schedules import joint_schedules
from matheur.methods.search.lane_schedules import lane_schedules, paid_choices
from matheur.methods.search.schedules import ranked_schedules
from matheur.methods.search.starts import open_start


def has_ranked_schedules(problem: Problem) -> bool:
    """Return whether My ranks schedules of set-ups. It does so for lines with one output.

    With lanes, that takes a lone output or lane to choose for.
    """
    if problem.lanes:
        return bool(paid_choices(problem).any(axis=1).sum() == 1)
    lone = (line for line in problem.lines if len(line.setup_cost) == 1 and not line.small_bucket)
    return any(line.runs.any() and line.setup_cost[0] > 0 for line in lone)


def candidates(run: RoutingRun, first: Chain, starts: int, steps: float) -> list[LotPlan]:
    """Return schedules for so many starts, the most promising first, within about so many steps.

    Each plant is scheduled for the sites that it serves most, and plants with lanes together. The
    schedule that leaves all to the search has no price, so its cost is infinite.
    """
    known, plants = first.solution(), len(run.problem.plants)
    start = open_start(run.network) or known
    spread = run.options.parameters.race.schedule_spread * first.search.transport
    if run.problem.lanes:
        found = lane_schedules(run, known, starts, spread, steps)
        is_enough = found and has_ranked_schedules(run.problem)
        return found if is_enough else [*found, LotPlan(math.inf, start.setups, start.made)]
    lists = []
    for plant, rows in enumerate(np.split(np.arange(len(known.setups)), plants)):
        found = []
        if run.problem.lines[plant].setup_cost.any():
            own = run.part(1 / (plants - plant)).on(catchment(run.network, known, plant))
            found = _of_one_plant(own, known.setups[rows], starts, spread / plants, steps / plants)
            run.budget.give_back(own.budget)
        lists.append(found or [LotPlan(0.0, start.setups[rows], start.made[rows])])
    joined = []
    for rank in range(max(map(len, lists))):
        costs, setups, made, _ = zip(*(found[rank % len(found)] for found in lists), strict=True)
        joined.append(LotPlan(sum(costs), np.concatenate(setups), np.concatenate(made)))
    if plants == 1 and found and has_ranked_schedules(run.problem):
        return joined
    joined = [each for each in joined if not np.array_equal(each.setups, start.setups)]
    return [*joined, LotPlan(math.inf, start.setups, start.made)]


def _of_one_plant(
    run: RoutingRun, known: Flags, starts: int, spread: float, steps: float
) -> list[LotPlan]:
    if not run.problem.shape[0]:
        return []
    if has_ranked_schedules(run.problem):
        return ranked_schedules(run, known, starts, spread)
    return joint_schedules(run, starts, steps) if len(known) > 1 else []
