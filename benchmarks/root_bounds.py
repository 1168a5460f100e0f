"""LP bounds with chosen inequalities, for the scripts that reproduce the papers."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from matheur import Instance
from matheur.arrays.problem import to_problem
from matheur.kernels.cuts.graph import Layers
from matheur.kernels.rows import Rows
from matheur.lp.exact.cuts.separation import Separator
from matheur.lp.exact.formulations.relaxation import Relaxation, relax
from matheur.lp.highs import Effort, Solver
from matheur.lp.model import ABSENT

_LEAST_VIOLATION, _MOST_ROUNDS = 1e-3, 200


class Root(NamedTuple):
    bound: float
    rounds: int


def root_bound(
    instance: Instance,
    families: Collection[str],
    formulation: str = "general",
    *,
    subtours: bool = False,
) -> Root:
    """Add cuts until none is violated. Without `subtours`, no set of sites is separated."""
    relaxation = relax(to_problem(instance), formulation, frozenset(families))
    if "edge-visit" in families:
        _add_edge_visit_rows(relaxation)
    solver = Solver(relaxation.model, relax=True)
    if not subtours:
        no_layers = Layers(*(part[:0] for part in relaxation.edges.graph))
        relaxation = replace(relaxation, edges=relaxation.edges._replace(graph=no_layers))
    separator = Separator(relaxation, 2_000_000)
    rounds = 0
    while True:
        outcome, rounds = solver.solve(Effort()), rounds + 1
        cuts, _ = separator.cuts(outcome.values, _LEAST_VIOLATION, 1000)
        if not len(cuts.lower) or rounds == _MOST_ROUNDS:
            return Root(outcome.objective, rounds)
        solver.add_rows(Rows(*cuts))


def _add_edge_visit_rows(relaxation: Relaxation) -> None:
    graph = relaxation.edges.graph
    edge, visit = graph.edge[:, :-1, :-1], graph.visit[:, :-1]
    for end in (visit[:, :, None], visit[:, None, :]):
        relaxation.model.rows(edge.shape, (1, edge), (-1, end), upper=0, where=edge != ABSENT)
