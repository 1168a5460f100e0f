"""Which column to branch on: the first class that is fractional, then reliability branching."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from matheur.kernels.problem import Floats, Ints
from matheur.lp.exact.nodes import Branch
from matheur.lp.exact.working import Allowance, WorkingLP

_WHOLE = 1e-6
T = {"reliable": 2, "probes": 8, "look": 4}


class Choice(NamedTuple):
    column: int
    bounds: tuple[float, float]  # proven for the children, down and up


def fractional(classes: Sequence[Ints], point: Floats) -> Ints:
    """Return the fractional columns of the first class that has some."""
    for columns in classes:
        values = point[columns]
        found = columns[np.abs(values - np.rint(values)) > _WHOLE]
        if len(found):
            break
    return found


class PseudoCosts:
    """The mean rise of the objective for each unit by which a branch moved a column."""

    def __init__(self, columns: int) -> None:
        self.rise = np.zeros((2, columns))  # [up, column]
        self.count = np.zeros((2, columns))

    def learn(self, branch: Branch, objective: float) -> None:
        if np.isfinite(objective):
            place = int(branch.up), branch.column
            self.rise[place] += max(objective - branch.objective, 0.0) / max(branch.distance, 0.01)
            self.count[place] += 1

    def adopt(self, other: "PseudoCosts") -> None:
        better = other.count > self.count
        self.rise[better], self.count[better] = other.rise[better], other.count[better]

    def choose(
        self, lp: WorkingLP, columns: Ints, objective: float, cutoff: float, allowance: Allowance
    ) -> Choice:
        """Rank by the product of the two rises, measuring those that are not yet known well."""
        values, count = lp.point[columns], self.count[:, columns]
        distance = np.array([values - np.floor(values), np.ceil(values) - values])
        mean = self.rise[:, columns] / np.maximum(count, 1)
        typical = mean[count > 0].mean() if count.any() else 1.0
        small = 1e-7 * (abs(objective) or 1.0)
        score = np.maximum(np.where(count > 0, mean, typical) * distance, small).prod(axis=0)
        order = np.argsort(-score, kind="stable")
        best, best_score = Choice(int(columns[order[0]]), (0.0, 0.0)), -1.0
        probes = idle = 0
        for place in order.tolist() if len(order) > 1 else ():
            choice, found = Choice(int(columns[place]), (0.0, 0.0)), float(score[place])
            if count[:, place].min() < T["reliable"]:
                if probes == T["probes"] or allowance.exhausted:
                    continue
                probes += 1
                choice, rises = self._probe(lp, choice.column, objective, cutoff, allowance)
                found = max(rises[0], small) * max(rises[1], small)
                if max(choice.bounds) >= cutoff:
                    return choice
            idle = 0 if found > best_score else idle + 1
            if found > best_score:
                best, best_score = choice, found
            if idle == T["look"]:
                break
        return best

    def _probe(
        self, lp: WorkingLP, column: int, objective: float, cutoff: float, allowance: Allowance
    ) -> tuple[Choice, list[float]]:
        value, bounds, rises = lp.point[column], [], []
        sides = (lp.lower[column], np.floor(value)), (np.ceil(value), lp.upper[column])
        for up, (lower, upper) in enumerate(sides):
            solved = lp.probe(column, lower, upper, cutoff, allowance)
            reached = min(solved.objective, cutoff)
            self.learn(
                Branch(column, bool(up), abs((upper, lower)[up] - value), objective), reached
            )
            bounds.append(solved.bound)
            rises.append(reached - objective)
        return Choice(column, (bounds[0], bounds[1])), rises
