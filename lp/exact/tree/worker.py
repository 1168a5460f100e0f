"""One worker of the tree: its LP, its cuts and its open nodes."""

import math
from collections.abc import Callable
from typing import Protocol

import numpy as np

from matheur.kernels.model.problem import Floats, Ints
from matheur.kernels.model.solution import Solution, trip_cost
from matheur.lp.exact.cuts import integer_points
from matheur.lp.exact.cuts.user import UserCuts
from matheur.lp.exact.formulations.edges import trips_in
from matheur.lp.exact.formulations.relaxation import Relaxation
from matheur.lp.exact.tree.branching import WHOLE, PseudoCosts, fractional
from matheur.lp.exact.tree.cut_rounds import CutRounds
from matheur.lp.exact.tree.node_lp import LPResult, NodeLP, WorkBudget
from matheur.lp.exact.tree.nodes import BoundChanges, Branch, Frontier, Node
from matheur.lp.quantities import proven_quantities

_PLUNGE = 0.2  # of the gap: a child so near to the lowest bound is solved next, from a warm basis
_STEPS_PER_LEAF = 200  # for building the quantity LP, and 1 more for each quantity
_NEARLY_DOWN, _NEARLY_UP = 0.3, 0.7  # fractions that a plunge rounds down first, and a dive up
_DIVE_GROWTH, _DIVE_PAUSE = 3, 20  # after a dive at n nodes, the next is at 3 n + 20


class Incumbent(Protocol):
    """The best plan that a worker knows of."""

    @property
    def cost(self) -> float: ...

    def offer(self, solution: Solution) -> None: ...


