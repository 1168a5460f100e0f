"""Calls each kernel once, which loads or compiles it."""

import numpy as np

from matheur.kernels.cuts.buffer import new_buffer
from matheur.kernels.cuts.combs import new_teeth
from matheur.kernels.cuts.graph import Layers, new_support
from matheur.kernels.cuts.layers import Wanted, cut_layers
from matheur.kernels.cuts.lot_sizing import LotSizingSets, Sums, cut_lot_sizing
from matheur.kernels.cuts.matrix import dual_bound, extract, violations
from matheur.kernels.cuts.rounded_capacity import Volumes, cut_intervals, new_interval
from matheur.kernels.rows import Rows


def warm_up() -> None:
    floats, ints, flags = np.zeros(0), np.zeros(0, dtype=np.int64), np.zeros(0, dtype=bool)
    table, columns = floats.reshape(0, 0), ints.reshape(0, 0)
    buffer, support = new_buffer(1, 1, 1), new_support(1)
    graph = Layers(ints.reshape(0, 0, 0), columns, columns, floats)
    cut_layers(buffer, graph, Wanted(), support, new_teeth(1))
    volumes = Volumes(columns, columns, table, table, floats, ints)
    cut_intervals(buffer, graph, volumes, support, new_interval(0, 0), 0)
    sums = Sums(ints, ints)
    cut_lot_sizing(
        buffer, LotSizingSets(sums, sums, table, table, table, flags.reshape(0, 0)), floats, floats
    )
    matrix = Rows(floats, floats, ints, ints, floats)
    dual_bound(matrix, ints, floats, floats, floats, floats)
    violations(matrix, ints, floats, floats)
    extract(matrix, ints, ints, matrix)
