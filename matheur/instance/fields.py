"""The fields of a routing instance, before they are checked against each other."""

from typing import Annotated, Literal

from pydantic import Field

from matheur.errors import InputError
from matheur.instance.dates import Weekday
from matheur.instance.provenance import Sourced
from matheur.instance.records import Distance, Item, Plant, Product, Production, Site, Vehicle
from matheur.instance.values import Amount, Count, Dates, Matrix, PositiveCount, V, by_period


class RoutingFields(Sourced):
    version: Literal[1] = 1
    problem: Literal["distribution", "assembly"] = "distribution"
    name: str = ""
    periods: PositiveCount
    look_ahead: Count = 0
    dates: Dates | None = None
    working_days: tuple[Weekday, ...] | None = None
    items: tuple[Item, ...] = Field(default_factory=lambda: (Item(id="product"),))
    production: Production | None = None
    product: Product | None = None
    plant: Plant | None = None
    plants: tuple[Plant, ...] = ()
    sites: tuple[Site, ...]
    fleet: tuple[Vehicle, ...]
    distance: Distance = Field(default_factory=Distance)
    travel_time: Matrix | None = None
    speed: Annotated[Amount, Field(gt=0)] = 1.0
    time_unit: Literal["hours", "minutes", "seconds"] | None = None
    period_unit: Literal["day", "week", "month"] | None = None
    routing_period_length: PositiveCount = 1
    storage_check: Literal["end-of-period", "on-delivery"] = "end-of-period"
    policy: Literal["max-level", "order-up-to"] = "max-level"
    whole_units: bool = False
    service_level: Annotated[Amount, Field(gt=0, lt=1)] = 0.95
    replan_every: PositiveCount | None = None

    @property
    def all_plants(self) -> tuple[Plant, ...]:
        """The plants, whether one or several, each with its own `production`."""
        if self.plant is None:
            return self.plants
        return (self.plant.model_copy(update={"production": self.production}),)

    @property
    def lone_plant(self) -> Plant:
        """The plant, for code that knows of one only. It raises `InputError` for several."""
        if self.plant is None:
            raise InputError("plants: this output is not available for several plants")
        return self.plant

    @property
    def routing_periods(self) -> range:
        """The periods, counted from 1, in which vehicles drive and sites consume."""
        return range(self.routing_period_length, self.periods + 1, self.routing_period_length)

    @property
    def production_periods(self) -> range:
        """The periods, counted from 1, in which a plant with a `production` can produce."""
        lines = [self.production, *(plant.production for plant in self.plants)]
        line = next((line for line in lines if line is not None), None)
        return range(1, self.periods + 1, line.period_length) if line else range(0)

    @property
    def made_items(self) -> tuple[str, ...]:
        """The ids that a plan's production can name."""
        return (self.product.id,) if self.product else tuple(item.id for item in self.items)

    def by_routing_period(self, value: V | tuple[V, ...]) -> tuple[V, ...]:
        """Return a window's entry for each routing period. It may list all periods instead."""
        length = self.routing_period_length
        if isinstance(value, tuple) and len(value) == self.periods:
            return value[length - 1 :: length]
        return by_period(value, self.periods // length)

    def plant_number(self, name: str | None) -> int:
        """Return the position of the plant that a vehicle type or a lot names.

        Without a name it is the lone plant or, of several, the first that produces.
        """
        if name is None:
            return next((n for n, plant in enumerate(self.plants) if plant.production), 0)
        return [plant.id for plant in self.plants].index(name) if self.plants else 0
