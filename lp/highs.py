"""Calls HiGHS, checks the status of each call, and hides the scaling from the caller."""

import math
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import highspy
import numpy as np
from numpy.typing import ArrayLike

from matheur.kernels.child_process import Send, messages_from
from matheur.kernels.model.problem import Floats, Ints
from matheur.kernels.rows import Rows
from matheur.lp.model import Model
from matheur.lp.scaling import objective_factor, row_factors, scaled_rows

Start = tuple[Ints, ArrayLike]  # some columns, and their values
Watch = Callable[[Floats | None, float], None]

_Status = highspy.HighsModelStatus
_INFEASIBLE = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)  # no model here is unbounded
_LARGEST_INT = 2**31 - 1
_LARGEST_WHOLE_UNIT = 2**11  # a whole amount with a larger unit is too large to branch on
# Rows and columns from which HiGHS can go for seconds without a poll, and so runs in a child.
_LARGE_MIP, _LARGE_LP = 8000, 100_000
_NODES_TO_COMPLETE = 500  # for the rest of a start, as HiGHS itself would take
_TOLERANCE = 1e-6  # of HiGHS's bound
_SHORT_SOLVE = 1.0  # seconds: a time limit that ends a solve soon enough
_ITERATIONS_BETWEEN_POLLS = 300  # each poll waits for the GIL
# A MIP prunes within 1e-6 of the scaled objective, which must not be a visible part of a bound.
_PRUNING_ERROR, _SMALLEST_OBJECTIVE, _GOOD_OBJECTIVE, _LARGEST_COST = 1e-5, 10.0, 2.0**12, 1e10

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


class CalledOff(Exception):
    """Building a model was given up, since the run has been called off."""


@dataclass(frozen=True)
class Effort:
    """How hard one solve may try. A repeatable run limits counts, and never `seconds`.

    `nodes` limits a MIP. `iterations` limits the simplex method in an LP, unless that is less than
    `passes` over its rows and columns. Either stops soon after `interrupted()` is true.
    """

    seconds: float = math.inf
    nodes: int = _LARGEST_INT
    gap: float = 1e-4
    seed: int = 0
    interrupted: Callable[[], bool] | None = None
    iterations: int = _LARGEST_INT
    passes: int = 2

    @property
    def called_off(self) -> bool:
        return self.interrupted is not None and self.interrupted()

    def go_on(self) -> None:
        """Raise `CalledOff` if a long loop should end."""
        if self.called_off:
            raise CalledOff


@dataclass(frozen=True)
class Answer:
    """How a solve ended. `values` is None without a solution.

    The `bound`, and "infeasible", may be passed on to a user only if they come from `prove`.
    """

    status: Literal["optimal", "infeasible", "stopped"]
    values: Floats | None
    objective: float
    bound: float


