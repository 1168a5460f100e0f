"""The fields of a routing instance, before they are checked against each other."""

from typing import Annotated, Literal

from pydantic import Field

from matheur.instance.provenance import Sourced
from matheur.instance.records import Distance, Item, Plant, Product, Production, Site, Vehicle
from matheur.instance.values import Amount, Dates, Matrix, PositiveCount


class RoutingFields(Sourced):
    version: Literal[1] = 1
    problem: Literal["distribution", "assembly"] = "distribution"
    name: str = ""
    periods: PositiveCount
    dates: Dates | None = None
    items: tuple[Item, ...] = Field(default_factory=lambda: (Item(id="product"),))
    production: Production | None = None
    product: Product | None = None
    plant: Plant
    sites: tuple[Site, ...]
    fleet: tuple[Vehicle, ...]
    distance: Distance = Field(default_factory=Distance)
    travel_time: Matrix | None = None
    speed: Annotated[Amount, Field(gt=0)] = 1.0
    routing_period_length: PositiveCount = 1
    storage_check: Literal["end-of-period", "on-delivery"] = "end-of-period"
    policy: Literal["max-level", "order-up-to"] = "max-level"
    whole_units: bool = False

    @property
    def routing_periods(self) -> range:
        """The periods, counted from 1, in which vehicles drive and sites consume."""
        return range(self.routing_period_length, self.periods + 1, self.routing_period_length)

    @property
    def production_periods(self) -> range:
        """The periods, counted from 1, in which the plant can produce."""
        if self.production is None:
            return range(0)
        return range(1, self.periods + 1, self.production.period_length)

    @property
    def made_items(self) -> tuple[str, ...]:
        """The ids that a plan's production can name."""
        return (self.product.id,) if self.product else tuple(item.id for item in self.items)
