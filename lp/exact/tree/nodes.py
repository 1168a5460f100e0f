"""The open nodes of a tree."""

import heapq
import math
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from matheur.kernels.model.problem import Floats, Ints
from matheur.lp.exact.tree.restricted_lp import Basis

_NODE_OVERHEAD = 1500  # bytes of Python objects
_ASSUMED_GAP = 0.05  # of the objective, while there is no plan that near


def gap_to_close(objective: float, cutoff: float) -> float:
    """Return the yardstick for what a cut or a branch gains at a node."""
    return min(cutoff - objective, _ASSUMED_GAP * abs(objective))


class BoundChanges(NamedTuple):
    """A node's bounds, as changes to the root's. Most changes close a column, and take one bit."""

    closed: NDArray[np.uint8]
    columns: Ints
    lower: Floats
    upper: Floats

    def within(self, root_lower: Floats, root_upper: Floats) -> tuple[Floats, Floats]:
        lower, upper = root_lower.copy(), root_upper.copy()
        upper[np.unpackbits(self.closed, count=len(upper)).view(bool)] = 0.0
        lower[self.columns] = np.maximum(lower[self.columns], self.lower)
        upper[self.columns] = np.minimum(upper[self.columns], self.upper)
        return lower, upper


class Branch(NamedTuple):
    """How a node came from its parent."""

    column: int
    up: bool
    distance: float  # from the parent's value of the column
    objective: float  # the parent's


@dataclass
class Node:
    bound: float
    changes: BoundChanges
    basis: Basis | None = None
    branch: Branch | None = None  # None at the root
    objectives: list[float] = field(default_factory=list)  # of its rounds of cuts so far
    dives: bool = False  # it only looks for a plan, in a part of what other nodes cover

    @property
    def size(self) -> int:
        basis = sum(part.nbytes for part in self.basis) if self.basis else 0
        return _NODE_OVERHEAD + self.changes.closed.nbytes + 3 * self.changes.columns.nbytes + basis


class Frontier:
    """Open nodes, lowest bound first. `floor` bounds all that was closed without being beaten."""

    def __init__(self) -> None:
        self.floor = math.inf
        self.size = 0
        self._heap: list[tuple[float, int, Node]] = []
        self._order = count(0, -1)

    def __len__(self) -> int:
        return len(self._heap)

    @property
    def lowest(self) -> float:
        return self._heap[0][0] if self._heap else math.inf

    def push(self, node: Node) -> None:
        heapq.heappush(self._heap, (node.bound, next(self._order), node))
        self.size += node.size

    def pop(self) -> Node:
        node = heapq.heappop(self._heap)[2]
        self.size -= node.size
        return node

    def close(self, bound: float) -> None:
        self.floor = min(self.floor, bound)

    def shrink(self, most: float) -> bool:
        """Fit in `most` bytes, by forgetting the worst nodes' bases, then those nodes.

        Return whether nodes were given up.
        """
        if self.size <= most:
            return False
        self._heap.sort()
        for _, _, node in self._heap[len(self._heap) // 4 :]:
            node.basis = None
        self.size = sum(node.size for _, _, node in self._heap)
        before = len(self._heap)
        while self.size > 0.8 * most and len(self._heap) > 1:
            bound, _, node = self._heap.pop()
            self.size -= node.size
            self.close(bound)
        return len(self._heap) < before
