"""A routing problem as plain arrays: all that `kernels` and `lp` ever see of an instance.

Periods and sites count from 0. The nodes of the matrices are the sites, and then the plants in
order. Every array runs over all periods, whatever the lengths of production and routing periods.
Infinity is "no limit", "no road" or "not allowed".
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from matheur.kernels.model.arrays import Array, ArrayTable
from matheur.kernels.model.legs import Beelines, Legs, has_gaps

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
T = TypeVar("T", bound=ArrayTable)


@dataclass(frozen=True)
class Stores(ArrayTable):
    """Places that hold the items which vehicles carry."""

    initial: Annotated[Floats, Array("item", 0.0, np.add)]
    storage: Annotated[Floats, Array("", np.inf, np.add, most="volume")]
    max_stock: Annotated[Floats, Array("item", np.inf, np.add, most="units")]
    # The part of `initial` that stands for the checker's tolerance.
    forgiven: Annotated[Floats, Array("item", 0.0, np.add)]

    @property
    def is_limited(self) -> Flags:
        """[row, item]: whether there is a limit on the stock."""
        return np.isfinite(np.minimum(self.storage[..., None], self.max_stock))

    def most_stock(self, size: Floats) -> Floats:
        """Return [row, item]: the most that fits of one item, if there is no other."""
        return np.minimum(units_in(self.storage[..., None], size), self.max_stock)

    def with_stock_added(self, more: Floats, size: Floats) -> Self:
        """Return the stores with more initial stock [row, item], and as much more room."""
        roomy = self.with_limits(
            lambda most, of: (most + (more @ size if of == "volume" else more)).clip(0)
        )
        return replace(roomy, initial=self.initial + more)


@dataclass(frozen=True)
class Sites(Stores):
    """Customers or suppliers, and orders.

    An order is a site of its own, with a copy of its site's hours and costs. It is open within its
    range, and its `rate` is its goods in the period when they are due. See `orders.py`.
    """

    holding_cost: Annotated[Floats, Array("item period", 0.0)]  # 0 outside routing periods
    rate: Annotated[Floats, Array("item period", 0.0, np.add)]  # demand, or a supplier's supply
    variance: Annotated[Floats, Array("item period", 0.0)]  # of the demand
    # What locked deliveries add to the stock, when it is checked against `storage` and `max_stock`.
    room_taken: Annotated[Floats, Array("item period", 0.0, np.add)]
    min_stock: Annotated[Floats, Array("item", 0.0, np.add)]
    shortage_cost: Annotated[Floats, Array("item", np.inf)]  # infinite where no sale may be lost
    service_time: Annotated[Floats, Array("", 0.0, np.add)]
    open: Annotated[Flags, Array("period", True, np.logical_and)]  # whether a visit is possible
    earliest: Annotated[Floats, Array("period", 0.0, np.maximum, dropped=True)]
    latest: Annotated[Floats, Array("period", np.inf, dropped=True)]  # for service to begin
    # No service begins strictly between these two. Both are infinite without a pause.
    pause_from: Annotated[Floats, Array("period", np.inf, np.minimum, dropped=True)]
    pause_until: Annotated[Floats, Array("period", np.inf, np.minimum, dropped=True)]
    release: Annotated[Floats, Array("", 0.0, np.maximum, dropped=True)]
    visit_cost: Annotated[Floats, Array("", 0.0, np.add, dropped=True)]
    unusual_cost: Annotated[Floats, Array("type", 0.0, np.add, dropped=True)]  # of a stop, besides
    # Of being visited. It is negative where the start has a visit.
    change_cost: Annotated[Floats, Array("period", 0.0, np.add)]
    # The type and number of the vehicle that makes the start's only stop there, and the stop's
    # position in its day. All are -1 if there is none, or changes cost nothing.
    old_stop: Annotated[Ints, Array("period three", -1)]
    min_drop: Annotated[Floats, Array("", 0.0, np.add, dropped=True, least="volume")]
    max_visits: Annotated[Ints, Array("", 1)]  # above 1, no more than a period can have routes
    allows: Annotated[Flags, Array("type", True, np.logical_and, dropped=True)]
    final_stock: Annotated[Floats, Array("item", 0.0)]  # at the end of `Problem.final_period`
    shelf_life: Annotated[Ints, Array("item", 0)]  # in periods, or 0 for no limit
    # The instance's site, where that has several rows here. Consecutive ones on a route are a stop.
    address: Annotated[Ints, Array("", -1)]
    address_visits: Annotated[Ints, Array("", 1)]  # the most stops of all those rows in a period
    order: Annotated[Ints, Array("", -1)]  # its position in the instance's orders
    goods: Annotated[Floats, Array("item", 0.0)]
    handling: Annotated[Floats, Array("", 0.0)]  # the order's own part of `service_time`
    returns: Annotated[Floats, Array("", 0.0)]
    return_weight: Annotated[Floats, Array("", 0.0)]
    carrier_cost: Annotated[Floats, Array("period", np.inf)]
    omission_cost: Annotated[Floats, Array("", np.inf)]  # of not delivering the order at all

    @classmethod
    def plain(cls, *, vehicle_types: int, rate: Floats, **given: Any) -> Self:
        """Return sites that have no stock, limit, cost or freedom but those that are given."""
        sites, items, periods = rate.shape
        lengths = {"item": items, "period": periods, "type": vehicle_types, "three": 3}
        return cls.filled(sites, lengths, rate=rate, **given)

    @property
    def is_order(self) -> Flags:
        return self.order >= 0

    @property
    def may_stay_unrouted(self) -> Flags:
        """Whether it is an order that can go by carrier, or be left for later."""
        return np.asarray(np.minimum(self.carrier_cost.min(axis=-1), self.omission_cost) < np.inf)

    def for_types(self, types: Ints | slice) -> Self:
        """Return the sites as only some types of vehicle see them."""
        return replace(self, allows=self.allows[:, types], unusual_cost=self.unusual_cost[:, types])


@dataclass(frozen=True)
class Plants(Stores):
    """An unlimited plant has no costs or limits, and all the stock that an optimal plan needs."""

    holding_cost: Annotated[Floats, Array("item", 0.0, np.minimum)]
    open: Annotated[Flags, Array("period", True, np.logical_or)]
    supply: Annotated[Floats, Array("item period", 0.0, np.add)]
    least_stock: Annotated[Floats, Array("item period", 0.0, np.add)]  # at the period's end
    least_carried: Annotated[Floats, Array("item period", 0.0, least="units")]  # by then, in all

    @property
    def free_stock(self) -> Floats:
        """[plant, item, period]: what it has had by then without making or collecting it."""
        return self.initial[..., None] + np.cumsum(self.supply, axis=-1)

    @property
    def spare_stock(self) -> Floats:
        """[plant, item, period]: the part of `free_stock` that need not be at the plant then."""
        return self.free_stock - self.least_stock


@dataclass(frozen=True)
class Lines(ArrayTable):
    """Each plant's production. The outputs are the items, or in assembly the one product."""

    # Whether it is a production period. None is, at a plant without production.
    runs: Annotated[Flags, Array("period", False, np.logical_or)]
    capacity: Annotated[Floats, Array("period", 0.0, np.add, most="line")]  # 0 unless it runs
    capacity_use: Annotated[Floats, Array("output", 1.0, np.minimum)]
    setup_cost: Annotated[Floats, Array("output", 0.0, np.minimum)]
    unit_cost: Annotated[Floats, Array("output", 0.0, np.minimum)]
    small_bucket: Annotated[Flags, Array("", False)]
    lead_time: Annotated[Ints, Array("", 0, np.minimum)]
    life: Annotated[Ints, Array("output", 0)]  # within which a lot must leave, or 0 for no limit
    # Whether it needs no new set-up in the first production period.
    starts_set_up: Annotated[Flags, Array("output", False)]


