import numpy as np

from matheur.lp.model import ABSENT, Entries, compress


def test_an_absent_column_does_not_leak_into_the_row_before():
    row, column = np.array([0, 1, 1, 1]), np.array([0, ABSENT, 2, 2])
    rows = compress(Entries.of(row, column, [1.0, -5.0, 2.0, 3.0]), np.zeros(2), np.ones(2))
    entries = zip(rows.row_numbers(), rows.column, rows.value, strict=True)
    assert list(entries) == [(0, 0, 1.0), (1, 2, 5.0)]
