"""Networks of the sizes and classes of the paper on cascading knapsack inequalities."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from matheur.generators.documents import Document, Whole, numbered, records, whole
from matheur.generators.family import Family, Periods
from matheur.instance.values import Amount, PositiveCount

_LONGEST_TRANSIT = 3
_SMALLEST_TRUCK, _LARGEST_TRUCK = 25, 60


@dataclass(frozen=True)
class Draw:
    """A network before its repair. `transit[plant, centre]` is 0 where there is no lane."""

    capacity: Whole
    trucks_of: Whole
    initial: Whole
    supply: Whole
    storage: Whole
    transit: Whole
    rate: Whole
    demand: Whole

    def reference_plan(self) -> tuple[list[tuple[int, int, int, int]], Whole]:
        """Send each truck as soon as it is full, to the centre that has the fewest days' stock.

        Return each trip's period, plant, centre and truck, and the change in each centre's stock
        by each period. A plant makes less than a truckload a period, so one trip is enough.
        """
        trips, stock, change = [], self.initial.copy(), -self.demand.cumsum(axis=1)
        periods = change.shape[1]
        for period in range(periods):
            stock += self.supply
            ahead = min(period + _LONGEST_TRANSIT - 1, periods - 1)
            for plant in np.flatnonzero(stock >= self.capacity[self.trucks_of[:, 0]]).tolist():
                truck, served = int(self.trucks_of[plant, 0]), np.flatnonzero(self.transit[plant])
                centre = int(served[np.argmin(change[served, ahead] / self.rate[served])])
                stock[plant] -= self.capacity[truck]
                change[centre, period + self.transit[plant, centre] - 1 :] += self.capacity[truck]
                trips.append((period, plant, centre, truck))
        return trips, change


class Truckload(Family):
    """Full trucks from plants to centres."""

    SIZES = ("plants", "centres", "trucks", "periods")

    plants: Annotated[PositiveCount, Field(le=10_000, description="The number of plants.")] = 9
    centres: Annotated[PositiveCount, Field(le=1000, description="The number of centres.")] = 2
    periods: Periods = 30
    trucks: Annotated[PositiveCount, Field(le=36, description="The number of truck types.")] = 5
    trucks_per_plant: Annotated[
        PositiveCount, Field(description="The types that a plant can load, if there are as many.")
    ] = 2
    lanes: Annotated[Amount, Field(le=100, description="Percent of pairs with a lane.")] = 80

    def draw(self) -> Draw:
        rng = np.random.default_rng(self.seed)
        sizes = np.arange(_SMALLEST_TRUCK, _LARGEST_TRUCK + 1)
        capacity = np.sort(rng.choice(sizes, self.trucks, replace=False))
        ranking = rng.random((self.plants, self.trucks)).argsort(axis=1)
        supply = whole(rng, 12, _SMALLEST_TRUCK - 1, self.plants)
        linked = rng.uniform(0, 100, (self.plants, self.centres)) < self.lanes
        lonely = np.flatnonzero(~linked.any(axis=1))
        linked[lonely, rng.integers(self.centres, size=len(lonely))] = True
        lonely = np.flatnonzero(~linked.any(axis=0))
        linked[rng.integers(self.plants, size=len(lonely)), lonely] = True
        rate = np.maximum(supply / linked.sum(axis=1) @ linked, 1).astype(np.int64)
        demand = rate[:, None] * rng.uniform(0.8, 1.2, (self.centres, self.periods))
        return Draw(
            capacity=capacity,
            trucks_of=ranking[:, : self.trucks_per_plant],
            initial=whole(rng, 10, 50, self.plants),
            supply=supply,
            storage=whole(rng, 65, 110, self.plants),
            transit=whole(rng, 1, _LONGEST_TRANSIT, *linked.shape) * linked,
            rate=rate,
            demand=demand.round().astype(np.int64),
        )

    def document(self) -> Document:
        draw = self.draw()
        _, change = draw.reference_plan()
        initial = np.maximum(_LONGEST_TRANSIT * draw.rate, -change.min(axis=1))
        storage = np.maximum(4 * draw.rate + _LARGEST_TRUCK, initial + change.max(axis=1).clip(0))
        trucks, plants = numbered("T", self.trucks), numbered("P", self.plants)
        centres, day_rate = numbered("D", self.centres), np.floor(40 + 2.2 * draw.capacity)
        stock: Document = {"initial": draw.initial, "supply": draw.supply, "storage": draw.storage}
        loads = [[trucks[truck] for truck in sorted(own)] for own in draw.trucks_of]
        return {
            "problem": "truckload",
            "periods": self.periods,
            "trucks": records(trucks, capacity=draw.capacity, cost_per_period=day_rate),
            "plants": records(plants, **stock, trucks=loads),
            "centres": records(centres, initial=initial, demand=draw.demand, storage=storage),
            "lanes": [
                {"from": plants[p], "to": centres[c], "transit": int(draw.transit[p, c])}
                for p, c in np.argwhere(draw.transit)
            ],
        }
