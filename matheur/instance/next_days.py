"""When each vehicle's next day begins, since its day must be over by then."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable
from functools import cache

from matheur.instance.dates import gaps_in
from matheur.instance.records import Vehicle
from matheur.instance.restated import NextDays
from matheur.instance.routing import Instance
from matheur.instance.rules import needs_speed, states_speed
from matheur.instance.timeline import Timeline, closed_flags, timeline_of
from matheur.instance.values import DAYS_IN, SECONDS_IN, by_period
from matheur.validation import FrozenDict

Drives = Callable[[int], Iterable[float]]  # the travel times from a plant to each site

_SECONDS_A_DAY = 86_400
_HORIZONS = 2  # in which a type's next day is looked for
_MOST_DAYS_TO_OPEN = 366  # a later opening is a timestamp, which no period's start bears on


def next_days(instance: Instance, drives: Drives) -> NextDays:
    """Return when each type's next day begins, on the clock of each period, if that is known."""
    if not instance.time_unit:
        return FrozenDict()
    timeline = timeline_of(instance, _HORIZONS * instance.periods)
    if not (starts := _first_days(instance, timeline)):
        return FrozenDict()
    a_day = _SECONDS_A_DAY / SECONDS_IN[instance.time_unit]
    drives_count = states_speed(instance) or needs_speed(instance)
    if not drives_count or _last_opening(instance) > _MOST_DAYS_TO_OPEN * a_day:
        return FrozenDict()
    first_departure = cache(lambda plant: _first_departure(instance, plant, drives))
    inherited = instance.restated.next_days or {}
    found = dict(inherited)
    for vehicle in instance.fleet:
        begins = vehicle.earliest or first_departure(instance.plant_number(vehicle.plant))
        following = enumerate(_next_periods(instance, vehicle, timeline))
        own = tuple(begins + (starts[then] - starts[now]) * a_day for now, then in following)
        known = inherited.get(vehicle.id, ())
        if own or known:
            found[vehicle.id] = known + (own or (math.inf,) * instance.periods)[len(known) :]
    return FrozenDict(found)


def _first_days(instance: Instance, timeline: Timeline) -> list[int]:
    """Return the day on which each period begins, or else nothing. One date shows no length."""
    gaps = gaps_in(instance.dates or ())
    if all(gaps) and (gaps or (instance.dates and instance.working_days)):
        return [date.toordinal() for date in timeline.dates]
    if instance.period_unit:
        return [DAYS_IN[instance.period_unit] * period for period in range(timeline.end + 1)]
    return []


def _next_periods(instance: Instance, vehicle: Vehicle, timeline: Timeline) -> list[int]:
    """Return, for each period, the next that needs a type back. Return nothing if none does.

    A period does not if none of the type may drive in it, or any number may.
    """
    plant = instance.plants[instance.plant_number(vehicle.plant)]
    step = instance.routing_period_length
    closed = timeline.extended(
        closed_flags(plant.closed, instance.periods), plant.schedule("closed"), 1
    )
    counts = timeline.extended(vehicle.count, vehicle.schedule("count"), step)
    turns = zip(range(step - 1, timeline.end, step), counts, strict=True)
    if not (needed := [period for period, count in turns if count and not closed[period]]):
        return []
    needed.append(timeline.end)
    return [needed[bisect_right(needed, period)] for period in range(instance.periods)]


def _first_departure(instance: Instance, plant: int, drives: Drives) -> float:
    """Return when a vehicle without a shift leaves at the earliest. It does not leave to wait."""
    opens = [min(by_period(site.earliest, 1)) for site in instance.sites]
    if not all(time or site.release for time, site in zip(opens, instance.sites, strict=True)):
        return 0.0
    ways = zip(instance.sites, opens, drives(plant), strict=True)
    return min((max(site.release, time - drive) for site, time, drive in ways), default=0.0)


def _last_opening(instance: Instance) -> float:
    of_sites = (max(site.release, *by_period(site.earliest, 1)) for site in instance.sites)
    return max([*of_sites, *(vehicle.earliest for vehicle in instance.fleet)], default=0.0)
