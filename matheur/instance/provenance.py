"""What an instance's tables said beyond its fields. Equal instances may differ in this."""

import datetime
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Self, TypeVar

from matheur.instance.records import Distance, Plant, Site
from matheur.validation import Record

_KEY = "_provenance"  # pydantic pickles such an entry of `__dict__`, but does not compare it


class Closure(NamedTuple):
    """When a place is closed, as it was typed. A date passes, and the others come again."""

    periods: frozenset[int] = frozenset()
    weekdays: frozenset[int] = frozenset()  # Monday is 0
    dates: frozenset[datetime.date] = frozenset()

    def joined(self, other: "Closure") -> "Closure":
        return Closure(
            self.periods | other.periods, self.weekdays | other.weekdays, self.dates | other.dates
        )

    def periods_in(self, dates: Sequence[datetime.date] | None) -> list[int]:
        """Return the closed periods of a calendar."""
        days = enumerate(dates or (), start=1)
        dated = {t for t, day in days if day in self.dates or day.weekday() in self.weekdays}
        return sorted(self.periods | dated)

    def moved_on(
        self, over: int, horizon: int, length: int, dates: Sequence[datetime.date] | None
    ) -> "Closure":
        """Return it for the `length` periods on `dates` that follow the first `over`."""
        periods = ((period - over - 1) % horizon + 1 for period in self.periods)
        ahead = (day for day in self.dates if dates and day >= dates[0])
        return Closure(
            frozenset(t for t in periods if t <= length), self.weekdays, frozenset(ahead)
        )


class Provenance(NamedTuple):
    warnings: tuple[str, ...] = ()
    habits: Mapping[str, str] = {}  # the decimal_mark and date_order, where they are known
    closures: Mapping[tuple[str, str], Closure] = {}  # by "plant" or "sites", and id
    quantity_unit: str | None = None  # as a heading would name it
    rounding: tuple[Distance, str] | None = None  # a VRPLIB file's lengths, and a sentence on them


class Sourced(Record):
    """An instance, which keeps its provenance when a field is replaced."""

    def replace(self, **changes: object) -> Self:
        """Return a validated copy with some fields changed."""
        return with_provenance(super().replace(**changes), provenance_of(self))


S = TypeVar("S", bound=Sourced)


def provenance_of(instance: Sourced) -> Provenance:
    found: Provenance = instance.__dict__.get(_KEY, Provenance())
    return found


def closure_key(place: Site | Plant) -> tuple[str, str]:
    return "sites" if isinstance(place, Site) else "plant", place.id


def closure_of(instance: Sourced, place: Site | Plant) -> Closure:
    """Return when a place is closed: as that was typed, unless it has been replaced since."""
    typed = provenance_of(instance).closures.get(closure_key(place))
    if typed and typed.periods_in(getattr(instance, "dates", None)) == sorted(place.closed):
        return typed
    return Closure(periods=frozenset(place.closed))


def with_provenance(instance: S, provenance: Provenance) -> S:
    """Give an instance that was just built its provenance."""
    if provenance != Provenance():
        instance.__dict__[_KEY] = provenance
    else:
        instance.__dict__.pop(_KEY, None)
    return instance
