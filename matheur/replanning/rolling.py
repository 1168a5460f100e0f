"""An instance moved on in time."""

import datetime
import warnings
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from matheur.errors import InputError, InputWarning, refuse
from matheur.instance import AnyInstance, Instance
from matheur.plan import Plan
from matheur.replanning.handover import Handover


def roll_forward(
    instance: AnyInstance, plan: Plan, periods: int = 1, *, repeat: bool = False
) -> AnyInstance:
    """Return the instance that is left once the first `periods` of `plan` are carried out.

    With `repeat` it keeps its length: the periods that are over come again at the end.
    `plan.after(periods)` is a start for the new instance.
    """
    if not isinstance(plan, Plan):
        raise InputError(f"roll_forward needs a plan, such as `result.plan`, not {plan!r:.60}")
    handover = Handover(instance, plan, periods)
    refuse(f"the plan cannot be carried out: {fault}" for fault in handover.faults)
    _require_whole_cycles(instance, periods, repeat)
    length = instance.periods if repeat else instance.periods - periods

    def shifted(value: Any, of_periods: range) -> Any:
        over = periods // of_periods.step
        return value[over:] + value[:over] * repeat if isinstance(value, tuple) else value

    parts = handover.parts(shifted)
    if instance.dates:
        parts["dates"] = _continued(instance.dates, periods * repeat)[periods:]
    if isinstance(instance, Instance):
        parts["sites"] = [
            _reopened(site, periods, instance.periods, length) for site in parts["sites"]
        ]
    else:
        arrivals = handover.on_the_road(instance, range(periods + 1, periods + length + 1))
        parts["centres"] = [
            centre.replace(incoming=loads if any(loads) else None)
            for centre, loads in zip(parts["centres"], arrivals, strict=True)
        ]
    if item := handover.set_up_for:
        message = f'the line is left set up for "{item}", but an instance starts with no set-up'
        warnings.warn(f"{message}, so the next plan may pay for one more", InputWarning, 2)
    return instance.replace(periods=length, **parts)


def _require_whole_cycles(instance: AnyInstance, periods: int, repeat: bool) -> None:
    if periods == instance.periods and not repeat:
        raise InputError(f"no period is left after {periods}; roll fewer, or repeat them")
    if isinstance(instance, Instance):
        cycle = max(instance.routing_period_length, instance.production_periods.step)
        if periods % cycle:
            raise InputError(
                f"the periods to roll should be a multiple of the period length, {cycle}"
            )


def _reopened(site: Any, over: int, horizon: int, length: int) -> Any:
    closed = sorted((period - over - 1) % horizon + 1 for period in site.closed)
    return site.replace(closed=[t for t in closed if t <= length]) if closed else site


def _continued(dates: Sequence[datetime.date], more: int) -> list[datetime.date]:
    """Add dates in the same rhythm: by months, on working days, or by the same gaps."""
    extended, day = list(dates), datetime.timedelta(days=1)
    gaps = [(later - earlier).days for earlier, later in pairwise(dates)] or [1]
    monthly = len({date.day for date in dates}) == 1 and set(gaps) <= {28, 29, 30, 31}
    weekdays = {date.weekday() for date in dates}
    daily = min(gaps) == 1 and max(gaps) <= 3 and len(weekdays) >= 5
    for number in range(more):
        last = extended[-1]
        if monthly and last.day <= 28:
            last = last.replace(year=last.year + last.month // 12, month=last.month % 12 + 1)
        elif daily:
            last = next(d for n in range(1, 8) if (d := last + n * day).weekday() in weekdays)
        else:
            last += gaps[number % len(gaps)] * day
        extended.append(last)
    return extended
