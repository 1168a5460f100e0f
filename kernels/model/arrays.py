"""What an array of the sites or the fleet declares about itself, for problems that stand in."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

Table = TypeVar("Table")


class Array(NamedTuple):
    """Annotates a field that has a row for each site, or for each vehicle type."""

    axes: str  # those after the first
    plain: float  # the entry that asks nothing, which has the array's type
    merged: np.ufunc | None = None  # gives two merged sites their row. Without it, that is plain
    dropped: bool = False  # whether the basic relaxation makes it plain


def arrays_of(kind: type[Any]) -> Mapping[str, Array]:
    return {field.name: field.type.__metadata__[0] for field in fields(kind)}  # type: ignore[union-attr]


def filled(kind: type[Table], rows: int, lengths: Mapping[str, int], **given: Any) -> Table:
    """Return a table in which each array is plain, unless it is given."""
    plain = {
        name: np.full([rows, *(lengths[axis] for axis in array.axes.split())], array.plain)
        for name, array in arrays_of(kind).items()
        if name not in given
    }
    return kind(**plain, **given)


def has_rules_to_drop(table: Any) -> bool:
    arrays = arrays_of(type(table)).items()
    return any(a.dropped and (getattr(table, name) != a.plain).any() for name, a in arrays)


def with_rules_dropped(table: Any) -> Any:
    arrays = arrays_of(type(table)).items()
    plain = {name: np.full_like(getattr(table, name), a.plain) for name, a in arrays if a.dropped}
    return replace(table, **plain)
