"""What the families of generated instances share."""

from collections.abc import Sequence
from typing import Annotated, Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from matheur.errors import InputError
from matheur.instance.limits import MOST_PERIODS, MOST_ROWS, MOST_VALUES
from matheur.instance.values import Count, PositiveCount
from matheur.validation import Record

Document = dict[str, Any]
Whole = NDArray[np.int64]

Sites = Annotated[PositiveCount, Field(le=MOST_ROWS["sites"], description="The number of sites.")]
Periods = Annotated[PositiveCount, Field(le=MOST_PERIODS, description="The number of periods.")]
Items = Annotated[PositiveCount, Field(le=MOST_ROWS["items"], description="The number of items.")]


class Family(Record):
    """A family's fields are its parameters, and the options of its command."""

    NAMED_ONLY_IF_CHOSEN: ClassVar[frozenset[str]] = frozenset()

    seed: Annotated[Count, Field(description="Seed of the random numbers.")] = 0

    def words(self) -> list[str]:
        """Return the parameters, as an instance's name records them."""
        fields = type(self).model_fields
        unsaid = {key: fields[key].default for key in self.NAMED_ONLY_IF_CHOSEN}
        return [f"{key}={value}" for key, value in self if value != unsaid.get(key)]

    def document(self) -> Document:
        """Draw the instance, as JSON would hold it."""
        raise NotImplementedError


def require_room(**sizes: int) -> None:
    """Refuse sizes whose product would not fit in memory."""
    if (amounts := int(np.prod(list(sizes.values())))) > MOST_VALUES:
        raise InputError(f"{' x '.join(sizes)}: is {amounts:,}, and can be {MOST_VALUES:,}")


def whole(rng: np.random.Generator, low: Any, high: Any, *shape: int) -> Whole:
    """Draw whole numbers from `low` to `high`, both included and rounded down."""
    low, high = np.asarray(low).astype(np.int64), np.asarray(high).astype(np.int64)
    return np.asarray(rng.integers(low, high, shape or None, endpoint=True))


def numbered(prefix: str, count: int) -> list[str]:
    """Return ids that count from 1."""
    return [f"{prefix}{number}" for number in range(1, count + 1)]


def by_item(items: Sequence[str], values: NDArray[Any]) -> Document:
    """Return a per-item value, without the items that have only zeros."""
    used = values.reshape(len(items), -1).any(axis=1)
    return {items[item]: values[item].tolist() for item in np.flatnonzero(used).tolist()}


def at(point: NDArray[Any]) -> Document:
    """Return the keys of a place in the plane."""
    return dict(zip("xy", point.tolist(), strict=True))
