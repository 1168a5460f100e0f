"""Race the tree against SCIP on one core, with the same formulation, separators and start plan.

pip install pyscipopt
python -m benchmarks.exact_scip DATA

SCIP also has its own cuts, heuristics and presolving. It gets the start plan's cost as its
objective limit, which is all that the tree takes from a plan. Times are CPU seconds.
"""

import math
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

import click
import numpy as np
import pyscipopt as scip

import matheur
from benchmarks.common import DATA
from benchmarks.exact import instance_of
from matheur.arrays.problem import to_problem
from matheur.arrays.solution import to_plan
from matheur.kernels.cuts.warm_up import warm_up
from matheur.kernels.model.solution import Solution
from matheur.kernels.rows import Rows
from matheur.lp.exact.cuts.separation import Separator
from matheur.lp.exact.families import families_in_use
from matheur.lp.exact.formulations.relaxation import Relaxation, default_formulation, relax
from matheur.lp.exact.tree.branch_and_cut import Tree
from matheur.methods.base.budget import Budget

SAMPLE = [("vehicle-40", 0), ("vehicle-40", 1), ("vehicle-40", 3), ("A1", 0), ("A1", 3), ("A1", 6)]
GAP, LIMIT = 1e-4, 25.0
RESULT = scip.SCIP_RESULT


class Best:
    def __init__(self, instance: matheur.Instance, cost: float) -> None:
        self.instance, self.cost = instance, cost

    def offer(self, solution: Solution) -> None:
        verdict = matheur.check(self.instance, to_plan(self.instance, solution))
        self.cost = min(self.cost, verdict.cost if verdict.feasible else math.inf)


def with_the_tree(instance: matheur.Instance, relaxation: Relaxation, cost: float) -> float:
    tree, best = Tree(relaxation, GAP, 2**31, 1), Best(instance, cost)
    end = time.process_time() + LIMIT
    budget = Budget(math.inf, math.inf, lambda: time.process_time() > end)
    tree.workers[0].work(best, budget, lambda: False)
    return tree.bound(best.cost)


def each_row(matrix: Rows, columns: list[scip.Variable]) -> Iterator[tuple]:
    for row, (lower, upper) in enumerate(zip(matrix.lower, matrix.upper, strict=True)):
        span = slice(*matrix.start[row : row + 2])
        terms = zip(matrix.column[span].tolist(), matrix.value[span].tolist(), strict=True)
        sides = (float(side) if math.isfinite(side) else None for side in (lower, upper))
        yield [(columns[column], value) for column, value in terms], *sides


class Cuts(scip.Conshdlr):
    def __init__(self, relaxation: Relaxation, columns: list[scip.Variable]) -> None:
        self.separator, self.columns = Separator(relaxation, 10**6), columns
        self.most = 50 + relaxation.core.visits.size // 2

    def point(self, solution: scip.scip.Solution | None = None) -> np.ndarray:
        return np.array([self.model.getSolVal(solution, column) for column in self.columns])

    def add(self, cuts: Rows, otherwise: int, forced: bool) -> dict[str, int]:
        for terms, lower, _ in each_row(cuts, self.columns):
            row = self.model.createEmptyRowUnspec(lhs=lower, rhs=None, local=False)
            self.model.cacheRowExtensions(row)
            for column, value in terms:
                self.model.addVarToRow(row, self.model.getTransformedVar(column), value)
            self.model.flushRowExtensions(row)
            self.model.addPoolCut(row)
            infeasible = self.model.addCut(row, forcecut=forced)
            self.model.releaseRow(row)
            if infeasible:
                return {"result": RESULT.CUTOFF}
        return {"result": RESULT.SEPARATED if len(cuts.lower) else otherwise}

    def conssepalp(self, *_: object) -> dict[str, int]:
        least = 0.01 if self.model.getDepth() else 0.002
        cuts, _ = self.separator.cuts(self.point(), least, self.most)
        return self.add(cuts, RESULT.DIDNOTFIND, forced=False)

    def consenfolp(self, *_: object) -> dict[str, int]:
        return self.add(self.separator.route_cuts(self.point())[0], RESULT.FEASIBLE, forced=True)

    def conscheck(self, _: object, solution: scip.scip.Solution, *__: object) -> dict[str, int]:
        cuts, _ = self.separator.route_cuts(self.point(solution))
        return {"result": RESULT.INFEASIBLE if len(cuts.lower) else RESULT.FEASIBLE}

    def conslock(self, _: object, kind: int, down: int, up: int) -> None:
        for column in self.columns:
            self.model.addVarLocksType(column, kind, down + up, down + up)


def with_scip(_: matheur.Instance, relaxation: Relaxation, cost: float) -> float:
    given, model = relaxation.model, scip.Model()
    model.hideOutput()
    limits = zip(given.integer, given.lower, given.upper, given.cost, strict=True)
    columns = [model.addVar("", "I" if whole else "C", *rest) for whole, *rest in limits]
    for rank, members in enumerate(relaxation.classes):
        for column in members:
            model.chgVarBranchPriority(columns[column], -rank)
    for terms, lower, upper in each_row(relaxation.rows, columns):
        total = scip.quicksum(value * column for column, value in terms)
        model.addCons(scip.scip.ExprCons(total, lower, upper))
    handler = Cuts(relaxation, columns)
    priorities = {"sepapriority": 1, "enfopriority": -1, "chckpriority": -(10**7)}
    model.includeConshdlr(handler, "routes", "", sepafreq=1, **priorities)
    model.addPyCons(model.createCons(handler, "routes"))
    model.setObjlimit(cost * (1 - GAP))
    model.setParams({"limits/gap": GAP, "limits/time": LIMIT, "timing/clocktype": 1})
    model.setParams({"misc/usesymmetry": 0, "constraints/components/maxprerounds": 0})
    model.optimize()
    return min(model.getDualbound(), cost * (1 - GAP))


@click.command()
@click.argument("data", type=DATA)
def main(data: Path) -> None:
    warm_up()
    ratios = []
    for row, number in SAMPLE:
        instance = instance_of(row, number, data)
        cost = matheur.solve(instance, iterations=30_000, workers=1).cost
        problem, seconds = to_problem(instance), []
        for engine in (with_the_tree, with_scip):
            relaxation = relax(problem, default_formulation(problem), families_in_use(None, ()))
            started = time.process_time()
            bound = engine(instance, relaxation, cost)
            seconds.append(time.process_time() - started)
            print(f"{row} {number} {engine.__name__}: {seconds[-1]:.1f} s, {bound:.1f}", flush=True)
        ratios.append(seconds[1] / seconds[0])
    print(f"SCIP takes {geometric_mean(ratios):.1f} times as long")


if __name__ == "__main__":
    main()
