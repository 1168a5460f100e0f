"""The search: My offers schedules, a race picks the best start, and annealing does the rest."""

import math
import time

import numpy as np

from matheur.kernels.model.problem import Flags, Floats
from matheur.kernels.model.prohibitive_costs import with_rules_for_prohibitive_costs
from matheur.kernels.model.solution import Solution, trip_cost
from matheur.kernels.network import build_network
from matheur.kernels.network.coarsening import Level, can_merge, levels_of
from matheur.lp.days import is_tiny
from matheur.methods.base.run import RoutingRun
from matheur.methods.search import race
from matheur.methods.search.chain import Chain
from matheur.methods.search.cooling import Cooling
from matheur.methods.search.finish import finish
from matheur.methods.search.joint_schedules import joint_schedules
from matheur.methods.search.new_start import NewStart
from matheur.methods.search.schedules import open_schedule, ranked_schedules
from matheur.methods.search.starts import open_start, unrouted_start

# The most that a repair may take of the budget. A tiny instance keeps more for its proof.
_FIRST_REPAIR_SHARE, _TINY_REPAIR_SHARE, _LATER_REPAIR_SHARE = 0.4, 0.1, 0.1
_TRIAL = Cooling(1.0, 1.0)
_STEPS_TO_RACE_ROUTES = 10_000  # for each site
_MORE_MERGINGS, _STARTS_PER_MERGING = 3, 8

_SetUps = tuple[Flags, Floats, bool]  # with their lots, and whether My has priced them


def solve(run: RoutingRun) -> None:
    improve(run, first_chain(run))


def first_chain(run: RoutingRun) -> Chain | None:
    """Get a plan quickly, so that there is one whatever happens later."""
    start = run.best or open_start(run.network)
    if start is None:
        schedule = open_schedule(run.network, run.budget.effort())
        if schedule is None:
            return None
        start = unrouted_start(run.network, schedule.setups, schedule.made)
    chain = Chain(run, run.network, start)
    share = _TINY_REPAIR_SHARE if is_tiny(run.problem) else _FIRST_REPAIR_SHARE
    chain.find_a_valid_plan(run, share)
    if (problem := with_rules_for_prohibitive_costs(run.problem)) is not run.problem:
        strict = Chain(run, build_network(problem), chain.solution())
        strict.find_a_valid_plan(run, share)
        return strict if strict.cost < math.inf else chain
    return chain


def improve(run: RoutingRun, first: Chain | None) -> None:
    """Race as many new starts as the budget allows, and finish the best of them and `first`."""
    if first is None or run.budget.exhausted:
        return
    run, parameters = run.on(first.network), run.options.parameters.race
    steps, known = _affordable_steps(run, first), first.solution()
    is_large = steps < _STEPS_TO_RACE_ROUTES * run.problem.shape[0]
    if run.network.rules.fixed_quantities and is_large and first.cost < math.inf:
        # Routing alone has no early choices to compare, and gains most from one long cooling.
        cooling = Cooling(parameters.routing_temperature, parameters.last_temperature)
        finish(run, [first], cooling, steps)
        return
    levels, share = _merging(run), _race_share(run, known)
    lone_share = min(parameters.level_share * (1 + len(levels)), parameters.most_lone_share)
    wanted = _affordable_starts(run, share * steps * (share > lone_share), known)
    share = share if wanted > run.workers else lone_share
    schedules = _schedules(run, known, first.transport, wanted, steps)
    starts = _new_starts(run, known, schedules, levels, wanted)
    chains = race.race(run.part(share), starts, first.search.prices)
    if chains and all(math.isinf(chain.cost) for chain in chains):  # or `first` would win
        min(chains, key=lambda chain: chain.rank).find_a_valid_plan(run, _LATER_REPAIR_SHARE)
    chains = sorted([*chains, first], key=lambda chain: chain.rank)
    finish(run, chains, Cooling(parameters.reheat_temperature, parameters.last_temperature), steps)


