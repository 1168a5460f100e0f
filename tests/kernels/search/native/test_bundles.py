"""Compiled code reads and writes a bundle exactly as Python does."""

import copy

import numba
import numpy as np
import pytest

from matheur.kernels.search.native import lowering  # noqa: F401 (it teaches Numba the types)
from matheur.kernels.search.native.bundles import Bundle, array, copy_all, record, single, table

ROW = record(small="i4", cost="f8", flag="?")
SIZES = {"row": 2, "column": 3}


class Inner(Bundle):
    rows: np.ndarray = table(ROW, "row", "column")
    copies: np.ndarray = table(ROW, "row", "column")
    factor: float
    flag: bool


class Outer(Bundle):
    count: int
    inner: Inner
    head: np.record = single(ROW)
    shown: np.ndarray = array("f8", "row")


def example():
    inner = Inner.zeros(SIZES, factor=-1.5, flag=True)
    return Outer.zeros(SIZES, count=-7, inner=inner, shown=np.arange(6.0)[::2])


def change(outer, column):
    rows = outer.inner.rows
    row = rows[1, column]
    row.small, row.flag = outer.count * len(rows) + rows.shape[1], outer.inner.flag
    row.cost += outer.inner.factor * outer.shown[1:].sum()
    rows[0, 0] = row
    outer.head.cost = rows[0, 0].cost + row.small
    copy_all(rows, outer.inner.copies)


def test_compiled_and_plain_code_agree():
    plain, compiled = example(), example()
    change(plain, 2)
    numba.njit(change)(compiled, 2)
    assert compiled.head.cost == plain.head.cost == -20
    assert np.array_equal(compiled.inner.copies, plain.inner.copies)


@pytest.mark.parametrize("column", [3, -1])
def test_a_bounds_check_covers_tables(column):
    with pytest.raises(IndexError):
        numba.njit(change, boundscheck=True)(example(), column)


def test_an_array_of_another_form_is_refused():
    for rows in np.zeros((2, 3)), np.zeros((3, 2), ROW).T, np.zeros(6, ROW):
        with pytest.raises(TypeError, match="rows"):
            _ = Inner.zeros(SIZES, rows=rows).address


def test_a_copy_has_its_own_arrays_in_compiled_code_too():
    inner = example().inner
    address, twin = inner.address, copy.deepcopy(inner)
    assert twin.address != address
    numba.njit(lambda bundle: copy_all(bundle.copies, bundle.rows))(inner)
    twin.copies["small"] = 5
    numba.njit(lambda bundle: copy_all(bundle.copies, bundle.rows))(twin)
    assert (inner.rows["small"].sum(), twin.rows["small"].sum()) == (0, 30)
