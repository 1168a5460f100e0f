"""Calls each kernel once, which loads or compiles it."""

import numpy as np

from matheur.kernels.bounds.clusters import Links, Merges, merge_clusters
from matheur.kernels.bounds.primal_dual import Matrix, Side, iterate, sort_by_row


def warm_up() -> None:
    floats, ints, narrow = np.zeros(0), np.zeros(0, np.int64), np.zeros(0, np.uint32)
    matrix, side = Matrix(narrow, narrow, np.zeros(0, np.float32)), Side(*[floats] * 6)
    sort_by_row(ints, ints, floats, ints, matrix)
    iterate(matrix, side, side, floats, floats, floats, 0, 0)
    merge_clusters(Links(ints, ints, floats), floats, ints, Merges(ints, ints, floats))
