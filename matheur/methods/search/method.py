"""The search: My offers schedules, a race picks the best start, and annealing does the rest."""

import math
import time

from matheur.kernels.driver.savings_start import with_savings_routes
from matheur.kernels.model.prohibitive_costs import with_rules_for_prohibitive_costs
from matheur.kernels.network import build_network
from matheur.lp.days import is_tiny
from matheur.lp.lot_sizing import LotPlan
from matheur.methods.base.run import RoutingRun
from matheur.methods.search.candidates import candidates, has_ranked_schedules
from matheur.methods.search.chain import Chain, ranked
from matheur.methods.search.cooling import Cooling
from matheur.methods.search.districts import Searcher, district_count
from matheur.methods.search.fewer_vehicles import has_dear_days, spare_vehicles
from matheur.methods.search.finish import finish
from matheur.methods.search.race import merging, race
from matheur.methods.search.repair import repaired_chain
from matheur.methods.search.schedules import open_schedule
from matheur.methods.search.shares import Workload, reheat, repair_share, share_budget
from matheur.methods.search.starts import open_start, unrouted_start

# The most that a repair may take of the budget. A tiny instance keeps more for its proof.
_REPAIR_SHARE, _TINY_REPAIR_SHARE = 0.4, 0.1
_SECOND_PLAN_SHARE = 0.05
_SPARING_SHARE = 0.3  # of what the race leaves, at most, for doing with fewer vehicles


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
    start = with_savings_routes(run.network, start)
    share = _TINY_REPAIR_SHARE if is_tiny(run.problem) else _REPAIR_SHARE
    chain = repaired_chain(run, start, share)
    if (problem := with_rules_for_prohibitive_costs(own := chain.network.problem)) is not own:
        strict = Chain(run, build_network(problem), chain.solution())
        strict.find_a_valid_plan(run, share)
        return strict if strict.cost < math.inf else chain
    return chain


def improve(run: RoutingRun, first: Chain | None) -> Chain | None:
    """Race as many new starts as the budget allows, and finish the best of them and `first`."""
    if first is None or run.budget.exhausted:
        return first
    run, parameters = run.on(first.network), run.options.parameters.race
    job, raced = _job(run, first), []
    levels = merging(run) if job.has_new_starts else []
    shares = share_budget(job, len(levels), parameters)
    if shares.starts:
        scheduling = run.part(shares.schedules)
        schedules = candidates(scheduling, first, shares.starts, shares.schedules * job.steps)
        run.budget.give_back(scheduling.budget)
        if levels and shares.starts <= run.workers:
            first = _with_schedule(run, first, schedules[0])
        raced = race(run.part(shares.race), first, schedules, levels, shares.starts)
    if raced:
        raced[0].find_a_valid_plan(run, repair_share(raced[0].search.draft_cost, first.cost))
    chains = ranked([*raced, first])
    if has_dear_days(run.network):
        sparing = run.part(_SPARING_SHARE)
        spare_vehicles(sparing, chains[0])
        run.budget.give_back(sparing.budget)
    return finish(run, chains, Cooling(shares.reheat, parameters.last_temperature), job.steps)


def _with_schedule(run: RoutingRun, first: Chain, schedule: LotPlan) -> Chain:
    """Give a plan good set-ups at once. A lone start gives none until it has passed all levels."""
    if not 0 < schedule.cost < math.inf:
        return first
    start = unrouted_start(run.network, schedule.setups, schedule.made)
    second = Chain(run, run.network, start, first.search.prices, fixed_setups=True)
    second.find_a_valid_plan(run, _SECOND_PLAN_SHARE)
    second.search.keeps_setups = False
    return ranked([first, second])[0]


def improve_in_districts(run: RoutingRun, searcher: Searcher) -> bool:
    """Have a searcher finish the best plan. Return False, at little cost, if it cannot be cut."""
    if run.best is None or (leader := first_chain(run)) is None:
        return False
    run = run.on(leader.network)
    if (districts := district_count(run, leader)) == 1:
        return False
    job, parameters = _job(run, leader), run.options.parameters.race
    heat = reheat(job.steps * min(districts, run.workers) / job.visits, parameters)
    cooling = Cooling(heat, parameters.last_temperature)
    finish(run, [leader], cooling, job.steps, districts, searcher)
    return True


def _job(run: RoutingRun, first: Chain) -> Workload:
    """Measure the pace in a trial, in which the prices also settle."""
    parameters, began = run.options.parameters.race, time.monotonic()
    made = first.cool(run.part(parameters.trial_share, parameters.trial_steps), Cooling(1.0, 1.0))
    steps, pace = run.budget.steps_left, made / max(time.monotonic() - began, 1e-4)
    trips = first.solution().trips
    return Workload(
        steps=min(steps, run.budget.seconds_left * pace) if run.budget.timed else steps,
        workers=run.workers,
        sites=run.problem.shape[0],
        visits=sum(len(trip.sites) for trip in trips),
        routes=len(trips),
        has_schedules=has_ranked_schedules(run.problem),
        only_routing=run.network.rules.fixed_quantities and first.cost < math.inf,
    )
