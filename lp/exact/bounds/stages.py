"""The relaxations that are worth a tree on one problem, from the quickest to the exact one."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from matheur.kernels.model.problem import Problem
from matheur.lp.exact.bounds.pooled import pooled_relaxation
from matheur.lp.exact.families import families_in_use
from matheur.lp.exact.formulations.edges import edge_count
from matheur.lp.exact.formulations.length_bounds import LengthBound
from matheur.lp.exact.formulations.relaxation import (
    Relaxation,
    default_formulation,
    model_bytes,
    relax,
)

_FEW_EDGES, _FEW_FIGURES = 30_000, 1000  # up to here the edge model's first bound comes at once
_MOST_POOLED_FIGURES = 20_000  # items x periods: beyond it, even one group is a large LP
_COARSE_GAP = 2e-3  # a relaxation without edges misses far more than this anyway


class Stage(NamedTuple):
    name: str  # "pooled", "coarse" or "edges"
    build: Callable[[], Relaxation]
    gap: float  # the share of its own optimum within which its bound is good enough


class Resources(NamedTuple):
    """What the user asked for, and has to spend."""

    formulation: str | None
    without: tuple[str, ...]
    seconds: float
    memory: float  # bytes, for one worker's model


def choose_stages(
    problem: Problem, lengths: list[LengthBound], resources: Resources
) -> tuple[list[Stage], list[str]]:
    """Return the stages, and notes for the user on what had to be left out."""
    edges, (_, items, periods) = edge_count(problem), problem.shape
    figures = int(problem.sites.rate.any(axis=2).sum()) * periods
    families = families_in_use(resources.formulation, resources.without)
    formulation, notes = resources.formulation or default_formulation(problem), []
    if formulation != "general" and model_bytes(problem, formulation, edges) > resources.memory:
        formulation = "general"
        if resources.formulation:
            notes.append(
                f'"{resources.formulation}" does not fit in the memory limit, and was not used.'
            )
    small = edges <= _FEW_EDGES and figures <= _FEW_FIGURES
    fits = model_bytes(problem, formulation, edges) <= resources.memory
    in_time = small or resources.seconds >= (figures / 700) ** 1.6  # about ten rounds of cuts

    stages = []
    if not (small and fits) and items * periods <= _MOST_POOLED_FIGURES:
        stages.append(Stage("pooled", partial(pooled, problem, lengths, families), _COARSE_GAP))
    coarse_fits = model_bytes(problem, "general", 0) <= resources.memory
    if in_time and coarse_fits and (edges > _FEW_EDGES or not fits):
        stages.append(
            Stage("coarse", partial(relax, problem, "general", families, lengths), _COARSE_GAP)
        )
    if in_time and fits:
        stages.append(Stage("edges", partial(relax, problem, formulation, families), 0.0))
    else:
        limit = "memory" if in_time else "time"
        notes.append(f"The bound is a coarse one: a tight one needs a higher {limit} limit.")
    return stages, notes


def pooled(problem: Problem, lengths: list[LengthBound], families: frozenset[str]) -> Relaxation:
    small, rest = pooled_relaxation(problem, lengths)
    relaxation = relax(small, "general", families - {"dispatch"}, [], as_it_is=True)
    relaxation.model.offset += rest
    return relaxation
