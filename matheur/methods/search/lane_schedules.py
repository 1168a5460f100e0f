"""Schedules of set-ups and trucks for all the plants that lanes join, and all levels at once.

Each site stays with the plant that serves it most. Annealing without routes finds a few schedules,
and a walk over My's LP looks round those. A schedule has a row for each output and each lane.
"""

from collections.abc import Iterator

import numpy as np

from matheur.kernels.model.problem import Flags, Ints, Problem
from matheur.kernels.model.solution import Solution
from matheur.kernels.network.catchments import main_plants
from matheur.kernels.network.lanes import most_trucks
from matheur.lp.lot_sizing import LotPlan
from matheur.methods.base.run import RoutingRun
from matheur.methods.search.joint_schedules import annealed_schedules
from matheur.methods.search.schedules import lot_sizing_with_visits, neighbours_of_a_row, walk

_POOLS = 8  # in all, and at least one for each plant
_ANNEALING_SHARE = 0.75


def lane_schedules(
    run: RoutingRun, known: Solution, wanted: int, spread: float, steps: float
) -> list[LotPlan]:
    """Return the best schedules found within about so many steps, beginning with a `known` one."""
    problem, plants = run.problem, main_plants(run.network, known)
    choices, outputs, seeds = paid_choices(problem), len(known.setups), [known]
    is_paid = choices.sum(axis=1) > 0
    if not is_paid.any() or not len(plants):
        return []
    if is_paid.sum() > 1:
        annealing = run.part(_ANNEALING_SHARE)
        seeds = [*annealed_schedules(annealing, _ANNEALING_SHARE * steps, plants), known]
        run.budget.give_back(annealing.budget)
    pools = int(np.clip(_POOLS // len(np.unique(plants)), 1, _POOLS // 2))
    model, free = lot_sizing_with_visits(run.network, pools, plants), _all_choices(problem)

    def rows(schedule: Solution | LotPlan) -> Ints:
        return np.where(is_paid[:, None], np.vstack([schedule.setups, schedule.trucks]), free)

    def price(schedule: Ints) -> tuple[LotPlan, Ints] | None:
        found = model.price(schedule[:outputs] > 0, run.budget.effort(), schedule[outputs:])
        if found is None:
            return None
        used = rows(found._replace(setups=found.made > 1e-6))
        return found, np.where(_is_small(problem)[:, None], schedule, used)

    def neighbours(schedule: Ints) -> Iterator[Ints]:
        for row in run.rng.permutation(np.flatnonzero(is_paid & ~_is_small(problem))):
            for changed in neighbours_of_a_row(schedule[row], choices[row]):
                yield np.vstack([schedule[:row], changed, schedule[row + 1 :]])

    return walk(run, map(rows, seeds), price, neighbours, wanted, spread)


def paid_choices(problem: Problem) -> Ints:
    """Return [row, period]: the most set-ups or trucks, in the rows that take some choosing."""
    costs = np.append(problem.lines.setup_cost, problem.lanes.trip_cost)
    return np.asarray(_all_choices(problem) * ((costs > 0) | _is_small(problem))[:, None])


def _all_choices(problem: Problem) -> Ints:
    setups = np.repeat(problem.lines.runs, problem.shape[1], axis=0)
    return np.vstack([setups, most_trucks(problem)])


def _is_small(problem: Problem) -> Flags:
    """Return [row]: whether it is an output of a small bucket, whose rows go together."""
    return np.pad(np.repeat(problem.lines.small_bucket, problem.shape[1]), (0, len(problem.lanes)))
