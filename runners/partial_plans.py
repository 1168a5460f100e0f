"""Adds a partial plan to a result that has no valid one."""

import time
from collections.abc import Callable
from dataclasses import replace

from matheur.instance import Instance
from matheur.options import Options, without_proofs
from matheur.partial import PartialPlan
from matheur.plan import Plan
from matheur.result import Result
from matheur.runners.progress import Display

Solve = Callable[[float, Instance, Options, Plan | None], Result]  # from a time on the clock
_TRIMMING_SECONDS = 0.1  # past the time limit, at most, for the days that are late
_LEAST_SECONDS = 0.2  # in which a search for a partial plan is worth starting


def with_partial_plan(result: Result, start: Plan | None, search: Solve | None) -> Result:
    """Trim the nearest plan. If it is wanted, `search` for a better one while there is time."""
    instance, options = result.instance, result.options
    if result.plan is not None or instance.problem != "distribution":
        return result
    from matheur.methods.partial.easing import eased, price_of_a_lost_sale
    from matheur.methods.partial.trimming import trimmed

    started, limit = time.monotonic() - result.seconds, options.time_limit or float("inf")
    latest, nearest = started + limit + _TRIMMING_SECONDS, result.nearest
    plans = [trimmed(instance, nearest, options.freeze, latest)] if nearest else []
    if search and time.monotonic() < started + limit - _LEAST_SECONDS:
        Display().say(
            "There is no valid plan. The lines below price lost sales, for a partial one."
        )
        own = without_proofs(options, "search")
        lenient = eased(instance, price_of_a_lost_sale(instance))
        plans.insert(0, search(started, lenient, own, start or next(iter(plans), None)).plan)
    found = [PartialPlan.of(instance, plan) for plan in plans if plan is not None]
    best = min(found, key=lambda p: (round(p.unserved_quantity, 6), len(p.orders)), default=None)
    seconds = time.monotonic() - started
    return replace(result, partial=best, seconds=seconds)
