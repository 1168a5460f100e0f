"""The geometry of the page's map, in whole numbers. It holds no text."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from matheur.report.atlas import Atlas, Points, Tour

WIDTH = 100_000
_FINEST = 10  # a road's points that are nearer to each other than this show as one


class Canvas:
    """An atlas, scaled to a picture that is `WIDTH` wide and `height` high."""

    width = WIDTH

    def __init__(self, atlas: Atlas, least_span: float = 1e-12) -> None:
        everything = np.concatenate([atlas.points, *atlas.roads.values()])
        everything = everything if len(everything) else np.zeros((1, 2))
        low, high = everything.min(axis=0), everything.max(axis=0)
        width, height = np.maximum(high - low, least_span)
        self.scale = float(min(0.84 * WIDTH / width, 0.7 * WIDTH / height))
        self.height = int(max(height * self.scale + 0.12 * WIDTH, 0.6 * WIDTH))
        self._atlas, self._middle = atlas, (low + high) / 2
        self.points: list[list[int]] = self.placed(atlas.points).tolist()
        self._spots = [f"{x} {y}" for x, y in self.points]

    def placed(self, points: Points) -> NDArray[np.int64]:
        moved = (points - self._middle) * [self.scale, -self.scale] + [WIDTH / 2, self.height / 2]
        return np.asarray(np.rint(moved), dtype=np.int64)

    def dots(self, nodes: Iterable[int]) -> str:
        return "".join(f"M{self._spots[node]}h1" for node in nodes)

    def strokes(self, tour: Tour) -> dict[str, str]:
        """Return the paths of a tour's ways out, between its sites and home, and of its stops."""
        plants, ways = self._atlas.plants, {"out": "", "on": "", "home": ""}
        for path in tour.paths:
            last = None
            for start, end in pairwise(path):
                kind = "out" if start < plants else "home" if end < plants else "on"
                ways[kind] += f"M{self._spots[start]}" * (kind != last) + self._leg(start, end)
                last = kind
        stops = (node for path in tour.paths for node in path if node >= plants)
        return {kind: way for kind, way in (ways | {"dots": self.dots(stops)}).items() if way}

    def _leg(self, start: int, end: int) -> str:
        straight = f"L{self._spots[end]}"
        if (road := self._atlas.roads.get((start, end))) is None:
            return straight
        points = self.placed(road)
        shown = np.r_[True, np.diff(points // _FINEST, axis=0).any(axis=1)]
        steps = " ".join(map(str, np.diff(points[shown], axis=0).ravel().tolist()))
        return f"l{steps}" * bool(steps) + straight
