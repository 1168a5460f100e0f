"""An instance moved on in time."""

import warnings
from typing import Any

from matheur.errors import InputError, InputWarning, refuse
from matheur.instance import AnyInstance, Instance
from matheur.plan import Plan
from matheur.replanning.dates import continued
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
        parts["dates"] = continued(instance.dates, periods * repeat)[periods:]
    if isinstance(instance, Instance):
        for key in parts.keys() & {"sites", "plants"}:
            parts[key] = [
                _reopened(place, periods, instance.periods, length) for place in parts[key]
            ]
        if "plant" in parts:
            parts["plant"] = _reopened(parts["plant"], periods, instance.periods, length)
    else:
        arrivals = handover.on_the_road(instance, range(periods + 1, periods + length + 1))
        parts["centres"] = [
            centre.replace(incoming=loads if any(loads) else None)
            for centre, loads in zip(parts["centres"], arrivals, strict=True)
        ]
    for item in handover.set_up_for.values():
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