@dataclass(frozen=True)
class Lanes(ArrayTable):
    """Trucks between plants, by destination and then by cost. Periods are those of leaving."""

    origin: Annotated[Ints, Array("", 0)]
    destination: Annotated[Ints, Array("", 0)]
    delay: Annotated[Ints, Array("", 0)]  # the periods from leaving to arriving
    capacity: Annotated[Floats, Array("", np.inf, most="volume")]  # of one truck
    trip_cost: Annotated[Floats, Array("", 0.0)]
    most_trucks: Annotated[Floats, Array("period", 0.0)]  # 0 while an end is closed

    @property
    def most_volume(self) -> Floats:
        """[lane, period]: what all its trucks can take."""
        capacity = self.capacity[:, None]
        runs = (self.most_trucks > 0) & (capacity > 0)
        return np.asarray(np.where(runs, self.most_trucks, 0.0) * np.where(runs, capacity, 0.0))

    @property
    def ends_on_the_road(self) -> Ints:
        """[lane, period]: the ends of periods that a load spends there."""
        return np.minimum(self.delay[:, None], np.arange(self.most_trucks.shape[1], 0, -1))

    @property
    def most_on_the_road(self) -> float:
        """A limit on the volume that is between plants at the end of any period."""
        is_slow = self.delay > 0
        return float(self.most_volume[is_slow].max(axis=1, initial=0.0) @ self.delay[is_slow])

    def by_arrival(self, loads: NDArray[Any], nothing: float = 0) -> NDArray[Any]:
        """Return loads [lane, item, period] by the period in which they arrive."""
        left = (np.arange(loads.shape[2]) - self.delay[:, None])[:, None]
        return np.where(left >= 0, np.take_along_axis(loads, left.clip(0), axis=2), nothing)


