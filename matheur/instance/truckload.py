"""An instance of full-truckload planning."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from matheur.errors import refuse
from matheur.instance.fields import Horizon
from matheur.instance.keys import FLOW, LEVEL, MONEY, PERIOD, ROOM, Key, Topic, fact, restriction
from matheur.instance.limits import refuse_oversize
from matheur.instance.parts import disagreements, parts_of, repeated_lanes, wrong_length
from matheur.instance.records import Item, Plant, Production, Site, Vehicle
from matheur.instance.schedules import Scheduled
from matheur.instance.values import (
    Amount,
    Count,
    Described,
    Id,
    Ids,
    Many,
    PerPeriod,
    PositiveCount,
    Texts,
)
from matheur.validation import FrozenDict


class Truck(Described):
    """A type of truck. It always leaves full."""

    id: Id
    capacity: Annotated[Amount, Field(gt=0)]
    cost_per_period: Amount = restriction(
        0.0, Topic.TOURS, MONEY / PERIOD, words="cost_per_day cost_per_week day_rate"
    )
    """A trip costs this x 2 x the lane's `transit`."""
    info: Texts = fact(FrozenDict, Topic.SETTING)
    """Texts for people, such as a haulier's name. No method reads them."""


class TruckloadPlant(Scheduled):
    """A plant whose output is given. Its stock keys mean what those of a `Plant` do."""

    id: Id
    initial: Amount = fact(0.0, Topic.STOCK, LEVEL)
    supply: PerPeriod[Amount] = fact(0.0, Topic.STOCK, FLOW, by="period", words="output production")
    storage: Amount | None = restriction(None, Topic.STOCK, ROOM)
    final_stock: Amount = restriction(0.0, Topic.HANDOVER, LEVEL)
    trucks: Ids = restriction(None, Topic.ACCESS, names="trucks")
    """The ids of the truck types that it can load. By default it can load all."""
    info: Texts = fact(FrozenDict, Topic.SETTING)
    """Texts for people, such as a name or an address. No method reads them."""


class Centre(Scheduled):
    """A distribution centre. Its stock keys mean what those of a `Site` do."""

    id: Id
    initial: Amount = fact(0.0, Topic.STOCK, LEVEL)
    demand: PerPeriod[Amount] = fact(0.0, Topic.STOCK, FLOW, by="period")
    incoming: PerPeriod[Amount] = fact(0.0, Topic.STOCK, FLOW)
    """What trucks that are already on the road bring. It does not repeat."""
    storage: Amount | None = restriction(None, Topic.STOCK, ROOM)
    final_stock: Amount = restriction(0.0, Topic.HANDOVER, LEVEL)
    info: Texts = fact(FrozenDict, Topic.SETTING)
    """Texts for people, such as a name or an address. No method reads them."""


class Lane(Described):
    """A road from a `plant` to a `centre`, which JSON calls "from" and "to"."""

    NULL_IS_A_VALUE = frozenset({"max_per_period"})

    plant: Annotated[Id, Field(alias="from"), Key("states", Topic.SETTING, names="plants")]
    centre: Annotated[Id, Field(alias="to"), Key("states", Topic.SETTING, names="centres")]
    transit: Annotated[
        PositiveCount, Key("states", Topic.TOURS, PERIOD, words="transit_time lead_time")
    ]
    """A truck that leaves in t is in stock at the end of t + `transit` - 1."""
    max_per_period: Count | None = fact(1, Topic.TOURS)
    """The most trucks of each type that leave in a period. None is no limit."""


class TruckloadInstance(Horizon):
    """Full trucks to send from plants to centres. The fields are the keys of the JSON format."""

    problem: Literal["truckload"] = fact("truckload", Topic.SETTING)
    trucks: Many[Truck]
    plants: Many[TruckloadPlant]
    centres: Many[Centre]
    lanes: Many[Lane]

    @property
    def places(self) -> tuple[Centre, ...]:
        """The centres, by a name that both kinds of instance have."""
        return self.centres

    @model_validator(mode="before")
    @classmethod
    def _within_limits(cls, fields: object) -> object:
        refuse(_keys_for_routes(refuse_oversize(fields)))
        return fields

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        refuse(_inconsistencies(self))
        return self


def _keys_for_routes(fields: object) -> Iterator[str]:
    """Name the rules of routing for what they are, since they are no misspelt keys."""
    keys = {key for kind in (Item, Plant, Production, Site, Vehicle) for key in kind.model_fields}
    keys.difference_update(Truck.model_fields, TruckloadPlant.model_fields, Centre.model_fields)
    for table in "trucks", "plants", "centres":
        rows = fields.get(table) if isinstance(fields, Mapping) else None
        for number, row in enumerate(rows if isinstance(rows, list | tuple) else ()):
            for key in sorted(keys & row.keys()) if isinstance(row, Mapping) else ():
                yield f"{table}[{number}].{key}: does not apply to truckload"


def _inconsistencies(instance: TruckloadInstance) -> Iterator[str]:
    yield from disagreements(instance, parts := parts_of(instance))
    for place, centre in (part for part in parts if isinstance(part[1], Centre)):
        yield from wrong_length(f"{place}.incoming", centre.incoming, instance.periods)
    yield from repeated_lanes((lane.plant, lane.centre) for lane in instance.lanes)
