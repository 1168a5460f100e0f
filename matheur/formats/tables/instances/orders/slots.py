"""An order's hours are its site's, in the periods in which the order may come."""

import datetime
from collections import defaultdict
from collections.abc import Mapping, Sequence

from matheur.formats.tables.instances.draft import Typed
from matheur.formats.tables.periods.calendar import Calendar
from matheur.formats.tables.periods.entries import ByDay, Fields
from matheur.formats.tables.periods.windows import HOURS, Shifts
from matheur.instance.timeline import MOST_LATER
from matheur.wording import period_name


class Slots:
    def __init__(
        self,
        sites: Mapping[str, Fields],
        calendar: Calendar,
        dates: Sequence[datetime.date],
        shifts: Shifts,
    ) -> None:
        self._sites, self._calendar, self._dates, self._shifts = sites, calendar, dates, shifts
        self._hours = defaultdict[str, dict[int, Fields]](dict)  # by site and period

    def book(self, order: Typed, typed: Fields) -> None:
        """Where several orders may come, the time that they have in common holds."""
        site, periods, first = order["site"], self._calendar.periods, order.get("first", 1)
        hours = self._shifts.fitted(typed, self._sites[site], order.row)
        last = min(order.get("last", max(periods, first)), periods + MOST_LATER)
        for period in range(first, last + 1):
            slot = self._hours[site].setdefault(period, {})
            for key, time in hours.items():
                both = [own for own in (time, slot.get(key)) if own is not None]
                slot[key] = (max if key in ("earliest", "pause_until") else min)(both, default=None)
            if slot.get("latest") is not None and slot.get("earliest", 0) > slot["latest"]:
                day = period_name(period, self._dates)
                cause = f'has no time in common with another order of "{site}" in {day}'
                order.row.complain(None, f"{cause}; give one of them a site of its own")
                return

    def give_to_sites(self) -> set[str]:
        """Return the ids of the sites whose hours change."""
        periods = range(1, self._calendar.periods + 1)
        for site, slots in self._hours.items():
            for key in HOURS:
                if times := {t: slot[key] for t, slot in slots.items() if key in slot}:
                    dated = {self._dates[t - 1]: time for t, time in times.items() if self._dates}
                    days = ByDay(periods=times, dates=dated)
                    days.lay_over(self._sites[site], key, self._calendar, periods)
        return set(self._hours)
