"""The search: My offers schedules, a race picks one, and annealing does the rest."""

import time

import numpy as np

from matheur.kernels.network import Network, build_network
from matheur.kernels.solution import Solution, trip_cost
from matheur.methods import race
from matheur.methods.contender import Contender
from matheur.methods.run import RoutingRun
from matheur.methods.schedules import open_schedule, ranked_schedules
from matheur.methods.starts import open_start, unrouted_start

SCHEDULE_SHARE = 0.12
RACE_SHARE = 0.5
STEPS_PER_VISIT = 8  # that a contender needs in the first round, for each site and period
MOST_CONTENDERS = 81
_TRIAL_STEPS = 300


def solve(run: RoutingRun) -> None:
    network = build_network(run.problem)
    improve(run, network, first_contender(run, network))


def first_contender(run: RoutingRun, network: Network) -> Contender | None:
    """Get a plan quickly, so that there is one whatever happens later."""
    start = run.best or open_start(network)
    if start is None:
        schedule = open_schedule(run, network)
        if schedule is None:
            return None
        start = unrouted_start(network, schedule.setups, schedule.made)
    contender = Contender(network, start, run.seed())
    contender.seek_a_plan(run, 0.1)
    return contender


def improve(run: RoutingRun, network: Network, first: Contender | None) -> None:
    """Race new starts beside the first contender, and finish the best."""
    if first is None or run.budget.exhausted:
        return
    wanted = _affordable_contenders(run, first)
    starts = _starts(run, network, first, wanted)
    field = [Contender(network, starts[n % len(starts)], run.seed()) for n in range(wanted)]
    heat = race.WHOLE_HEAT
    if len(field) > run.workers:
        route_cost = float(
            np.mean([trip_cost(run.problem, trip) for trip in first.solution().trips] or [0])
        )
        route_cost = route_cost if np.isfinite(route_cost) else 0.0
        field, heat = race.race(run.part(RACE_SHARE), field, route_cost), race.LAST_HEAT
        field = sorted([*field, first], key=lambda contender: contender.rank)
    elif not run.problem.line.runs.any() or first.cost < min(c.search.best_cost for c in field):
        field[-1] = first
    race.finish(run, field, heat, requantify=not network.stocks.rules.one_item)


def _affordable_contenders(run: RoutingRun, first: Contender) -> int:
    steps = run.budget.steps_left
    if run.budget.timed:
        began = time.monotonic()
        first.search.run(_TRIAL_STEPS, race.LATER_HEAT.start)
        steps = min(steps, run.budget.seconds_left * _TRIAL_STEPS / (time.monotonic() - began))
    sites, _, periods = run.problem.shape
    each = STEPS_PER_VISIT * max(sites * periods, 100)
    for contenders in range(MOST_CONTENDERS, run.workers, -1):
        if contenders * race.rounds_for(contenders) * each <= RACE_SHARE * steps * run.workers:
            return contenders
    return run.workers


def _starts(run: RoutingRun, network: Network, first: Contender, wanted: int) -> list[Solution]:
    """Return starts without routes. With several items, the search finds its own set-ups."""
    line, known = run.problem.line, first.solution()
    one_output = len(line.setup_cost) == 1 and not line.small_bucket
    if one_output and line.runs.any() and line.setup_cost[0] > 0:
        part = run.part(SCHEDULE_SHARE)
        if schedules := ranked_schedules(part, network, known.setups, wanted):
            return [unrouted_start(network, s.setups, s.made) for s in schedules]
    return [open_start(network) or unrouted_start(network, known.setups, known.made)]