class Solver:
    """A model loaded into HiGHS. It belongs to one thread. With `relax` it stays warm.

    Callers see the model's own units. Whole amounts that are too large for HiGHS to tell from
    fractions are left fractional, which `relaxes_amounts` says.
    """

    def __init__(self, model: Model, *, relax: bool = False, **options: object) -> None:
        self.highs: Any = highspy.Highs()
        self._model, self._options = model, dict[str, Any]()
        too_large = model.integer & (model.unit > _LARGEST_WHOLE_UNIT)
        self._whole = integer = model.integer & ~too_large & (not relax)
        self.is_mip, self.relaxes_amounts = bool(integer.any()), bool(too_large.any())
        self._is_large = model.size > (_LARGE_MIP if self.is_mip else _LARGE_LP) and not relax
        self.unit = np.where(integer | np.isnan(model.unit), 1.0, model.unit)  # [column]
        self._cost, self._offset = model.cost * self.unit, model.offset
        self.scale = objective_factor(self._cost)
        self.set_options(output_flag=False, threads=1, mip_abs_gap=0.0, **options)
        self.set_options(simplex_callback_frequency=_ITERATIONS_BETWEEN_POLLS)
        none, bounds = np.empty(0), (model.lower / self.unit, model.upper / self.unit)
        columns = len(model.cost), self._cost * self.scale, *bounds
        _checked(self.highs.addCols(*columns, 0, _index(none), _index(none), none), "the columns")
        _checked(self.highs.changeObjectiveOffset(model.offset * self.scale), "the offset")
        rows = model.all_rows()
        self._row_factors = row_factors(rows, np.where(integer, model.unit.clip(1), model.unit))
        self.add_rows(scaled_rows(rows, self._row_factors))
        if self.is_mip:
            whole = _index(np.flatnonzero(integer))
            kinds = np.ones(len(whole), dtype=np.uint8)
            _checked(self.highs.changeColsIntegrality(len(whole), whole, kinds), "the integers")

    @property
    def steps(self) -> float:
        """About the work of the last solve, in ruin-and-recreate steps."""
        iterations, size = self.highs.getInfo().simplex_iteration_count, self._model.size
        return float(5 * size + max(iterations, 0) * (2 + size / 1000))

    def set_options(self, **options: object) -> None:
        self._options |= options
        for name, value in options.items():
            _checked(self.highs.setOptionValue(name, value), f"the option {name}={value}")

    def add_rows(self, rows: Rows) -> None:
        """Add rows that are already of a good size, as cuts are."""
        value = rows.value * self.unit[rows.column]
        entries = len(value), _index(rows.start[:-1]), _index(rows.column), value
        _checked(self.highs.addRows(len(rows.lower), rows.lower, rows.upper, *entries), "the rows")

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, entries: Rows) -> None:
        """Add columns that need no unit, given their entries in the rows that are loaded."""
        order = np.argsort(entries.column, kind="stable")
        row = entries.row_numbers()[order]
        start = np.searchsorted(entries.column[order], np.arange(len(cost)))
        by_column = len(row), _index(start), _index(row), entries.value[order]
        columns = len(cost), cost * self.scale, lower, upper
        _checked(self.highs.addCols(*columns, *by_column), "the columns")
        self.unit = np.append(self.unit, np.ones(len(cost)))

    def delete_rows(self, rows: Ints) -> None:
        _checked(self.highs.deleteRows(len(rows), _index(rows)), "to delete rows")

    def delete_columns(self, columns: Ints) -> None:
        _checked(self.highs.deleteCols(len(columns), _index(columns)), "to delete columns")
        self.unit = np.delete(self.unit, columns)

    def set_bounds(self, columns: Ints, lower: ArrayLike, upper: ArrayLike) -> None:
        bounds = self._in_units(lower, columns), self._in_units(upper, columns)
        _checked(self.highs.changeColsBounds(columns.size, _index(columns), *bounds), "the bounds")

    def duals(self) -> tuple[Floats, Floats]:
        """Return the last LP's reduced costs, and the prices of the model's rows."""
        solution, factors = self.highs.getSolution(), self._row_factors
        prices = np.array(solution.row_dual)[: len(factors)] * factors
        return np.array(solution.col_dual) / self.unit / self.scale, prices / self.scale

    def solve(
        self,
        effort: Effort,
        start: Start | None = None,
        watch: Watch | None = None,
    ) -> Answer:
        """Solve within `effort`.

        A MIP can `start` from values of some columns. It calls `watch(values, bound)` with each
        better solution, and with None for values when only the bound may have moved.
        """
        if self.highs.getNumCol() == 0:
            return self._outcome_without_columns()
        if effort.called_off:
            return Answer("stopped", None, math.inf, -math.inf)
        in_a_child = self._is_large and effort.interrupted and effort.seconds > _SHORT_SOLVE
        if in_a_child and (outcome := self._solve_in_a_child(effort, start, watch)):
            return outcome
        complete, began = None, time.monotonic()
        if self.is_mip and start is not None:
            complete = self._completed(start, effort)
            effort = replace(effort, seconds=effort.seconds - (time.monotonic() - began))
        return self._solve_here(effort, complete, watch)

    def _completed(self, start: Start, effort: Effort) -> Floats | None:
        """Return values of all columns, in HiGHS's units, that go with those of a start.

        HiGHS would do the same, and report the bounds of that narrower MIP as the model's own.
        """
        loaded, columns = self.highs.getLp(), start[0].ravel()
        bounds = np.array([loaded.col_lower_, loaded.col_upper_])[:, columns] * self.unit[columns]
        fixed = np.broadcast_to(start[1], start[0].shape).ravel().clip(*bounds)
        self.set_bounds(columns, fixed, fixed)
        brief = replace(effort, nodes=min(effort.nodes, _NODES_TO_COMPLETE))
        values = self._solve_here(brief, None, None).values
        self.set_bounds(columns, *bounds)
        self.highs.clearSolver()
        if values is None:
            return None
        # HiGHS would take a column that is not quite whole for one that is missing.
        return np.where(self._whole, values.round(), values / self.unit)

    def _solve_here(self, effort: Effort, complete: Floats | None, watch: Watch | None) -> Answer:
        # An LP's clock runs on from its earlier solves. A MIP's starts afresh.
        spent = 0.0 if self.is_mip else self.highs.getRunTime()
        self.set_options(time_limit=spent + max(effort.seconds, 1e-3))
        self._listen(effort, watch)
        if self.is_mip:
            self.set_options(mip_max_nodes=min(effort.nodes, _LARGEST_INT), mip_rel_gap=effort.gap)
            self.set_options(random_seed=effort.seed % _LARGEST_INT)
            if complete is not None:  # last, since any change to the model drops it
                self.highs.setSolution(len(complete), _index(np.arange(len(complete))), complete)
        else:
            least = effort.passes * (self.highs.getNumCol() + self.highs.getNumRow())
            most = min(max(effort.iterations, least), _LARGEST_INT)
            self.set_options(simplex_iteration_limit=most)
        self._run()
        return self._outcome()

    def prove(self, effort: Effort, **arguments: Any) -> Answer:
        """Solve so that the bound and "infeasible" can be trusted. No cost may be negative.

        Presolve is off, since it has given false optima and false infeasibility. Where a few
        prohibitive costs have shrunk the objective to nearly nothing, it is scaled up and solved
        again.
        """
        self.set_options(presolve="off")
        outcome = self.solve(effort, **arguments)
        found = outcome.objective - self._offset
        if outcome.status == "optimal" and 0 < found * self.scale < _SMALLEST_OBJECTIVE:
            self._rescale(2.0 ** round(math.log2(_GOOD_OBJECTIVE / found)))
            again = self.solve(effort, **arguments)
            if again.status == "optimal" and again.values is not None:
                return again
        return outcome

    def bound(self, effort: Effort, report: Callable[[float], None]) -> Answer:
        """Prove a relaxation, and `report` its bound as that rises, less HiGHS's tolerance."""
        outcome = self.prove(effort, watch=lambda _, bound: report(bound * (1 - _TOLERANCE)))
        report(bound := outcome.bound * (1 - _TOLERANCE))
        return replace(outcome, bound=bound)

    def _solve_in_a_child(
        self, effort: Effort, start: Start | None, watch: Watch | None
    ) -> Answer | None:
        """Return None if the child fails to answer, so that this process solves the model."""
        alone = replace(effort, interrupted=None)
        task = partial(_solve_and_send, self._model, self._options, self.scale, alone, start)
        best, bound = None, -math.inf
        with closing(messages_from(task, lambda: effort.called_off)) as messages:
            for message in messages:
                if isinstance(message, Answer):
                    return message
                best, bound = best if message[0] is None else message[0], max(bound, message[1])
                if watch:
                    watch(*message)
        if not effort.called_off:
            return None
        objective = math.inf if best is None else float(self._model.cost @ best) + self._offset
        return Answer("stopped", best, objective, min(bound, objective))

    def _rescale(self, scale: float) -> None:
        """Change the objective's scale. Costs that become huge are lowered, which keeps a bound."""
        self.scale, cost = scale, np.minimum(self._cost * scale, _LARGEST_COST)
        every = _index(np.arange(len(cost)))
        _checked(self.highs.changeColsCost(len(cost), every, cost), "the costs")
        _checked(self.highs.changeObjectiveOffset(self._offset * scale), "the offset")
        self.highs.clearSolver()

    def _in_units(self, values: ArrayLike, columns: Ints) -> Floats:
        return np.asarray(np.broadcast_to(values, columns.shape) / self.unit[columns]).ravel()

    def _unscaled_bound(self, bound: float) -> float:
        return (bound - _PRUNING_ERROR * (bound < _SMALLEST_OBJECTIVE)) / self.scale

    def _listen(self, effort: Effort, watch: Watch | None) -> None:
        def on_poll(event: Any) -> None:
            # The flag sticks to the object, so it is written every time.
            event.interrupt(effort.called_off)
            if watch and self.is_mip:
                watch(None, self._unscaled_bound(event.data_out.mip_dual_bound))

        def on_solution(event: Any) -> None:
            if watch:
                watch(np.array(event.data_out.mip_solution) * self.unit, -math.inf)

        highs = self.highs
        of_an_lp = highs.cbSimplexInterrupt, highs.cbIpmInterrupt
        for poll in (highs.cbMipInterrupt,) if self.is_mip else of_an_lp:
            poll.clear()
            poll.subscribe(on_poll)
        highs.cbMipImprovingSolution.clear()
        if watch:
            highs.cbMipImprovingSolution.subscribe(on_solution)

    def _run(self) -> None:
        failed = self.highs.run() == highspy.HighsStatus.kError
        if failed and self.highs.getModelStatus() == _Status.kNotset:
            # The thread count of the first run binds all others, and the caller may have run first.
            self.set_options(threads=0)
            self.highs.run()

    def _outcome(self) -> Answer:
        status, info = self.highs.getModelStatus(), self.highs.getInfo()
        if status in _INFEASIBLE:
            return Answer("infeasible", None, math.inf, math.inf)
        optimal = status == _Status.kOptimal
        values, objective, bound = None, math.inf, -math.inf
        if optimal or info.primal_solution_status == highspy.kSolutionStatusFeasible:
            values = np.array(self.highs.getSolution().col_value) * self.unit
            objective = info.objective_function_value / self.scale
        limits = (_Status.kTimeLimit, _Status.kSolutionLimit, _Status.kInterrupt)
        if self.is_mip and (optimal or status in limits):
            bound = min(self._unscaled_bound(info.mip_dual_bound), objective)
        elif optimal:
            bound = objective
        return Answer("optimal" if optimal else "stopped", values, objective, bound)

    def _outcome_without_columns(self) -> Answer:
        rows = self.highs.getLp()
        if max(rows.row_lower_, default=0) > 1e-9 or min(rows.row_upper_, default=0) < -1e-9:
            return Answer("infeasible", None, math.inf, math.inf)
        return Answer("optimal", np.empty(0), self._offset, self._offset)


def _solve_and_send(
    model: Model,
    options: dict[str, Any],
    scale: float,
    effort: Effort,
    start: Start | None,
    send: Send,
) -> None:
    """Send each better solution and bound as `watch` would get them, and then the outcome."""
    solver, highest = Solver(model), -math.inf
    solver.set_options(**options)
    if scale != solver.scale:
        solver._rescale(scale)

    def watch(values: Floats | None, bound: float) -> None:
        nonlocal highest
        if values is not None or bound > highest:
            highest = max(highest, bound)
            send((values, bound))

    send(solver.solve(effort, start, watch))


def _index(numbers: ArrayLike) -> Any:
    return np.asarray(numbers, dtype=np.int32).ravel()


def _checked(status: Any, what: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError(f"HiGHS refused {what}")
