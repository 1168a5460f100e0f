"""Each driver's days, week by week."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from matheur.checker.itineraries import Itinerary
from matheur.report.subject import Subject


class Week(NamedTuple):
    """The periods of one calendar week or, without dates, all, with each driver's days."""

    periods: list[int]
    drivers: dict[str, dict[int, Itinerary]]


def weeks(subject: Subject) -> Iterator[Week]:
    dates, periods = subject.instance.dates, subject.instance.periods_of("routing")
    for _, of_a_week in groupby(periods, lambda t: dates and dates[t - 1].isocalendar()[:2]):
        own, days = list(of_a_week), defaultdict[str, dict[int, Itinerary]](dict)
        for day in subject.days:
            if own[0] <= day.period <= own[-1]:
                days[day.name][day.period] = day
        if days:
            yield Week(own, {name: days[name] for name in subject.drivers if name in days})
