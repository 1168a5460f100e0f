"""What a per-period value is after the last period, where it does not simply repeat."""

from types import NoneType
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from matheur.errors import InputError
from matheur.instance.dates import Weekday
from matheur.instance.keys import Topic, fact, keys_of
from matheur.instance.values import Amount, Day, Described, Id, Many, PerPeriod, by_period, for_item
from matheur.validation import FrozenDict, Record

_NO_DAYS: Any = Field(default_factory=FrozenDict)


class Schedule(Record):
    """A date wins over a day of the week, and that over `usual`. For `closed`, 1 is closed.

    Without `usual`, the other days repeat the value itself. The `key` is `closed`, or one that has
    a value for each period.
    """

    NULL_IS_A_VALUE = frozenset({"usual"})

    key: Id
    item: Id | None = None
    usual: PerPeriod[Amount | None] = fact(None, Topic.SETTING)
    weekdays: Annotated[dict[Weekday, Amount | None], AfterValidator(FrozenDict)] = _NO_DAYS
    dates: Annotated[dict[Day, Amount | None], AfterValidator(FrozenDict)] = _NO_DAYS

    @property
    def has_usual(self) -> bool:
        return "usual" in self.model_fields_set


class Scheduled(Described):
    """A record with values by period."""

    later: Many[Schedule] = fact((), Topic.SETTING)
    """What its values are after the last period, where they do not simply repeat."""

    def schedule(self, key: str, item: str | None = None) -> Schedule | None:
        """Return a value's schedule: the item's own, or else the one for all items."""
        found = {schedule.item: schedule for schedule in self.later if schedule.key == key}
        return found.get(item) or found.get(None)

    def replace(self, **changes: object) -> Self:
        """Return a validated copy with some fields changed. A new value ends its schedule."""
        new = super().replace(**changes)
        if not self.later or "later" in changes:
            return new

        def share(record: Scheduled, schedule: Schedule) -> object:
            value = getattr(record, schedule.key)
            return for_item(value, schedule.item, None) if schedule.item else value

        kept = tuple(s for s in self.later if share(self, s) == share(new, s))
        return new if kept == self.later else new.replace(later=kept or None)

    @model_validator(mode="after")
    def _schedules_fit(self) -> Self:
        for number, schedule in enumerate(self.later):
            place, key = f"later[{number}]", keys_of(type(self)).get(schedule.key)
            if key is None or not (key.by or key.name == "closed"):
                raise InputError(f'{place}.key: "{schedule.key}" does not apply here')
            if schedule.usual == ():
                raise InputError(f"{place}: usual: should be a number, or have one for each period")
            usual = by_period(schedule.usual, 1) if schedule.has_usual else ()
            amounts = *usual, *schedule.weekdays.values(), *schedule.dates.values()
            if None in amounts and NoneType not in key.types:
                message = f"{key.name} needs a number for each day that is named, not null"
                raise InputError(f"{place}: {message}")
        return self
