"""Inequalities on how many trucks of each size a store has seen by one period."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from matheur.kernels.model.problem import Ints
from matheur.lp.truckload.hull import Inequality, band_vertices, facets
from matheur.lp.truckload.network import Store


class Knapsack(NamedTuple):
    """`low` <= `sizes` . counts <= `high`, with counts in 0..`most`. The sizes share no factor."""

    sizes: tuple[int, ...]
    low: int
    high: int
    most: tuple[int, ...]


def knapsacks(store: Store, most_trips: Ints) -> list[Knapsack]:
    """Return a store's knapsack for each period, in units of the sizes' common divisor."""
    scale = math.lcm(*(size.denominator for size in store.sizes))
    scaled = [int(size * scale) for size in store.sizes]
    divisor = math.gcd(*scaled) or 1
    sizes = tuple(size // divisor for size in scaled)
    most = np.zeros((len(sizes), len(store.low)))
    np.add.at(most, store.size_of, store.counted(most_trips, 0))
    found = []
    for period, column in enumerate(most.cumsum(axis=1).T.tolist()):
        counts = tuple(map(int, column))
        high = sum(size * count for size, count in zip(sizes, counts, strict=True))
        if store.high is not None:
            high = min(high, store.high[period] * scale // divisor)
        found.append(
            Knapsack(sizes, max(0, -(-store.low[period] * scale // divisor)), high, counts)
        )
    return found


def sides(knapsack: Knapsack) -> list[Inequality]:
    """Return the knapsack's own two inequalities. With one size they are its hull."""
    negated = tuple(-size for size in knapsack.sizes)
    return [Inequality(knapsack.sizes, knapsack.high), Inequality(negated, -knapsack.low)]


def one_sided_hulls(knapsack: Knapsack) -> list[Inequality]:
    """Return the hull of each side by itself, for two sizes: the paper's (39) and (40)."""
    (a, b), low, high, _ = knapsack
    if low > high:
        return sides(knapsack)
    packing = facets(band_vertices((a, b), 0, high, (high // a, high // b)))
    box = low // a + 1, low // b + 1
    covering = facets(band_vertices((a, b), low, a * box[0] + b * box[1], box))
    return [cut for cut in packing if min(cut.weights) >= 0] + [
        cut for cut in covering if max(cut.weights) <= 0 and cut.limit < 0
    ]


def band_hull(knapsack: Knapsack) -> list[Inequality]:
    """Return the hull of both sides and the limits on the counts together, for two sizes."""
    (a, b), low, high, (most_a, most_b) = knapsack
    vertices = band_vertices((a, b), low, high, (most_a, most_b))
    return facets(vertices) if vertices else [Inequality((0, 0), -1)]


def roundings(knapsack: Knapsack) -> Iterator[Inequality]:
    """Yield the mixed-integer rounding of each side by each size. They hold for any sizes."""
    for side in sides(knapsack):
        for divisor in knapsack.sizes:
            quotient, rest = divmod(side.limit, divisor)
            if rest:
                lack = divisor - rest
                weights = [w // divisor * lack + max(w % divisor - rest, 0) for w in side.weights]
                yield _reduced(weights, quotient * lack)


def _reduced(weights: Sequence[int], limit: int) -> Inequality:
    divisor = math.gcd(*weights) or 1
    return Inequality(tuple(weight // divisor for weight in weights), limit // divisor)
