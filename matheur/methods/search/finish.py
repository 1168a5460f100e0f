"""The last, long search, in legs. Between them workers compare, and quantities are made exact."""

import math
from functools import partial

from matheur.methods.base.run import RoutingRun
from matheur.methods.search.contender import Contender
from matheur.methods.search.cooling import Heat
from matheur.methods.search.race import share_out

_LEGS = 8
_MIP_LEGS = 3, 7  # where the set-ups are solved for too, if that can be afforded
_EXACT_LEGS = 7, 3, 5, 1, 6, 4, 2, 0  # in the order in which they get the LP
_CELLS_PER_STEP = 5  # an LP takes a step's time for this many sites x items x periods


def finish(run: RoutingRun, field: list[Contender], heat: Heat, steps: float) -> None:
    """Give each worker one of the first contenders. Late on, all follow the best.

    `steps` is about what each can afford, which decides how often the quantity LP is run.
    """
    field = field[: run.workers]
    field += [field[0].clone(run) for _ in range(run.workers - len(field))]
    affordable = 0.15 * steps * _CELLS_PER_STEP / max(math.prod(run.problem.shape), 1)
    exact_legs = _EXACT_LEGS[: int(min(affordable, _LEGS))]
    for leg in range(_LEGS):
        if run.budget.exhausted:
            break
        if leg >= _LEGS // 2 and len(field) > 1:
            leader = min(field, key=lambda contender: contender.rank)
            field = [c if c is leader else leader.clone(run, current=True) for c in field]
        part = heat.between(leg / _LEGS, (leg + 1) / _LEGS)
        exact = leg in exact_legs and not field[0].network.stocks.rules.one_item
        task = partial(_run_leg, heat=part, leg=leg, exact=exact, mip=affordable > 2 * _LEGS)
        share_out(run.part(1 / (_LEGS - leg)), field, task)


def _run_leg(
    contender: Contender, run: RoutingRun, heat: Heat, leg: int, exact: bool, mip: bool
) -> None:
    if leg == _LEGS - 1 and contender.cost < math.inf:  # the last leg polishes the best
        contender.restart(run, contender.solution())
    if exact:
        contender.requantify(run.part(0.5), new_setups=mip and leg in _MIP_LEGS)
    contender.cool(run, heat)
