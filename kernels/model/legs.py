"""The lengths or times of the legs between all nodes: a matrix, or points that stand for one."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import DTypeLike, NDArray

_FEW_NODES = 300  # up to here, looking a leg up is faster than working it out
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
        ends = np.broadcast_to(self.points, (*self.shape, 3))
        squares = (ends.swapaxes(0, 1)[index] - ends[index]) ** 2
        length = np.sqrt(squares[..., 0] + squares[..., 1] + squares[..., 2])
        if self.radius:
            length = 2 * self.radius * np.arcsin(np.minimum(length / (2 * self.radius), 1.0))
        return (np.floor(length + self.rounding) if self.rounding else length) / self.speed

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

    def copy(self) -> NDArray[np.float64]:
        return self._matrix.copy()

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


def has_gaps(legs: Legs) -> bool:
    """Return whether some road is missing."""
    return not isinstance(legs, Beelines) and bool(np.isinf(legs.max()))


def longest(legs: Legs) -> float:
    """Return the longest road, or between points the longest way through the last one."""
    if isinstance(legs, Beelines):
        return 2 * float(legs[-1].max())
    return float(legs.max(initial=0, where=np.isfinite(legs)))
