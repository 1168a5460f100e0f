"""Chooses the relaxations that are worth trying on one problem, with the time and memory given."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from matheur.kernels.model.problem import Problem
from matheur.lp.exact.bounds.length_bounds import LengthBound
from matheur.lp.exact.bounds.pooled import pooled_relaxation
from matheur.lp.exact.families import families_in_use
from matheur.lp.exact.flow.sizes import BYTES_PER_ENTRY, shape_of
from matheur.lp.exact.formulations.edges import edge_count
from matheur.lp.exact.formulations.relaxation import (
    Relaxation,
    default_formulation,
    model_bytes,
    relax,
)

_FEW_EDGES, _FEW_FIGURES = 30_000, 1000  # up to here the edge model's first bound comes at once
_MOST_POOLED_FIGURES = 20_000  # items x periods: beyond it, even one group is a large LP
_POOLED_GAP = 2e-3  # a relaxation without edges misses far more than this anyway
_LEAST_FLOW = 2, 400  # rounds and iterations, after which the flow bound beats the pooled one

STEPS_PER_SECOND = 30_000  # to convert between steps and seconds


class Stage(NamedTuple):
    """A relaxation for a tree."""

    name: str  # "pooled" or "edges"
    build: Callable[[], Relaxation]
    gap: float  # the share of its own optimum within which its bound is good enough


class Resources(NamedTuple):
    """What the user asked for, and has to spend."""

    formulation: str | None
    without: tuple[str, ...]
    seconds: float
    memory: float  # bytes, for one worker's model in a tree
    flow_memory: float  # bytes


class ChosenStages(NamedTuple):
    stages: list[Stage]  # from the quickest to the exact one
    flow: bool  # whether to use the flow bound
    tree_is_quick: bool  # whether the edge model's first bound comes within seconds
    notes: list[str]  # for the user, on what had to be left out


def choose_stages(
    stated: Problem, problem: Problem, lengths: list[LengthBound], resources: Resources
) -> ChosenStages:
    """The flow bound gets the `stated` problem, and the trees its relaxation with basic rules."""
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

    shape = shape_of(stated, by_period=False)
    flow_fits = shape.entries * BYTES_PER_ENTRY <= resources.flow_memory
    flow = flow_fits and shape.steps(*_LEAST_FLOW) <= resources.seconds * STEPS_PER_SECOND
    flow &= bool(stated.sites.open.any() and stated.fleet.count.any())
    if small and fits and (resources.formulation or resources.without):
        flow = False  # the user is studying the tree

    stages = []
    if not (flow or (small and fits)) and items * periods <= _MOST_POOLED_FIGURES:
        stages.append(Stage("pooled", partial(pooled, problem, lengths, families), _POOLED_GAP))
    if in_time and fits:
        stages.append(Stage("edges", partial(relax, problem, formulation, families), 0.0))
    elif not flow:
        limit = "time" if flow_fits else "memory"
        notes.append(f"The bound is a coarse one: a tight one needs a higher {limit} limit.")
    return ChosenStages(stages, flow, in_time and fits and figures <= _FEW_FIGURES, notes)


def pooled(problem: Problem, lengths: list[LengthBound], families: frozenset[str]) -> Relaxation:
    small, rest = pooled_relaxation(problem, lengths)
    relaxation = relax(small, "general", families - {"dispatch"}, pooled=True)
    relaxation.model.offset += rest
    return relaxation
