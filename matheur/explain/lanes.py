"""A count that proves an instance infeasible, since its lanes are too small or too slow."""

from collections.abc import Iterator

import numpy as np

from matheur.explain.tally import Tally
from matheur.kernels.model.problem import Flags, Floats, Problem, units_in
from matheur.wording import amount, counted, listed

_MOST_GROUPS = 50  # of plants that serve the same sites


def too_little_brought(tally: Tally) -> Iterator[str]:
    """The sites that only some plants can serve need more than those have, make and are sent."""
    problem, sites = tally.problem, tally.problem.sites
    serving = sites.allows @ (problem.loading & problem.fleet.count.any(axis=1, keepdims=True))
    for group in np.unique(serving, axis=0)[: _MOST_GROUPS * bool(problem.lanes)]:
        inward = group[problem.lanes.destination] & ~group[problem.lanes.origin]
        if not inward.any():
            continue
        served = ~serving[:, ~group].any(axis=1) & ~sites.may_stay_unrouted
        lacking = tally.need[served].sum(axis=0) - problem.plants.free_stock[group].sum(axis=0)
        need = problem.size @ (lacking - _most_made(problem, group)).clip(0)
        brought = problem.lanes.by_arrival(problem.lanes.most_volume[:, None])[:, 0].cumsum(axis=1)
        for _, t, when, needed, _ in tally.shortfalls(need, brought[inward].sum(axis=0)):
            plants = listed([_plant(tally, plant) for plant in np.flatnonzero(group)])
            lanes = (_limit(tally, lane, t, brought[lane, t]) for lane in np.flatnonzero(inward))
            yield (
                f"Through {when} the sites that only {plants} can serve need {needed} {tally.load}"
                f" from other plants, and {listed([*lanes])}."
            )


def _most_made(problem: Problem, group: Flags) -> Floats:
    """Return [item, period]: what some plants can make by then, if they make nothing else."""
    lines = problem.lines[group]
    lots = units_in(lines.capacity[:, None], lines.capacity_use[:, :, None])
    return np.asarray(np.where(lines.runs[:, None], lots, 0.0).sum(axis=0).cumsum(axis=1))


def _plant(tally: Tally, number: int | np.integer) -> str:
    return f'"{tally.instance.plants[number].id}"'


def _limit(tally: Tally, number: int | np.integer, t: int, brought: float) -> str:
    """Say what one lane can bring through a period, and why it is no more."""
    lane, ids = tally.problem.lanes[number], [plant.id for plant in tally.instance.plants]
    way = ids[lane.origin], ids[lane.destination]
    stated = next(x for x in tally.instance.lanes if (x.origin, x.destination) == way)
    name = f'the lane from "{way[0]}" to "{way[1]}"'
    if lane.delay > t:
        return f"{name} brings nothing by then, as its transit is {stated.transit} periods"
    trucks = float(lane.most_trucks[: t + 1 - lane.delay].sum())
    if not trucks:
        why = "its max_per_period is 0" if stated.max_per_period == 0 else "a plant is closed"
        return f"{name} brings nothing by then, as {why}"
    count = counted(trucks, "truck") if trucks < np.inf else "trucks"
    return f"{name} brings at most {amount(brought)}, in {count} of {amount(float(lane.capacity))}"
