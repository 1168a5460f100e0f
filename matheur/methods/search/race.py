"""Spends a budget on contenders: short searches for all, and long ones for the best."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from matheur.kernels.model.problem import Floats
from matheur.methods.base.run import RoutingRun
from matheur.methods.search.contender import Contender
from matheur.methods.search.cooling import Heat
from matheur.methods.search.opening import Opening, open_contender

T = TypeVar("T")
R = TypeVar("R")

_ROUND_END = 0.11  # temperature
_FIRST_WEIGHT = 2.0  # the openings' budget, as a multiple of a later round's
_REPEATS = 0.4  # the share of the openings that repeat the most promising of the others


def rounds_for(run: RoutingRun, contenders: int) -> int:
    thinning = run.options.parameters.race.thinning
    return max(math.ceil(math.log(max(contenders / run.workers, 1), thinning) - 1e-9), 1)


def race(run: RoutingRun, openings: list[Opening], prices: Floats) -> list[Contender]:
    """Open the contenders and thin them out, round by round. Return the last round's."""
    parameters, later_rounds = run.options.parameters.race, rounds_for(run, len(openings)) - 1
    first_round = run.part(_FIRST_WEIGHT / (_FIRST_WEIGHT + later_rounds))
    field = _opened(first_round, openings, prices)
    heat = Heat(parameters.reheat_temperature, _ROUND_END)
    for left in range(later_rounds, 0, -1):
        going_on = math.ceil(len(field) / parameters.thinning / run.workers) * run.workers
        field = sorted(field, key=lambda contender: contender.rank)[:going_on]
        share_out(run.part(1 / left), field, lambda contender, own: contender.cool(own, heat))
    return field


def _opened(run: RoutingRun, openings: list[Opening], prices: Floats) -> list[Contender]:
    """Try the first openings, and then the best of those again, in place of the rest."""

    def start(opening: Opening, own: RoutingRun) -> tuple[Contender, Opening]:
        return open_contender(own, opening, prices), opening

    repeats = int(_REPEATS * len(openings) / run.workers) * run.workers
    tried = share_out(run.part(1 - repeats / len(openings)), openings[: -repeats or None], start)
    best = sorted(tried, key=lambda entry: entry[0].rank)[: math.ceil(repeats / 3)]
    if best:
        tried += share_out(run, [best[n % len(best)][1] for n in range(repeats)], start)
    return [contender for contender, _ in tried]


def share_out(run: RoutingRun, jobs: Sequence[T], task: Callable[[T, RoutingRun], R]) -> list[R]:
    """Run a task on each job, with equal shares of the workers' budgets, as far as they last."""

    def work(own: RoutingRun, share: Sequence[T]) -> list[R]:
        return [
            task(job, own.part(1 / (len(share) - done)))
            for done, job in enumerate(share)
            if not own.budget.exhausted
        ]

    workers = min(run.workers, len(jobs))
    done = run.side_by_side([partial(work, run.fork(), jobs[w::workers]) for w in range(workers)])
    return [result for results in done for result in results]
