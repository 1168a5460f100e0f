"""Means and deviations of demand, from a table of what it was."""

import datetime
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from matheur.formats.tables import units
from matheur.formats.tables.actual_demand import Observed, observed_in
from matheur.formats.tables.calendar import Calendar
from matheur.formats.tables.cells import Ids
from matheur.formats.tables.layouts import PAST_DEMAND
from matheur.formats.tables.table import Table
from matheur.kernels.model.problem import Floats, Ints

_WEEK = 7
_DECIMALS = 6


class Forecast(NamedTuple):
    """For one site and item: a number, or one for each routing period."""

    site: str
    item: str | None
    demand: float | list[float]
    demand_sd: float | list[float]


def forecasts(
    table: Table, calendar: Calendar, step: int, ids: Mapping[str, Ids]
) -> Iterator[Forecast]:
    """Yield a forecast for each site and item that has a past. `step` is the routing period's."""
    past = observed_in(table, PAST_DEMAND, ids)
    dates = [label for label in past.labels if isinstance(label, datetime.date)]
    weekdays = np.array([date.weekday() for date in dates], dtype=np.int64)
    days = _days_of_periods(table, past, calendar)
    for (site, item), demand in past.demand.items():
        first = int(np.isfinite(demand).argmax())  # before this it was no customer
        seen = np.nan_to_num(demand[first:])
        if np.isnan(demand).all() or len(seen) < 2:
            what = f'"{site}"' + f' and "{item}"' * bool(item)
            table.book.warn(f"{table.place}: has too little of {what} for a forecast")
            continue
        if days is None:
            by_period = [np.full(calendar.periods, value) for value in _overall(seen)]
        else:
            by_period = [days @ values for values in _by_weekday(seen, weekdays[first:])]
        starts = range(0, calendar.periods, step)
        mean, variance = (np.add.reduceat(values, starts) for values in by_period)
        yield Forecast(site, item, _short_form(mean), _short_form(np.sqrt(variance)))


def _days_of_periods(table: Table, past: Observed, calendar: Calendar) -> Floats | None:
    """Return [period, weekday]: the days of which a period consists, where the past is by days."""
    if past.unit is None or calendar.unit is None:
        return None
    if past.unit.same_as(units.DAY) and calendar.unit.same_as(units.WEEK):
        return np.ones((calendar.periods, _WEEK))
    if not past.unit.same_as(calendar.unit):
        cause = f"is by the {past.unit.name}, but a period is a {calendar.unit.name}"
        table.book.complain(f"{table.place}: {cause}")
    elif past.unit.same_as(units.DAY) and calendar.weekdays:
        return np.eye(_WEEK)[calendar.weekdays]
    return None


def _overall(seen: Floats) -> tuple[float, float]:
    """Return the mean, and the variance of one more value around it."""
    return float(seen.mean()), float(seen.var(ddof=1) * (1 + 1 / len(seen)))


def _by_weekday(seen: Floats, weekdays: Ints) -> tuple[Floats, Floats]:
    """Return each weekday's mean and variance. A day that is never in the table has no demand.

    A few weeks say little about one day's variance, so all days share its ratio to the mean.
    """
    counts = np.bincount(weekdays, minlength=_WEEK)
    if len(seen) < _WEEK or counts[counts > 0].min() < 2:
        mean, variance = _overall(seen)
        return np.full(_WEEK, mean), np.full(_WEEK, variance)
    means = np.bincount(weekdays, seen, _WEEK) / counts.clip(1)
    squares, weight = ((seen - means[weekdays]) ** 2).sum(), means @ (counts - 1).clip(0)
    ratio = squares / weight if weight else 0.0
    return means, ratio * means * (1 + 1 / counts.clip(1))


def _short_form(values: Floats) -> float | list[float]:
    rounded: list[float] = np.round(values, _DECIMALS).tolist()
    return rounded[0] if len(set(rounded)) == 1 else rounded
