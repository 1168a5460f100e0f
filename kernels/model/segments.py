"""The clock. A segment is all that it must know of some activities, whatever surrounds them.

Two segments merge in constant time, so an insertion is priced from a prefix and a suffix
(Vidal, Crainic, Gendreau and Prins 2013). `days.py` runs these functions as they are, and the
search compiles them.
"""

from typing import NamedTuple

import numpy as np


class Segment(NamedTuple):
    duration: float  # the shortest, with service and waiting
    time_warp: float  # by how much the clock must be turned back to meet every window
    earliest: float  # the span of beginnings that give this duration and time warp
    latest: float
    release: float  # its route leaves the plant no sooner

    @property
    def end(self) -> float:
        """The earliest time at which it is over."""
        return self.earliest + self.duration - self.time_warp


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


def activity(duration: float, earliest: float, latest: float) -> Segment:
    """Return something that is done at one place, and begins between two times."""
    return Segment(duration, 0.0, earliest, latest, 0.0)


def released(route: Segment) -> Segment:
    """Return a whole route, from its plant and back, that waits for its release to leave."""
    return merge(activity(0.0, route.release, np.inf), 0.0, route)
