"""Means and deviations of demand, from a table of what was used or delivered."""

import datetime
import math
from calendar import monthrange
from collections.abc import Mapping
from typing import Any

import numpy as np

from matheur.formats.tables.columns.table import Table
from matheur.formats.tables.instances.actual_demand import Observed, observed_in
from matheur.formats.tables.periods.by_period import Subject
from matheur.formats.tables.periods.calendar import Calendar
from matheur.formats.tables.periods.entries import ByDay
from matheur.formats.tables.values import units
from matheur.formats.tables.values.cells import Ids
from matheur.instance.dates import WEEKDAYS, unit_of
from matheur.kernels.model.problem import Floats, Ints

_WEEK = 7
_DECIMALS = 6
_APART = 3  # rows that mostly lie so many days apart are deliveries


def forecasts(
    table: Table, calendar: Calendar, step: int, sites: Ids, items: Ids
) -> dict[Subject, dict[str, ByDay]]:
    """Return the demand and demand_sd of each site and item, or nothing if its past shows no rate.

    `step` is the length of a routing period.
    """
    past, found = _Past(table, observed_in(table, "distribution", sites, items), calendar, step), {}
    kinds = [past.is_of_deliveries(d) for d in past.demand.values() if np.isfinite(d).sum() > 1]
    of_deliveries = 2 * sum(kinds) >= len(kinds)
    for subject, demand in past.demand.items():
        given = np.flatnonzero(np.isfinite(demand))
        shows = len(given) > 1 or (len(given) and given[0] < len(demand) - 1 and not of_deliveries)
        found[subject] = past.forecast(demand) if shows else {}
    return found


def is_outdated(given: Mapping[str, Any], forecast: Mapping[str, tuple[Any, object]]) -> bool:
    """Whether tables that matheur wrote hold a forecast from another past than their own.

    Earlier versions wrote their forecast beside the past. Its deviations show if that has changed.
    """
    if not forecast or any(value is None or isinstance(value, dict) for value in given.values()):
        return False
    old, new = np.atleast_1d(given["demand_sd"]), np.atleast_1d(forecast["demand_sd"][0])
    if old.any() and np.isclose(old[:, None], new[new > 0]).any():
        return False
    return not np.allclose(given["demand"], forecast["demand"][0]) or bool(old.any() or new.any())


