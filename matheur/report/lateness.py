"""The stops and returns that are on time, but that a small delay would make late."""

from collections.abc import Iterator
from typing import NamedTuple

from matheur.checker.itineraries import Itinerary, TimedStop
from matheur.checker.verdict import tolerance_of
from matheur.report.times import TimeFormat

SLOWER = 0.1  # the share by which driving and service may well overrun
LEAST_MINUTES = 10


class LateRisk(NamedTuple):
    """What is planned, against its limit. Without a `visit`, the `rule` is the vehicle's."""

    day: Itinerary
    visit: TimedStop | None
    rule: str
    planned: float
    limit: float

    @property
    def spare(self) -> float:
        return max(self.limit - self.planned, 0.0)

    @property
    def is_late(self) -> bool:
        """Whether it is no risk any more, but a broken rule."""
        return self.planned > self.limit + tolerance_of(self.rule, self.limit)


def late_risks(day: Itinerary, times: TimeFormat) -> Iterator[LateRisk]:
    """Drive a day a little slower. The delay grows on the way, and each wait absorbs some of it."""
    least = LEAST_MINUTES * (times.minute or 0.0)
    delay, now = 0.0, day.departs
    for number, route in enumerate(day.routes):
        ready = now + day.vehicle.reload_time * bool(number)
        delay, now = max(delay - (route.departs - ready), 0.0), route.departs
        for visit in route.visits:
            delay += SLOWER * (visit.arrives - now)
            if visit.latest is not None and visit.arrives + max(delay, least) > visit.latest:
                yield LateRisk(day, visit, "window", visit.arrives, visit.latest)
            delay, now = max(delay - (visit.begins - visit.arrives), 0.0), visit.begins
        delay, now = delay + SLOWER * (route.returns - now), route.returns
    for rule, planned, limit in (
        ("shift", day.returns, day.back_by),
        ("duration", day.duration, day.vehicle.max_duration),
    ):
        if limit is not None and planned + max(delay, least) > limit:
            yield LateRisk(day, None, rule, planned, limit)
