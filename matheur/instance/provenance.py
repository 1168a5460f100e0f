"""What an instance's tables said beyond its fields. Equal instances may differ in this."""

from collections.abc import Mapping
from typing import NamedTuple, Self, TypeVar

from matheur.instance.records import Distance
from matheur.notices import Notice
from matheur.validation import Record

_KEY = "_provenance"  # pydantic pickles such an entry of `__dict__`, but does not compare it


class Provenance(NamedTuple):
    warnings: tuple[Notice, ...] = ()
    habits: Mapping[str, str] = {}  # the decimal_mark and date_order, where they are known
    quantity_unit: str | None = None  # as a heading would name it
    distance_unit: str | None = None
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


def with_provenance(instance: S, provenance: Provenance) -> S:
    """Give an instance that was just built its provenance."""
    if provenance != Provenance():
        instance.__dict__[_KEY] = provenance
    else:
        instance.__dict__.pop(_KEY, None)
    return instance
