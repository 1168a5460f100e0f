"""The last, long search, in legs. Between them workers compare, and quantities are made exact."""

import math
from functools import partial

from matheur.methods.base.run import RoutingRun
from matheur.methods.search.contender import Contender
from matheur.methods.search.cooling import Heat
from matheur.methods.search.race import share_out
from matheur.methods.search.splitting import cool_in_districts, district_count

_LEGS = 8
_WHOLE_LEGS = 3, 7  # are never split, and solve for the set-ups too if that can be afforded
_WHOLE_WEIGHT = 0.4  # their budget as a share of a split leg's
_EXACT_LEGS = 7, 3, 5, 1, 6, 4, 2, 0  # in the order in which they get the LP
_CELLS_PER_STEP = 5  # an LP takes a step's time for this many sites x items x periods


def finish(run: RoutingRun, field: list[Contender], heat: Heat, steps: float) -> None:
    """Search on from the first contenders.

    The workers share the best one's districts, if it has any. Otherwise each takes a contender,
    and late on all follow the best. `steps` is about what each can afford, which decides how often
    the quantity LP is run.
    """
    districts = district_count(run, field[0])
    affordable = 0.15 * steps * _CELLS_PER_STEP / max(math.prod(run.problem.shape), 1)
    exact_legs = (
        () if field[0].network.stocks.rules.one_item else _EXACT_LEGS[: int(min(affordable, _LEGS))]
    )
    weights = [_WHOLE_WEIGHT if districts > 1 and n in _WHOLE_LEGS else 1.0 for n in range(_LEGS)]
    field = field[: 1 if districts > 1 else run.workers]
    for leg in range(_LEGS):
        if run.budget.exhausted:
            break
        if leg >= _LEGS // 2:
            field = [min(field, key=lambda contender: contender.rank)]
        own = run.part(weights[leg] / sum(weights[leg:]))
        part = heat.between(leg / _LEGS, (leg + 1) / _LEGS)
        if districts > 1 and leg not in _WHOLE_LEGS:
            cool_in_districts(own, field[0], districts, part, last=leg + 1 in _WHOLE_LEGS)
            continue
        if districts > 1:  # districts that each keep to their share of the plant can still clash
            field[0].seek_a_plan(own, 0.5)
        else:
            field += [field[0].clone(run) for _ in range(run.workers - len(field))]
        mip = leg in _WHOLE_LEGS and affordable > 2 * _LEGS
        task = partial(_run_leg, heat=part, last=leg == _LEGS - 1, exact=leg in exact_legs, mip=mip)
        share_out(own, field, task)


def _run_leg(
    contender: Contender, run: RoutingRun, heat: Heat, last: bool, exact: bool, mip: bool
) -> None:
    if last and contender.cost < math.inf:  # it polishes the best
        contender.restart(run, contender.solution())
    if exact:
        contender.requantify(run.part(0.5), new_setups=mip)
    contender.cool(run, heat)
