"""An instance's values in the periods after its last, for look-ahead, rolling and simulation.

A value repeats, unless its record has a schedule for it in `later`. No order does.
"""

import math
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from functools import cache, cached_property
from typing import Any, TypeVar

from matheur.instance import AnyInstance, Instance
from matheur.instance.dates import Weekday, continued, days_from, weekday, working_days_of
from matheur.instance.keys import by_period_in
from matheur.instance.records import Location, Order, Production, Site, Vehicle
from matheur.instance.schedules import Schedule, Scheduled
from matheur.instance.values import by_period, for_item

S = TypeVar("S", bound=Scheduled)
_HOLD_VALUES_BY_PERIOD = "plants", "product", "sites", "fleet", "centres"
_AXES = {key.name: key.by for kind in (Site, Vehicle, Production) for key in by_period_in(kind)}
ONLY_ONCE = "incoming", "expiring"  # these are handed over, and do not repeat
_DECIMALS = 9
TO_REOPEN = 62  # periods after the last, in which a closed place is expected to open
MOST_LATER = 732  # periods after the last, in which a breakdown can be dated


class Timeline:
    """The `periods` of a horizon, and those that follow them up to `end`. All count from 0."""

    def __init__(
        self,
        periods: int,
        end: int,
        dates: Sequence[date] | None,
        working_days: tuple[Weekday, ...] | None = None,
    ) -> None:
        self.days_of = cache(self._days_of)
        self.periods, self.end = periods, max(end, periods)
        self.working_days = (working_days or working_days_of(dates)) if dates else None
        more = self.end + 1 - periods  # the date after the last period shows how long that lasts
        self.dates = continued(dates, more, self.working_days) if dates else []

    @cached_property
    def sources(self) -> list[int]:
        """The period of the horizon that each repeats: one on its weekday, if there is one."""
        sources, own = list(range(self.periods)), self.dates[: self.periods]
        source_on = dict(zip(own, sources, strict=False))
        latest = {weekday(day): source for day, source in source_on.items()}
        for period in range(self.periods, self.end):
            source = sources[period - self.periods]
            if self.working_days:
                day = self.dates[period]
                weeks = timedelta(weeks=(self.dates[self.periods] - own[0]).days // 7)
                source = source_on.get(day - weeks, latest.setdefault(weekday(day), source))
                source_on[day] = source
            sources.append(source)
        return sources

    @cached_property
    def spans(self) -> list[list[date]]:
        """The days of each period: its own, and those that pass before the next one begins."""
        pairs = zip(self.dates, self.dates[1:], strict=False)
        return [days_from(first, end) or [first] for first, end in pairs]

    def weekdays_lost(self, first: int, end: int) -> dict[Weekday, int]:
        """Return the horizon's last period on each weekday that some other periods lack."""
        own = self.dates[: self.periods] if self.working_days else ()
        kept = {*map(weekday, self.dates[first:end])}
        return {weekday(day): t for t, day in enumerate(own) if weekday(day) not in kept}

    @property
    def skips(self) -> bool:
        """Whether days pass that are no periods, now or later."""
        return bool(self.dates) and len(self.working_days or ()) != 7

    def _days_of(self, key: str, entry: int, step: int) -> tuple[date, list[date]]:
        """Return the date of an entry of a value, and the other days whose amounts add to it."""
        period = entry * step + (key != "capacity") * (step - 1)
        own = self.dates[period]
        if key == "supply":  # what comes between two periods is there for the second
            return own, self.spans[period - 1][1:] if period else []
        spans = self.spans[entry * step : period + 1] if key in ("demand", "demand_sd") else ()
        return own, [day for span in spans for day in span if day != own]

    def value(
        self,
        key: str,
        entry: int,
        step: int,
        usual: Any,
        weekdays: Mapping[Weekday, Any],
        dates: Mapping[date, Any],
    ) -> Any:
        """Return one entry of a value that has an entry for every `step` periods."""
        if not self.dates or not (weekdays or dates):
            return usual
        own, others = self.days_of(key, entry, step)
        value = dates.get(own, weekdays.get(weekday(own), usual))
        if not others:
            return value
        amounts = [value, *(dates.get(day, weekdays.get(weekday(day), 0.0)) for day in others)]
        return round(math.hypot(*amounts) if key == "demand_sd" else sum(amounts), _DECIMALS)

    def repeated(self, value: Any, step: int) -> tuple[Any, ...]:
        """Return a value's entries up to the end, as if nothing were scheduled."""
        own = by_period(value, count := self.periods // step)
        own = own[step - 1 :: step] if len(own) > count else own  # a window may list all periods
        sources = self.sources if step == 1 else range(self.end // step)
        return tuple(own[source % len(own)] for source in sources)

    def extended(self, value: Any, schedule: Schedule | None, step: int) -> tuple[Any, ...]:
        """Return a value's entries up to the end."""
        entries, count = self.repeated(value, step), self.periods // step
        if schedule is None:
            return entries
        usual = self.repeated(schedule.usual, step) if schedule.has_usual else entries
        return entries[:count] + tuple(
            self.value(schedule.key, n, step, usual[n], schedule.weekdays, schedule.dates)
            for n in range(count, len(entries))
        )

    def is_after(self, key: str, day: date, periods: int) -> bool:
        """Whether what is scheduled for a day falls to none of the first periods."""
        return day > self.dates[periods - 1] if key == "supply" else day >= self.dates[periods]

    def by_weekday(self, values: Sequence[Any]) -> dict[Weekday, Any] | None:
        """Return each weekday's value, if the horizon is whole weeks that are all alike."""
        if self.periods % 7 or any(len(span) > 1 for span in self.spans[: self.periods]):
            return None
        found = dict(zip(map(weekday, self.dates[:7]), values, strict=False))
        return found if len(found) == 7 and values[7:] == values[:-7] else None


def timeline_of(instance: AnyInstance, end: int = 0) -> Timeline:
    return Timeline(instance.periods, end, instance.dates, instance.working_days)


def step_of(instance: AnyInstance, key: str) -> int:
    """Return the number of periods for which a value has one entry."""
    return instance.periods_of(_AXES.get(key)).step


def closed_flags(closed: Sequence[int], periods: int) -> tuple[int, ...]:
    return tuple(int(period in closed) for period in range(1, periods + 1))


def first_open(site: Sequence[int], plants: Sequence[Sequence[int]]) -> int:
    """Return the first period in which a site and some plant are not closed, or else 1."""
    flags = enumerate(zip(site, *plants, strict=True), start=1)
    return next((period for period, (own, *others) in flags if not (own or all(others))), 1)


def parts_over(
    instance: AnyInstance, over: int, periods: int, parts: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """Return the fields that differ in the `periods` after the first `over`.

    The `parts` take the place of the instance's own records.
    """
    shift = _Mover(instance, over, periods)
    moved: dict[str, Any] = {"periods": periods}
    for key in _HOLD_VALUES_BY_PERIOD:
        if part := (parts or {}).get(key) or getattr(instance, key, None):
            moved[key] = [*map(shift, part)] if isinstance(part, tuple | list) else shift(part)
    if isinstance(instance, Instance) and instance.orders:
        orders = (parts or {}).get("orders", instance.orders)
        moved["orders"] = list(map(shift.order, orders))
    if instance.dates:
        moved["dates"] = shift.timeline.dates[over : over + periods]
        if instance.working_days or working_days_of(moved["dates"]) != shift.timeline.working_days:
            moved["working_days"] = shift.timeline.working_days
    return moved


class _Mover:
    """Gives a record the values and schedules of other periods."""

    def __init__(self, instance: AnyInstance, over: int, periods: int) -> None:
        self._instance, self._over, self._periods = instance, over, periods
        self.timeline = timeline_of(instance, over + periods)
        self._lost = self.timeline.weekdays_lost(over, over + periods)

    def __call__(self, record: S) -> S:
        changes: dict[str, Any] = {}
        later: list[Schedule] = []
        for key in (key.name for key in by_period_in(type(record)) if key.name not in ONLY_ONCE):
            value, items = getattr(record, key), [s.item for s in record.later if s.key == key]
            if isinstance(value, dict) or any(items):
                ids = self._instance.item_ids
                changes[key] = {
                    item: self._moved(key, item, for_item(value, item, 0.0), record, later)
                    for item in ids
                    if not isinstance(value, dict) or item in value or item in items
                }
            elif items or isinstance(value, tuple):
                changes[key] = self._moved(key, None, value, record, later)
        if getattr(record, "closed", ()) or record.schedule("closed"):
            changes |= self._closed(record, later)
        if line := getattr(record, "production", None):
            changes["production"] = self(line)
        changes |= {key: self._once(v) for key in ONLY_ONCE if (v := getattr(record, key, None))}
        return record.replace(**changes, later=later or None) if changes else record

    def order(self, order: Order) -> Order:
        """Return an order with the same days. One that is overdue is due as soon as can be."""
        first, last = order.first - self._over, order.last_of(self._instance.periods) - self._over
        if last < 1:
            return order.replace(first=None, last=self._first_open[order.site])
        changes = {"first": max(first, 1)} if self._over and order.first > 1 else {}
        if order.last is not None or last != max(self._periods, first):
            changes["last"] = last
        return order.replace(**changes) if changes else order

    @cached_property
    def _first_open(self) -> dict[str, int]:
        """For each site with an overdue order, the first period when it and a plant are open."""
        instance = self._instance
        assert isinstance(instance, Instance)
        timeline = timeline_of(instance, self._over + self._periods + TO_REOPEN)

        def closed(place: Location) -> Sequence[int]:
            flags = closed_flags(place.closed, instance.periods)
            return timeline.extended(flags, place.schedule("closed"), 1)[self._over :]

        plants = [*map(closed, instance.plants)]
        wanted = {o.site for o in instance.orders if o.last_of(instance.periods) <= self._over}
        return {s.id: first_open(closed(s), plants) for s in instance.sites if s.id in wanted}

    def _once(self, value: Any) -> Any:
        if isinstance(value, dict):
            return {item: self._once(entries) for item, entries in value.items()}
        due = by_period(value, self._instance.periods) + (0.0,) * self.timeline.end
        return due[self._over :][: self._periods]

    def _closed(self, place: Any, later: list[Schedule]) -> dict[str, Any]:
        flags = closed_flags(place.closed, self._instance.periods)
        shrinks = self._periods < self._instance.periods and not place.schedule("closed")
        if shrinks and (week := self.timeline.by_weekday(flags)):  # the rest may not show the week
            days = {day: 1 for day, is_closed in week.items() if is_closed}
            place = place.replace(later=[{"key": "closed", "usual": 0, "weekdays": days}])
        moved = by_period(self._moved("closed", None, flags, place, later), self._periods)
        return {"closed": [period for period, flag in enumerate(moved, start=1) if flag]}

    def _moved(
        self, key: str, item: str | None, value: Any, record: Scheduled, later: list[Schedule]
    ) -> Any:
        """Return a value in the new periods, and add what is left of its schedule to `later`."""
        schedule, step = record.schedule(key, item), step_of(self._instance, key)
        if schedule is None and not isinstance(value, tuple):
            return value
        kept = slice(self._over // step, (self._over + self._periods) // step)
        entries = self.timeline.extended(value, schedule, step)
        moved = entries[kept]
        if self._lost and step == 1:
            schedule = self._with_the_week(key, entries, schedule)
        if schedule is None:
            return moved
        end, dated = self._over + self._periods, schedule.dates if self.timeline.dates else {}
        dates = {day: v for day, v in dated.items() if self.timeline.is_after(key, day, end)}
        for entry in range(kept.stop, len(entries)) if self.timeline.dates else ():
            # A horizon that is cut short still knows what happens on the days that it loses.
            own, others = self.timeline.days_of(key, entry, step)
            dates |= {own: entries[entry]} | dict.fromkeys(others, 0.0)
        usual = self.timeline.repeated(schedule.usual, step)[kept] if schedule.has_usual else moved
        if schedule.weekdays or dates or usual != moved:
            listed = {"usual": short_form(usual)} if isinstance(schedule.usual, tuple) else {}
            later.append(schedule.replace(item=item, dates=dates or None, **listed))
        return short_form(moved)

    def _with_the_week(
        self, key: Any, entries: tuple[Any, ...], schedule: Schedule | None
    ) -> Schedule | None:
        """Return a schedule that keeps the weekdays which the new periods no longer show."""
        known, timeline = schedule or Schedule(key=key), self.timeline
        usual = timeline.repeated(known.usual, 1) if known.has_usual else entries
        others = () if known.has_usual else (*known.weekdays.values(), *known.dates.values())
        if len({*usual, *others}) == 1:
            return schedule
        if key == "closed":  # then a planner reads "Wed", and not a number that keeps changing
            days = timeline.weekdays_lost(0, 0).items()
            week = {day: 1 for day, period in days if usual[period]} | known.weekdays
            return known.replace(usual=0, weekdays=week or None)
        week = {day: usual[period] for day, period in self._lost.items()}
        counted = (day for t in self._lost.values() for day in timeline.days_of(key, t, 1)[1])
        week |= dict.fromkeys(map(weekday, counted), 0.0)  # Friday's amount has the weekend's in it
        return known.replace(weekdays=week | known.weekdays)


def short_form(entries: Sequence[Any]) -> Any:
    return entries[0] if len(set(entries)) == 1 else tuple(entries)