class _Past:
    def __init__(self, table: Table, past: Observed, calendar: Calendar, step: int) -> None:
        self._table, self._calendar, self._step, self.demand = table, calendar, step, past.demand
        self._dates = [label for label in past.labels if isinstance(label, datetime.date)]
        self._at = np.array([day.toordinal() for day in self._dates] or past.labels, dtype=np.int64)
        covered = units.UNITS[unit_of(self._dates, with_holes=True) or "day"]
        self._unit = covered if self._dates else past.unit  # the time that a row covers
        self._tick = _days_in(self._unit) if self._dates and self._unit else 1.0

    def is_of_deliveries(self, demand: Floats) -> bool:
        """Whether amounts are far apart, so that each stands for all the time since the last."""
        rows, amounts = np.diff(self._at[np.isfinite(demand)]), np.diff(self._at[demand > 0])
        if not len(amounts):
            return False
        if self._tick > 1:
            return bool(_short_gap(rows) > 1.5 * self._tick)
        return _short_gap(rows) >= _APART or (len(amounts) > 1 and _short_gap(amounts) > _WEEK)

    def forecast(self, demand: Floats) -> dict[str, ByDay]:
        first = int(np.isfinite(demand).argmax())  # before this it was no customer
        if self.is_of_deliveries(demand):
            given = demand > 0
            rate = _rate(demand[given][1:], np.diff(self._at[given]))
            if self._dates and not (self._calendar.unit or self._calendar.has_days):
                cure = "give the setting start_date, or period_unit"
                cause = "has deliveries by date, but the length of a period is not known"
                self._table.book.complain(f"{self._table.place}: {cause}; {cure}")
            return self._of_rate(*rate, units.DAY if self._dates else self._unit)
        if self._dates and self._tick == 1:
            return self._of_days(*self._daily(demand[first:], self._at[first:]))
        seen, period = np.nan_to_num(demand[first:]), self._calendar.unit
        has_length = period or self._calendar.has_days
        if self._tick > _WEEK and has_length and not units.MONTH.same_as(period):
            days = np.array([monthrange(day.year, day.month)[1] for day in self._dates[first:]])
            return self._of_rate(*_rate(seen, days), units.DAY)
        return self._of_rate(*_overall(seen), self._unit)

    def _daily(self, demand: Floats, at: Ints) -> tuple[Floats, Ints]:
        """Return the days that count, with their weekdays. A week with no row is a gap in the data.

        So is a day that the whole table lacks, where that has a row for most days.
        """
        if np.median(np.diff(self._at)) > 1:
            spread = np.full(at[-1] - at[0] + 1, np.nan)
            spread[at - at[0]] = demand
            demand, at = spread, np.arange(at[0], at[-1] + 1)
        given, counts = at[np.isfinite(demand)], np.ones(len(at), dtype=bool)
        for gap in np.flatnonzero(np.diff(given) > _WEEK):
            counts &= (at <= given[gap]) | (at >= given[gap + 1])
        if np.median(np.diff(given)) > 1 if len(given) > 1 else False:
            counts[:] = True  # a site that buys now and then may not for a week
        if len(given) >= _WEEK and at[len(given) - 1] == given[-1] > at[-1] - _WEEK:
            counts &= at <= given[-1]  # it has never missed a day, so its latest are yet to come
        return np.nan_to_num(demand[counts]), (at[counts] - 1) % _WEEK

    def _of_days(self, seen: Floats, weekdays: Ints) -> dict[str, ByDay]:
        calendar, counts = self._calendar, np.bincount(weekdays, minlength=_WEEK)
        if not calendar.has_days and (calendar.unit is None or calendar.is_daily):
            return self._of_rate(*_overall(seen), None)
        if len(seen) >= _WEEK and counts[counts > 0].min() >= 2:
            return self._of_week(*_by_weekday(seen, weekdays, counts))
        used = np.ones(_WEEK)
        if calendar.is_daily:  # a day that is no period may have no demand either
            working = map(WEEKDAYS.index, calendar.timeline.working_days or WEEKDAYS)
            known = [*(self._at - 1) % _WEEK, *working]
            used[~np.isin(range(_WEEK), known)] = 0
        mean, variance = _overall(seen)
        return self._of_week(mean * used, variance * used)

    def _of_rate(self, mean: float, variance: float, per: units.Unit | None) -> dict[str, ByDay]:
        calendar = self._calendar
        is_by_day = bool(self._dates) and units.DAY.same_as(per)
        has_length = calendar.unit or calendar.has_days
        if per is None or (per.same_as(calendar.unit) and not is_by_day) or not has_length:
            return self._of_period(mean, variance)
        return self._of_week(*(np.full(_WEEK, value / _days_in(per)) for value in (mean, variance)))

    def _of_week(self, means: Floats, variances: Floats) -> dict[str, ByDay]:
        if not self._calendar.has_days:
            days = _days_in(self._calendar.unit or units.DAY)
            return self._of_period(means.mean() * days, variances.mean() * days)
        by_key = {"demand": means, "demand_sd": np.sqrt(variances)}
        return {k: ByDay.daily(np.round(v, _DECIMALS).tolist()) for k, v in by_key.items()}

    def _of_period(self, mean: float, variance: float) -> dict[str, ByDay]:
        by_key = {"demand": mean * self._step, "demand_sd": math.sqrt(variance * self._step)}
        return {key: ByDay((round(float(v), _DECIMALS),)) for key, v in by_key.items()}


def _days_in(unit: units.Unit) -> float:
    return float(unit.size / units.DAY.size)


def _short_gap(gaps: Ints) -> int:
    """Return the lower quartile, which neither a hole in the data nor a rush order moves."""
    return int(np.sort(gaps)[len(gaps) // 4])


def _rate(amounts: Floats, days: Ints) -> tuple[float, float]:
    """Return the mean and the variance of one day, from amounts that each cover several."""
    mean = amounts.sum() / days.sum()
    return mean, ((amounts - mean * days) ** 2 / days).sum() / max(len(days) - 1, 1)


def _overall(seen: Floats) -> tuple[float, float]:
    """Return the mean, and the variance of one more value around it."""
    return float(seen.mean()), float(seen.var(ddof=1) * (1 + 1 / len(seen)))


def _by_weekday(seen: Floats, weekdays: Ints, counts: Ints) -> tuple[Floats, Floats]:
    """Return each weekday's mean and variance. A day that is never in the table has no demand.

    A few weeks say little about one day's variance, so all days share its ratio to the mean.
    """
    means = np.bincount(weekdays, seen, _WEEK) / counts.clip(1)
    squares, weight = ((seen - means[weekdays]) ** 2).sum(), means @ (counts - 1).clip(0)
    ratio = squares / weight if weight else 0.0
    return means, ratio * means * (1 + 1 / counts.clip(1))
