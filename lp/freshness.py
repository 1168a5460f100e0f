"""The rows of the stock model that make goods leave a plant in time."""

import numpy as np

from matheur.kernels.model.problem import Floats, Ints, Problem
from matheur.kernels.model.stock_limits import stock_limits
from matheur.lp.model import ABSENT, Model


def limit_plant_age(
    model: Model,
    problem: Problem,
    number: int,
    level: Ints,
    made: Ints,
    carried: Ints,
    arriving: Ints,
) -> None:
    """Add one plant's rows. The columns are [item, period], and the last two also have parts."""
    plant, lives, periods = problem.plants[number], problem.lines.life[number], problem.shape[2]
    due = plant.least_carried
    for item, period in np.argwhere(due > 0):
        model.rows(1, (1, carried[None, item, : period + 1]), lower=due[item, period])

    absolute, relative = problem.life_tolerance
    allowed = plant.forgiven + absolute
    for item in np.flatnonzero(lives).tolist():
        life = int(lives[item])
        lots = np.flatnonzero(model.upper[made[item, : periods - life + 1]] > 0)
        interval = lots[:, None] + np.arange(life)
        received = np.cumsum((model.upper[arriving[item]] * (arriving[item] != ABSENT)).sum(axis=1))
        old = _most_left_without_a_lot(problem, number, item, life)[lots] + received[lots]
        # A set-up can be there without a lot, so it cannot stand in for these.
        makes, amount = model.columns(len(lots), 0, 0, 1, True, where=old > 0), made[item, lots]
        model.rows(len(lots), (1, amount), (-model.upper[amount], makes), upper=0, where=old > 0)
        leaving = -relative - (np.arange(life) > 0)  # the first period's has left `level` already
        terms = (1, level[item, lots]), (leaving[:, None], carried[item, interval]), (old, makes)
        model.rows(len(lots), *terms, upper=allowed[item] + old)


def _most_left_without_a_lot(problem: Problem, number: int, item: int, life: int) -> Floats:
    """Return [period]: the most of its stock that can outlast `life`, if nothing is made in it.

    Earlier lots leave in time, with all that came before them. Only other goods remain.
    """
    plant, taken = problem.plants[number], np.zeros(problem.shape[2])
    if len(problem.plants) == 1:
        taken = stock_limits(problem).firm_floor[:, item].sum(axis=0)
    initial = np.maximum(plant.initial[item] - taken[life - 1 :], 0.0)
    return np.asarray(initial + np.cumsum(plant.supply[item])[: len(initial)])
