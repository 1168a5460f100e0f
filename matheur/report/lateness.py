"""The stops and days that are on time, but that a small delay would make late."""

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
        excess = self.planned - self.limit
        return self.rule != "pause" and excess > tolerance_of(self.rule, self.limit)

    def said(self, times: TimeFormat, site: str = "") -> str:
        """Return what the vehicle does, as the rest of a sentence."""
        spelt = times.duration if self.rule in ("duration", "driving") else times.moment
        planned, limit = spelt(self.planned), spelt(self.limit)
        done = "is back" if self.day.vehicle.ends == "plant" else "is done"
        return {
            "window": f'reaches "{site}" at {planned}, and is due by {limit}',
            "pause": f'reaches "{site}" at {planned}, which pauses from {limit}',
            "shift": f"{done} at {planned}, and is due by {limit}",
            "duration": f"is out for {planned}, and may be for {limit}",
            "driving": f"drives for {planned}, and may for {limit}",
        }[self.rule]


def late_risks(day: Itinerary, times: TimeFormat) -> Iterator[LateRisk]:
    """Drive a day a little slower. The delay grows on the way, and each wait absorbs some of it."""
    least, vehicle = LEAST_MINUTES * (times.minute or 0.0), day.vehicle
    delay = SLOWER * (day.routes[0].reaches_plant - day.departs)
    for number, route in enumerate(day.routes):
        ready = route.reaches_plant + vehicle.reload_time * bool(number or day.approach[1:])
        delay, now = max(delay - (route.departs - ready), 0.0), route.departs
        for visit in route.visits:
            delay += SLOWER * (visit.arrives - now - len(visit.breaks_begin) * vehicle.break_time)
            if risk := _at_a_stop(day, visit, visit.arrives + max(delay, least)):
                yield risk
            delay, now = max(delay - (visit.begins - visit.arrives), 0.0), visit.begins
        delay += SLOWER * (route.returns - now - len(route.breaks_begin) * vehicle.break_time)
    for rule, planned, more, limit in (
        ("shift", day.returns, delay, day.back_by),
        ("duration", day.duration, delay, vehicle.max_duration),
        ("driving", day.driving, SLOWER * day.driving, vehicle.max_driving),
    ):
        if limit is not None and planned + max(more, least) > limit:
            yield LateRisk(day, None, rule, planned, limit)


def _at_a_stop(day: Itinerary, visit: TimedStop, delayed: float) -> LateRisk | None:
    if visit.latest is not None:
        missed = LateRisk(day, visit, "window", visit.begins, visit.latest)
        if missed.is_late:  # perhaps only for the wait until a pause ends
            return missed
        if delayed > visit.latest:
            return missed._replace(planned=visit.arrives)
    if visit.pause and visit.begins < visit.pause[1] and delayed > visit.pause[0]:
        return LateRisk(day, visit, "pause", visit.arrives, visit.pause[0])
    return None
