"""Drawing amounts, and writing them down as JSON would hold them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from matheur.instance import KEYS

Document = dict[str, Any]
Whole = NDArray[np.int64]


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


def records(ids: Sequence[str], items: Sequence[str] = (), **columns: Any) -> list[Document]:
    """Return a record for each id, from a column for each key. With `items`, some are per item."""

    def entries(key: str) -> Any:
        if items and KEYS[key].per_item:
            return [by_item(items, row) for row in columns[key]]
        return columns[key].tolist() if isinstance(columns[key], np.ndarray) else columns[key]

    rows = zip(ids, *map(entries, columns), strict=True)
    return [dict(zip(["id", *columns], row, strict=True)) for row in rows]
