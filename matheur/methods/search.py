"""The search: My offers schedules, a race picks the best start, and annealing does the rest."""

import time

import numpy as np

from matheur.kernels.network import Network, build_network
from matheur.kernels.solution import Solution, trip_cost
from matheur.lp.trip_choice import is_tiny
from matheur.methods import race
from matheur.methods.contender import Contender
from matheur.methods.run import RoutingRun
from matheur.methods.schedules import open_schedule, ranked_schedules
from matheur.methods.starts import open_start, unrouted_start

_SCHEDULE_SHARE = 0.12
_RACE_SHARE = 0.5
_STEPS_PER_CELL = 8  # that a contender needs in a round of the race, for each site and period
_SPREAD = 0.25  # a schedule is tried if My prices it within this share of transport of the best
_MOST_CONTENDERS = 81
_SURCHARGE = 1.5  # on a route while a fleet is shaped, at most, as a multiple of its cost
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
    contender.seek_a_plan(run, 0.1 if is_tiny(run.problem) else 0.4)
    return contender


def improve(run: RoutingRun, network: Network, first: Contender | None) -> None:
    """Race as many new starts as the budget allows, and finish the best of them and `first`."""
    if first is None or run.budget.exhausted:
        return
    steps = _affordable_steps(run, first)
    wanted = _affordable_contenders(run, steps)
    starts = _starts(run, network, first, wanted)
    field = [Contender(network, starts[n % len(starts)], run.seed()) for n in range(wanted)]
    if wanted > run.workers:
        # Schedules differ enough by themselves. Repeats of one differ in how many routes they use.
        most = _SURCHARGE * _route_cost(run, first)
        for contender in field[len(starts) :]:
            contender.route_surcharge = most * run.rng.random()
        field, heat = race.race(run.part(_RACE_SHARE), field), race.LAST_HEAT
    else:
        race.share_out(run.part(0.2, 0.2 * steps), field, lambda c, own: c.seek_a_plan(own, 1.0))
        heat = race.WHOLE_HEAT
    field = sorted([*field, first], key=lambda contender: contender.rank)
    race.finish(run, field, heat, steps)


def _affordable_steps(run: RoutingRun, first: Contender) -> float:
    """Return about how many steps one worker has left."""
    if not run.budget.timed:
        return run.budget.steps_left
    began = time.monotonic()
    first.search.run(_TRIAL_STEPS, 1.0)
    pace = _TRIAL_STEPS / max(time.monotonic() - began, 1e-4)
    return min(run.budget.steps_left, run.budget.seconds_left * pace)


def _affordable_contenders(run: RoutingRun, steps: float) -> int:
    sites, _, periods = run.problem.shape
    each = _STEPS_PER_CELL * max(sites * periods, 100)
    for contenders in range(_MOST_CONTENDERS, run.workers, -1):
        if contenders * race.rounds_for(contenders) * each <= _RACE_SHARE * steps * run.workers:
            return contenders
    return run.workers


def _route_cost(run: RoutingRun, contender: Contender) -> float:
    costs = np.array([trip_cost(run.problem, trip) for trip in contender.solution().trips])
    return float(costs[np.isfinite(costs)].mean()) if np.isfinite(costs).any() else 0.0


def _starts(run: RoutingRun, network: Network, first: Contender, wanted: int) -> list[Solution]:
    """Return starts without routes. With several items, the search finds its own set-ups."""
    line, known = run.problem.line, first.solution()
    one_output = len(line.setup_cost) == 1 and not line.small_bucket
    if one_output and line.runs.any() and line.setup_cost[0] > 0:
        schedules = ranked_schedules(run.part(_SCHEDULE_SHARE), network, known.setups, wanted)
        close = [s for s in schedules if s.cost - schedules[0].cost <= _SPREAD * first.transport]
        if close:
            return [unrouted_start(network, s.setups, s.made) for s in close]
    return [open_start(network) or unrouted_start(network, known.setups, known.made)]
