"""TSPLIB's explicit matrices, which are one stream of numbers whose lines may break anywhere."""

import numpy as np
from numpy.typing import NDArray

from matheur.formats.vrplib.sections import Sections, numbers_in

# A triangle's columns are the rows of its mirror image, and a half matrix is symmetric.
_TRIANGLES = {
    "UPPER_ROW": (np.triu, 1),
    "LOWER_ROW": (np.tril, -1),
    "UPPER_DIAG_ROW": (np.triu, 0),
    "LOWER_DIAG_ROW": (np.tril, 0),
    "UPPER_COL": (np.tril, -1),
    "LOWER_COL": (np.triu, 1),
    "UPPER_DIAG_COL": (np.tril, 0),
    "LOWER_DIAG_COL": (np.triu, 0),
}
FORMATS = ("FULL_MATRIX", *_TRIANGLES)


def explicit_matrix(file: Sections) -> NDArray[np.float64]:
    """Return the matrix, with its rows and columns in the order of the nodes' numbers."""
    form, nodes = file.choice("edge_weight_format", FORMATS) or "FULL_MATRIX", file.nodes
    values = numbers_in(file.lines("edge_weight"), "a length")
    triangle, offset = _TRIANGLES.get(form, (None, 0))
    needed = nodes * (nodes + (-1 if offset else 1)) // 2 if triangle else nodes * nodes
    if len(values) != needed:
        cause = f"has {len(values):,} numbers, and {form} needs {needed:,} for {nodes:,} nodes"
        raise file.error("edge_weight", f"{cause}; check DIMENSION and EDGE_WEIGHT_FORMAT")
    if triangle is None:
        return values.reshape(nodes, nodes)
    matrix, given = np.zeros((nodes, nodes)), triangle(np.ones((nodes, nodes), bool), offset)
    matrix[given] = matrix.T[given] = values
    return matrix
