"""The whole LP that the tree bounds with, before any cut."""

from dataclasses import dataclass

import numpy as np

from matheur.kernels.cuts.lot_sizing import LotSizingSets
from matheur.kernels.model.problem import Flags, Ints, Problem
from matheur.kernels.model.tolerances import for_proofs
from matheur.kernels.rows import Rows
from matheur.lp.exact.formulations.core import Core, build_core
from matheur.lp.exact.formulations.echelon import add_echelons
from matheur.lp.exact.formulations.edges import Edges, add_edges
from matheur.lp.exact.formulations.four_index import (
    add_facility_location,
    add_shortest_path,
    four_index_size,
)
from matheur.lp.exact.formulations.lot_sizing_sets import all_sets
from matheur.lp.exact.formulations.order_up_to import add_order_up_to_paths
from matheur.lp.model import Model
from matheur.lp.scaling import row_factors, scaled_rows

_MOST_FOUR_INDEX_COLUMNS = 20_000, 3_000  # with one item, and with several


@dataclass(frozen=True)
class Relaxation:
    core: Core
    edges: Edges
    families: frozenset[str]
    rows: Rows
    initial_rows: int  # so many start in the LP, and the others wait until they are violated
    sets: LotSizingSets
    classes: tuple[Ints, ...]  # the integer columns, in the order of branching
    optional: Flags  # [column]: whether it may leave the LP, and be priced back in
    problem: Problem  # as it is stated, for plans. The core's has the tolerances that matter

    @property
    def model(self) -> Model:
        return self.core.model


def default_formulation(problem: Problem) -> str:
    """Return the strongest formulation whose LP stays quick.

    Without production the four-index ones add nothing to the general one and its cuts, unless
    sales may be lost.
    """
    helps = (problem.line.runs.any() or problem.loses_sales) and not problem.collects
    most = _MOST_FOUR_INDEX_COLUMNS[len(problem.size) > 1]
    return "fifl" if helps and four_index_size(problem) <= most else "general"


def model_bytes(problem: Problem, formulation: str, edges: int) -> float:
    """Return about how much memory one worker's relaxation takes, before any cut or node.

    The factors are bytes for each stock figure, added column and edge, in NumPy and HiGHS together.
    """
    sites, items, periods = problem.shape
    sets = int(problem.sites.rate.any(axis=2).sum()) + items
    added = {
        "fifl": four_index_size(problem),
        "fisp": four_index_size(problem) * (1 + periods / 8),
        "esfl": sets * periods**2,
        "essp": sets * periods**2,
        "esww": sets * periods**3 / 10,
    }.get(formulation, 0)
    refills = problem.order_up_to * sites * periods**2 / 2
    return float(1500 * sites * (items + 1) * periods + 800 * (added + refills) + 250 * edges)


def relax(problem: Problem, formulation: str, families: frozenset[str]) -> Relaxation:
    """Build the edge model, whose bounds hold for all that the checker accepts."""
    core = build_core(for_proofs(problem), families)
    model = core.model
    first_added = len(model.cost)
    if formulation == "fifl":
        add_facility_location(core)
    elif formulation == "fisp":
        add_shortest_path(core)
    elif formulation in ("esfl", "essp", "esww"):
        add_echelons(core, formulation)
    if problem.order_up_to and formulation != "weak":
        add_order_up_to_paths(core)
    added = np.arange(first_added, len(model.cost))
    edges = add_edges(core, families)
    added = added[np.isnan(model.unit[added])]  # only columns without a unit can come and go
    first_lazy = model.row_count
    if "dispatch" in families:
        model.rows(core.visits.shape, (1, core.visits), (-1, core.vehicles.T[None]), upper=0)
    driven = edges.graph.edge[edges.graph.edge >= 0]
    first = core.stock.setups.ravel(), core.vehicles.ravel()
    visits = np.setdiff1d(np.flatnonzero(model.integer), np.concatenate([*first, driven]))
    optional = np.isin(np.arange(len(model.cost)), np.concatenate([added, driven]))
    classes = *first, visits, driven
    sets = all_sets(core, families)
    rows, kept = _live_rows(model)
    initial_rows = int(kept[:first_lazy].sum())
    return Relaxation(core, edges, families, rows, initial_rows, sets, classes, optional, problem)


def _live_rows(model: Model) -> tuple[Rows, Flags]:
    """Return the model's scaled rows without the columns fixed at 0, and which rows are left."""
    rows = model.all_rows()
    rows = scaled_rows(rows, row_factors(rows, model.unit))
    live = (model.upper[rows.column] != 0) | (model.lower[rows.column] != 0)
    lengths = np.diff(np.append(0, np.cumsum(live))[rows.start])
    kept = (lengths > 0) | (rows.lower > 1e-9) | (rows.upper < -1e-9)
    start = np.append(0, np.cumsum(lengths[kept]))
    matrix = Rows(rows.lower[kept], rows.upper[kept], start, rows.column[live], rows.value[live])
    return matrix, kept
