"""Calls HiGHS, checks the status of each call, and scales the objective."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import highspy
import numpy as np
from numpy.typing import ArrayLike

from matheur.kernels.model.problem import Floats, Ints
from matheur.kernels.rows import Rows
from matheur.lp.model import Model

_Status = highspy.HighsModelStatus
_INFEASIBLE = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)  # no model here is unbounded
_LARGEST_INT = 2**31 - 1

# For the heuristics' small MIPs: these steps take longer than the rest, and serve only the proof.
QUICK: dict[str, Any] = {
    "mip_allow_restart": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_pscost_minreliable": 1,
}
# For a MIP that starts from a near optimum, and has only to prove it.
PROVING: dict[str, Any] = QUICK | {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class SolverError(RuntimeError):
    """HiGHS refused a call."""


@dataclass(frozen=True)
class Effort:
    """How hard one solve may try. A repeatable run limits `nodes`, and never `seconds`."""

    seconds: float = math.inf
    nodes: int = _LARGEST_INT
    gap: float = 1e-4
    seed: int = 0
    interrupted: Callable[[], bool] | None = None


@dataclass(frozen=True)
class Outcome:
    """How a solve ended. `values` is None without a solution, and `bound` is always proven."""

    status: Literal["optimal", "infeasible", "stopped"]
    values: Floats | None
    objective: float
    bound: float


class Solver:
    """A model loaded into HiGHS. It stays warm between solves, and belongs to one thread."""

    def __init__(self, model: Model, *, relax: bool = False, **options: object) -> None:
        self.highs: Any = highspy.Highs()
        self.is_mip = bool(model.integer.any()) and not relax
        self.scale = _objective_scale(model.cost)
        self._offset = model.offset
        self.set_options(output_flag=False, threads=1, mip_abs_gap=0.0, **options)
        none = np.empty(0)
        columns = len(model.cost), model.cost * self.scale, model.lower, model.upper
        _checked(self.highs.addCols(*columns, 0, _index(none), _index(none), none), "the columns")
        _checked(self.highs.changeObjectiveOffset(model.offset * self.scale), "the offset")
        self.add_rows(model.all_rows())
        if self.is_mip:
            whole = _index(np.flatnonzero(model.integer))
            kinds = np.ones(len(whole), dtype=np.uint8)
            _checked(self.highs.changeColsIntegrality(len(whole), whole, kinds), "the integers")

    def set_options(self, **options: object) -> None:
        for name, value in options.items():
            _checked(self.highs.setOptionValue(name, value), f"the option {name}={value}")

    def add_rows(self, rows: Rows) -> None:
        entries = len(rows.value), _index(rows.start[:-1]), _index(rows.column), rows.value
        _checked(self.highs.addRows(len(rows.lower), rows.lower, rows.upper, *entries), "the rows")

    def delete_rows(self, rows: Ints) -> None:
        _checked(self.highs.deleteRows(len(rows), _index(rows)), "to delete rows")

    def set_bounds(self, columns: Ints, lower: ArrayLike, upper: ArrayLike) -> None:
        bounds = _spread(lower, columns), _spread(upper, columns)
        _checked(self.highs.changeColsBounds(columns.size, _index(columns), *bounds), "the bounds")

    def duals(self) -> tuple[Floats, Floats]:
        """Return the last LP's reduced costs and row prices, in the model's own units."""
        solution = self.highs.getSolution()
        return np.array(solution.col_dual) / self.scale, np.array(solution.row_dual) / self.scale

    def solve(
        self,
        effort: Effort,
        start: tuple[Ints, ArrayLike] | None = None,
        watch: Callable[[Floats | None, float], None] | None = None,
    ) -> Outcome:
        """Solve within `effort`.

        A MIP can `start` from values of some columns. It calls `watch(values, bound)` with each
        better solution, and with None for values when only the bound may have moved.
        """
        if self.highs.getNumCol() == 0:
            return self._outcome_without_columns()
        # An LP's clock runs on from its earlier solves. A MIP's starts afresh.
        spent = 0.0 if self.is_mip else self.highs.getRunTime()
        self.set_options(time_limit=spent + max(effort.seconds, 1e-3))
        if self.is_mip:
            self.set_options(mip_max_nodes=min(effort.nodes, _LARGEST_INT), mip_rel_gap=effort.gap)
            self.set_options(random_seed=effort.seed % _LARGEST_INT)
            self._listen(effort.interrupted, watch)
            if start is not None:  # last, since any change to the model drops it
                self.highs.setSolution(start[0].size, _index(start[0]), _spread(start[1], start[0]))
        self._run()
        return self._outcome()

    def solve_surely(self, effort: Effort, **arguments: Any) -> Outcome:
        """Solve, and believe "infeasible" only without presolve, which has been wrong about it."""
        outcome = self.solve(effort, **arguments)
        if outcome.status == "infeasible":
            self.set_options(presolve="off")
            self.highs.clearSolver()
            outcome = self.solve(effort, **arguments)
        return outcome

    def _listen(
        self,
        interrupted: Callable[[], bool] | None,
        watch: Callable[[Floats | None, float], None] | None,
    ) -> None:
        scale = self.scale

        def on_poll(event: Any) -> None:
            # The flag sticks to the object, so it is written every time.
            event.interrupt(interrupted is not None and interrupted())
            if watch:
                watch(None, event.data_out.mip_dual_bound / scale)

        def on_solution(event: Any) -> None:
            if watch:
                watch(np.array(event.data_out.mip_solution), -math.inf)

        self.highs.cbMipInterrupt.clear()
        self.highs.cbMipImprovingSolution.clear()
        self.highs.cbMipInterrupt.subscribe(on_poll)
        if watch:
            self.highs.cbMipImprovingSolution.subscribe(on_solution)

    def _run(self) -> None:
        failed = self.highs.run() == highspy.HighsStatus.kError
        if failed and self.highs.getModelStatus() == _Status.kNotset:
            # The thread count of the first run binds all others, and the caller may have run first.
            self.set_options(threads=0)
            self.highs.run()

    def _outcome(self) -> Outcome:
        status, info = self.highs.getModelStatus(), self.highs.getInfo()
        if status in _INFEASIBLE:
            return Outcome("infeasible", None, math.inf, math.inf)
        optimal = status == _Status.kOptimal
        values, objective, bound = None, math.inf, -math.inf
        if optimal or info.primal_solution_status == highspy.kSolutionStatusFeasible:
            values = np.array(self.highs.getSolution().col_value)
            objective = info.objective_function_value / self.scale
        limits = (_Status.kTimeLimit, _Status.kSolutionLimit, _Status.kInterrupt)
        if self.is_mip and (optimal or status in limits):
            bound = min(info.mip_dual_bound / self.scale, objective)
        elif optimal:
            bound = objective
        return Outcome("optimal" if optimal else "stopped", values, objective, bound)

    def _outcome_without_columns(self) -> Outcome:
        rows = self.highs.getLp()
        if max(rows.row_lower_, default=0) > 1e-9 or min(rows.row_upper_, default=0) < -1e-9:
            return Outcome("infeasible", None, math.inf, math.inf)
        return Outcome("optimal", np.empty(0), self._offset, self._offset)


def _objective_scale(cost: Floats) -> float:
    """Return a power of two that brings the typical cost to where HiGHS's tolerances fit."""
    costs = np.abs(cost[cost != 0])
    if not costs.size:
        return 1.0
    typical = float(np.median(costs))
    wanted = min(float(np.clip(typical, 1.0, 1e3)) / typical, 1e15 / costs.max())
    return float(2.0 ** round(math.log2(wanted)))


def _index(numbers: ArrayLike) -> Any:
    return np.asarray(numbers, dtype=np.int32).ravel()


def _spread(values: ArrayLike, columns: Ints) -> Floats:
    return np.broadcast_to(values, columns.shape).astype(float).ravel()


def _checked(status: Any, what: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError(f"HiGHS refused {what}")
