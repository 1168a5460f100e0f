"""How times are spelt: as a clock shows them, if the instance says what they count."""

from datetime import UTC, datetime
from typing import NamedTuple

from matheur.instance import AnyInstance, Instance
from matheur.instance.keys import Topic
from matheur.instance.rules import has_times, rules_in_use
from matheur.instance.values import SECONDS_IN
from matheur.wording import amount

_MINUTES_A_DAY = 24 * 60
_OF_THE_DAY = "earliest", "latest", "release", "pause_from"
_DAYS_OF_TIMESTAMPS = range(10_000, 100_000)  # since 1970


class TimeFormat(NamedTuple):
    """The spelling of one instance's times.

    Attributes:
        is_used: Whether the instance speaks of time at all.
        minute: The length of a minute in the instance's unit, if that is known.
        is_of_day: Whether a window, pause, shift or release ties the times to the hours of a day.
    """

    is_used: bool = False
    minute: float | None = None
    is_of_day: bool = False

    @classmethod
    def of(cls, instance: AnyInstance) -> "TimeFormat":
        if not isinstance(instance, Instance) or not has_times(instance):
            return cls()
        minute = 60 / SECONDS_IN[instance.time_unit] if instance.time_unit else None
        rules = rules_in_use(instance, Topic.CLOCK)
        return cls(True, minute, any(rule.endswith(_OF_THE_DAY) for rule in rules))

    def moment(self, time: float) -> str:
        """Spell a time of day such as "08:30" or "01:15 +1d", or else a time since the start."""
        if self.minute is None:
            return amount(time)
        minutes = round(time / self.minute)
        if not self.is_of_day:
            return f"{minutes // 60}:{minutes % 60:02}"
        days = max(minutes - 1, 0) // _MINUTES_A_DAY  # a day ends at 24:00
        if days in _DAYS_OF_TIMESTAMPS:
            stamp = datetime.fromtimestamp(60 * minutes, UTC)
            return f"{stamp.day} {stamp:%b %H:%M} UTC"
        hours, minutes = divmod(minutes - days * _MINUTES_A_DAY, 60)
        return f"{hours:02}:{minutes:02}" + (f" +{days}d" if days else "")

    def duration(self, time: float) -> str:
        if self.minute is None:
            return amount(time)
        hours, minutes = divmod(round(time / self.minute), 60)
        return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"

    def hours(self, time: float) -> str:
        """Spell a duration as a time sheet does, such as "38:15"."""
        return self._replace(is_of_day=False).moment(time)

    def opening_hours(
        self, earliest: float, latest: float | None, pause: tuple[float, float] | None
    ) -> str:
        """Return "Open 08:00-18:00, closed 12:00-14:00", or what there is of that."""
        opens, closes = self.moment(earliest), self.moment(latest or 0.0)
        if latest is None:
            parts = [f"open from {opens}"] if earliest else []
        else:
            parts = [f"open {opens}\u2013{closes}" if earliest else f"open until {closes}"]
        parts += ["closed " + "\u2013".join(map(self.moment, pause))] if pause else []
        said = ", ".join(parts)
        return said[:1].upper() + said[1:]

    @property
    def explanation(self) -> str:
        """What a reader must know about times that are not those of a clock."""
        if not self.is_used:
            return ""
        if self.minute is None:
            return (
                "Times count from the start of the period, in the unit of the travel times. For"
                ' clock times, set time_unit to "hours", "minutes" or "seconds".'
            )
        return "" if self.is_of_day else "Times are hours and minutes since the first departure."
