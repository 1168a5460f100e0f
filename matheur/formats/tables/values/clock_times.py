"""Times of day as a table shows them: 08:30 where the unit of time is known, and else numbers."""

from matheur.formats.tables.values.times import DAY, seconds_in, shift_of
from matheur.instance import Instance
from matheur.instance.values import SECONDS_IN

_LATEST = 9999 * 3600  # seconds


class ClockTimes:
    def __init__(self, instance: Instance) -> None:
        self._seconds = SECONDS_IN[instance.time_unit] if instance.time_unit else None
        day = DAY / (self._seconds or 1)
        shifts = (shift_of(day, v.earliest, v.latest, v.max_duration) for v in instance.fleet)
        self._night_begins = max((start for start, end in shifts if end > day), default=0)

    def rounded(self, time: float | None) -> str | float | None:
        """Return a time to the minute."""
        if time is None or self._seconds is None or time * self._seconds > _LATEST:
            return time
        return "{:02}:{:02}".format(*divmod(round(time * self._seconds / 60), 60))

    def exact(self, time: float) -> str | float:
        """Return a time so that it is read back to its last digit."""
        seconds = seconds_in(shown := self.rounded(time))
        same = self._seconds and seconds is not None and seconds / self._seconds == time
        if not same or not time:  # as a closing time, 00:00 is the end of the day
            return time
        # On the clock, a time before a night shift would be read as the morning after it.
        return f"{(seconds or 0) / 60:g} min" if time < self._night_begins else str(shown)
