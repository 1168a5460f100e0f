"""The rows of a linear model, as the models and the cuts share them."""

from typing import NamedTuple

import numpy as np

from matheur.kernels.model.problem import Floats, Ints


class Rows(NamedTuple):
    """Rows in compressed form: row r has the entries `start[r]` to `start[r + 1]`."""

    lower: Floats
    upper: Floats
    start: Ints
    column: Ints
    value: Floats

    def row_numbers(self) -> Ints:
        """Return [entry]: the row that it is in."""
        return np.repeat(np.arange(len(self.lower)), np.diff(self.start))
