"""When each vehicle's next day begins, since its day must be over by then."""

from bisect import bisect_right
from collections.abc import Callable, Iterable
from functools import cache
from itertools import pairwise

from matheur.instance.dates import continued
from matheur.instance.records import Vehicle
from matheur.instance.routing import Instance
from matheur.instance.rules import counts_driving_time
from matheur.instance.values import SECONDS_IN, by_period

NextDays = dict[str, tuple[float, ...]]  # for a type of vehicle, a time in each period
Drives = Callable[[int], Iterable[float]]  # the travel times from a plant to each site

_SECONDS_A_DAY = 86_400
_MOST_DAYS_TO_OPEN = 366  # a later opening is a timestamp, which no period's start bears on


def next_days(instance: Instance, drives: Drives) -> NextDays:
    """Return when each type's next day begins, on the clock of each period, if that is known."""
    if not instance.time_unit or not (starts := _first_days(instance)):
        return {}
    a_day = _SECONDS_A_DAY / SECONDS_IN[instance.time_unit]
    if not counts_driving_time(instance) or _last_opening(instance) > _MOST_DAYS_TO_OPEN * a_day:
        return {}
    first_departure = cache(lambda plant: _first_departure(instance, plant, drives))
    inherited: NextDays = getattr(instance, "next_days", {})
    found = dict(inherited)
    for vehicle in instance.fleet:
        begins = vehicle.earliest or first_departure(instance.plant_number(vehicle.plant))
        own = tuple(begins + days * a_day for days in _days_to_next(instance, vehicle, starts))
        known = inherited.get(vehicle.id, ())
        if own:
            found[vehicle.id] = known + own[len(known) :]
    return found


def _first_days(instance: Instance) -> list[int]:
    """Return the day on which each period begins, for two horizons in a row, or else nothing."""
    dates = instance.dates or ()
    if len(dates) > 1 and all(earlier < later for earlier, later in pairwise(dates)):
        return [
            date.toordinal() for date in continued(dates, instance.periods, instance.working_days)
        ]
    return []


def _days_to_next(instance: Instance, vehicle: Vehicle, starts: list[int]) -> list[int]:
    """Return the days from each period to the next that needs a type back, as the horizon repeats.

    A period does not if none of the type may drive in it, or any number may.
    """
    periods, turns = instance.periods, instance.routing_periods
    closed = instance.all_plants[instance.plant_number(vehicle.plant)].closed
    counts = zip(turns, by_period(vehicle.count, len(turns)), strict=True)
    needed = [period - 1 for period, count in counts if count and period not in closed]
    if not needed:
        return []
    needed.append(needed[0] + periods)
    return [starts[needed[bisect_right(needed, t)]] - starts[t] for t in range(periods)]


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
