"""Diversification rows (Fischetti, Polo and Scantamburlo 2004)."""

import numpy as np

from matheur.kernels.model.problem import Flags, Ints
from matheur.lp.model import Model


def differ_from(model: Model, binaries: Ints, seen: Flags, distance: int) -> None:
    """Require a Hamming distance between some binary columns and values that they have had."""
    sign = np.where(seen, -1.0, 1.0)
    model.rows(1, (sign[None], binaries[None]), lower=distance - seen.sum())
