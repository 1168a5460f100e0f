"""Random numbers, by Marsaglia's xorshift."""

import numpy as np

from matheur.kernels.jit import inline
from matheur.kernels.search.arrays import Chance


@inline
def uniform(chance: Chance) -> float:
    """Return a number from 0 up to, but not including, 1."""
    bits = chance[0]
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    chance[0] = bits
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@inline
def below(chance: Chance, limit: int) -> int:
    """Return a whole number from 0 to `limit` - 1."""
    return int(uniform(chance) * limit)
