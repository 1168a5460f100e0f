"""Which day a site's times of day belong to, where shifts or opening hours run past midnight."""

from collections.abc import Sequence
from typing import Any

Span = tuple[float, float]


class TimeOfDay(float):
    """A time that was typed on the clock, and so comes every day, unlike 25:00 or a number."""


def shift_of(earliest: float, latest: float | None, longest: float | None, day: float) -> Span:
    """Return when a vehicle works. With no end, that is until midnight or for half a day."""
    if latest is None:
        latest = max(day, earliest + (longest if longest and earliest else day / 2))
    return earliest, latest


def moved(opens: Any, closes: Any, shifts: Sequence[Span], day: float, own: bool) -> Any:
    """Return a window on the day on which it meets a shift: 1:00 after 21:00 is 25:00.

    Raise `ValueError` if one shift meets it twice, unless matheur's `own` tables have it so.
    """
    if not (opens or closes) or not all(isinstance(t, TimeOfDay) for t in (opens, closes) if t):
        return opens, closes
    between = isinstance(opens, TimeOfDay) and closes is not None
    start = opens if between or closes is None else closes - day / 2
    end = start + day / 2 if closes is None else closes
    met = [
        [step for step in (0, day, -day) if start + step < last and end + step > first]
        for first, last in shifts
        if first < day
    ]
    if between and any(len(steps) > 1 for steps in met):
        if not opens and closes > day * 0.999:  # 0:00-23:59
            return 0.0, None
        if closes > day or not own:
            raise ValueError(
                "is open at two separate times of one shift, and a site has one window; give the"
                " hours within the shift, counting on past midnight, as in 22:00-30:00"
            )
    steps = {step for found in met for step in found}
    step = 0 if 0 in steps else max(steps, default=0)
    if not step or (closes is None and step < 0):
        return opens, closes
    return max(opens + step, 0.0) if between or opens else 0.0, closes and closes + step
