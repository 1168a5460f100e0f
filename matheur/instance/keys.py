"""What a key of an instance declares about itself, on its field.

The tables, the schema, rolling, the reasons, the methods' support and the proofs all read it here.
"""

from collections.abc import Callable, Mapping
from enum import Enum, auto
from functools import cache, partial
from typing import Any, Literal, NamedTuple, get_args

from pydantic import Field

from matheur.instance.values import PER_ITEM
from matheur.validation import Record


class Measure(NamedTuple):
    """The dimension of a key, and those that it is a rate of. An instance has one unit for each."""

    of: str
    per: tuple[str, ...] = ()
    is_level: bool = False  # whether it can be in percent of a full tank

    def __truediv__(self, other: "Measure") -> "Measure":
        return Measure(self.of, (*self.per, other.of))


TIME, DISTANCE, MONEY, PERIOD = map(Measure, ("time", "distance", "money", "period"))
QUANTITY, WEIGHT = Measure("quantity"), Measure("weight")
ROOM = Measure("room")  # what storage and vehicles hold
LINE = Measure("line")  # what production capacity counts
LEVEL, FLOW = Measure("quantity", is_level=True), QUANTITY / PERIOD


Axis = Literal["period", "routing", "production"]


class Topic(Enum):
    """What a key is about. A method supports whole topics, and rules are eased in this order."""

    SETTING = auto()  # names, the calendar, and figures that ask nothing without another key
    STOCK = auto()  # what is held and used
    PRODUCTION = auto()
    TOURS = auto()  # the roads, and one round trip for each vehicle
    CLOCK = auto()  # times of day, and what time costs
    TRIPS = auto()  # several routes in a day, or several stops at a site
    ACCESS = auto()  # which vehicle may stop where
    HABITS = auto()  # which vehicle a site is used to
    VISITS = auto()  # what a stop costs, on whichever route
    DROPS = auto()  # how much one stop moves
    LOADS = auto()  # limits on a route beside its room
    SHELVES = auto()  # how much of one item is held, and for how long
    HANDOVER = auto()  # what one horizon leaves to the next
    PLANTS = auto()
    ORDERS = auto()  # what customers have asked for, and what they give back
    LANES = auto()  # trucks between plants
    UNCERTAINTY = auto()


class Key(NamedTuple):
    """One key of a record. `keys_of` takes the last four entries from its field."""

    effect: Literal["states", "restricts", "frees"] | None  # None is not classified
    topic: Topic | None
    measure: Measure | None = None
    by: Axis | None = None  # for a per-period key, the periods that a list's entries stand for
    words: str = ""  # its synonyms in a table's headings
    each: str = ""  # what one value is for, which a heading may say, as in "per stop"
    eased: str = ""  # the advice to drop it. Keys that share one are dropped together
    binds: Callable[[Any, Any], object] | None = None  # given its record and the instance
    only: Literal["distribution", "assembly"] | None = None
    names: str = ""  # the key of the instance's records whose ids it holds
    name: str = ""
    default: Any = None
    per_item: bool = False
    types: frozenset[type] = frozenset()  # of a single entry, such as int and NoneType


def _declared(effect: Any, default: Any, *what: Any, **more: Any) -> Any:
    field = Field(default_factory=default) if callable(default) else Field(default)
    field.metadata.append(Key(effect, *what, **more))
    return field


# Each takes a field's default, and then the entries of `Key` from `topic` on.
fact = partial(_declared, "states")  # every model reads it, or none needs to
restriction = partial(_declared, "restricts")  # forbids plans or charges them: a proof may drop it
freedom = partial(_declared, "frees")  # allows more plans or cheaper ones: a proof must know it
DROP_IT = "drop the {key} of {owners}"


@cache
def keys_of(record: type[Record]) -> Mapping[str, Key]:
    """Return a record's keys by name. One that is required is a fact, unless it says more."""
    keys = {}
    for name, field in record.model_fields.items():
        bare = Key("states", Topic.SETTING) if field.is_required() else Key(None, None)
        key = next((entry for entry in field.metadata if isinstance(entry, Key)), bare)
        if not field.exclude:
            key = key._replace(name=name, default=field.default, types=_types_in(field.annotation))
            keys[name] = key._replace(per_item=PER_ITEM in field.metadata)
    return keys


def _types_in(annotation: object) -> frozenset[type]:
    own = [annotation] if isinstance(annotation, type) else []
    return frozenset(own).union(*map(_types_in, get_args(annotation)))


@cache
def by_period_in(record: type[Record]) -> tuple[Key, ...]:
    """Return a record's per-period keys."""
    return tuple(key for key in keys_of(record).values() if key.by)
