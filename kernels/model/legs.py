"""The lengths or times of the legs between all nodes: a matrix, or points that stand for one."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, TypeGuard

import numpy as np
from numpy.typing import DTypeLike, NDArray

_FEW_NODES = 300  # up to here, looking a leg up is faster than working it out
_MANY_NODES = 2_000  # beyond, it pays to load SciPy and not to look at every pair
_ROWS_AT_ONCE = 32  # keeps the temporary arrays small


@dataclass(frozen=True, eq=False)
class Beelines:
    """The direct ways between points, indexed like their matrix.

    An index works out only the entries that it asks for. NumPy's functions build the whole matrix.
    """

    points: NDArray[np.float64]  # [node, 3]
    radius: float = 0.0  # of the sphere on which they lie, or 0 for a plane
    rounding: float = 0.0  # is added to a length that is then rounded down, unless it is 0
    speed: float = 1.0  # by which the rounded length is divided

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, index: Any) -> Any:
        axes = (np.broadcast_to(axis, self.shape) for axis in self._axes)
        length = np.sqrt(sum((ends.T[index] - ends[index]) ** 2 for ends in axes))
        if self.radius:
            length = 2 * self.radius * np.arcsin(np.minimum(length / (2 * self.radius), 1.0))
        if self.rounding:  # on the fraction alone, or a long leg would swallow the last digits
            length = (whole := np.floor(length)) + np.floor(length - whole + self.rounding)
        return length / self.speed

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self._matrix, dtype, copy=copy)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self), len(self)

    @property
    def size(self) -> int:
        return len(self) ** 2

    @property
    def T(self) -> Self:
        return self

    @property
    def exact(self) -> Self:
        """The same without the rounding, so that no detour is shorter than the direct way."""
        return replace(self, rounding=0.0)

    @property
    def loss(self) -> float:
        """The most by which the rounding lowers a leg."""
        return (1 - self.rounding) / self.speed if self.rounding else 0.0

    def nearest(self, sites: int, count: int) -> NDArray[np.int64]:
        """Return [site, count]: its nearest others among the first nodes, the nearest first."""
        from scipy.spatial import KDTree

        tree, near = KDTree(self.points[:sites]), np.empty((sites, count + 1), np.int64)
        near[tree.indices] = tree.query(tree.data[tree.indices], count + 1)[1]  # a quick order
        is_other = near != np.arange(sites)[:, None]
        is_other[is_other.all(axis=1), -1] = False  # many others have its address
        return np.reshape(near[is_other], (sites, count))

    @cached_property
    def _axes(self) -> NDArray[np.float64]:
        return self.points.T[: 3 if self.radius else 2].copy()

    @cached_property
    def _matrix(self) -> NDArray[np.float64]:
        matrix = np.empty(self.shape)
        for first in range(0, len(self), _ROWS_AT_ONCE):
            matrix[first : first + _ROWS_AT_ONCE] = self[first : first + _ROWS_AT_ONCE]
        return matrix


Legs = NDArray[np.float64] | Beelines


def among(legs: Legs, nodes: NDArray[np.int64]) -> Legs:
    """Return the legs between some of the nodes, in the form that is faster for their number."""
    if isinstance(legs, Beelines) and len(nodes) > _FEW_NODES:
        return replace(legs, points=legs.points[nodes])
    return np.asarray(legs[np.ix_(nodes, nodes)])


def is_vast(legs: Legs) -> TypeGuard[Beelines]:
    """Return whether there are so many points that nothing should look at every pair of them."""
    return isinstance(legs, Beelines) and len(legs) > _MANY_NODES


def has_gaps(legs: Legs) -> bool:
    """Return whether some road is missing."""
    return not isinstance(legs, Beelines) and bool(np.isinf(legs.max()))


def is_short_cut(matrices: Iterable[Legs], node: int) -> bool:
    """Return whether some way through a node takes less than the road."""
    return any(((legs[:, node, None] + legs[node]) * (1 + 1e-12) < legs).any() for legs in matrices)


def longest(legs: Legs) -> float:
    """Return the longest road, or between points the longest way through the last one."""
    if isinstance(legs, Beelines):
        return 2 * float(legs[-1].max())
    return float(legs.max(initial=0, where=np.isfinite(legs)))
