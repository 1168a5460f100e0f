"""An instance moved on in time."""

from typing import Any

from matheur.errors import InputError, warn
from matheur.instance import AnyInstance, Instance
from matheur.instance.rules import is_uncertain
from matheur.instance.timeline import parts_over
from matheur.notices import Notice
from matheur.plan import Plan
from matheur.replanning import actuals
from matheur.replanning.handover import (
    Counts,
    Handover,
    decisions_in,
    require_a_handover,
    restocked,
    spliced,
)
from matheur.replanning.horizon import period_length
from matheur.replanning.incidents import Names, with_breakdowns, without_missed
from matheur.replanning.on_the_road import require_a_place_for_arrivals
from matheur.replanning.starts import AN_ORDER, is_for, sifted
from matheur.wording import listed


def roll_forward(
    instance: AnyInstance,
    plan: Plan,
    periods: int = 1,
    *,
    repeat: bool = False,
    stock: Any = None,
    missed: Names = (),
    broken: Names = (),
) -> AnyInstance:
    """Return the instance that is left once the first `periods` of `plan` are carried out.

    The orders that were served are dropped, and one that is overdue is due as soon as can be.
    `plan.after(periods)` is a start for the new instance. With `stock`, `missed` or a partial
    plan, rules that it breaks in the periods that are over are no error.

    Args:
        instance: What was planned. It may have gained or lost sites and vehicles since.
        plan: What was carried out.
        periods: How many are over. With `stock` or `broken` it may be 0.
        repeat: Whether as many periods are added at the end, as a look-ahead adds them.
        stock: Counted stock with the columns site, item and quantity: a path, a data frame or a
            list of rows. Where it has a row, that takes the place of the planned stock.
        missed: The sites or orders that did not get a delivery, or the vehicles that did not
            drive, such as "York@2", "SO1" or "van #2@2027-01-05". The goods are still at the plant.
            The trucks to a depot go by its id, or by "works to north".
        broken: The types of which one vehicle is out from now on, such as "van", or only in some
            periods, such as "van@3..4". Periods are numbered as in `instance`.
    """
    if not isinstance(plan, Plan):
        raise InputError(f"roll_forward needs a plan, such as `result.plan`, not {plan!r:.60}")
    gone, counts = actuals.places_gone(instance, plan), None
    if stock is not None:
        from matheur.formats.tables.access import read_counts

        counts = read_counts(stock, instance, gone)
    if periods == 0 and not missed and (counts is not None or broken):
        rolled = instance.replace(**restocked(instance, counts or {}))
    else:
        require_a_handover(instance, plan, periods)
        if (done := without_missed(instance, plan, periods, missed)) is not plan or plan.is_partial:
            if counts is None:
                actuals.require_goods(instance, plan, done, periods)
            counts = counts or {}
        rolled = moved_on(instance, done, periods, repeat, counts)
    actuals.warn_of_overfull(rolled, counts or {})
    return with_breakdowns(rolled, periods, broken)


def moved_on(
    instance: AnyInstance, plan: Plan, periods: int, repeat: bool, counts: Counts | None
) -> AnyInstance:
    """Roll on by what was carried out. Given `counts`, the rules that it broke are history."""
    kept, lacking = sifted(instance, plan)
    lacking *= is_for(instance, plan, kept)  # else the checker refuses it as another's
    past = actuals.without_orders_gone(instance, decisions_in(plan, range(1, periods + 1)))
    actuals.require_lanes(instance, past)
    has_lost = lacking and sifted(instance, past)[1]
    was = actuals.as_it_was(instance, past, counts) if has_lost else None
    handover = Handover(instance, spliced(past, kept, periods), periods, was)
    if periods == instance.periods and not repeat:
        raise InputError(f"no period is left after {periods}; roll fewer, or repeat them")
    if periods % (cycle := period_length(instance)):
        raise InputError(f"the periods to roll should be a multiple of the period length, {cycle}")
    actuals.require_carried_out(handover.faults, counts)
    if lacking := [name for name in lacking if not name.startswith(AN_ORDER)]:
        message = f"the instance lacks {listed(lacking)}, which the plan names"
        warn(Notice("past-names-gone", f"{message}; what was carried for that stays carried"), 3)
    length = instance.periods if repeat else instance.periods - periods
    if isinstance(instance, Instance):
        require_a_place_for_arrivals(instance, past, periods, periods + length)
    served = past.served_orders()
    waiting = [order for order in getattr(instance, "orders", ()) if order.id not in served]
    parts = parts_over(
        instance, periods, length, handover.parts(counts or {}) | {"orders": waiting}
    )
    parts |= {"replan_every": periods} if is_uncertain(instance) else {}
    coming = range(periods + 1, periods + length + 1)
    return instance.replace(**handover.with_pending(parts, coming))
