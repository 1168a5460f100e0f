"""Convex hulls of knapsacks with two integer variables, in exact integer arithmetic.

The time grows with the number of digits, not with the number of points.
"""

from collections.abc import Iterator, Sequence
from math import gcd
from typing import NamedTuple

Pair = tuple[int, int]


class Inequality(NamedTuple):
    """The inequality `weights` . counts <= `limit`."""

    weights: tuple[int, ...]
    limit: int


def band_vertices(sizes: Pair, low: int, high: int, most: Pair) -> list[Pair]:
    """Return the hull of the counts within 0..`most` whose volume is in `low`..`high`.

    The vertices are in anticlockwise order. There are none if no counts fit.
    """
    full = sizes[0] * most[0] + sizes[1] * most[1]
    # Counting the trucks that stay at home turns the lower edge into an upper one.
    mirrored = _upper_edge(sizes, full - high, full - low, most)
    lower_edge = [(most[0] - x, most[1] - y) for x, y in mirrored]
    return _convex_hull([*_upper_edge(sizes, low, high, most), *lower_edge])


def facets(vertices: Sequence[Pair]) -> list[Inequality]:
    """Return inequalities that describe a hull, even one that is a segment or a point."""
    cuts = []
    for (x, y), (next_x, next_y) in zip(vertices, [*vertices[1:], *vertices[:1]], strict=True):
        if divisor := gcd(next_x - x, next_y - y):
            weights = (next_y - y) // divisor, (x - next_x) // divisor
            cuts.append(Inequality(weights, weights[0] * x + weights[1] * y))
    if len(vertices) < 3:
        for a, b in ((1, 0), (-1, 0), (0, 1), (0, -1)):
            cuts.append(Inequality((a, b), max(a * x + b * y for x, y in vertices)))
    return cuts


def _upper_edge(sizes: Pair, low: int, high: int, most: Pair) -> Iterator[Pair]:
    """Yield points of the band, among them every vertex that has the most y for its x."""
    a, b = sizes
    first, last = max(0, -((b * most[1] - low) // a)), min(most[0], high // a)
    last_at_most = min(last, (high - b * most[1]) // a)
    if first <= last_at_most:
        yield from ((first, most[1]), (last_at_most, most[1]))
        first = last_at_most + 1
    if first <= last:
        # A vertex wastes less than all points to its left, or than all to its right.
        for start, direction in ((first, 1), (last, -1)):
            for steps in _record_fills(
                high - a * start, direction * a, b, last - first, high - low
            ):
                x = start + direction * steps
                yield x, (high - a * x) // b


def _record_fills(room: int, a: int, b: int, reach: int, tolerated: int) -> Iterator[int]:
    """Yield the n in 0..`reach` at which the waste, (room - a n) mod b, falls to a new low.

    Only wastes up to `tolerated` count, and of a run of equal steps only the ends. This is the
    walk of Hirschberg and Wong, the paper's Algorithm 1. As in Euclid's algorithm it refines two
    steps against each other: `down` lowers the waste by `drop`, and `up` raises it by `rise`.
    It stops when either reaches 0, where the printed version divides by it.
    """
    n, waste = 0, room % b
    down, drop, up, rise = 1, a % b, 0, b
    if waste <= tolerated:
        yield n
    while waste and drop and rise and n + down <= reach:
        if drop <= waste:
            times = min(waste // drop, (reach - n) // down)
            if waste > tolerated:
                times = min(times, -((tolerated - waste) // drop))
            n, waste = n + times * down, waste - times * drop
            if waste <= tolerated:
                yield n
        elif drop > rise:
            times = min(-((waste - drop) // rise), (drop - 1) // rise)
            down, drop = down + times * up, drop - times * rise
        else:
            times = rise // drop
            up, rise = up + times * down, rise - times * drop


def _convex_hull(points: Sequence[Pair]) -> list[Pair]:
    """Andrew's monotone chain."""
    ordered = sorted(set(points))
    return ordered if len(ordered) < 3 else _chain(ordered)[:-1] + _chain(ordered[::-1])[:-1]


def _chain(points: Sequence[Pair]) -> list[Pair]:
    chain: list[Pair] = []
    for point in points:
        while len(chain) > 1 and not _turns_left(chain[-2], chain[-1], point):
            chain.pop()
        chain.append(point)
    return chain


def _turns_left(a: Pair, b: Pair, c: Pair) -> bool:
    return (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0])
