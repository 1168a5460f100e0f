"""The set-ups from which new starts begin."""

from typing import NamedTuple

import numpy as np

from matheur.kernels.model.problem import Flags, Floats, Problem
from matheur.kernels.model.solution import Solution
from matheur.kernels.network.catchments import catchment, main_plants
from matheur.lp.lot_sizing import Schedule
from matheur.methods.base.run import RoutingRun
from matheur.methods.search.joint_schedules import joint_schedules
from matheur.methods.search.schedules import ranked_schedules
from matheur.methods.search.starts import open_start


class SetUps(NamedTuple):
    setups: Flags
    made: Floats
    from_lot_sizing: bool


def has_ranked_schedules(problem: Problem) -> bool:
    """Return whether My ranks schedules of set-ups. It does so for lines with one output."""
    return any(
        len(line.setup_cost) == 1
        and not line.small_bucket
        and line.runs.any()
        and line.setup_cost[0] > 0
        for line in problem.lines
    )


def first_setups(
    run: RoutingRun, known: Solution, transport: float, wanted: int, steps: float
) -> list[SetUps]:
    """Return some set-ups, the most promising first.

    `transport` is the `known` solution's cost of it, and `steps` about what each worker has left.
    """
    start = open_start(run.network) or known
    every_setup = SetUps(start.setups, start.made, False)
    if not any(line.setup_cost.any() for line in run.problem.lines):
        return [every_setup]
    parameters, is_ranked = run.options.parameters.race, has_ranked_schedules(run.problem)
    is_brief, spread = is_ranked and wanted > run.workers, parameters.schedule_spread * transport
    share = parameters.schedule_share if is_brief else parameters.long_schedule_share
    own, is_alone = run.part(share), len(run.problem.plants) == 1
    if is_alone:
        schedules = _of_one_plant(own, known.setups, wanted, spread, share * steps)
        found = [SetUps(schedule.setups, schedule.made, True) for schedule in schedules]
    else:
        found = _plant_by_plant(own, known, start, wanted, spread, share * steps)
    run.budget.give_back(own.budget)
    return found if found and is_ranked and is_alone else [*found, every_setup]


def _of_one_plant(
    run: RoutingRun, known: Flags, wanted: int, spread: float, steps: float
) -> list[Schedule]:
    if has_ranked_schedules(run.problem):
        return ranked_schedules(run, known, wanted, spread)
    return joint_schedules(run, wanted, steps) if len(known) > 1 else []


def _plant_by_plant(
    run: RoutingRun, known: Solution, start: Solution, wanted: int, spread: float, steps: float
) -> list[SetUps]:
    """Schedule each plant for the sites that it serves most. Failing that, it keeps the start's."""
    count, plant_of = len(run.problem.plants), main_plants(run.network, known)
    lists: list[list[tuple[Flags, Floats]]] = []
    for plant, rows in enumerate(np.split(np.arange(len(known.setups)), count)):
        sites, schedules = np.flatnonzero(plant_of == plant), []
        if sites.size and run.problem.lines[plant].setup_cost.any():
            own = run.part(1 / (count - plant)).on(catchment(run.network, plant, sites))
            schedules = _of_one_plant(
                own, known.setups[rows], wanted, spread / count, steps / count
            )
            run.budget.give_back(own.budget)
        lists.append(
            [(s.setups, s.made) for s in schedules] or [(start.setups[rows], start.made[rows])]
        )
    joined = []
    for rank in range(max(map(len, lists))):
        setups, made = zip(*(found[rank % len(found)] for found in lists), strict=True)
        joined.append(SetUps(np.concatenate(setups), np.concatenate(made), True))
    return [each for each in joined if not np.array_equal(each.setups, start.setups)]
