"""The clock. A segment is all that it must know of some activities, whatever surrounds them.

Two segments merge in constant time, so an insertion is priced from a prefix and a suffix
(Vidal, Crainic, Gendreau and Prins 2013). Breaks and pauses leave choices, so a day that has them
is followed from its start, in each way that no other beats. `days.py` runs these functions as they
are, and the search compiles them.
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


class BreakRule(NamedTuple):
    """How long a break takes, and the most driving and work between two."""

    length: float
    driving: float
    work: float


class Errand(NamedTuple):
    """A drive, and the loading or service at its end. A day is a sequence of these."""

    drive: float
    work: float
    earliest: float  # the work begins between these two
    latest: float
    pause_from: float  # but not strictly between these
    pause_until: float
    grace: float  # by how much it may miss `latest`
    pause_grace: float
    may_rest: bool  # whether breaks may lie on the drive


class Progress(NamedTuple):
    """One way to have done the first errands of a day. Driving and work count from a break."""

    time: Segment
    driving: float
    work: float


def ways_on(rule: BreakRule, so_far: Progress, errand: Errand) -> tuple[int, int, int, int]:
    """Return the fewest and most breaks that may be best, and likewise pauses to sit out.

    A break that is not yet due can only pay where it takes the place of waiting.
    """
    time, fewest = so_far.time, _breaks_due(rule, so_far, errand)
    takes = time.duration - time.time_warp + errand.drive + fewest * rule.length
    arrives, shuts = time.earliest + takes, errand.pause_from + errand.pause_grace
    may_wait = arrives < errand.earliest
    may_miss = max(time.latest, time.earliest) + takes + may_wait * rule.length > shuts
    may_wait |= may_miss and arrives < errand.pause_until
    rests = may_wait and errand.may_rest and rule.length > 0
    return fewest, fewest + int(rests), int(arrives > shuts), int(may_miss)


def _breaks_due(rule: BreakRule, so_far: Progress, errand: Errand) -> int:
    if errand.drive <= _drive_left(rule, so_far, errand.work) or not errand.may_rest:
        return 0
    last = max(min(rule.driving, rule.work - errand.work), 0.0)
    between = max(errand.drive - _drive_left(rule, so_far, 0.0) - last, 0.0)
    return 1 + int(np.ceil(between / min(rule.driving, rule.work)))


def _drive_left(rule: BreakRule, so_far: Progress, work: float) -> float:
    """Return how long a vehicle may drive without a break, if some work follows."""
    return min(rule.driving - so_far.driving, rule.work - so_far.work - work)


def advanced(rule: BreakRule, so_far: Progress, errand: Errand, breaks: int, late: int) -> Progress:
    """Do an errand with so many breaks, before its pause or `late`. What is too much is warp."""
    driving, work = so_far.driving + errand.drive, so_far.work + errand.drive
    if breaks:  # each lies as late as the limits allow
        before = _drive_left(rule, so_far, 0.0) + (breaks - 1) * min(rule.driving, rule.work)
        driving = work = max(errand.drive - before, 0.0)
    work, drive = work + errand.work, errand.drive + breaks * rule.length
    over = 0.0 if breaks and errand.work <= rule.work else _overrun(rule, driving, work)
    opens, closes, grace = errand.earliest, errand.latest, errand.grace
    if late:
        opens = max(opens, errand.pause_until)
    elif errand.pause_from < closes:
        closes, grace = errand.pause_from, errand.pause_grace
    time = so_far.time
    arrives = time.earliest + time.duration - time.time_warp + drive
    if closes < arrives <= closes + grace:  # what is forgiven is not made up
        closes = arrives
    time = merge(time, drive, Segment(errand.work + over, over, opens, closes, 0.0))
    return Progress(time, min(driving, rule.driving), min(work, rule.work))


def _overrun(rule: BreakRule, driving: float, work: float) -> float:
    return max(driving - rule.driving, work - rule.work, 0.0)


def beats(rule: BreakRule, one: Progress, other: Progress, noise: float) -> bool:
    """Return whether one way is less late than another, or as good whatever follows.

    It can make up for being less rested by a break on the next drive.
    """
    mine, theirs = one.time, other.time
    if abs(mine.time_warp - theirs.time_warp) > noise:
        return mine.time_warp < theirs.time_warp
    is_rested = one.driving <= other.driving and one.work <= other.work
    lead = theirs.duration - mine.duration - (0.0 if is_rested else rule.length) + noise
    return lead >= max(mine.earliest - theirs.earliest, 0.0) and mine.latest >= theirs.latest


PARTS = (
    *(activity, merge, released, ways_on, advanced, beats),
    *(_breaks_due, _drive_left, _overrun),
)  # what the search compiles
