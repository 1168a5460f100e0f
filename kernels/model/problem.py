"""A routing problem as plain arrays: all that `kernels` and `lp` ever see of an instance.

Periods and sites count from 0, and the plant is the node after the last site. Every array runs
over all periods, whatever the lengths of production and routing periods. Infinity is "no limit",
"no road" or "not allowed".
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Sites:
    """Customers or suppliers."""

    initial: Floats  # [site, item]
    holding_cost: Floats  # [site, item, period]: 0 outside routing periods
    rate: Floats  # [site, item, period]: a customer's demand, or a supplier's supply
    min_stock: Floats  # [site, item]
    shortage_cost: Floats  # [site, item]: infinite where no sale may be lost
    storage: Floats  # [site]
    service_time: Floats  # [site]
    open: Flags  # [site, period]: whether a visit is possible


@dataclass(frozen=True)
class Plant:
    """The plant's store for the items that vehicles carry."""

    initial: Floats  # [item]
    holding_cost: Floats  # [item]
    supply: Floats  # [item, period]
    storage: float


@dataclass(frozen=True)
class Line:
    """Production. Its outputs are the items, or in assembly the one product."""

    runs: Flags  # [period]: whether it is a production period; none is, without production
    capacity: Floats  # [period]: 0 outside production periods
    capacity_use: Floats  # [output]
    setup_cost: Floats  # [output]
    unit_cost: Floats  # [output]
    small_bucket: bool
    lead_time: int


@dataclass(frozen=True)
class Product:
    """What an assembly plant makes."""

    uses: Floats  # [item]
    demand: Floats  # [period]
    initial: float
    storage: float
    holding_cost: float


@dataclass(frozen=True)
class Fleet:
    """Vehicle types."""

    count: Ints  # [type, period]: at most the number of sites, and 0 outside routing periods
    capacity: Floats  # [type]
    fixed_cost: Floats  # [type]
    cost_per_distance: Floats  # [type]
    max_duration: Floats  # [type]


@dataclass(frozen=True)
class Problem:
    """Distribution, or assembly if there is a `product`."""

    size: Floats  # [item]
    sites: Sites
    plant: Plant
    line: Line
    product: Product | None
    fleet: Fleet
    distance: Floats  # [node, node]
    travel_time: Floats  # [node, node]: meaningful only if a vehicle has a max_duration
    check_on_delivery: bool  # also true under order-up-to
    order_up_to: bool
    whole_units: bool
    routing_period_length: int = 1

    @property
    def shape(self) -> tuple[int, int, int]:
        """The numbers of sites, items and periods."""
        sites, items, periods = self.sites.rate.shape
        return sites, items, periods

    @property
    def plant_node(self) -> int:
        return len(self.distance) - 1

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
    def collects(self) -> bool:
        """Whether vehicles carry items to the plant, not from it."""
        return self.product is not None

    @cached_property
    def loses_sales(self) -> bool:
        return bool(np.isfinite(self.sites.shortage_cost).any())

    @cached_property
    def limits_duration(self) -> bool:
        return bool(np.isfinite(self.fleet.max_duration).any())

    @cached_property
    def symmetric(self) -> bool:
        """Whether every route has the same length and duration in both directions."""
        same_time = not self.limits_duration or np.array_equal(self.travel_time, self.travel_time.T)
        return same_time and np.array_equal(self.distance, self.distance.T)

    @cached_property
    def largest_vehicle(self) -> Floats:
        """[period]: the capacity of the largest vehicle that can drive."""
        capacity = np.where(self.fleet.count > 0, self.fleet.capacity[:, None], 0.0)
        return np.asarray(capacity.max(axis=0, initial=0.0))

    @property
    def fleet_volume(self) -> Floats:
        """[period]: what all vehicles together can carry."""
        capacity = np.where(self.fleet.count > 0, self.fleet.capacity[:, None], 0.0)
        return np.asarray((capacity * self.fleet.count).sum(axis=0))

    @property
    def free_stock(self) -> Floats:
        """[item, period]: what the plant has had by then without making or collecting it."""
        return self.plant.initial[:, None] + np.cumsum(self.plant.supply, axis=1)


def units_in(room: Floats | float, size: Floats | float) -> Floats:
    """Return how many units fit in some room. Any number of units of size 0 do."""
    room, size = np.broadcast_arrays(room, size)
    return np.asarray(np.divide(room, size, out=np.full(room.shape, np.inf), where=size > 0))
