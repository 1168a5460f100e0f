"""Tables of arrays, and what each array declares about itself for the problems that stand in."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Literal, NamedTuple, Self

import numpy as np

Sum = Literal["units", "volume", "weight", "line"]  # what a limit counts of each quantity


class Array(NamedTuple):
    """Annotates a field of `ArrayTable`."""

    axes: str  # those after the first
    plain: float  # the entry that asks nothing, which has the array's type
    merged: np.ufunc | None = None  # gives merged rows their entry. Without it, that is plain
    dropped: bool = False  # whether the basic relaxation makes it plain
    most: Sum | None = None  # with either of these, it has the checker's tolerance on a limit
    least: Sum | None = None


def arrays_of(kind: type["ArrayTable"]) -> Mapping[str, Array]:
    return {field.name: field.type.__metadata__[0] for field in fields(kind)}  # type: ignore[union-attr]


@dataclass(frozen=True)
class ArrayTable:
    """Arrays whose first axis is the same. `table[n]` is one row, whose arrays lack that axis."""

    @classmethod
    def filled(cls, rows: int, lengths: Mapping[str, int], **given: Any) -> Self:
        """Return a table in which each array is plain, unless it is given."""
        plain = {
            name: np.full([rows, *(lengths[axis] for axis in array.axes.split())], array.plain)
            for name, array in arrays_of(cls).items()
            if name not in given
        }
        return cls(**plain, **given)

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def __getitem__(self, rows: Any) -> Self:
        return type(self)(**{name: array[rows] for name, array in vars(self).items()})

    def __iter__(self) -> Iterator[Self]:
        return (self[row] for row in range(len(self)))

    def in_use(self) -> dict[str, Array]:
        """Return the arrays that are not plain."""
        arrays = arrays_of(type(self)).items()
        return {name: a for name, a in arrays if (getattr(self, name) != a.plain).any()}

    def with_limits(self, change: Callable[[Any, Sum], Any]) -> Self:
        """Return the table with each upper limit changed, given what that limit counts."""
        limits = ((name, array.most) for name, array in arrays_of(type(self)).items() if array.most)
        return replace(self, **{name: change(getattr(self, name), of) for name, of in limits})

    def with_rules_dropped(self) -> Self:
        dropped = ((name, array) for name, array in arrays_of(type(self)).items() if array.dropped)
        return replace(self, **{n: np.full_like(getattr(self, n), a.plain) for n, a in dropped})

    def pooled(self) -> Self:
        """Return a table of one row, in which all are merged."""

        def merged(array: Array, rows: Any) -> Any:
            if array.merged is None:
                return np.full_like(rows[:1], array.plain)
            return array.merged.reduce(rows, keepdims=True)

        arrays = arrays_of(type(self)).items()
        return replace(self, **{name: merged(a, getattr(self, name)) for name, a in arrays})
