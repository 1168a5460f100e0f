"""Plans that were made before their instance changed, and how their dates meet its calendar."""

from collections.abc import Iterable
from typing import Literal

from matheur.errors import InputError, warn
from matheur.instance import AnyInstance
from matheur.notices import Notice
from matheur.plan import Plan
from matheur.wording import counted

# A plan that was carried out, and a start, may name what is gone, and may begin on another date.
Use = Literal["current", "past", "start"]


def head_start(dated: Iterable[tuple[int, str]], instance: AnyInstance) -> int | None:
    """Return by how many periods a plan begins before an instance, from its periods' ISO dates.

    It is None if the plan's dates are not the instance's, by any one shift.
    """
    calendar = [str(date) for date in instance.dates or ()]
    period_on, dated = {date: period for period, date in enumerate(calendar, start=1)}, set(dated)
    if not calendar or all(calendar[period - 1 : period] == [date] for period, date in dated):
        return 0
    shifts = {period - period_on[date] for period, date in dated if date in period_on}
    return shifts.pop() if len(shifts) == 1 else None


def renumbered(plan: Plan, shift: int | None, use: Use) -> Plan:
    """Number a plan that has a `head_start` as its instance is numbered, and say so."""
    if use == "past" and (shift is None or shift < 0):
        raise InputError(
            "does not say what was done from the instance's first date on, since it is a plan for"
            " other dates; roll the instance that it was made for, or give this instance's own plan"
        )
    if shift is None:
        message = "the plan has other dates than the instance, so its periods go by their numbers"
    else:
        when = f"{counted(abs(shift), 'period')} {'before' if shift > 0 else 'after'}"
        message = f"the plan begins {when} the instance, so its periods go by their dates"
    if shift != 0:
        warn(Notice("other-dates", message))
    return plan.after(shift) if shift else plan
