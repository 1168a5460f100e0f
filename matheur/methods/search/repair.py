"""Turns a start that breaks rules into a plan that is as like it as can be."""

import numpy as np

from matheur.kernels.model.solution import Solution, needed_setups
from matheur.lp.quantities import better_setups
from matheur.methods.base.run import RoutingRun
from matheur.methods.search.contender import Contender

_MOST_CELLS = 20_000  # sites x items x periods, for the MIP


def repair(run: RoutingRun, start: Solution) -> None:
    """Replan the sites that are served wrongly. If that is not enough, change the set-ups too."""
    problem = run.problem
    setups = start.setups & problem.line.runs
    if problem.line.small_bucket:
        setups &= setups.cumsum(axis=0) == 1
    made = start.made * setups
    contender = Contender(run, run.network, start._replace(made=made, setups=setups))
    contender.seek_a_plan(run, 0.4)
    if run.best is None and problem.line.runs.any() and np.prod(problem.shape) <= _MOST_CELLS:
        nearest = contender.solution()._replace(setups=needed_setups(problem, made))
        run.offer(better_setups(problem, nearest, run.budget.effort()))
