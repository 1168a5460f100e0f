"""A plan: the decisions, and what its author states about them."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import count
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    model_validator,
)

from matheur.instance.values import Amount, Count, Id, ItemId, PositiveCount
from matheur.notices import Notice
from matheur.validation import FrozenDict, Record
from matheur.wording import counted

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
# Times follow from the decisions. Those that a document gives are dropped, and none is compared.
_Time = Annotated[float | None, BeforeValidator(lambda given: None)]
_Times = Annotated[tuple[float, ...], BeforeValidator(lambda given: ())]
_ONLY_SHOWN = "arrives", "begins", "departs", "returns", "breaks_begin", "notes"
_Breaks = Annotated[Count, Field(le=100_000)]  # each is given its time
_Quantities = Annotated[dict[ItemId, Amount], AfterValidator(FrozenDict)]


def _if_any(default: Any) -> Any:
    """Declare a key that is written only where it says something."""
    return Field(default, exclude_if=lambda value: not value)


def _notices(given: Any) -> tuple[Notice, ...]:
    """Other tools may keep notes of any form under this key, and those are passed over."""
    entries = given if isinstance(given, list | tuple) else ()
    own = (entry.as_dict() if isinstance(entry, Notice) else entry for entry in entries)
    whole = (e for e in own if isinstance(e, dict) and e.keys() >= {"code", "text"})
    return tuple(Notice(str(e["code"]), str(e["text"]), e.get("place")) for e in whole)


_Notes = Annotated[
    tuple[Notice, ...],
    PlainValidator(_notices, json_schema_input_type=list[dict[str, str | None]]),
    PlainSerializer(lambda notes: [note.as_dict() for note in notes]),
]


class _PlanRecord(Record):
    # Other tools annotate plans. A misspelt decision still fails, as a missing key.
    model_config = ConfigDict(extra="ignore")


class _Timed(_PlanRecord):
    """A record that also shows times or notes."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Timed) and self._decided() == other._decided()

    def __hash__(self) -> int:
        return hash(self._decided())

    def _decided(self) -> tuple[object, ...]:
        return tuple(value for key, value in vars(self).items() if key not in _ONLY_SHOWN)


class Lot(_PlanRecord):
    """One set-up, and what is made on it. It names its `plant` where there are several."""

    period: PositiveCount
    plant: Id | None = None
    item: Id
    quantity: Amount


class Stop(_Timed):
    """A visit, with the quantity of each item that enters the site's stock, or is collected.

    It also serves the `orders` with these ids. Its `breaks` are taken on the way to it.
    """

    site: Id
    quantities: _Quantities
    orders: tuple[Id, ...] = _if_any(())
    breaks: _Breaks = _if_any(0)
    breaks_begin: _Times = _if_any(())
    arrives: _Time = None
    begins: _Time = None

    @property
    def is_empty(self) -> bool:
        """Whether it moves nothing, and serves no order."""
        return not (self.orders or any(self.quantities.values()))

    def without(self, orders: Collection[str] = (), items: Collection[str] = ()) -> "Stop | None":
        """Return the stop without some orders and items, or None if these were all that it had."""
        quantities = {item: q for item, q in self.quantities.items() if item not in items}
        left = tuple(name for name in self.orders if name not in orders)
        if len(quantities) == len(self.quantities) and left == self.orders:
            return self
        stop = self.replace(quantities=quantities, orders=left)
        return None if stop.is_empty else stop

    @model_validator(mode="before")
    @classmethod
    def _orders_need_no_quantities(cls, fields: object) -> object:
        if isinstance(fields, dict) and fields.get("orders") and not fields.get("quantities"):
            return fields | {"quantities": {}}
        return fields


class Route(_Timed):
    """One trip from a plant and back.

    Routes with the same period, vehicle and `number` are one vehicle's day, in the order listed.
    It loads at `plant`, or else at its vehicle's own. Its `breaks` are taken on the way on from its
    last stop. If it is `locked` in a start, a solve keeps its whole day as it is.
    """

    period: PositiveCount
    vehicle: Id
    number: PositiveCount | None = None
    plant: Id | None = _if_any(None)
    locked: bool = _if_any(False)
    departs: _Time = None
    returns: _Time = None
    stops: tuple[Stop, ...]
    breaks: _Breaks = _if_any(0)
    breaks_begin: _Times = _if_any(())

    def with_stops(self, stops: Iterable[Stop]) -> "Route":
        return self.model_copy(update={"stops": tuple(stops)})

    def thinned(self, left_of: Callable[[Stop], Stop | None]) -> "Route":
        """Return the route with what is left of each stop. The breaks of one that goes pass on."""
        stops, breaks = [], 0
        for stop in self.stops:
            if (left := left_of(stop)) is not None:
                stops.append(left.replace(breaks=left.breaks + breaks) if breaks else left)
            breaks = breaks + stop.breaks if left is None else 0
        return (self.replace(breaks=self.breaks + breaks) if breaks else self).with_stops(stops)


class Shipment(_PlanRecord):
    """Full trucks of one type that leave a plant for a centre."""

    period: PositiveCount
    plant: Id = Field(alias="from")
    centre: Id = Field(alias="to")
    truck: Id
    count: Count = 1


class Consignment(_PlanRecord):
    """An order that goes by carrier. Where there are several, it names its `plant`."""

    period: PositiveCount
    order: Id
    plant: Id | None = None


