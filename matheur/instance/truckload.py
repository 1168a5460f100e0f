"""An instance of full-truckload planning. docs/formats.md says what each field means."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from matheur.errors import refuse
from matheur.instance.consistency import repeated_ids, unknown_name, wrong_length
from matheur.instance.dates import Weekday
from matheur.instance.limits import refuse_oversize
from matheur.instance.provenance import Sourced
from matheur.instance.rules import KEYS_OF_OPERATIONS
from matheur.instance.schedules import Scheduled
from matheur.instance.values import Amount, Count, Dates, Id, PerPeriod, PositiveCount
from matheur.validation import Record


class Truck(Record):
    """A type of truck. It always leaves full."""

    id: Id
    capacity: Annotated[Amount, Field(gt=0)]
    cost_per_period: Amount = 0.0


class TruckloadPlant(Scheduled):
    """A plant whose output is given. Without `trucks` it may use every type."""

    id: Id
    initial: Amount = 0.0
    supply: PerPeriod[Amount] = 0.0
    storage: Amount | None = None
    final_stock: Amount = 0.0
    trucks: tuple[Id, ...] | None = None


class Centre(Scheduled):
    """A distribution centre. `incoming` is what trucks that are already on the road bring."""

    id: Id
    initial: Amount = 0.0
    demand: PerPeriod[Amount] = 0.0
    incoming: PerPeriod[Amount] = 0.0
    storage: Amount | None = None
    final_stock: Amount = 0.0


class Lane(Record):
    """A road from a plant to a centre. `max_per_period` is None for no limit."""

    NULL_IS_A_VALUE = frozenset({"max_per_period"})

    plant: Id = Field(alias="from")
    centre: Id = Field(alias="to")
    transit: PositiveCount
    max_per_period: Count | None = 1


class TruckloadInstance(Sourced):
    """Full trucks to send from plants to centres. The fields are the keys of the JSON format."""

    version: Literal[1] = 1
    problem: Literal["truckload"] = "truckload"
    name: str = ""
    periods: PositiveCount
    look_ahead: Count = 0
    dates: Dates | None = None
    working_days: tuple[Weekday, ...] | None = None
    trucks: tuple[Truck, ...]
    plants: tuple[TruckloadPlant, ...]
    centres: tuple[Centre, ...]
    lanes: tuple[Lane, ...]

    if TYPE_CHECKING:  # parts may be given as plain lists and dictionaries

        def __init__(self, **fields: Any) -> None: ...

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
    keys = {key.rpartition(".")[2] for key in KEYS_OF_OPERATIONS} - {"final_stock"}
    for table in "trucks", "plants", "centres":
        rows = fields.get(table) if isinstance(fields, Mapping) else None
        for number, row in enumerate(rows if isinstance(rows, list | tuple) else ()):
            for key in sorted(keys & row.keys()) if isinstance(row, Mapping) else ():
                yield f"{table}[{number}].{key}: does not apply to truckload"


def _inconsistencies(instance: TruckloadInstance) -> Iterator[str]:
    trucks = Counter(truck.id for truck in instance.trucks)
    plants = Counter(plant.id for plant in instance.plants)
    centres = Counter(centre.id for centre in instance.centres)
    for table, ids in (("trucks", trucks), ("plants", plants), ("centres", centres)):
        yield from repeated_ids(table, ids.elements())
    yield from wrong_length("dates", instance.dates, instance.periods)
    for number, plant in enumerate(instance.plants):
        place = f'plants[{number}] ("{plant.id}")'
        yield from wrong_length(f"{place}.supply", plant.supply, instance.periods)
        for truck in plant.trucks or ():
            yield from unknown_name(f"{place}.trucks", "truck", truck, trucks)
    for number, centre in enumerate(instance.centres):
        place = f'centres[{number}] ("{centre.id}")'
        yield from wrong_length(f"{place}.demand", centre.demand, instance.periods)
        yield from wrong_length(f"{place}.incoming", centre.incoming, instance.periods)
    for number, lane in enumerate(instance.lanes):
        yield from unknown_name(f"lanes[{number}].from", "plant", lane.plant, plants)
        yield from unknown_name(f"lanes[{number}].to", "centre", lane.centre, centres)
    for (start, end), count in Counter((x.plant, x.centre) for x in instance.lanes).items():
        if count > 1:
            yield f'lanes: the lane from "{start}" to "{end}" is given {count} times'
