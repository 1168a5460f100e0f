"""The relaxations that are worth a tree on one problem, from the quickest to the exact one."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from matheur.kernels.model.problem import Problem
from matheur.lp.exact.coarse import Tariff
from matheur.lp.exact.edges import edge_count
from matheur.lp.exact.families import families_in_use
from matheur.lp.exact.pooled_bound import pooled_relaxation
from matheur.lp.exact.relaxation import Relaxation, default_formulation, model_bytes, relax
from matheur.lp.exact.totals import Totals

_FEW_EDGES, _FEW_FIGURES = 30_000, 1000  # up to here the edge model's first bound comes at once
_MOST_POOLED_FIGURES = 20_000


class Rung(NamedTuple):
    name: str  # "pooled", "coarse" or "edges"
    build: Callable[[], Relaxation]
    gap: float  # the share of its own optimum within which its bound is good enough


class Means(NamedTuple):
    """What the user asked for, and has to spend."""

    formulation: str | None
    without: tuple[str, ...]
    seconds: float
    memory: float  # bytes, for one worker's model


def ladder(
    problem: Problem, totals: Totals, charges: list[Tariff], means: Means
) -> tuple[list[Rung], list[str]]:
    """Return the rungs, and notes for the user on what had to be left out."""
    edges, (_, items, periods) = edge_count(problem), problem.shape
    figures = int(problem.sites.rate.any(axis=2).sum()) * periods
    families = families_in_use(means.formulation, means.without)
    formulation, notes = means.formulation or default_formulation(problem), []
    if formulation != "general" and model_bytes(problem, formulation, edges) > means.memory:
        formulation = "general"
        if means.formulation:
            notes.append(
                f'"{means.formulation}" does not fit in the memory limit, and was not used.'
            )
    small = edges <= _FEW_EDGES and figures <= _FEW_FIGURES
    fits = model_bytes(problem, formulation, edges) <= means.memory
    in_time = small or means.seconds >= (figures / 700) ** 1.6  # about ten rounds of cuts

    rungs = []
    if not (small and fits) and items * periods <= _MOST_POOLED_FIGURES:
        rungs.append(Rung("pooled", partial(pooled, problem, totals, charges, families), 2e-3))
    coarse_fits = model_bytes(problem, "general", 0) <= means.memory
    if in_time and coarse_fits and (edges > _FEW_EDGES or not fits):
        rungs.append(Rung("coarse", partial(relax, problem, "general", families, charges), 2e-3))
    if in_time and fits:
        rungs.append(Rung("edges", partial(relax, problem, formulation, families), 0.0))
    else:
        limit = "memory" if in_time else "time"
        notes.append(f"The bound is a coarse one: a tight one needs a higher {limit} limit.")
    return rungs, notes


def pooled(
    problem: Problem, totals: Totals, charges: list[Tariff], families: frozenset[str]
) -> Relaxation:
    small, rest = pooled_relaxation(problem, totals, charges)
    relaxation = relax(small, "general", families - {"dispatch"}, [])
    relaxation.model.offset = rest
    return relaxation
