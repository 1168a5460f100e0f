"""The geometry of the time line. Positions are percentages of its width."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from matheur.checker.itineraries import Itinerary
from matheur.report.drawing import round_values
from matheur.report.numbers import short
from matheur.report.times import TimeFormat

_MOST_TICKS = 12
_STEPS = (1, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720, 1440)  # minutes
_THINNEST = 0.25  # so that a stop that takes no time still shows


class Axis(NamedTuple):
    """The span that the days of a plan cover. Without times, the clock counts distance."""

    start: float
    end: float
    ticks: list[tuple[float, str]]

    @classmethod
    def of(cls, days: Sequence[Itinerary], times: TimeFormat) -> "Axis":
        start = min((day.departs for day in days), default=0.0)
        end = max((day.returns for day in days), default=0.0)
        end = end if end > start else start + 1.0
        steps = (minutes * times.minute for minutes in _STEPS) if times.minute else ()
        if step := next((step for step in steps if end - start <= step * _MOST_TICKS), None):
            first, last = math.floor(start / step + 1e-9), math.ceil(end / step - 1e-9)
            moments = [n * step for n in range(first, max(last, first + 1) + 1)]
            start, end = moments[0], moments[-1]
        else:
            moments = round_values(start, end, _MOST_TICKS)
        spelt, axis = times.moment if times.is_used else short, cls(start, end, [])
        return axis._replace(ticks=[(axis.at(moment), spelt(moment)) for moment in moments])

    def at(self, moment: float) -> float:
        return round(100 * (moment - self.start) / (self.end - self.start), 2)

    def bar(self, begins: float, ends: float) -> str:
        """Return the path of a horizontal line between two moments."""
        left = self.at(begins)
        return f"M{left:g} 0H{max(self.at(ends), left + _THINNEST):.5g}"

    def driving(self, day: Itinerary) -> str:
        return self.bar(day.departs, day.returns)

    def waiting(self, day: Itinerary) -> str:
        return "".join(
            self.bar(v.arrives, v.begins) for v in day.visits if v.begins > v.arrives + 1e-6
        )

    def at_the_plant(self, day: Itinerary) -> str:
        stays = ((route.reaches_plant, route.departs) for route in day.routes)
        return "".join(self.bar(comes, goes) for comes, goes in stays if goes > comes + 1e-6)

    def resting(self, day: Itinerary) -> str:
        begins = [begin for visit in day.visits for begin in visit.breaks_begin]
        begins += [begin for route in day.routes for begin in route.breaks_begin]
        return "".join(self.bar(begin, begin + day.vehicle.break_time) for begin in begins)
