"""The last, long search, in legs. Between them workers compare, and quantities are made exact."""

import math
from functools import partial
from typing import NamedTuple

from matheur.methods.base.run import RoutingRun
from matheur.methods.search.contender import Contender
from matheur.methods.search.cooling import Heat
from matheur.methods.search.race import share_out
from matheur.methods.search.splitting import cool_in_districts, district_count

_LEGS = 8
_WHOLE_LEGS = 3, 7  # are never split, and solve for the set-ups too if that can be afforded
_WHOLE_WEIGHT = 0.4  # their budget as a share of a split leg's
_EXACT_LEGS = 7, 3, 5, 1, 6, 4, 2, 0  # in the order in which they get the LP
_LP_SHARE = 0.15  # of the steps, at most
_CELLS_PER_STEP = 5  # an LP takes a step's time for this many sites x items x periods


class _Leg(NamedTuple):
    heat: Heat
    exact: bool  # it begins with the quantity LP
    new_setups: bool  # which is then a MIP
    last: bool


def finish(run: RoutingRun, field: list[Contender], heat: Heat, steps: float) -> None:
    """Search on from the first contenders, and hand in the best plan.

    `steps` is about what each worker can afford, which decides how often the quantity LP is run.
    """
    legs = _legs(run, heat, steps)
    if not run.budget.exhausted and (districts := district_count(run, field[0])) > 1:
        _in_districts(run, field[0], districts, legs)
    else:
        field = _side_by_side(run, field[: run.workers], legs)
    _best(field).hand_in(run)


def _legs(run: RoutingRun, heat: Heat, steps: float) -> list[_Leg]:
    affordable = _LP_SHARE * steps * _CELLS_PER_STEP / max(math.prod(run.problem.shape), 1)
    exact = () if run.network.stocks.rules.one_item else _EXACT_LEGS[: int(min(affordable, _LEGS))]
    return [
        _Leg(
            heat.between(number / _LEGS, (number + 1) / _LEGS),
            exact=number in exact,
            new_setups=number in _WHOLE_LEGS and affordable > 2 * _LEGS,
            last=number == _LEGS - 1,
        )
        for number in range(_LEGS)
    ]


def _side_by_side(run: RoutingRun, field: list[Contender], legs: list[_Leg]) -> list[Contender]:
    """Give each worker a contender. In the second half, all follow the best."""
    for number, leg in enumerate(legs):
        if run.budget.exhausted:
            break
        if number >= _LEGS // 2:
            field = [_best(field)]
        field += [field[0].clone(run) for _ in range(run.workers - len(field))]
        share_out(run.part(1 / (_LEGS - number)), field, partial(_run_leg, leg))
    return field


def _in_districts(run: RoutingRun, leader: Contender, districts: int, legs: list[_Leg]) -> None:
    """Let the workers share one contender's districts."""
    weights = [_WHOLE_WEIGHT if number in _WHOLE_LEGS else 1.0 for number in range(_LEGS)]
    for number, leg in enumerate(legs):
        if run.budget.exhausted:
            break
        own = run.part(weights[number] / sum(weights[number:]))
        if number in _WHOLE_LEGS:
            leader.seek_a_plan(own, 0.5)  # districts that each keep to their share can still clash
            _run_leg(leg, leader, own)
        else:
            cool_in_districts(own, leader, districts, leg.heat, last=number + 1 in _WHOLE_LEGS)


def _run_leg(leg: _Leg, contender: Contender, run: RoutingRun) -> None:
    if leg.last and contender.cost < math.inf:  # it polishes the best
        contender.restart(run, contender.solution())
    if leg.exact:
        contender.requantify(run.part(0.5), leg.new_setups)
    contender.cool(run, leg.heat)


def _best(field: list[Contender]) -> Contender:
    return min(field, key=lambda contender: contender.rank)
