"""Shortest paths, for roads that break the triangle inequality."""

import numpy as np

from matheur.kernels.model.problem import Floats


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
    length = matrix.copy()
    for node in range(len(matrix)):
        np.minimum(length, length[:, node, None] + length[node], out=length)
    return length
