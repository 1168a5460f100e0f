"""One value by period, as tables give it: as usual, by weekday, by period and by date."""

import datetime
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from matheur.formats.tables.columns.table import Row
from matheur.formats.tables.periods.calendar import Calendar, When
from matheur.formats.tables.values import units
from matheur.instance import KEYS
from matheur.instance.dates import WEEKDAYS, WEEKEND, Weekday, weekday
from matheur.instance.timeline import Timeline, short_form

Fields = dict[str, Any]


@dataclass(eq=False)
class ByDay:
    """Numbered periods and weekdays come again, and a date passes."""

    usual: tuple[Any, ...] = ()  # the value for all other days, if there is one
    weekdays: dict[Weekday, Any] = field(default_factory=dict)
    periods: dict[int, Any] = field(default_factory=dict)
    dates: dict[datetime.date, Any] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)

    @classmethod
    def daily(cls, amounts: Sequence[float]) -> "ByDay":
        return cls(weekdays=dict(zip(WEEKDAYS, amounts, strict=True)))

    def add(self, when: When, value: Any) -> None:
        if when is None:
            self.usual = (value,)
        elif isinstance(when, int):
            self.periods[when] = value
        elif isinstance(when, str):
            self.weekdays[when] = value
        else:
            self.dates[when] = value

    def gaps(self, calendar: Calendar, periods: range) -> list[int]:
        """Return the periods that no number, date or weekday names."""
        days = calendar.timeline.dates
        return [
            t
            for t in periods
            if t not in self.periods
            and not (days and (days[t - 1] in self.dates or weekday(days[t - 1]) in self.weekdays))
        ]

    def repeat_dates(self, key: str, calendar: Calendar, periods: range) -> None:
        """Take the dates in the horizon as its periods, so that they come again."""
        timeline = calendar.timeline
        for entry, t in enumerate(periods if self.dates else ()):
            own = self.periods.get(t, 0.0)
            self.periods[t] = timeline.value(key, entry, periods.step, own, {}, self.dates)
        later = self.dates.items()
        self.dates = {d: v for d, v in later if timeline.is_after(key, d, calendar.periods)}

    def resolved(
        self, key: str, calendar: Calendar, periods: range, *, once: bool = False
    ) -> tuple[Any, Fields | None]:
        """Return the value, and its schedule for later unless it just repeats.

        With `once`, numbered periods pass as dates do.
        """
        timeline, usual = calendar.timeline, self.usual[0] if self.usual else 0.0
        numbered = [self.periods.get(t, usual) for t in periods]
        if not (self.weekdays or self.dates or once):
            return numbered if self.periods else usual, None
        values = [
            timeline.value(
                key, n, periods.step, own, {} if t in self.periods else self.weekdays, self.dates
            )
            for n, (t, own) in enumerate(zip(periods, numbered, strict=True))
        ]
        dates = {d: v for d, v in self.dates.items() if timeline.is_after(key, d, calendar.periods)}
        weekdays = self.weekdays if calendar.dates and not self._is_even(timeline) else {}
        schedule: Fields = {"key": key, "weekdays": weekdays or None, "dates": dates or None}
        numbered = [usual] * len(periods) if once else numbered
        if self.usual or (self.periods and numbered != values):
            schedule["usual"] = short_form(numbered)
        passes = "usual" in schedule and numbered != values and (calendar.dates or once)
        if weekdays or dates or (passes and (self.dates or once)):
            return short_form(values), schedule
        return short_form(values), None

    def lay_over(self, record: Fields, key: str, calendar: Calendar, periods: range) -> None:
        """Let these days differ from what a record has for them. Numbered periods pass too."""
        later, timeline = record.get("later") or (), calendar.timeline
        old: Fields = next((schedule for schedule in later if schedule["key"] == key), {})
        value = record.get(key, KEYS[key].default)
        usual = value if isinstance(value, list | tuple) else [value] * len(periods)
        values = [
            self.periods.get(
                t, timeline.value(key, n, periods.step, own, self.weekdays, self.dates)
            )
            for n, (t, own) in enumerate(zip(periods, usual, strict=False))
        ]
        dates = {d: v for d, v in self.dates.items() if timeline.is_after(key, d, calendar.periods)}
        schedule = {"key": key, "usual": old.get("usual", short_form(usual))}
        schedule["weekdays"] = (old.get("weekdays") or {}) | self.weekdays or None
        schedule["dates"] = (old.get("dates") or {}) | dates or None
        record[key], record["later"] = (
            short_form(values),
            [*(s for s in later if s is not old), schedule],
        )

    def _is_even(self, timeline: Timeline) -> bool:
        """Whether the days of the week give every period the same, now and later."""
        alike = len(self.weekdays) == 7 and len(set(self.weekdays.values())) == 1
        weekly = len(timeline.working_days or ()) == 1
        return not self.dates and not self.periods and (weekly or (alike and not timeline.skips))


def usual_in(record: Fields, key: str, item: str | None) -> ByDay:
    """Return what a record's own row gives for every period, or for every day."""
    for schedule in record.get("later") or ():
        if schedule["key"] == key and schedule.get("item") in (item, None):
            return ByDay(weekdays=dict(schedule["weekdays"] or {}))
    value = record.get(key, ())
    value = value.get(item, ()) if isinstance(value, dict) else value
    return ByDay(() if isinstance(value, list | tuple) else (value,))


def is_by_the_day(row: Row, column: str, key: str, calendar: Calendar) -> bool:
    """Whether a cell is a demand for each day, where some days are no periods."""
    if key not in ("demand", "demand_sd") or not (scale := row.scale(column)):
        return False
    spans = scale.stated.get(("period", -1)), scale.chosen.get("period")
    return all(map(units.DAY.same_as, spans)) and calendar.has_days and calendar.timeline.skips


def usual_limit(
    values: Sequence[Any], dates: Sequence[datetime.date], stated: tuple[Any, ...] = ()
) -> ByDay | None:
    """Return what is usual, where a limit by date is otherwise for a spell, as in a breakdown.

    Weekends keep their own.
    """
    pairs = list(zip(map(weekday, dates), values, strict=True))
    working = [value for day, value in pairs if day not in WEEKEND]
    common = Counter(value for value in working if value)
    if not stated and not common:
        return None
    usual = stated[0] if stated else max(common, key=lambda value: (common[value], value))
    odd = [n for n, value in enumerate(working) if value != usual]
    if not odd or (not stated and odd[-1] - odd[0] >= len(odd)):
        return None
    return ByDay((usual,), {day: v for day, v in pairs if day in WEEKEND and v != usual})
