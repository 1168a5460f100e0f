"""The parts of a routing instance. docs/formats.md says what each field means."""

from typing import Annotated, Literal

from pydantic import Field

from matheur.instance.schedules import Scheduled
from matheur.instance.values import (
    Amount,
    Coordinate,
    Count,
    Id,
    Matrix,
    PerItem,
    PerPeriod,
    PositiveCount,
)
from matheur.validation import Record


class Item(Record):
    """Something that vehicles carry. One unit takes `size` in vehicles and storage."""

    id: Id
    size: Amount = 1.0
    weight: Amount = 0.0
    shelf_life: PositiveCount | None = None
    plant_life: PositiveCount | None = None


class Production(Scheduled):
    """A plant's production line."""

    capacity: PerPeriod[Amount | None] = None
    capacity_use: PerItem[Amount] = 1.0
    setup_cost: PerItem[Amount] = 0.0
    unit_cost: PerItem[Amount] = 0.0
    bucket: Literal["big", "small"] = "big"
    period_length: PositiveCount = 1
    lead_time: Annotated[Count, Field(le=1)] = 0
    uses: PerItem[Amount] = 1.0
    initial_setup: Id | None = None


class Product(Scheduled):
    """What an assembly plant makes from the components."""

    id: Id = "product"
    demand: PerPeriod[Amount] = 0.0
    initial: Amount = 0.0
    storage: Amount | None = None
    holding_cost: Amount = 0.0


class Location(Scheduled):
    """A place that holds stock."""

    id: Id
    x: Coordinate | None = None
    y: Coordinate | None = None
    lat: Annotated[Coordinate, Field(ge=-90, le=90)] | None = None
    lon: Annotated[Coordinate, Field(ge=-180, le=360)] | None = None
    storage: Amount | None = None
    initial: PerItem[Amount] = 0.0
    holding_cost: PerItem[Amount] = 0.0
    supply: PerItem[PerPeriod[Amount]] = 0.0
    max_stock: PerItem[Amount | None] = None
    final_stock: PerItem[Amount] = 0.0
    closed: tuple[PositiveCount, ...] = ()


class Plant(Location):
    """Where routes start and end. Only an entry of `plants` has a `production` of its own."""

    id: Id = "plant"
    unlimited: bool = False
    production: Production | None = None


class Site(Location):
    """A customer with `demand` or, in assembly, a supplier with `supply`."""

    NULL_IS_A_VALUE = frozenset({"max_visits"})

    demand: PerItem[PerPeriod[Amount]] = 0.0
    demand_sd: PerItem[PerPeriod[Amount]] = 0.0
    min_stock: PerItem[Amount] = 0.0
    shortage_cost: PerItem[Amount | None] = None
    service_time: Amount = 0.0
    earliest: PerPeriod[Amount] = 0.0
    latest: PerPeriod[Amount | None] = None
    release: Amount = 0.0
    vehicles: tuple[Id, ...] | None = None
    visit_cost: Amount = 0.0
    min_drop: Amount = 0.0
    max_visits: PositiveCount | None = 1


class Vehicle(Scheduled):
    """A type of vehicle, of which `count` can each drive `max_routes` routes in a period."""

    NULL_IS_A_VALUE = frozenset({"max_routes"})

    id: Id = "vehicle"
    count: PerPeriod[Count | None] = None
    capacity: Amount | None = None
    fixed_cost: Amount = 0.0
    cost_per_distance: Amount = 1.0
    max_duration: Amount | None = None
    plant: Id | None = None
    earliest: Amount = 0.0
    latest: Amount | None = None
    max_routes: PositiveCount | None = 1
    reload_time: Amount = 0.0
    cost_per_time: Amount = 0.0
    max_weight: Amount | None = None
    max_load: PerItem[Amount | None] = None


class Distance(Record):
    """How distances are rounded, or a matrix of them in the order plants, sites."""

    round: Literal["none", "nearest", "up", "down"] = "none"
    matrix: Matrix | None = None
