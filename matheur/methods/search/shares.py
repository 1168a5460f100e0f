"""Shares the search's budget between the schedules, the race and the finish."""

import math
from typing import NamedTuple

from matheur.parameters import RaceParameters

_STEPS_TO_RACE_ROUTES = 10_000  # for each site
_REHEAT_POWER = 0.4


class Workload(NamedTuple):
    """All that the shares depend on."""

    steps: float  # about what each worker has left
    workers: int
    sites: int
    visits: int  # in the first plan
    routes: int  # in the first plan
    has_schedules: bool  # which My ranks
    only_routing: bool  # and the first plan is valid

    @property
    def has_new_starts(self) -> bool:
        """Large routing has no early choices to compare, and gains most from one long cooling."""
        return not self.only_routing or self.steps >= _STEPS_TO_RACE_ROUTES * self.sites


class Shares(NamedTuple):
    """Each share is of what the stages before have left. The finish gets the rest."""

    starts: int  # new ones. With more than there are workers, they race
    schedules: float
    race: float
    reheat: float  # the temperature at which the finish begins


def share_budget(job: Workload, levels: int, parameters: RaceParameters) -> Shares:
    """Afford a race if one can pay, or else a start for each worker, on so many merged levels."""
    if not job.has_new_starts:
        return Shares(0, 0.0, 0.0, parameters.routing_temperature)
    heat = reheat(job.steps / max(job.visits, 1), parameters)
    lone = min(parameters.level_share * (1 + levels), parameters.most_lone_share)
    share = parameters.share
    if not job.has_schedules:
        # A plan with many routes is a sum of local choices, and depends little on its start.
        share *= min(1, parameters.few_routes / max(job.routes, 1)) ** 1.5
    each = parameters.least_steps + parameters.steps_per_visit * job.visits
    for turns in range(parameters.most_contenders if share > lone else 0, 1, -1):
        if turns * max(rounds_for(turns, parameters), 2) * each <= share * job.steps:
            return Shares(turns * job.workers, parameters.schedule_share, share, heat)
    return Shares(job.workers, parameters.schedule_share, lone, heat)


def reheat(steps_per_visit: float, parameters: RaceParameters) -> float:
    """Return the finish's first temperature. With few steps it could not undo much heat."""
    share = math.pow(min(steps_per_visit / parameters.reheat_steps, 1.0), _REHEAT_POWER)
    return max(share * parameters.reheat_temperature, parameters.last_temperature)


def repair_share(draft_cost: float, known_cost: float) -> float:
    """Return the most for repairing the race's winner. If it saves a tenth, that is nearly all."""
    saving = 1 - draft_cost / known_cost if known_cost > 0 else 0.0
    return min(max(8 * saving, 0.1), 0.8)


def rounds_for(turns: float, parameters: RaceParameters) -> int:
    """Return the rounds that thin so many starts for each worker out to one."""
    return max(math.ceil(math.log(max(turns, 1), parameters.thinning) - 1e-9), 1)