def _affordable_steps(run: RoutingRun, first: Chain) -> float:
    """Return about how many steps one worker has left, after a trial in which prices settle."""
    parameters, began = run.options.parameters.race, time.monotonic()
    steps = first.cool(run.part(parameters.trial_share, parameters.trial_steps), _TRIAL)
    if not run.budget.timed:
        return run.budget.steps_left
    pace = steps / max(time.monotonic() - began, 1e-4)
    return min(run.budget.steps_left, run.budget.seconds_left * pace)


def _race_share(run: RoutingRun, known: Solution) -> float:
    """Return the race's share of the budget.

    A plan with many routes is a sum of many local choices, so its cost depends little on the
    start. Unless there are schedules to compare, one long search then beats a choice of starts.
    """
    parameters = run.options.parameters.race
    if _has_schedules(run):
        return parameters.share
    return parameters.share * math.pow(
        min(1, parameters.few_routes / max(len(known.trips), 1)), 1.5
    )


def _affordable_starts(run: RoutingRun, steps: float, known: Solution) -> int:
    parameters, visits = run.options.parameters.race, sum(len(trip.sites) for trip in known.trips)
    each = parameters.least_steps + parameters.steps_per_visit * visits
    for turns in range(parameters.most_contenders, 1, -1):
        if turns * max(race.rounds_for(run, turns * run.workers), 2) * each <= steps:
            return turns * run.workers
    return run.workers


def _new_starts(
    run: RoutingRun, known: Solution, schedules: list[_SetUps], levels: list[Level], wanted: int
) -> list[NewStart]:
    """Return starts that differ in schedule and, where one repeats, in the number of routes."""
    is_race = wanted > run.workers
    more = min(_MORE_MERGINGS, wanted // _STARTS_PER_MERGING)
    mergings = [levels, *(_merging(run) for _ in range(more))]
    if len(levels) == 1 and is_race:  # so few sites can be searched as they are, too
        mergings.append([])
    costs = np.array([trip_cost(run.problem, trip) for trip in known.trips] if is_race else [])
    costs = costs[np.isfinite(costs)]
    most = run.options.parameters.race.route_surcharge * costs.mean() if costs.size else 0.0
    return [
        NewStart(
            *schedules[number % len(schedules)],
            levels=mergings[number % len(mergings)],
            surcharge=most * run.rng.random() * (number >= len(schedules)),
            in_a_race=is_race,
        )
        for number in range(wanted)
    ]


def _merging(run: RoutingRun) -> list[Level]:
    parameters = run.options.parameters.race
    # A user's cost on a route must see the instance's own sites.
    if not (parameters.merging and can_merge(run.network)) or run.parts.route_cost:
        return []
    return levels_of(run.network, parameters.merged_sites, run.rng)


def _has_schedules(run: RoutingRun) -> bool:
    """Return whether My ranks schedules of set-ups. It does so for one plant with one output."""
    line, *others = run.problem.lines
    one_output = len(line.setup_cost) == 1 and not line.small_bucket and not others
    return bool(one_output and line.runs.any() and line.setup_cost[0] > 0)


def _schedules(
    run: RoutingRun, known: Solution, transport: float, wanted: int, steps: float
) -> list[_SetUps]:
    parameters = run.options.parameters.race
    if _has_schedules(run):
        share, spread = parameters.schedule_share, parameters.schedule_spread * transport
        if found := ranked_schedules(run.part(share), known.setups, wanted, spread):
            return [(schedule.setups, schedule.made, True) for schedule in found]
    start = open_start(run.network) or known
    schedules = [(start.setups, start.made, False)]
    if len(known.setups) > 1 and len(run.problem.plants) == 1:
        share = parameters.joint_schedule_share
        found = joint_schedules(run.part(share), share * steps)
        schedules[:0] = [(schedule.setups, schedule.made, True) for schedule in found]
    return schedules