class Worker:
    def __init__(
        self, relaxation: Relaxation, gap: float, memory: float, user_cuts: UserCuts | None
    ) -> None:
        """`gap` is a share of the cost, and `memory` is in bytes."""
        model = relaxation.model
        self.relaxation, self.gap, self.memory = relaxation, gap, memory
        self.lp, self.frontier = NodeLP(relaxation), Frontier()
        self.pseudo_costs = PseudoCosts(len(model.cost))
        self.root: LPResult | None = None  # its reduced costs fix columns in the whole tree
        self.nodes, self.ran_out_of_memory = 0, False
        self._cut_rounds = CutRounds(relaxation, self.lp, memory / 3, user_cuts)
        self._lower, self._upper = model.lower.copy(), model.upper.copy()
        self._next_dive = 0
        self._integer, self._fixed_for = np.flatnonzero(model.integer), math.inf

    def add_root(self) -> None:
        self.frontier.push(Node(0.0, self._changes(self._lower, self._upper)))

    def _changes(self, lower: Floats, upper: Floats) -> BoundChanges:
        moved = np.flatnonzero((lower > self._lower) | ((upper < self._upper) & (upper > 0)))
        return BoundChanges(np.packbits(upper == 0), moved, lower[moved], upper[moved])

    def target(self, cost: float) -> float:
        """Return the bound from which a node is not worth solving."""
        return cost * (1 - self.gap)

    def work(self, best: Incumbent, budget: WorkBudget, pause: Callable[[], bool]) -> None:
        """Solve nodes until none is worth it, the budget is spent, or `pause()` says so."""
        frontier, node = self.frontier, None
        while not budget.exhausted:
            if node is None:
                if frontier.lowest >= self.target(best.cost):
                    break
                node = frontier.pop()
            children = self._step(node, best, budget)
            node = children.pop() if children and self._goes_on(children[-1], best.cost) else None
            for child in children:
                frontier.push(child)
            self.ran_out_of_memory |= frontier.shrink(self.memory / 3)
            if pause():
                break
        if node is not None:
            frontier.push(node)

    def _goes_on(self, child: Node, cost: float) -> bool:
        """Whether to take a child next, which is warm, in place of the node with the best bound."""
        lowest = self.frontier.lowest
        if child.objectives or child.dives or child.bound <= lowest or math.isinf(cost):
            return True
        return child.bound < lowest + _PLUNGE * (self.target(cost) - lowest)

    def _step(self, node: Node, best: Incumbent, budget: WorkBudget) -> list[Node]:
        """Solve a node's LP once. Return the nodes in its place: itself, its children or none."""
        lp, cost = self.lp, best.cost
        target = self.target(cost)
        if not self._enter(node, cost):
            return []
        solved = lp.solve(target, budget)
        self._record(node, solved, cost)
        stuck = solved.status == "cutoff" and not len(solved.entering)
        if node.bound >= target or stuck or solved.status == "failed":
            return self._close(node)
        if solved.status != "optimal":
            lp.add_columns(solved.entering)
            return [node]
        columns = fractional(self.relaxation.classes, lp.point)
        rounds = self._cut_rounds
        added = rounds.cut_fractional(node, target) if columns else rounds.cut_integer()
        lp.add_columns(solved.entering)
        if added or len(solved.entering):
            return [node]
        if not columns:
            return self._solve_leaf(node, best, budget)
        children = [] if node.dives else self._branch(node, solved, columns, cost, budget)
        if children and self.nodes >= self._next_dive:
            self._next_dive = _DIVE_GROWTH * self.nodes + _DIVE_PAUSE
        elif not node.dives:
            return children
        return [*children, self._dive(node, solved, columns[0])]

    def _record(self, node: Node, solved: LPResult, cost: float) -> None:
        node.bound, node.basis = max(node.bound, solved.bound), self.lp.basis
        if node.branch and not node.objectives and not node.dives:
            self.nodes += 1
            self.pseudo_costs.learn(node.branch, min(solved.objective, cost))
        if solved.status != "optimal":
            node.objectives = node.objectives or [-math.inf]
            return
        node.objectives.append(solved.objective)
        if node.branch is None and (self.root is None or solved.bound > self.root.bound):
            self.root, self._fixed_for = solved, math.inf

    def _close(self, node: Node) -> list[Node]:
        if not node.dives:
            self.frontier.close(node.bound)
        return []

    def _enter(self, node: Node, cost: float) -> bool:
        """Load a node into the LP. Return False if fixing has left nothing in it."""
        if self.root and cost < self._fixed_for:
            self._fix(self._lower, self._upper, self.root, cost)
            self._cut_rounds.separator.leave_out(self._upper == 0)
            self._fixed_for = cost
        lower, upper = node.changes.within(self._lower, self._upper)
        if (lower > upper).any():
            return False
        self.lp.restrict(lower, upper)
        if node.basis is not None:
            self.lp.load(node.basis)
        return True

    def _fix(self, lower: Floats, upper: Floats, solved: LPResult, cost: float) -> None:
        """Fix the integer columns that no plan below `cost` can move from their bound."""
        columns, gap = self._integer, max(cost * (1 + 1e-9) - solved.bound, 0.0)
        reduced = solved.reduced[columns]
        low, high = columns[reduced > gap], columns[reduced < -gap]
        upper[low], lower[high] = lower[low], upper[high]

    def _branch(
        self, node: Node, solved: LPResult, columns: list[Ints], cost: float, budget: WorkBudget
    ) -> list[Node]:
        lp, target = self.lp, self.target(cost)
        choice = self.pseudo_costs.choose(lp, columns, solved.objective, target, budget)
        column, value = choice.column, float(lp.point[choice.column])
        children = []
        for up in (True, False) if value % 1 < _NEARLY_DOWN else (False, True):
            lower, upper = lp.lower.copy(), lp.upper.copy()
            self._fix(lower, upper, solved, cost)
            whole = math.ceil(value) if up else math.floor(value)
            if up:
                lower[column] = max(lower[column], whole)
            else:
                upper[column] = min(upper[column], whole)
            bound = max(node.bound, choice.bounds[up])
            if bound >= target:
                self.frontier.close(bound)
            else:
                branch = Branch(column, up, abs(whole - value), solved.objective)
                children.append(Node(bound, self._changes(lower, upper), node.basis, branch))
        return children

    def _dive(self, node: Node, solved: LPResult, columns: Ints) -> Node:
        """Keep the set-ups and visits that are on, and round up the fractions nearest to it."""
        point, lower, upper = self.lp.point, self.lp.lower.copy(), self.lp.upper
        decided = np.concatenate([self.relaxation.classes[0], self.relaxation.classes[2]])
        lower[decided[point[decided] > 1 - WHOLE]] = 1.0
        chosen = columns[np.argsort(-(point[columns] % 1), kind="stable")]
        count = max(1, int((point[columns] % 1 > _NEARLY_UP).sum()))
        lower[chosen[:count]] = np.ceil(point[chosen[:count]])
        branch = Branch(int(chosen[0]), True, 1.0, solved.objective)
        return Node(node.bound, self._changes(lower, upper), node.basis, branch, dives=True)

    def _solve_leaf(self, node: Node, best: Incumbent, budget: WorkBudget) -> list[Node]:
        """Turn an integer point into a plan. If that does not close the node, cut the point off."""
        edges, core, point = self.relaxation.edges, self.relaxation.core, self.lp.point
        problem = self.relaxation.problem
        trips = trips_in(problem, edges, point)
        slow = [trip for trip in trips if math.isinf(trip_cost(problem, trip))]
        cuts = [cut for trip in slow for cut in integer_points.too_long(problem, edges, trip)]
        if not slow:
            setups, effort = point[core.stock.setups] > 0.5, budget.effort(gap=1e-9)
            solution, bound = proven_quantities(problem, trips, setups, effort)
            budget.spend(_STEPS_PER_LEAF + core.stock.moved.size)
            if solution is not None:
                best.offer(solution)
            if node.bound < self.target(best.cost):
                if budget.exhausted:
                    return [node]
                self.frontier.close(max(bound, node.bound))
                cuts = [integer_points.no_good(self.relaxation, edges, point)]
        return [node] if cuts and self._cut_rounds.add_cuts(cuts) else self._close(node)

    def learn_from(self, other: "Worker") -> None:
        """Take over pseudo-costs, and the root's prices with the bounds that they count from."""
        self.pseudo_costs.adopt(other.pseudo_costs)
        np.maximum(self._lower, other._lower, out=self._lower)
        np.minimum(self._upper, other._upper, out=self._upper)
        if self.root is None:
            self.root = other.root

    def hand_over(self, node: Node, other: "Worker") -> None:
        """Give a node to another worker, with the cuts of its basis."""
        if node.basis is not None:
            pool, tight = self.lp.pool, node.basis.tight.astype(np.int64)
            cuts = tight[(tight >= pool.given) & np.isfinite(pool.matrix.lower[tight])]
            cuts = other.lp.pool.add(pool.take(cuts), pool.key[cuts], other.lp.solves)
            tight = np.unique(np.concatenate([tight[tight < pool.given], cuts]))
            node.basis = node.basis._replace(tight=tight.astype(np.int32))
        other.frontier.push(node)
