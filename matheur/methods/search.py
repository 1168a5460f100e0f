"""The search: My offers schedules, a race picks one, and annealing does the rest."""

import time

import numpy as np

from matheur.kernels.network import Network, build_network
from matheur.kernels.solution import Solution, trip_cost
from matheur.lp.lot_sizing import Schedule
from matheur.methods import race
from matheur.methods.contender import Contender
from matheur.methods.run import RoutingRun
from matheur.methods.schedules import best_schedule, lot_sizing, needs_the_mip, ranked_schedules
from matheur.methods.starts import open_start, unrouted_start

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
        schedule = best_schedule(run, lot_sizing(run, network), 0.1)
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
    line, known = run.problem.line, first.solution()
    schedules: list[Schedule] = []
    if line.runs.any() and line.setup_cost.any():
        if needs_the_mip(run):
            schedules = _drawn_schedules(run.part(0.15), network, known, wanted)
        if len(line.setup_cost) == 1:
            seeds = [*(schedule.setups for schedule in schedules), known.setups]
            schedules = ranked_schedules(run.part(0.12), network, seeds, wanted) or schedules
    elif start := open_start(network):
        return [start]
    schedules = schedules or [Schedule(first.cost, known.setups, known.made)]
    return [unrouted_start(network, schedule.setups, schedule.made) for schedule in schedules]


def _drawn_schedules(
    run: RoutingRun, network: Network, known: Solution, wanted: int
) -> list[Schedule]:
    """Solve My again and again, each time with a row against the schedules before."""
    model, schedules = lot_sizing(run, network), list[Schedule]()
    start = known.setups
    while len(schedules) < min(wanted, 3) and not run.budget.exhausted:
        effort = run.budget.take(1.0 if run.budget.timed else 0.5).effort(gap=1e-3, seed=run.seed())
        schedule, _ = model.choose(effort, None if schedules else start)
        if schedule is None:
            break
        schedules.append(schedule)
        model.exclude(schedule.setups, 3)
    return schedules
