"""Shortest paths, for roads that break the triangle inequality."""

import math
from collections.abc import Iterable

import numpy as np

from matheur.kernels.model.problem import Floats

_MOST_WORK = 2e8  # sums, which take about a fifth of a second


def shortest_from_plant(matrix: Floats) -> Floats:
    """Return the lengths of the shortest paths from the last node, by Dijkstra's algorithm."""
    length, waiting = np.array(matrix[-1]), np.ones(len(matrix), dtype=bool)
    length[-1] = 0.0
    for _ in range(len(matrix)):
        nearest = np.flatnonzero(waiting)[np.argmin(length[waiting])]
        waiting[nearest] = False
        np.minimum(length, length[nearest] + matrix[nearest], out=length)
    return length


def shortest_between_all(matrix: Floats) -> Floats:
    """Return [node, node]: the lengths of the shortest paths, by Floyd and Warshall's algorithm."""
    return shortest_through(matrix, range(len(matrix)))


def ways_round(matrix: Floats) -> Floats:
    """Return finite lengths for all pairs: those of the shortest paths, as far as time allows.

    In a large matrix, only a sample of the nodes may be passed through. A pair that is left without
    a path counts as the farthest.
    """
    nodes = len(matrix)
    length = shortest_through(matrix, range(nodes - 1, -1, -math.ceil(nodes**3 / _MOST_WORK)))
    reached = np.isfinite(length)
    return np.where(reached, length, length[reached].max())


def shortest_through(matrix: Floats, nodes: Iterable[int]) -> Floats:
    """Return [node, node]: the lengths of the shortest paths that pass only some nodes."""
    length = matrix.copy()
    for node in nodes:
        np.minimum(length, length[:, node, None] + length[node], out=length)
    return length
