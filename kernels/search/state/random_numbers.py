"""Random numbers, by Marsaglia's xorshift."""

import numpy as np
from numpy.typing import NDArray

from matheur.kernels.jit import inline


@inline
def uniform(random: NDArray[np.uint64]) -> float:
    """Return a number from 0 up to, but not including, 1."""
    bits = random[0]
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    random[0] = bits
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@inline
def below(random: NDArray[np.uint64], limit: int) -> int:
    """Return a whole number from 0 to `limit` - 1."""
    return int(uniform(random) * limit)