@dataclass(frozen=True)
class EndProduct:
    """What an assembly plant makes."""

    uses: Floats  # [item]
    demand: Floats  # [period]
    initial: float
    storage: float
    holding_cost: float
    forgiven: float = 0.0  # as at a site


@dataclass(frozen=True)
class Fleet(ArrayTable):
    """Vehicle types. A day is a vehicle's routes in a period.

    `count` and `max_routes` are cut down to what some optimal plan needs, so both are finite.
    """

    # This is 0 outside routing periods, and while its own plant, or all where it loads, are closed.
    count: Annotated[Ints, Array("period", 0)]
    capacity: Annotated[Floats, Array("", np.inf, most="volume")]
    fixed_cost: Annotated[Floats, Array("", 0.0)]  # for a day
    cost_per_distance: Annotated[Floats, Array("", 0.0)]
    max_duration: Annotated[Floats, Array("", np.inf)]  # of a day
    plant: Annotated[Ints, Array("", 0, dropped=True)]  # its position in `Problem.plants`
    earliest: Annotated[Floats, Array("", 0.0, dropped=True)]  # of a day's first departure
    back_by: Annotated[Floats, Array("period", np.inf, dropped=True)]  # a day's last return
    max_routes: Annotated[Ints, Array("", 1, dropped=True)]  # in a day
    reload_time: Annotated[Floats, Array("", 0.0)]
    cost_per_time: Annotated[Floats, Array("", 0.0, dropped=True)]  # paid on a day's duration
    max_weight: Annotated[Floats, Array("", np.inf, dropped=True, most="weight")]
    max_load: Annotated[Floats, Array("item", np.inf, dropped=True, most="units")]
    max_stops: Annotated[Floats, Array("", np.inf, dropped=True)]  # on a route
    max_distance: Annotated[Floats, Array("", np.inf, dropped=True)]  # of a day
    max_driving: Annotated[Floats, Array("", np.inf, dropped=True)]  # in a day
    break_time: Annotated[Floats, Array("", 0.0, dropped=True)]
    break_after_driving: Annotated[Floats, Array("", np.inf, dropped=True)]
    break_after_work: Annotated[Floats, Array("", np.inf, dropped=True)]
    regular_time: Annotated[Floats, Array("", np.inf, dropped=True)]
    overtime_cost: Annotated[Floats, Array("", 0.0, dropped=True)]  # on the duration beyond that
    pace: Annotated[Floats, Array("", 1.0, dropped=True)]  # multiplies its travel times
    open_end: Annotated[Flags, Array("", False, dropped=True)]  # a day ends at its last stop
    # A row is all false for a type that loads only at its own plant. See `Problem.loading`.
    loads_at: Annotated[Flags, Array("plant", False, dropped=True)]

    @classmethod
    def plain(cls, *, items: int, count: Ints, **given: Any) -> Self:
        """Return the first plant's vehicles, with no limit, cost or freedom but those given."""
        types, periods = count.shape
        lengths = {"item": items, "period": periods, "plant": 1}
        return cls.filled(types, lengths, count=count, **given)

    @property
    def takes_breaks(self) -> Flags:
        """[type]: whether a long day needs breaks."""
        return np.isfinite(np.minimum(self.break_after_driving, self.break_after_work))

    @property
    def roams(self) -> Flags:
        """[type]: whether a route may begin or end elsewhere than at the type's own plant."""
        return np.asarray(self.open_end | self.loads_at.any(axis=-1))

    @property
    def latest(self) -> Floats:
        """[type]: the latest time of a return in any period."""
        return np.asarray(self.back_by.max(axis=1))

    @property
    def shifts(self) -> Floats:
        """[type, period]: the time from the earliest departure to the latest return."""
        return np.asarray(self.back_by - self.earliest[:, None])

    @property
    def routes(self) -> Floats:
        """[type, period]: the most routes that all vehicles of a type can drive."""
        return np.asarray(self.count * self.max_routes[:, None].astype(float))


