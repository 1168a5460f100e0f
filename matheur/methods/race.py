"""Spends a budget on contenders: short searches for all, and long ones for the best."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from matheur.methods.contender import Contender
from matheur.methods.cooling import Heat
from matheur.methods.run import RoutingRun

FIRST_HEAT = Heat(30.0, 0.3)
WHOLE_HEAT = Heat(6.0, 0.04)  # without a race
LATER_HEAT = Heat(2.5, 0.2)
LAST_HEAT = Heat(2.5, 0.04)
BIAS = 1.5
FIRST_WEIGHT = 1.5
MIP_LEGS = [3, 7]
THINNING = 3  # one in this many goes on to the next round
LEGS = 8  # of the last search; between them workers compare, and quantities are made exact


def rounds_for(contenders: int) -> int:
    return math.ceil(math.log(max(contenders, 1), THINNING) - 1e-9)


def race(run: RoutingRun, field: list[Contender], route_cost: float) -> list[Contender]:
    """Thin the field out, round by round. Return the last round's contenders, the best first."""
    rounds = rounds_for(len(field))
    for number in range(rounds):
        if number:
            field = field[: max(math.ceil(len(field) / THINNING), run.workers)]
        task = (
            partial(Contender.cool, heat=LATER_HEAT)
            if number
            else partial(_open, route_cost=route_cost)
        )
        share_out(
            run.part(
                (FIRST_WEIGHT if not number else 1)
                / (rounds - number + (FIRST_WEIGHT - 1) * (not number))
            ),
            field,
            task,
        )
        field = sorted(field, key=lambda contender: contender.rank)
    return field


def _open(contender: Contender, run: RoutingRun, route_cost: float) -> None:
    contender.shape(run.part(0.5), FIRST_HEAT.between(0, 0.5), BIAS * run.rng.random() * route_cost)
    contender.cool(run, FIRST_HEAT.between(0.5, 1))


def finish(run: RoutingRun, field: list[Contender], heat: Heat, requantify: bool) -> Contender:
    """Give each worker one of the best for a long search. Late on, all follow the leader."""
    field = field[: run.workers]
    field += [field[0].clone(run.seed()) for _ in range(run.workers - len(field))]
    for leg in range(LEGS):
        if run.budget.exhausted:
            break
        if leg >= LEGS // 2 and len(field) > 1:
            leader = min(field, key=lambda contender: contender.rank)
            field = [c if c is leader else leader.clone(run.seed(), current=True) for c in field]
        part = heat.between(leg / LEGS, (leg + 1) / LEGS)
        task = partial(_run_leg, heat=part, leg=leg, requantify=requantify)
        share_out(run.part(1 / (LEGS - leg)), field, task)
    return min(field, key=lambda contender: contender.rank)


def _run_leg(contender: Contender, run: RoutingRun, heat: Heat, leg: int, requantify: bool) -> None:
    if leg == LEGS - 1:  # the last leg polishes the best
        contender.resume_from_best(run)
    if requantify:
        contender.requantify(run.part(0.5), new_setups=leg in MIP_LEGS, current=True)
    contender.cool(run, heat)


def share_out(
    run: RoutingRun, field: Sequence[Contender], task: Callable[[Contender, RoutingRun], None]
) -> None:
    """Run a task on each contender, with equal shares of the workers' budgets."""

    def work(own: RoutingRun, share: Sequence[Contender]) -> None:
        for done, contender in enumerate(share):
            if not own.budget.exhausted:
                task(contender, own.part(1 / (len(share) - done)))

    workers = min(run.workers, len(field))
    run.side_by_side([partial(work, run.fork(), field[w::workers]) for w in range(workers)])
