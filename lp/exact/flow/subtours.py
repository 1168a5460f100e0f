"""Cuts on the vehicles of some networks that enter a set of sites.

One enters whenever a member is visited, and enough whole ones enter for all that the members need.
"""

import math

import numpy as np

from matheur.kernels.bounds.clusters import Links, Merges, merge_clusters
from matheur.kernels.model.problem import Floats, Ints
from matheur.lp.exact.flow.first_order import Entries
from matheur.lp.model import ABSENT

_VIOLATED = 0.015  # of the entries that a set needs
_NOISE = 1e-6  # of a load, which is not rounded up
_LEAST_TRAFFIC = 1e-3  # vehicles
_PAIRS_AT_ONCE = 2_000_000  # of an arc and a cut
_IDLE_ROUNDS = 4  # after so many without a price, a cut leaves the LP


class Subtours:
    """Each cut is a row: the traffic into a set, less the `counted` visits, is at least `least`."""

    def __init__(self, visits: Ints, loads: Floats) -> None:
        """`visits` [site, period, part] are columns that add up to the networks' visits.

        In those periods each site needs at least its `loads` of the largest vehicle.
        """
        self._visits, self._loads = visits, loads
        self.inside = np.empty((0, len(visits) + 1), dtype=bool)  # [cut, node]
        self.counted = np.empty((0, visits[0].size), dtype=np.int64)  # [cut, term]: columns
        self.least, self.prices, self._idle = np.empty(0), np.empty(0), np.empty(0, dtype=np.int64)

    def __len__(self) -> int:
        return len(self.prices)

    def on_visits(self, first_row: int) -> Entries:
        cut, term = np.nonzero(self.counted != ABSENT)
        return Entries(first_row + cut, self.counted[cut, term], np.full(len(cut), -1.0))

    def on_arcs(self, first_row: int, tail: Ints, head: Ints, traffic: Ints) -> Entries:
        by_node, parts = np.ascontiguousarray(self.inside.T), []
        for arcs in np.array_split(
            np.arange(len(tail)), 1 + len(tail) * len(self) // _PAIRS_AT_ONCE
        ):
            arc, cut = np.divmod(
                np.flatnonzero(by_node[head[arcs]] > by_node[tail[arcs]]), len(self)
            )
            parts.append(Entries(first_row + cut, traffic[arcs[arc]], np.ones(len(arc))))
        return Entries.joined(parts)

    def rewards(self, heads: Ints) -> Floats:
        """Return [head, tail]: the sum of the prices of the sets that an arc enters."""
        rewards, inside = np.zeros((len(heads), self.inside.shape[1])), self.inside[:, heads]
        for cut in np.flatnonzero((self.prices > 0) & inside.any(axis=1)):
            rewards[inside[cut]] += self.prices[cut] * ~self.inside[cut]
        return rewards

    def drop_idle(self) -> None:
        self._idle = np.where(self.prices > 0, 0, self._idle + 1)
        kept = self._idle < _IDLE_ROUNDS
        self.inside, self.counted, self.least = (
            self.inside[kept],
            self.counted[kept],
            self.least[kept],
        )
        self.prices, self._idle = self.prices[kept], self._idle[kept]

    def add_violated(self, values: Floats, tail: Ints, head: Ints, traffic: Floats) -> None:
        """Add some cuts that the model's `values` and the arcs' traffic violate."""
        inside, counted, least = [*self.inside], [*self.counted], [*self.least]
        known = {a.tobytes() + b.tobytes() for a, b in zip(inside, counted, strict=True)}
        visited = (values[self._visits] * (self._visits != ABSENT)).sum(axis=2)
        periods = np.arange(visited.shape[1])
        for members in _violated_sets(visited, self._loads, tail, head, traffic):
            flags, vehicles = (
                np.zeros(self.inside.shape[1], dtype=bool),
                _whole(self._loads[members].sum()),
            )
            flags[members] = True
            columns = self._visits[members[visited[members].argmax(axis=0)], periods].ravel()
            if by_load := vehicles >= visited[members].max(axis=0).sum():
                columns[:] = ABSENT
            if flags.tobytes() + columns.tobytes() not in known:
                inside.append(flags)
                counted.append(columns)
                least.append(vehicles * by_load)
        added = (0, len(inside) - len(self))
        self.inside = np.array(inside, dtype=bool).reshape(-1, self.inside.shape[1])
        self.counted = np.array(counted, dtype=np.int64).reshape(-1, self.counted.shape[1])
        self.least = np.array(least, dtype=float)
        self.prices, self._idle = np.pad(self.prices, added), np.pad(self._idle, added)


def _whole(loads: float) -> int:
    return math.ceil(loads * (1 - _NOISE) - _NOISE)


def _violated_sets(
    visited: Floats, loads: Floats, tail: Ints, head: Ints, traffic: Floats
) -> list[Ints]:
    """Return the clusters that lack entries, and lack more than any cluster within them."""
    sites = len(visited)
    entries = np.bincount(head, traffic, sites + 1)[:-1].astype(float) + 1e-9
    inner = (np.maximum(tail, head) < sites) & (traffic > _LEAST_TRAFFIC)
    pairs = np.minimum(tail, head)[inner] * sites + np.maximum(tail, head)[inner]
    pairs, which = np.unique(pairs, return_inverse=True)
    links = Links(pairs // sites, pairs % sites, np.bincount(which, traffic[inner]).astype(float))
    merges = Merges(np.empty(sites, np.int64), np.empty(sites, np.int64), np.empty(sites))
    count = merge_clusters(links, entries, np.empty(sites, np.int64), merges)

    members, most, found = [[site] for site in range(sites)], visited.copy(), []
    lacked, loads = np.zeros(sites), loads.copy()
    for kept, absorbed, entering in zip(*(field[:count].tolist() for field in merges), strict=True):
        members[kept] += members[absorbed]
        loads[kept] += loads[absorbed]
        needed = np.maximum(most[kept], most[absorbed], out=most[kept]).sum()
        needed = max(needed, _whole(loads[kept]))
        lacked[kept] = max(lacked[kept], lacked[absorbed])
        if needed - entering > lacked[kept] + _VIOLATED * max(needed, 1.0):
            lacked[kept] = needed - entering
            found.append(np.sort(members[kept]))
    return found
