"""Segments: what the clock needs to know of some consecutive stops, whatever comes around them.

Two segments merge in constant time, so an insertion is priced from a prefix and a suffix
(Vidal, Crainic, Gendreau and Prins 2013).
"""

from typing import NamedTuple

import numpy as np

from matheur.kernels.jit import inline
from matheur.kernels.search.native.bundles import Record


class Segment(NamedTuple):
    duration: float  # the shortest, with service and waiting
    time_warp: float  # by how much the clock must be turned back to meet every window
    earliest: float  # the span of beginnings that give this duration and time warp
    latest: float
    release: float  # its route leaves the plant no sooner


@inline
def merge(one: Segment, travel_time: float, other: Segment) -> Segment:
    """Return the segment that drives from the end of one to the start of the other."""
    offset = one.duration - one.time_warp + travel_time
    wait = max(other.earliest - offset - one.latest, 0.0)
    warp = max(one.earliest + offset - other.latest, 0.0)
    return Segment(
        one.duration + travel_time + wait + other.duration,
        one.time_warp + warp + other.time_warp,
        max(other.earliest - offset, one.earliest) - wait,
        min(other.latest - offset, one.latest) + warp,
        max(one.release, other.release),
    )


@inline
def at_plant(duration: float, earliest: float, latest: float) -> Segment:
    return Segment(duration, 0.0, earliest, latest, 0.0)


@inline
def released(route: Segment) -> Segment:
    """Return a whole route, from its plant and back, that waits for its release to leave."""
    return merge(at_plant(0.0, route.release, np.inf), 0.0, route)


@inline
def stored(record: Record) -> Segment:
    return Segment(
        record.duration, record.time_warp, record.earliest, record.latest, record.release
    )


@inline
def store(segment: Segment, record: Record) -> None:
    record.duration, record.time_warp = segment.duration, segment.time_warp
    record.earliest, record.latest = segment.earliest, segment.latest
    record.release = segment.release
