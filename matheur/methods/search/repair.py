"""Turns a start that breaks rules into a plan that is as like it as can be."""

import numpy as np

from matheur.kernels.model.problem import Flags, Problem
from matheur.kernels.model.solution import Solution, needed_setups
from matheur.kernels.network import build_network
from matheur.lp.quantities import better_setups
from matheur.methods.base.run import RoutingRun
from matheur.methods.search.chain import Chain
from matheur.methods.search.token_drops import without_token_drops

_SEARCH_SHARE = 0.4
_MOST_CELLS = 20_000  # sites x items x periods, for the MIP


def repair(run: RoutingRun, start: Solution) -> None:
    """Replan the sites that are served wrongly. If that is not enough, change the set-ups too."""
    problem, setups = run.problem, possible_setups(run.problem, start.setups)
    made = start.made * setups
    chain = repaired_chain(run, start._replace(made=made, setups=setups), _SEARCH_SHARE)
    if run.best is not None:
        return
    if any(line.runs.any() for line in problem.lines) and np.prod(problem.shape) <= _MOST_CELLS:
        nearest = chain.solution()._replace(setups=needed_setups(problem, made))
        run.offer(better_setups(problem, nearest, run.budget.effort()))


def repaired_chain(run: RoutingRun, start: Solution, share: float) -> Chain:
    """Return a chain that has had a share of the budget to get valid: with tokens, if it must."""
    if (problem := without_token_drops(run, start)) is not run.problem:
        chain = Chain(run, build_network(problem), start)
        chain.find_a_valid_plan(run, share / 2)
        if chain.cost < np.inf:
            return chain
    chain = Chain(run, run.network, start)
    chain.find_a_valid_plan(run, share)
    return chain


def possible_setups(problem: Problem, setups: Flags) -> Flags:
    """Return set-ups without those that their line cannot have."""
    kept = []
    for line, own in zip(problem.lines, np.split(setups, len(problem.lines)), strict=True):
        own = own & line.runs
        kept.append(own & (own.cumsum(axis=0) == 1) if line.small_bucket else own)
    return np.concatenate(kept)