@dataclass(frozen=True, slots=True)
class Trip:
    """One route, without the plants at its ends. It unpacks as its period, vehicle and sites."""

    period: int
    vehicle: int
    sites: tuple[int, ...]
    plant: int | None = None  # at which it loads, unless that is the vehicle's own

    def __iter__(self) -> Iterator[Any]:
        return iter((self.period, self.vehicle, self.sites))

    def __getitem__(self, index: int | slice) -> Any:
        return (self.period, self.vehicle, self.sites)[index]

    def __lt__(self, other: Self) -> bool:
        return bool(self[:] < other[:])

    def _replace(self, **changes: Any) -> Self:
        return replace(self, **changes)


@dataclass(frozen=True)
class Problem:
    """Distribution, or assembly if there is a `product`."""

    size: Floats  # [item]
    weight: Floats  # [item]
    sites: Sites
    plants: Plants
    lines: Lines  # one for each plant
    lanes: Lanes
    product: EndProduct | None
    fleet: Fleet
    distance: Legs  # [node, node]
    travel_time: Legs  # [node, node]: meaningful only if the problem is `timed`
    check_on_delivery: bool = False  # also true under order-up-to
    order_up_to: bool = False
    whole_units: bool = False
    routing_period_length: int = 1
    service_level: float = 0.5
    replan_every: int = 0  # the periods until the next plan is made, or 0 if none will be
    added_periods: int = 0  # the last ones, which only look ahead
    # Whether the numbers that stand for no limit on routes could be too small. That takes a site
    # with a `min_drop` and no limit on its visits or stock, which is a short cut to others.
    caps_may_bind: bool = False
    # These three are 0, unless `tolerances.py` has moved some limits.
    cost_offset: float = 0.0  # to add to the cost of any solution
    unfilled: Floats | float = 0.0  # [site]: the volume that order-up-to may leave empty
    life_tolerance: tuple[float, float] = 0.0, 0.0  # on both lives: absolute, and relative

    @property
    def shape(self) -> tuple[int, int, int]:
        """The numbers of sites, items and periods."""
        sites, items, periods = self.sites.rate.shape
        return sites, items, periods

    @cached_property
    def plant(self) -> Plants:
        """The lone plant, for a model that knows only one. This raises if there are several."""
        return _lone(self.plants)

    @cached_property
    def line(self) -> Lines:
        """The lone plant's line. This raises if there are several."""
        return _lone(self.lines)

    @property
    def plant_node(self) -> int:
        """The lone plant's node. This raises if there are several."""
        _lone(self.plants)
        return len(self.distance) - 1

    @cached_property
    def home_nodes(self) -> Ints:
        """[type]: the node at which its day starts, and ends unless that end is open."""
        return len(self.distance) - len(self.plants) + self.fleet.plant

    @cached_property
    def loading(self) -> Flags:
        """[type, plant]: whether its routes may load there."""
        own, given = np.equal.outer(self.fleet.plant, range(len(self.plants))), self.fleet.loads_at
        return np.where(given.any(axis=1, keepdims=True), given, own)

    def plant_of(self, trip: Trip) -> int:
        """Return the plant at which a trip loads."""
        return int(self.fleet.plant[trip.vehicle]) if trip.plant is None else trip.plant

    def trip(self, period: int, vehicle: int, sites: tuple[int, ...], plant: int) -> Trip:
        """Return a trip that loads at a plant."""
        return Trip(period, vehicle, sites, None if plant == self.fleet.plant[vehicle] else plant)

    def round_trips(self, legs: Legs) -> Floats:
        """Return [site, type]: the sum of some legs from the type's plant to the site and back."""
        sites, homes = self.shape[0], self.home_nodes
        return np.asarray(legs[homes, :sites].T + legs[:sites, homes])

    @property
    def routing_periods(self) -> Flags:
        """[period]: whether sites consume, and their `min_stock` and `storage` hold."""
        return np.asarray(np.arange(1, self.shape[2] + 1) % self.routing_period_length == 0)

    @property
    def limited_periods(self) -> Flags:
        """[period]: whether a site's stock is within its limits in every valid plan.

        Stock does not change between routing periods, so only those before the first are exempt.
        """
        return np.arange(1, self.shape[2] + 1) >= self.routing_period_length

    @property
    def final_period(self) -> int:
        """The last period of the plan that is carried out."""
        return self.shape[2] - self.added_periods - 1

    @property
    def collects(self) -> bool:
        """Whether vehicles carry items to the plant, not from it."""
        return self.product is not None

    @cached_property
    def loses_sales(self) -> bool:
        return bool(np.isfinite(self.sites.shortage_cost).any())

    @cached_property
    def splits(self) -> bool:
        """Whether some site may have several visits in a period."""
        return bool((self.sites.max_visits > 1).any())

    @cached_property
    def has_orders(self) -> bool:
        return bool(self.sites.is_order.any())

    @cached_property
    def has_returns(self) -> bool:
        return bool(self.sites.returns.any() or self.sites.return_weight.any())

    @cached_property
    def shares_stops(self) -> bool:
        """Whether some stop may serve several orders, or an order and a stock."""
        return bool((self.sites.address >= 0).any())

    @cached_property
    def uncertain(self) -> bool:
        """Whether plans keep reserves, as `reserves.py` prices them."""
        return bool(self.sites.variance.any())

    @cached_property
    def plant_stock_ages(self) -> bool:
        """Whether some goods must leave a plant in time."""
        return bool(self.lines.life.any() or self.plants.least_carried.any())

    @property
    def minds_stock(self) -> Flags:
        """[plant, item]: whether it can gain by being rid of stock."""
        plants = self.plants
        return np.asarray((plants.holding_cost > 0) | plants.is_limited | self.plant_stock_ages)

    @property
    def bars_routes(self) -> bool:
        """Whether some route cannot be driven, whatever its load and its times."""
        too_many = bool((self.fleet.max_stops < self.shape[0]).any())
        return has_gaps(self.distance) or not self.sites.allows.all() or too_many

    @cached_property
    def limits_duration(self) -> bool:
        return bool(np.isfinite(self.fleet.max_duration).any())

    @cached_property
    def has_windows(self) -> bool:
        """Whether sites have windows, pauses or releases, so that the order in time matters."""
        sites = self.sites
        closes = np.isfinite(sites.latest).any() or self.has_pauses
        return bool(sites.earliest.any() or closes or sites.release.any())

    @cached_property
    def has_pauses(self) -> bool:
        return bool(np.isfinite(self.sites.pause_from).any())

    @cached_property
    def has_whole_days(self) -> bool:
        """Whether a day's times, or its ways between plants, follow only from the whole of it."""
        fleet = self.fleet
        joins_routes = fleet.loads_at.any() or (fleet.open_end & (fleet.max_routes > 1)).any()
        limits_driving = fleet.takes_breaks.any() or np.isfinite(fleet.max_driving).any()
        return self.has_pauses or bool(joins_routes or limits_driving)

    @cached_property
    def timed(self) -> bool:
        """Whether time limits or costs anything. A limit on a day's length counts as one too."""
        fleet = self.fleet
        ends = np.isfinite(fleet.back_by).any() or np.isfinite(fleet.max_distance).any()
        shifts = fleet.earliest.any() or ends or self.limits_duration or self.has_whole_days
        is_paid = fleet.cost_per_time.any() or fleet.overtime_cost.any()
        return self.has_windows or bool(shifts or is_paid)

    @cached_property
    def symmetric(self) -> bool:
        """Whether every leg has the same length and travel time in both directions."""
        both = (self.distance, self.travel_time) if self.timed else (self.distance,)
        return all(isinstance(legs, Beelines) or np.array_equal(legs, legs.T) for legs in both)

    @cached_property
    def largest_vehicle(self) -> Floats:
        """[period]: the capacity of the largest vehicle that can drive."""
        capacity = np.where(self.fleet.count > 0, self.fleet.capacity[:, None], 0.0)
        return np.asarray(capacity.max(axis=0, initial=0.0))

    @cached_property
    def largest_delivery(self) -> Floats:
        """[site, period]: the most volume that all of a site's visits can move."""
        fleet, sites = self.fleet, self.sites
        largest = np.zeros(sites.open.shape)
        for kind in np.argsort(fleet.capacity):
            largest[np.outer(sites.allows[:, kind], fleet.count[kind] > 0)] = fleet.capacity[kind]
        most = np.minimum(largest * sites.max_visits[:, None], self.fleet_volume)
        return np.where(sites.open, most, 0.0)

    @property
    def fleet_volume(self) -> Floats:
        """[period]: what all vehicles together can carry."""
        capacity = np.where(self.fleet.count > 0, self.fleet.capacity[:, None], 0.0)
        return np.asarray((capacity * self.fleet.routes).sum(axis=0))


def _lone(entries: T) -> T:
    if len(entries) != 1:
        raise ValueError(f"this is for one plant, and the problem has {len(entries)}")
    return entries[0]


def units_in(room: Floats | float, size: Floats | float) -> Floats:
    """Return how many units fit in some room. Any number of units of size 0 do."""
    room, size = np.broadcast_arrays(room, size)
    return np.asarray(np.divide(room, size, out=np.full(room.shape, np.inf), where=size > 0))
