"""Large distribution instances that look like a regional supplier's."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from matheur.generators.family import (
    Document,
    Family,
    Items,
    Periods,
    Sites,
    Whole,
    by_item,
    numbered,
    require_room,
    whole,
)
from matheur.generators.towns import Floats, Region, draw_region, sweep_routes

_WEEK = np.array([0.85, 0.8, 0.9, 1.0, 1.3, 1.45, 0.7])  # period 1 is a Monday
_SHIFT_MINUTES = 540
_LORRY_CAPACITY = 1200


@dataclass(frozen=True)
class Business:
    """The data, and the standing plan that the limits are sized for.

    Amounts are indexed by site, item and day. `routes` lists each day's routes of sites.
    """

    region: Region
    size: Floats
    demand: Whole
    closed: Whole
    service: Floats
    safety: Whole
    delivered: Whole
    capacity: float
    routes: list[list[list[int]]]


class Realistic(Family):
    """Shops in towns, with weekly demand."""

    sites: Sites = 200
    periods: Periods = 14
    items: Items = 1
    rules: Annotated[
        bool, Field(description="Add a mixed fleet, shifts, closed days and safety stock.")
    ] = False

    def business(self) -> Business:
        """Draw the shops, and serve each one every few days."""
        require_room(sites=self.sites, items=self.items, periods=self.periods)
        rng = np.random.default_rng([self.seed, 0])
        region = draw_region(rng, self.sites)
        size = np.append(1.0, rng.choice([0.5, 1.0, 1.0, 2.0], self.items - 1))
        rate = self._daily_rates(rng, size)
        closed = self._closed_days(rng)
        demand = rng.poisson(rate[:, :, None] * (self._seasons(rng) * (1 - closed))[:, None, :])
        delivered = _standing_orders(rng, demand, closed)
        loads = np.einsum("sid,i->ds", delivered, size)
        capacity = max(_LORRY_CAPACITY, math.ceil(loads.max()))
        service = (5 + rate @ size / 5).clip(max=45).round() * self.rules
        shift = _SHIFT_MINUTES if self.rules else math.inf
        routes = [sweep_routes(region, load, service, capacity, shift) for load in loads]
        safety = (rate / 2).astype(np.int64) * self.rules
        return Business(region, size, demand, closed, service, safety, delivered, capacity, routes)

    def document(self) -> Document:
        business, rng = self.business(), np.random.default_rng([self.seed, 1])
        items, size = numbered("P", self.items), business.size
        holding = (size * rng.uniform(0.03, 0.06, self.items)).round(3)
        daily = business.demand.sum(axis=0).mean(axis=1)
        peak = float((size @ business.delivered.sum(axis=0)).max())
        days_between_lots = rng.uniform(2, 5, self.items)
        document = {
            "periods": self.periods,
            "items": [{"id": i, "size": s} for i, s in zip(items, size.tolist(), strict=True)],
            "production": {
                "capacity": math.ceil(max(2.5 * daily @ size, 1.1 * peak)),
                "capacity_use": by_item(items, size),
                "setup_cost": by_item(items, np.ceil(holding * daily * days_between_lots**2 / 2)),
            },
            "plant": {
                "id": "plant",
                **dict(zip(("lat", "lon"), business.region.places[0].tolist(), strict=True)),
                "storage": math.ceil(4 * daily @ size),
                "initial": by_item(items, np.floor(daily * rng.uniform(0.5, 2, self.items))),
                "holding_cost": by_item(items, holding),
            },
            "sites": self._shops(rng, business, items, holding),
            "fleet": self._fleet(business),
        }
        return document | ({"speed": 1} if self.rules else {})

    def _daily_rates(self, rng: np.random.Generator, size: Floats) -> Floats:
        """Return each shop's mean demand. All sell the first item, and fewer each later one."""
        popularity = 1 / np.arange(1, self.items + 1) ** 0.7
        share = popularity * rng.lognormal(0, 0.4, (self.sites, self.items))
        share *= rng.random(share.shape) < popularity**0.3
        volume = rng.lognormal(3, 0.6, self.sites).clip(3, 150)
        return np.asarray(share * (volume / (share @ size))[:, None])

    def _seasons(self, rng: np.random.Generator) -> Floats:
        day = np.arange(self.periods)
        year = 1 + 0.15 * np.sin(2 * np.pi * (day / 365 + rng.random()))
        return np.asarray(_WEEK[day % 7] * year)

    def _closed_days(self, rng: np.random.Generator) -> Whole:
        """Close half of the shops on Sundays, and one in ten on Mondays."""
        weekday = rng.choice([6, 0, -1], self.sites, p=[0.5, 0.1, 0.4])
        return np.asarray((np.arange(self.periods) % 7 == weekday[:, None]) * self.rules, np.int64)

    def _shops(
        self, rng: np.random.Generator, business: Business, items: list[str], holding: Floats
    ) -> list[Document]:
        net = (business.delivered - business.demand).cumsum(axis=2)
        spare = business.demand.mean(axis=2) * rng.random((self.sites, 1))
        initial = np.maximum(-net.min(axis=2), 0) + business.safety + spare.astype(np.int64)
        on_delivery = initial[:, :, None] + net + business.demand
        fullest = np.einsum("sid,i->sd", on_delivery, business.size).max(axis=1)
        storage = np.ceil(fullest * rng.uniform(1, 1.3, self.sites))
        rent = (rng.uniform(1, 2.5, (self.sites, 1)) * holding).round(3)
        shops = []
        for site, name in enumerate(numbered("S", self.sites)):
            lat, lon = business.region.places[site + 1].tolist()
            shop = {"id": name, "lat": lat, "lon": lon, "storage": int(storage[site])}
            shop["initial"] = by_item(items, initial[site])
            shop["holding_cost"] = by_item(items, rent[site])
            shop["demand"] = by_item(items, business.demand[site])
            if self.rules:
                shop["min_stock"] = by_item(items, business.safety[site])
                shop["service_time"] = float(business.service[site])
                shop["closed"] = (np.flatnonzero(business.closed[site]) + 1).tolist()
            shops.append(shop)
        return shops

    def _fleet(self, business: Business) -> list[Document]:
        busiest = max(1, *map(len, business.routes))
        lorry = {"id": "lorry", "count": busiest, "capacity": business.capacity}
        if not self.rules:
            return [lorry | {"count": math.ceil(1.1 * busiest)}]
        van = {"id": "van", "count": math.ceil(busiest / 3), "capacity": _LORRY_CAPACITY // 3}
        return [
            lorry | {"fixed_cost": 80, "cost_per_distance": 1.0, "max_duration": _SHIFT_MINUTES},
            van | {"fixed_cost": 45, "cost_per_distance": 0.6, "max_duration": _SHIFT_MINUTES},
        ]


def _standing_orders(rng: np.random.Generator, demand: Whole, closed: Whole) -> Whole:
    """Visit each shop every 2 to 5 days, or a day later if it is closed, with enough to last."""
    sites, _, days = demand.shape
    cycle = whole(rng, 2, 5, sites, 1)
    due = (np.arange(days) + whole(rng, 0, 59, sites, 1)) % cycle == 0
    visited = due & (closed == 0)
    visited[:, 1:] |= (due & (closed == 1))[:, :-1]
    delivered, ahead = np.zeros_like(demand), np.zeros_like(demand[:, :, 0])
    for day in reversed(range(days)):
        ahead += demand[:, :, day]
        delivered[:, :, day] = ahead * visited[:, day, None]
        ahead -= delivered[:, :, day]
    return delivered
