"""The search: My offers schedules, a race picks the best start, and annealing does the rest."""

import math
import time
from dataclasses import replace

import numpy as np

from matheur.kernels.model.problem import Floats
from matheur.kernels.model.prohibitive_costs import with_rules_for_prohibitive_costs
from matheur.kernels.model.solution import Solution, trip_cost
from matheur.kernels.network import build_network
from matheur.kernels.network.coarsening import Level, levels_of
from matheur.lp.days import is_tiny
from matheur.methods.base.run import RoutingRun
from matheur.methods.search import race
from matheur.methods.search.chain import Chain
from matheur.methods.search.cooling import Cooling
from matheur.methods.search.districts import Searcher, district_count
from matheur.methods.search.finish import finish, finish_in_districts
from matheur.methods.search.first_setups import SetUps, first_setups, has_ranked_schedules
from matheur.methods.search.new_start import NewStart
from matheur.methods.search.repair import repaired_chain
from matheur.methods.search.schedules import open_schedule
from matheur.methods.search.screening import FAVOURITES, plan_screening, screened
from matheur.methods.search.starts import open_start, unrouted_start

# The most that a repair may take of the budget. A tiny instance keeps more for its proof.
_FIRST_REPAIR_SHARE, _TINY_REPAIR_SHARE, _LATER_REPAIR_SHARES = 0.4, 0.1, (0.1, 0.8)
_TRIAL = Cooling(1.0, 1.0)
_STEPS_TO_RACE_ROUTES = 10_000  # for each site
_REHEAT_POWER = 0.4
_CHANGES_IN_A_RACE = 10  # times their price
_MORE_MERGINGS, _STARTS_PER_MERGING = 3, 8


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
    share = _TINY_REPAIR_SHARE if is_tiny(run.problem) else _FIRST_REPAIR_SHARE
    chain = repaired_chain(run, start, share)
    if (problem := with_rules_for_prohibitive_costs(own := chain.network.problem)) is not own:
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
    schedules = _schedules(run, first, levels, wanted, steps)
    starts = _new_starts(run, known, schedules, levels, wanted)
    chains = _raced(run.part(share), starts, first.search.prices)
    if chains and all(math.isinf(chain.cost) for chain in chains):  # or `first` would win
        _repair_late(run, min(chains, key=lambda chain: chain.rank), first)
    chains = sorted([*chains, first], key=lambda chain: chain.rank)
    finish(run, chains, _last_cooling(run, steps / max(_visits(chains[0].solution()), 1)), steps)


def improve_in_districts(run: RoutingRun, searcher: Searcher) -> bool:
    """Have a searcher finish the best plan. Return False, at little cost, if it cannot be cut."""
    if run.best is None or (leader := first_chain(run)) is None:
        return False
    run = run.on(leader.network)
    if (districts := district_count(run, leader)) == 1:
        return False
    steps = _affordable_steps(run, leader)
    cooling = _last_cooling(run, steps * min(districts, run.workers) / _visits(leader.solution()))
    finish_in_districts(run, leader, districts, cooling, steps, searcher)
    return True


def _raced(run: RoutingRun, starts: list[NewStart], prices: Floats) -> list[Chain]:
    """Heat makes needless changes that no cooler search undoes, so the race pays more for them."""
    if not run.network.rules.change_costs:
        return race.race(run, starts, prices)
    sites = run.problem.sites
    sites = replace(sites, change_cost=_CHANGES_IN_A_RACE * sites.change_cost)
    chains = race.race(run.on(build_network(replace(run.problem, sites=sites))), starts, prices)
    return [Chain(run, run.network, chain.solution(), chain.search.prices) for chain in chains]


def _repair_late(run: RoutingRun, invalid: Chain, first: Chain) -> None:
    """One more set-up now beats all of `first`'s. An earlier repair may still do without it."""
    invalid.search.loosens_schedule = True
    invalid.find_a_valid_plan(run, _repair_share(invalid, first))
    invalid.search.loosens_schedule = False


def _repair_share(invalid: Chain, first: Chain) -> float:
    """The more a draft would save, the more its repair is worth. A tenth is worth all it takes.

    Its breaches do not count: one rule's soaring price swells those of the others for a while.
    """
    saving = 1 - invalid.search.draft_cost / first.cost if 0 < first.cost < math.inf else 0.0
    return float(np.interp(saving, (0.0, 0.1), _LATER_REPAIR_SHARES))


def _last_cooling(run: RoutingRun, steps_per_visit: float) -> Cooling:
    """A search that has few steps for each visit could not undo what much heat does."""
    parameters = run.options.parameters.race
    share = math.pow(min(steps_per_visit / parameters.reheat_steps, 1.0), _REHEAT_POWER)
    last = parameters.last_temperature
    return Cooling(max(share * parameters.reheat_temperature, last), last)


def _visits(solution: Solution) -> int:
    return sum(len(trip.sites) for trip in solution.trips)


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
    if has_ranked_schedules(run.problem):
        return parameters.share
    return parameters.share * math.pow(
        min(1, parameters.few_routes / max(len(known.trips), 1)), 1.5
    )


def _affordable_starts(run: RoutingRun, steps: float, known: Solution) -> int:
    parameters = run.options.parameters.race
    each = parameters.least_steps + parameters.steps_per_visit * _visits(known)
    for turns in range(parameters.most_contenders, 1, -1):
        if turns * max(race.rounds_for(run, turns * run.workers), 2) * each <= steps:
            return turns * run.workers
    return run.workers


def _schedules(
    run: RoutingRun, first: Chain, levels: list[Level], starts: int, steps: float
) -> list[SetUps]:
    """Return the set-ups for so many new starts. A lone start's are screened, if affordable."""
    known, merged = first.solution(), levels[-1].coarse if levels else run.network
    screening = plan_screening(run, merged, _visits(known), steps) if starts == 1 else None
    schedules = first_setups(
        run, known, first.search.transport, FAVOURITES if screening else starts, steps
    )
    if screening and len(schedules) > 1:
        return [screened(run, screening, schedules, first)]
    return schedules


def _new_starts(
    run: RoutingRun, known: Solution, schedules: list[SetUps], levels: list[Level], wanted: int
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
    # A user's cost on a route must see the instance's own sites, and so must the start's routes.
    if not parameters.merging or run.parts.route_cost or run.network.rules.change_costs:
        return []
    return levels_of(run.network, parameters.merged_sites, run.rng)
