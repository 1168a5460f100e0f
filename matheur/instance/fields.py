"""The fields of a routing instance, before they are checked against each other."""

from typing import Annotated, Literal

from pydantic import Field, InstanceOf
from pydantic.json_schema import SkipJsonSchema

from matheur.instance.keys import DISTANCE, PERIOD, TIME, Axis, Topic, fact, freedom, restriction
from matheur.instance.provenance import Sourced
from matheur.instance.records import (
    DepotLane,
    Distance,
    Item,
    Order,
    Plant,
    Product,
    Production,
    Site,
    Vehicle,
)
from matheur.instance.restated import Restated
from matheur.instance.values import (
    Amount,
    Count,
    Dates,
    Described,
    Many,
    Matrix,
    Maybe,
    One,
    PositiveCount,
    V,
    Weekdays,
    by_period,
    differs,
)


class Horizon(Sourced, Described):
    """The keys that every kind of instance has."""

    version: Literal[1] = fact(1, Topic.SETTING)
    problem: str
    name: str = fact("", Topic.SETTING)
    periods: PositiveCount
    """How many periods are planned. They count from 1."""
    look_ahead: Count = fact(0, Topic.SETTING, PERIOD, words="lookahead")
    """So many more periods are planned, and cut off again."""
    dates: Dates = fact(None, Topic.SETTING)
    """One date for each period."""
    working_days: Weekdays = fact(None, Topic.SETTING)
    """The days, such as "Mon", on which later periods fall."""
    restated: SkipJsonSchema[InstanceOf[Restated]] = Field(
        default_factory=Restated, exclude=True, repr=False
    )
    """Only a solve sets this, and no file holds it."""

    @property
    def final_period(self) -> int:
        """The last period that is not added to look ahead. `final_stock` holds at its end."""
        return self.periods - self.restated.added_periods

    @property
    def item_ids(self) -> list[str]:
        """The ids of what vehicles carry. Truckload planning names no items."""
        return []

    def periods_of(self, by: Axis | None) -> range:
        """Return the periods, counted from 1, that the entries of a per-period key stand for."""
        return range(1, self.periods + 1)


class RoutingFields(Horizon):
    problem: Literal["distribution", "assembly"] = fact("distribution", Topic.SETTING)
    """In assembly, vehicles collect components from the sites."""
    items: Many[Item] = fact(lambda: (Item(id="product"),), Topic.STOCK)
    """By default there is one item, "product"."""
    production: Maybe[Production] = fact(None, Topic.PRODUCTION)
    """The line of the lone `plant`. Leave it out for inventory routing."""
    product: Maybe[Product] = fact(None, Topic.PRODUCTION, only="assembly")
    plant: Maybe[Plant] = fact(None, Topic.STOCK)
    plants: Many[Plant] = freedom((), Topic.PLANTS, binds=lambda whole, _: len(whole.plants) > 1)
    """The plants, each with its own `production`. One can be given as `plant` and `production`."""
    sites: Many[Site]
    fleet: Many[Vehicle]
    # An order also frees a stop of `min_drop`, and a plant of goods.
    orders: Many[Order] = freedom((), Topic.ORDERS, only="distribution")
    """What customers have asked for. With any, a site that needs no stock takes only its orders."""
    lanes: Many[DepotLane] = freedom((), Topic.LANES, only="distribution")
    """The ways on which trucks carry goods between `plants`."""
    distance: One[Distance] = fact(Distance, Topic.TOURS)
    travel_time: Matrix = fact(None, Topic.TOURS, TIME)
    """Laid out like `distance.matrix`. Without it, a leg takes its distance / `speed`."""
    speed: Annotated[Amount, Field(gt=0)] = fact(
        1.0,
        Topic.TOURS,
        DISTANCE / TIME,
        words="average_speed avg_speed driving_speed vehicle_speed truck_speed",
    )
    time_unit: Literal["hours", "minutes", "seconds"] | None = fact(None, Topic.SETTING)
    """What times are counted in."""
    period_unit: Literal["day", "week", "month"] | None = fact(None, Topic.SETTING)
    """The length of a period, where the `dates` do not show it."""
    routing_period_length: PositiveCount = fact(1, Topic.STOCK, only="distribution")
    """With r, vehicles drive and sites consume in periods r, 2r, and so on."""
    storage_check: Literal["end-of-period", "on-delivery"] = restriction(
        "end-of-period", Topic.STOCK, only="distribution"
    )
    """With "on-delivery", a site's stock must also fit just after a period's deliveries."""
    policy: Literal["max-level", "order-up-to"] = restriction(
        "max-level",
        Topic.STOCK,
        only="distribution",
        eased="let a visit leave a site less than full",
    )
    """With "order-up-to", each visit fills the site's `storage`."""
    whole_units: bool = restriction(False, Topic.STOCK, eased="allow fractions of a unit")
    """Whether every quantity that is made or carried is a whole number."""
    service_level: Annotated[Amount, Field(gt=0, lt=1)] = fact(
        0.95, Topic.SETTING, only="distribution"
    )
    """Reserves aim at this chance that a site does not run out between two deliveries."""
    replan_every: PositiveCount | None = fact(None, Topic.SETTING, only="distribution")
    """A new plan will be made after so many periods, which makes reserves cheaper."""

    @property
    def places(self) -> tuple[Site, ...]:
        """The sites, by a name that both kinds of instance have."""
        return self.sites

    @property
    def item_ids(self) -> list[str]:
        return [item.id for item in self.items]

    @property
    def routing_periods(self) -> range:
        """The periods, counted from 1, in which vehicles drive and sites consume."""
        return range(self.routing_period_length, self.periods + 1, self.routing_period_length)

    @property
    def production_periods(self) -> range:
        """The periods, counted from 1, in which a plant with a `production` can produce."""
        line = next((plant.production for plant in self.plants if plant.production), None)
        return range(1, self.periods + 1, line.period_length) if line else range(0)

    def periods_of(self, by: Axis | None) -> range:
        if by == "routing":
            return self.routing_periods
        return self.production_periods if by == "production" else super().periods_of(by)

    @property
    def made_items(self) -> tuple[str, ...]:
        """The ids that a plan's production can name."""
        return (self.product.id,) if self.product else tuple(self.item_ids)

    def by_routing_period(self, value: V | tuple[V, ...]) -> tuple[V, ...]:
        """Return a window's entry for each routing period. It may list all periods instead."""
        length = self.routing_period_length
        if isinstance(value, tuple) and len(value) == self.periods:
            return value[length - 1 :: length]
        return by_period(value, self.periods // length)

    def takes_only_orders(self, site: Site) -> bool:
        """Return whether nothing may go into a site's stock, since it is there for its orders."""
        needs = site.demand, site.min_stock, site.final_stock
        if not self.orders or site.id in self.restated.stocked:
            return False
        return not any(differs(value, 0.0) for value in needs)

    def omission_cost(self, order: Order) -> float | None:
        """Return what it costs not to deliver an order, or None if it must be delivered."""
        if not order.is_due_in(self.periods):
            return 0.0
        price = self.restated.lost_order_price
        return price and price * (sum(order.goods(self.item_ids).values()) or order.returns or 1.0)

    def plant_number(self, name: str | None) -> int:
        """Return the position of the plant that a vehicle type or a lot names.

        Without a name it is the lone plant or, of several, the first that produces.
        """
        if name is None:
            return next((n for n, plant in enumerate(self.plants) if plant.production), 0)
        return [plant.id for plant in self.plants].index(name) if len(self.plants) > 1 else 0
