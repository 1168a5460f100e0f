"""A truckload network as plain data. Amounts are fractions, so that hulls are exact."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from operator import mul
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from matheur.kernels.model.problem import Floats, Ints

Number = TypeVar("Number", np.int64, np.float64)


@dataclass(frozen=True)
class Store:
    """A plant or a centre: a band for the volume that its services have moved by each period.

    A trip counts here `lag` periods after it leaves. `sizes` holds the different truck sizes,
    ascending, and `size_of` each service's place among them. `high` is None for no limit.
    The band includes the checker's tolerances, of which the largest is `tolerance`.
    """

    services: Ints
    lag: Ints
    sizes: tuple[Fraction, ...]
    size_of: Ints
    low: tuple[Fraction, ...]
    high: tuple[Fraction, ...] | None
    tolerance: float = 0.0

    @cached_property
    def loads(self) -> Floats:
        """The load of each service."""
        return np.array([float(size) for size in self.sizes])[self.size_of]

    @cached_property
    def band(self) -> tuple[Floats, Floats]:
        high = np.full(len(self.low), np.inf) if self.high is None else np.array(self.high, float)
        return np.array(self.low, float), high

    def counted(self, by_departure: NDArray[Number], before: int) -> NDArray[Number]:
        """Shift [service, period] to the periods in which it counts here, filling with `before`."""
        departure = np.arange(by_departure.shape[1]) - self.lag[:, None]
        shifted = by_departure[self.services[:, None], departure.clip(0)]
        return np.where(departure >= 0, shifted, before)

    def by_departure(self, counted: NDArray[Number], after: int) -> NDArray[Number]:
        """Shift [own service, period] back to the periods in which the trips leave."""
        arrival, last = np.arange(counted.shape[1]) + self.lag[:, None], counted.shape[1] - 1
        shifted = np.take_along_axis(counted, arrival.clip(max=last), axis=1)
        return np.where(arrival <= last, shifted, after)

    def moved(self, trips: NDArray[Any]) -> Floats:
        """Return the volume that some trips have moved here by each period."""
        return np.asarray(np.cumsum(self.loads @ self.counted(trips, 0)))

    def exactly_moved(self, trips: Ints) -> list[Fraction]:
        counts = np.zeros((len(self.sizes), len(self.low)), dtype=np.int64)
        np.add.at(counts, self.size_of, self.counted(trips, 0))
        return [
            sum(map(mul, self.sizes, column), Fraction(0))
            for column in counts.cumsum(axis=1).T.tolist()
        ]

    def excess(self, trips: NDArray[Any]) -> Floats:
        """Return by how much the trips are above (positive) or below the band in each period."""
        moved = self.moved(trips)
        return np.asarray(moved - moved.clip(*self.band))


@dataclass(frozen=True)
class ServiceNetwork:
    """A service is one truck type on one lane. It has at most `most[service, period]` trips."""

    lane: Ints
    truck: Ints
    plant: Ints
    centre: Ints
    cost: Floats
    most: Ints
    plants: tuple[Store, ...]
    centres: tuple[Store, ...]

    @property
    def periods(self) -> int:
        return int(self.most.shape[1])

    @property
    def stores(self) -> tuple[Store, ...]:
        return self.plants + self.centres

    def cost_of(self, trips: NDArray[Any]) -> float:
        return float(self.cost @ trips.sum(axis=1))

    def excess(self, trips: NDArray[Any]) -> Floats:
        """Return [store, period]: the volume above (positive) or below each band."""
        return np.array([store.excess(trips) for store in self.stores]).reshape(-1, self.periods)

    @cached_property
    def load(self) -> Floats:
        return self._by_service(self.plants, "loads")

    @cached_property
    def lag(self) -> Ints:
        """The periods that each service takes to reach its centre, after the one it leaves in."""
        return self._by_service(self.centres, "lag").astype(np.int64)

    def _by_service(self, stores: tuple[Store, ...], key: str) -> Floats:
        values = np.zeros(len(self.cost))
        for store in stores:
            values[store.services] = getattr(store, key)
        return values
