"""Spends a budget on contenders: short searches for all, and long ones for the best."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from matheur.methods.contender import Contender
from matheur.methods.cooling import Heat
from matheur.methods.run import RoutingRun

_FIRST_HEAT = Heat(30.0, 0.3)  # hot enough to open and close whole routes
_LATER_HEAT = Heat(2.5, 0.2)
LAST_HEAT = Heat(2.5, 0.04)
WHOLE_HEAT = Heat(6.0, 0.04)  # where no race can be afforded
_THINNING = 3  # one in this many goes on to the next round
_FIRST_WEIGHT = 1.5  # the first round's budget, as a multiple of a later one's
_LEGS = 8  # of the last search; between them workers compare, and quantities are made exact
_MIP_LEGS = 3, 7  # where the set-ups are solved for too, if that can be afforded
_EXACT_LEGS = 7, 3, 5, 1, 6, 4, 2, 0  # in the order in which they get the LP
_CELLS_PER_STEP = 5  # an LP takes a step's time for this many sites x items x periods


def rounds_for(contenders: int) -> int:
    return math.ceil(math.log(max(contenders, 1), _THINNING) - 1e-9)


def race(run: RoutingRun, field: list[Contender]) -> list[Contender]:
    """Thin the field out, round by round. Return the last round's contenders."""
    later_rounds = rounds_for(len(field)) - 1
    first = run.part(_FIRST_WEIGHT / (_FIRST_WEIGHT + later_rounds))
    share_out(first, field, partial(Contender.open, heat=_FIRST_HEAT))
    for left in range(later_rounds, 0, -1):
        field = sorted(field, key=lambda contender: contender.rank)
        field = field[: max(math.ceil(len(field) / _THINNING), run.workers)]
        share_out(run.part(1 / left), field, partial(Contender.cool, heat=_LATER_HEAT))
    return field


def finish(run: RoutingRun, field: list[Contender], heat: Heat, steps: float) -> None:
    """Give each worker one of the first contenders for a long search. Late on, all follow the best.

    `steps` is about what each can afford, which decides how often the quantity LP is run.
    """
    field = field[: run.workers]
    field += [field[0].clone(run.seed()) for _ in range(run.workers - len(field))]
    affordable = 0.15 * steps * _CELLS_PER_STEP / max(math.prod(run.problem.shape), 1)
    exact_legs = _EXACT_LEGS[: int(min(affordable, _LEGS))]
    for leg in range(_LEGS):
        if run.budget.exhausted:
            break
        if leg >= _LEGS // 2 and len(field) > 1:
            leader = min(field, key=lambda contender: contender.rank)
            field = [c if c is leader else leader.clone(run.seed(), current=True) for c in field]
        part = heat.between(leg / _LEGS, (leg + 1) / _LEGS)
        exact = leg in exact_legs and not field[0].network.stocks.rules.one_item
        task = partial(_run_leg, heat=part, leg=leg, exact=exact, mip=affordable > 2 * _LEGS)
        share_out(run.part(1 / (_LEGS - leg)), field, task)


def _run_leg(
    contender: Contender, run: RoutingRun, heat: Heat, leg: int, exact: bool, mip: bool
) -> None:
    if leg == _LEGS - 1:  # the last leg polishes the best
        contender.resume_from_best(run)
    if exact:
        contender.requantify(run.part(0.5), new_setups=mip and leg in _MIP_LEGS)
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