class Transfer(_PlanRecord):
    """Trucks that leave on a lane between two plants, and what they carry together."""

    period: PositiveCount
    origin: Id = Field(alias="from")
    destination: Id = Field(alias="to")
    trucks: Count = 1
    quantities: _Quantities


Decision = Lot | Route | Shipment | Consignment | Transfer
_DECISIONS = "production", "routes", "shipments", "carrier", "transfers"


class Costs(_PlanRecord):
    """A plan's cost, itemised."""

    setup: float = 0.0
    production: float = 0.0
    holding: float = 0.0
    transport: float = 0.0
    shortage: float = 0.0

    @property
    def total(self) -> float:
        return self.setup + self.production + self.holding + self.transport + self.shortage


class Outlook(_PlanRecord):
    """How many `periods` a solve was to look ahead, and whether it `kept` them.

    If it did, `cost` and `bound` are for the plan's own periods and the added ones together.
    """

    periods: PositiveCount
    kept: bool = True
    cost: float | None = None
    bound: float | None = None

    @property
    def warning(self) -> str | None:
        if self.kept:
            return None
        return (
            f"This plan does not cover the {counted(self.periods, 'period')} of look_ahead, so the"
            " next horizon may be dear or have no plan."
        )


class Plan(_Timed):
    """The fields are the keys of the JSON format. The checker trusts only the decisions."""

    version: Literal[1] = 1
    status: Status = "unknown"
    cost: float | None = None
    bound: float | None = None
    costs: Costs | None = None
    production: tuple[Lot, ...] = ()
    routes: tuple[Route, ...] = ()
    shipments: tuple[Shipment, ...] = ()
    carrier: tuple[Consignment, ...] = _if_any(())
    transfers: tuple[Transfer, ...] = _if_any(())
    reasons: tuple[str, ...] = ()
    notes: _Notes = _if_any(())  # of the solve that wrote the file
    frozen: Count = 0  # status and bound hold among plans that agree in this many first periods
    look_ahead: Outlook | None = None
    horizon: Count = 0  # how many periods were planned, if the last of them has no decision

    if TYPE_CHECKING:  # parts may be given as plain lists and dictionaries

        def __init__(self, **fields: Any) -> None: ...

    @property
    def is_absent(self) -> bool:
        """Whether this only records that a solve ended with no plan."""
        decided = any(self.decisions().values())
        stated = "status" in self.model_fields_set and self.status in ("infeasible", "unknown")
        return stated and not decided

    @property
    def is_partial(self) -> bool:
        """Whether this is known to leave demand unserved: it has decisions, and reasons too."""
        return bool(self.reasons and (self.routes or self.carrier))

    @property
    def last_period(self) -> int:
        """The last period that was planned, as far as the plan shows."""
        return max([self.horizon, *(e.period for es in self.decisions().values() for e in es)])

    def covering(self, periods: int) -> "Plan":
        """Return the plan with a record that it was made for at least so many periods."""
        return self.model_copy(update={"horizon": periods}) if periods > self.last_period else self

    def after(self, periods: int) -> "Plan":
        """Return the decisions after the first `periods`, numbered as `roll_forward` does."""
        return Plan(
            **{
                key: [e.replace(period=e.period - periods) for e in entries if e.period > periods]
                for key, entries in self.decisions().items()
            }
        ).covering(self.last_period - periods)

    def days(self) -> list[list[int]]:
        """Return each vehicle's day as positions in `routes`. Empty routes are left out."""
        days: dict[object, list[int]] = {}
        for position, route in enumerate(self.routes):
            if route.stops:
                key = (route.period, route.vehicle, route.number) if route.number else position
                days.setdefault(key, []).append(position)
        return list(days.values())

    def numbered_days(self) -> list[tuple[int, list[int]]]:
        """Return `days`, each after its vehicle's number. The first free one stands in for none."""
        firsts = [(self.routes[day[0]], day) for day in self.days()]
        taken = {(route.period, route.vehicle, route.number) for route, _ in firsts}
        numbers = defaultdict[object, Iterator[int]](lambda: count(1))

        def free_number(route: Route) -> int:
            kind = route.period, route.vehicle
            return next(number for number in numbers[kind] if (*kind, number) not in taken)

        return [(route.number or free_number(route), day) for route, day in firsts]

    def without(self, orders: Collection[str]) -> "Plan":
        """Return the plan without some orders, and the stops and routes that these leave empty."""
        routes = (route.thinned(lambda stop: stop.without(orders)) for route in self.routes)
        carrier = tuple(sent for sent in self.carrier if sent.order not in orders)
        left = {"routes": tuple(route for route in routes if route.stops), "carrier": carrier}
        return self.model_copy(update=left)

    def locked_days(self) -> list[list[int]]:
        """Return those of `days` that have a locked route."""
        return [day for day in self.days() if any(self.routes[n].locked for n in day)]

    def locked_routes(self) -> set[int]:
        """Return the positions of all the routes of the locked days."""
        return {position for day in self.locked_days() for position in day}

    def served_orders(self) -> set[str]:
        """Return the ids of the orders that its stops or carriers deliver."""
        stops = (stop for route in self.routes for stop in route.stops)
        return {name for stop in stops for name in stop.orders} | {c.order for c in self.carrier}

    def decisions(self) -> dict[str, Sequence[Decision]]:
        return {key: getattr(self, key) for key in _DECISIONS}
