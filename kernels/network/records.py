"""Lays a problem's arrays out as the records that the search reads."""

from typing import Any

import numpy as np

from matheur.kernels.model.arrays import ArrayTable
from matheur.kernels.search.native.bundles import Records


def records_of(kind: np.dtype[Any], *tables: ArrayTable, **given: Any) -> Records:
    """Return records whose fields are the arrays of the same names, or else 0."""
    known = {name: array for table in tables for name, array in vars(table).items()}
    arrays = {name: known[name] for name in kind.names or () if name in known} | given
    records = np.zeros(next(iter(arrays.values())).shape, kind)
    for name, array in arrays.items():
        records[name] = array
    return records
