"""What a per-period value is after the last period, where it does not simply repeat."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from matheur.errors import InputError
from matheur.instance.dates import Weekday
from matheur.instance.keys import Topic, fact
from matheur.instance.values import Amount, Day, Described, Id, Many, PerPeriod, for_item
from matheur.validation import FrozenDict, Record

LIMITS = ("count", "capacity", "latest")  # of these, null is no limit
_NO_DAYS: Any = Field(default_factory=FrozenDict)


class Schedule(Record):
    """A date wins over a day of the week, and that over `usual`. For `closed`, 1 is closed.

    Without `usual`, the other days repeat the value itself.
    """

    NULL_IS_A_VALUE = frozenset({"usual"})

    key: Literal[
        "demand", "demand_sd", "supply", "count", "capacity", "earliest", "latest", "closed"
    ]
    item: Id | None = None
    usual: PerPeriod[Amount | None] = fact(None, Topic.SETTING)
    weekdays: Annotated[dict[Weekday, Amount | None], AfterValidator(FrozenDict)] = _NO_DAYS
    dates: Annotated[dict[Day, Amount | None], AfterValidator(FrozenDict)] = _NO_DAYS

    @property
    def has_usual(self) -> bool:
        return "usual" in self.model_fields_set

    @model_validator(mode="after")
    def _has_amounts(self) -> Self:
        usual = self.usual if isinstance(self.usual, tuple) else [self.usual] * self.has_usual
        if self.usual == ():
            raise InputError("usual: should be a number, or have one for each period")
        if self.key not in LIMITS and None in (
            *usual,
            *self.weekdays.values(),
            *self.dates.values(),
        ):
            raise InputError(f"{self.key} needs a number for each day that is named, not null")
        return self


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
            if schedule.key not in type(self).model_fields:
                raise InputError(f'later[{number}].key: "{schedule.key}" does not apply here')
        return self
