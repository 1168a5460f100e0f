"""The search: My offers schedules, a race picks the best start, and annealing does the rest."""

import math
import time

import numpy as np

from matheur.kernels.coarsening import Level, levels_of
from matheur.kernels.model.problem import Flags, Floats
from matheur.kernels.model.solution import Solution, trip_cost
from matheur.lp.trip_choice import is_tiny
from matheur.methods.base.run import RoutingRun
from matheur.methods.search import race
from matheur.methods.search.contender import Contender
from matheur.methods.search.cooling import Heat
from matheur.methods.search.finish import finish
from matheur.methods.search.opening import Opening
from matheur.methods.search.schedules import joint_schedule, open_schedule, ranked_schedules
from matheur.methods.search.starts import open_start, unrouted_start

_SCHEDULE_SHARE, _JOINT_SHARE = 0.07, 0.25  # of the budget for My, with one item and with several
_STEPS_PER_VISIT = 12  # that a contender needs in a round of the race
_LEAST_STEPS = 1000  # on top of those
_SPREAD = 0.25  # a schedule is tried if My prices it within this share of transport of the best
_SURCHARGE = 1.5  # on a route while a fleet is shaped, at most, as a multiple of its cost
_TRIAL_SHARE, _TRIAL_STEPS = 0.02, 4000
_FEWEST_MERGED = 40  # sites are merged until there are no more than this
_MORE_MERGINGS = 3  # in a race, at most
_LEVEL_SHARE, _MOST_LONE_SHARE = 0.09, 0.45  # of the budget, for an opening without a race
_MENDING_SHARE = 0.1  # of what the race leaves, at most, if it ends with no valid plan
_FEW_TRIPS = 30


def solve(run: RoutingRun) -> None:
    improve(run, first_contender(run))


def first_contender(run: RoutingRun) -> Contender | None:
    """Get a plan quickly, so that there is one whatever happens later."""
    start = run.best or open_start(run.network)
    if start is None:
        schedule = open_schedule(run)
        if schedule is None:
            return None
        start = unrouted_start(run.network, schedule.setups, schedule.made)
    contender = Contender(run, run.network, start)
    contender.seek_a_plan(run, 0.1 if is_tiny(run.problem) else 0.4)
    return contender


def improve(run: RoutingRun, first: Contender | None) -> None:
    """Race as many new starts as the budget allows, and finish the best of them and `first`."""
    if first is None or run.budget.exhausted:
        return
    parameters = run.options.parameters.race
    steps, known = _affordable_steps(run, first), first.solution()
    levels, share = _merging(run), _race_share(run, known)
    lone_share = min(_LEVEL_SHARE * (1 + len(levels)), _MOST_LONE_SHARE)
    wanted = _affordable_contenders(run, share * steps * (share > lone_share), known)
    share = share if wanted > run.workers else lone_share
    openings = _openings(run, known, first.transport, levels, wanted)
    field = race.race(run.part(share), openings, first.search.prices)
    if field and all(math.isinf(contender.cost) for contender in field):  # or `first` would win
        min(field, key=lambda contender: contender.rank).seek_a_plan(run, _MENDING_SHARE)
    field = sorted([*field, first], key=lambda contender: contender.rank)
    finish(run, field, Heat(parameters.reheat_temperature, parameters.last_temperature), steps)


def _affordable_steps(run: RoutingRun, first: Contender) -> float:
    """Let a short trial find the prices. Return about how many steps one worker has left."""
    began = time.monotonic()
    steps = first.find_prices(run.part(_TRIAL_SHARE, _TRIAL_STEPS))
    if not run.budget.timed:
        return run.budget.steps_left
    pace = steps / max(time.monotonic() - began, 1e-4)
    return min(run.budget.steps_left, run.budget.seconds_left * pace)


def _race_share(run: RoutingRun, known: Solution) -> float:
    """Over many routes good and bad luck even out, and one long search beats a choice of starts."""
    share = run.options.parameters.race.share
    if _has_schedules(run):
        return share
    return share * math.pow(min(1.0, _FEW_TRIPS / max(len(known.trips), 1)), 1.5)


def _affordable_contenders(run: RoutingRun, steps: float, known: Solution) -> int:
    each = _LEAST_STEPS + _STEPS_PER_VISIT * sum(len(trip.sites) for trip in known.trips)
    for turns in range(run.options.parameters.race.most_contenders, 1, -1):
        if turns * max(race.rounds_for(run, turns * run.workers), 2) * each <= steps:
            return turns * run.workers
    return run.workers


def _openings(
    run: RoutingRun, known: Solution, transport: float, levels: list[Level], wanted: int
) -> list[Opening]:
    """Return openings that differ in schedule and, where one repeats, in the number of routes."""
    schedules, is_race = _schedules(run, known, transport, wanted), wanted > run.workers
    mergings = [levels, *(_merging(run) for _ in range(min(_MORE_MERGINGS, wanted // 8)))]
    if len(levels) == 1 and is_race:  # so few sites can be searched as they are, too
        mergings.append([])
    costs = np.array([trip_cost(run.problem, trip) for trip in known.trips])
    costs = costs[np.isfinite(costs)]
    most = _SURCHARGE * costs.mean() if is_race and costs.size else 0.0
    return [
        Opening(
            *schedules[number % len(schedules)],
            levels=mergings[number % len(mergings)],
            surcharge=most * run.rng.random() * (number >= len(schedules)),
            in_a_race=is_race,
        )
        for number in range(wanted)
    ]


def _merging(run: RoutingRun) -> list[Level]:
    wanted = run.options.parameters.race.merging
    return levels_of(run.network, _FEWEST_MERGED, run.rng) if wanted else []


def _has_schedules(run: RoutingRun) -> bool:
    """Whether My offers the set-ups. With several items, the search finds its own."""
    line = run.problem.line
    one_output = len(line.setup_cost) == 1 and not line.small_bucket
    return bool(one_output and line.runs.any() and line.setup_cost[0] > 0)


def _schedules(
    run: RoutingRun, known: Solution, transport: float, wanted: int
) -> list[tuple[Flags, Floats, bool]]:
    """Return set-ups with their lots, and whether they are My's."""
    if _has_schedules(run):
        part, spread = run.part(_SCHEDULE_SHARE), _SPREAD * transport
        if found := ranked_schedules(part, known.setups, wanted, spread):
            return [(schedule.setups, schedule.made, True) for schedule in found]
    start = open_start(run.network) or known
    schedules = [(start.setups, start.made, False)]
    if len(known.setups) > 1 and (best := joint_schedule(run.part(_JOINT_SHARE), known.setups)):
        schedules.insert(0, (best.setups, best.made, True))
    return schedules
