"""Which column to branch on: by classes in order, and within one by pseudo-costs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from matheur.kernels.model.problem import Floats, Ints
from matheur.lp.exact.tree.node_lp import NodeLP, WorkBudget
from matheur.lp.exact.tree.nodes import Branch, gap_to_close

WHOLE = 1e-6  # a value this near to a whole number is one, as in HiGHS
_MOST_PROBES, _LOOK_AHEAD = 6, 3  # of strong branching: in one class, and past its best column
_ENOUGH = 0.1  # of the gap: a branch that closes so much is taken without trying the next class
_MOST_CLASSES = 3  # that are compared at one node


class ScoredColumn(NamedTuple):
    score: float  # the geometric mean of the two children's rises
    column: int
    bounds: tuple[float, float]  # proven for the children, down and up


def fractional(classes: Sequence[Ints], point: Floats) -> list[Ints]:
    """Return the fractional columns of each class that has some."""
    parts = (c[np.abs(point[c] - np.rint(point[c])) > WHOLE] for c in classes)
    return [part for part in parts if len(part)]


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
        self,
        lp: NodeLP,
        classes: list[Ints],
        objective: float,
        cutoff: float,
        budget: WorkBudget,
    ) -> ScoredColumn:
        """Take the first class, unless it closes little of the gap and a later one closes more."""
        gap = gap_to_close(objective, cutoff)
        best = ScoredColumn(-1.0, -1, (0.0, 0.0))
        for columns in classes[:_MOST_CLASSES]:
            best = max(best, self._best_of(lp, columns, objective, cutoff, budget))
            if best.score >= _ENOUGH * gap:
                break
        return best

    def _best_of(
        self, lp: NodeLP, columns: Ints, objective: float, cutoff: float, budget: WorkBudget
    ) -> ScoredColumn:
        """Rank by pseudo-costs, measuring those of the best that have none yet."""
        values, count = lp.point[columns], self.count[:, columns]
        distance = np.array([values - np.floor(values), np.ceil(values) - values])
        mean = self.rise[:, columns] / np.maximum(count, 1)
        typical = mean[count > 0].mean() if count.any() else 1.0
        scores = _score(np.where(count > 0, mean, typical) * distance)
        best, probes, idle = ScoredColumn(-1.0, -1, (0.0, 0.0)), 0, 0
        for place in np.argsort(-scores, kind="stable").tolist():
            choice = ScoredColumn(float(scores[place]), int(columns[place]), (0.0, 0.0))
            if not count[:, place].all() and not budget.exhausted:
                choice = self._probe(lp, choice.column, objective, cutoff, budget)
                probes += 1
            best, idle = max(best, choice), 0 if choice > best else idle + 1
            if idle == _LOOK_AHEAD or probes == _MOST_PROBES or max(choice.bounds) >= cutoff:
                break
        return best

    def _probe(
        self, lp: NodeLP, column: int, objective: float, cutoff: float, budget: WorkBudget
    ) -> ScoredColumn:
        value, bounds, rises = lp.point[column], [], []
        sides = (lp.lower[column], np.floor(value)), (np.ceil(value), lp.upper[column])
        for up, (lower, upper) in enumerate(sides):
            solved = lp.probe(column, lower, upper, cutoff, budget)
            reached, distance = min(solved.objective, cutoff), abs((upper, lower)[up] - value)
            self.learn(Branch(column, bool(up), distance, objective), reached)
            bounds.append(solved.bound)
            rises.append(reached - objective)
        score = np.inf if max(bounds) >= cutoff else float(_score(np.array(rises)))
        return ScoredColumn(score, column, (bounds[0], bounds[1]))


def _score(rises: Floats) -> Floats:
    """Return the geometric mean along the first axis, where a rise of 0 counts as a small one."""
    rises = np.maximum(rises, 0.0)
    return np.asarray(np.sqrt(np.maximum(rises, 0.01 * rises.max(axis=0)).prod(axis=0)))
