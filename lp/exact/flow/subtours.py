"""Cuts on the vehicles of some networks that enter a set of sites.

One enters whenever a member is visited, and enough whole ones enter for all that the members need.
"""

import math

import numpy as np

from matheur.kernels.bounds.clusters import Links, Merges, merge_clusters
from matheur.kernels.model.problem import Floats, Ints
from matheur.lp.model import ABSENT, Entries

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
        sets = [("inside", bool, (len(visits) + 1,)), ("counted", np.int64, (visits[0].size,))]
        self._cuts = np.empty(0, [*sets, ("least", float), ("price", float), ("idle", np.int64)])

    def __len__(self) -> int:
        return len(self._cuts)

    @property
    def least(self) -> Floats:
        return self._cuts["least"]

    @property
    def prices(self) -> Floats:
        return self._cuts["price"]

    def on_visits(self, first_row: int) -> Entries:
        return Entries.of(first_row + np.arange(len(self))[:, None], self._cuts["counted"], -1.0)

    def on_arcs(self, first_row: int, tail: Ints, head: Ints, traffic: Ints) -> Entries:
        by_node, parts = np.ascontiguousarray(self._cuts["inside"].T), []
        blocks = 1 + len(tail) * len(self) // _PAIRS_AT_ONCE
        for arcs in np.array_split(np.arange(len(tail)), blocks):
            enters = np.flatnonzero(by_node[head[arcs]] > by_node[tail[arcs]])
            arc, cut = np.divmod(enters, len(self))
            parts.append(Entries(first_row + cut, traffic[arcs[arc]], np.ones(len(arc))))
        return Entries.joined(parts)

    def rewards(self, heads: Ints) -> Floats:
        """Return [head, tail]: the sum of the prices of the sets that an arc enters."""
        sets, prices = self._cuts["inside"], self.prices
        rewards, inside = np.zeros((len(heads), sets.shape[1])), sets[:, heads]
        for cut in np.flatnonzero((prices > 0) & inside.any(axis=1)):
            rewards[inside[cut]] += prices[cut] * ~sets[cut]
        return rewards

    def drop_idle(self) -> None:
        self._cuts["idle"] = np.where(self.prices > 0, 0, self._cuts["idle"] + 1)
        self._cuts = self._cuts[self._cuts["idle"] < _IDLE_ROUNDS]

    def add_violated(self, values: Floats, tail: Ints, head: Ints, traffic: Floats) -> None:
        """Add some cuts that the model's `values` and the arcs' traffic violate."""
        known = {cut["inside"].tobytes() + cut["counted"].tobytes() for cut in self._cuts}
        visited = (values[self._visits] * (self._visits != ABSENT)).sum(axis=2)
        periods, new = np.arange(visited.shape[1]), []
        for members in _violated_sets(visited, self._loads, tail, head, traffic):
            inside = np.bincount(members, minlength=len(visited) + 1) > 0
            counted = self._visits[members[visited[members].argmax(axis=0)], periods].ravel()
            vehicles = _whole(self._loads[members].sum())
            if by_load := vehicles >= visited[members].max(axis=0).sum():
                counted[:] = ABSENT
            if inside.tobytes() + counted.tobytes() not in known:
                new.append((inside, counted, vehicles * by_load, 0.0, 0))
        self._cuts = np.append(self._cuts, np.array(new, self._cuts.dtype))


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
