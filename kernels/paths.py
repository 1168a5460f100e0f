"""Shortest paths, for roads that break the triangle inequality."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from matheur.kernels.model.legs import Beelines, Legs
from matheur.kernels.model.problem import Floats

_MOST_WORK = 2e8  # sums, which take about a fifth of a second
_MOST_NODES = 11_000  # that Dijkstra's algorithm takes in a second or two


def shortest_from_plant(matrix: Legs, stays: Floats | float = 0.0) -> Floats:
    """Return the lengths of the shortest paths from the last node, by Dijkstra's algorithm.

    Each other node on the way adds its `stays`. Very many rounded points get only a lower bound.
    """
    length, waiting = np.array(matrix[-1]), np.ones(len(matrix), dtype=bool)
    length[-1], stays = 0.0, np.append(np.broadcast_to(stays, len(matrix) - 1), 0.0)
    if isinstance(matrix, Beelines):
        if not matrix.rounding or stays[:-1].min() * matrix.speed >= 1:  # no detour gains
            return length
        if len(matrix) > _MOST_NODES:
            return np.asarray(_least_share_kept(matrix) * matrix.exact[-1])
    for _ in range(len(matrix)):
        nearest = np.flatnonzero(waiting)[np.argmin(length[waiting])]
        waiting[nearest] = False
        np.minimum(length, length[nearest] + stays[nearest] + matrix[nearest], out=length)
    return length


def _least_share_kept(legs: Beelines) -> float:
    """Return a share of its exact length that no leg falls below by the rounding."""
    apart = replace(legs, points=np.unique(legs.points, axis=0))
    nodes = len(apart)
    least = apart[np.arange(nodes), apart.nearest(nodes, 1)[:, 0]].min() if nodes > 1 else 0.0
    return float(least / (least + legs.loss))


def shortest_between_all(matrix: Legs) -> Floats:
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


def shortest_through(matrix: Legs, nodes: Iterable[int]) -> Floats:
    """Return [node, node]: the lengths of the shortest paths that pass only some nodes."""
    length = np.array(matrix)
    for node in nodes:
        np.minimum(length, length[:, node, None] + length[node], out=length)
    return length
