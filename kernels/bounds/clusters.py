"""Merges sites into ever larger clusters, so that few vehicles enter each."""

from typing import NamedTuple

from matheur.kernels.jit import kernel
from matheur.kernels.model.problem import Floats, Ints


class Links(NamedTuple):
    """The traffic between pairs of sites. Merging uses it up."""

    one: Ints
    other: Ints
    traffic: Floats


class Merges(NamedTuple):
    """Each merge joins the cluster `absorbed` to `kept`. A cluster is named by one of its sites."""

    kept: Ints
    absorbed: Ints
    entries: Floats  # into the merged cluster


@kernel
def merge_clusters(links: Links, entries: Floats, link_to: Ints, merges: Merges) -> int:
    """Merge until no link is left, and return the number of merges.

    `entries` [site] is the traffic into each site, and `link_to` [site] is working space.
    """
    one, other, traffic = links
    count, live, kept, absorbed = 0, len(traffic), -1, -1
    while True:
        # Rename the absorbed cluster, and add up the links that have become parallel.
        link_to[:] = -1
        end = 0
        for link in range(live):
            first = kept if one[link] == absorbed else one[link]
            second = kept if other[link] == absorbed else other[link]
            if first == second:
                continue
            if kept in (first, second):
                far = first + second - kept
                if link_to[far] >= 0:
                    traffic[link_to[far]] += traffic[link]
                    continue
                link_to[far] = end
            one[end], other[end], traffic[end] = first, second, traffic[link]
            end += 1
        live = end
        if live == 0:
            return count
        best, highest = 0, -1.0
        for link in range(live):
            share = traffic[link] / min(entries[one[link]], entries[other[link]])
            if share > highest:
                best, highest = link, share
        kept, absorbed = one[best], other[best]
        entries[kept] = max(entries[kept] + entries[absorbed] - traffic[best], 1e-9)
        merges.kept[count], merges.absorbed[count] = kept, absorbed
        merges.entries[count] = entries[kept]
        count += 1
