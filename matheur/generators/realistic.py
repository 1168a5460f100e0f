"""Large distribution instances that look like a regional supplier's."""

import math
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from matheur.errors import InputError
from matheur.generators import dispatch
from matheur.generators.documents import Document, Whole, by_item, numbered, records, whole
from matheur.generators.extras import add_load_rules, add_uncertainty
from matheur.generators.family import Family, Items, Periods, Sites
from matheur.generators.rosters import Duty, RouteRules, roster
from matheur.generators.towns import Floats, Region, draw_region
from matheur.instance.values import Count, PositiveCount

_WEEK = np.array([0.85, 0.8, 0.9, 1.0, 1.3, 1.45, 0.7])  # period 1 is a Monday
_SHIFT_MINUTES = 540
_LORRY_CAPACITY, _SHUTTLE_CAPACITY = 1200, 480
_MOST_PLANTS = 20
_WINDOWS = np.array([[420.0, 720.0], [780.0, 1080.0], [420.0, 1080.0]])  # minutes since midnight
_DEPOT_HOURS = {"earliest": 240, "latest": 1320}
_MAX_ROUTES, _RELOAD_MINUTES = 3, 30
_BREAKS = {"break_time": 45, "break_after_driving": 270, "break_after_work": 360}


@dataclass(frozen=True)
class Business:
    """The data, and the standing plan that the limits are sized for.

    Amounts are indexed by site, item and day. `rosters` lists each day's vehicles and routes.
    """

    region: Region
    home: Whole  # [site]: the plant that serves it
    window: Floats  # [site, 2]
    size: Floats
    demand: Whole
    closed: Whole
    service: Floats
    safety: Whole
    delivered: Whole
    ordering: Whole  # the sites whose deliveries are orders
    returned: Whole  # [site, day]
    capacity: float
    rosters: list[list[Duty]]

    @property
    def routes(self) -> list[list[list[int]]]:
        """Each day's routes of sites."""
        return [[route for day in days for route in day.routes] for days in self.rosters]


class Realistic(Family):
    """Shops in towns, with weekly demand."""

    NAMED_ONLY_IF_CHOSEN = frozenset(
        {"plants", "windows", "trips", "loads", "splits", "uncertain", "service_level"}
        | {"orders", "returns", "carriers", "breaks", "overtime", "pauses", "open_routes"}
        | {"any_plant", "depots"}
    )

    sites: Sites = 200
    periods: Periods = 14
    items: Items = 1
    rules: Annotated[
        bool, Field(description="Add a mixed fleet, shifts, closed days and safety stock.")
    ] = False
    plants: Annotated[
        PositiveCount, Field(le=_MOST_PLANTS, description="The number of plants.")
    ] = 1
    windows: Annotated[bool, Field(description="Give the shops time windows.")] = False
    trips: Annotated[
        bool, Field(description="Let smaller vehicles drive up to three routes a day.")
    ] = False
    loads: Annotated[
        bool, Field(description="Add weights, compartments, shelves and rules at a stop.")
    ] = False
    splits: Annotated[bool, Field(description="Allow two visits to a shop in a day.")] = False
    uncertain: Annotated[
        bool, Field(description="Give demand a deviation, and the shops room for a reserve.")
    ] = False
    service_level: Annotated[
        float, Field(gt=0, lt=1, description="The service level, where demand is uncertain.")
    ] = 0.95
    orders: Annotated[
        float, Field(ge=0, le=1, description="The share of the shops that place firm orders.")
    ] = 0.0
    returns: Annotated[bool, Field(description="Collect empties with most orders.")] = False
    carriers: Annotated[bool, Field(description="Let some orders go by carrier.")] = False
    breaks: Annotated[bool, Field(description="Give the drivers a break of 45 minutes.")] = False
    overtime: Annotated[bool, Field(description="Pay more after seven hours.")] = False
    pauses: Annotated[bool, Field(description="Close some shops with windows at noon.")] = False
    open_routes: Annotated[bool, Field(description="End each day at its last stop.")] = False
    any_plant: Annotated[bool, Field(description="Let vehicles load at every plant.")] = False
    depots: Annotated[
        Count, Field(description="So many of the plants make nothing, and lanes feed them.")
    ] = 0

    @model_validator(mode="after")
    def _flags_fit(self) -> Self:
        for flag, needed in ("returns", "orders"), ("carriers", "orders"), ("pauses", "windows"):
            if getattr(self, flag) and not getattr(self, needed):
                raise InputError(f"{flag}: needs {needed}")
        if self.depots >= self.plants:
            raise InputError("depots: should be fewer than plants, which counts them too")
        return self

    @property
    def _timed(self) -> bool:
        return self.rules or self.windows or self.trips or self.breaks or self.overtime

    def business(self) -> Business:
        """Draw the shops, and serve each one every few days."""
        rng = np.random.default_rng([self.seed, 0])
        layout = np.random.default_rng([self.seed, 2])  # apart, so that the shops stay the same
        window = _WINDOWS[layout.choice(3, self.sites, p=[0.3, 0.2, 0.5])]
        window = window if self.windows else np.tile([0, math.inf], (self.sites, 1))
        region = draw_region(rng, self.sites).with_plants(layout, self.plants)
        size = np.append(1.0, rng.choice([0.5, 1.0, 1.0, 2.0], self.items - 1))
        rate = self._daily_rates(rng, size)
        closed = self._closed_days(rng)
        demand = rng.poisson(rate[:, :, None] * (self._seasons(rng) * (1 - closed))[:, None, :])
        delivered = _standing_orders(rng, demand, closed)
        loads = np.einsum("sid,i->ds", delivered, size)
        ordering, returned = self._orders(loads)
        loads = np.maximum(loads, returned.T)
        capacity = max(self._usual_capacity, math.ceil(loads.max()))
        service = (5 + rate @ size / 5).clip(max=45).round() * self._timed
        shift, home = _SHIFT_MINUTES if self._timed else math.inf, region.nearest_plants()
        trips = _MAX_ROUTES if self.trips else 1, _RELOAD_MINUTES
        rest = _BREAKS["break_time"] * self.breaks  # one is enough for a shift
        sooner = window - [0, rest]
        route_rules = RouteRules(region, home, sooner, service, capacity, shift - rest, *trips)
        rosters = [roster(route_rules, load) for load in loads]
        safety = (rate / 2).astype(np.int64) * self.rules
        amounts = demand, closed, service, safety, delivered, ordering, returned
        return Business(region, home, window, size, *amounts, capacity, rosters)

    def _orders(self, loads: Floats) -> tuple[Whole, Whole]:
        """Draw the shops that order, and what they give back. That can be more than they get."""
        rng = np.random.default_rng([self.seed, 4])
        orders = rng.permutation(self.sites) < round(self.orders * self.sites)
        shares = rng.uniform(-0.5, 1.5, loads.shape).clip(0) * orders * self.returns
        return np.flatnonzero(orders), (shares * loads).T.astype(np.int64)

    @property
    def _usual_capacity(self) -> int:
        return _SHUTTLE_CAPACITY if self.trips else _LORRY_CAPACITY

    def document(self) -> Document:
        business, rng = self.business(), np.random.default_rng([self.seed, 1])
        items, size = numbered("P", self.items), business.size
        holding = (size * rng.uniform(0.03, 0.06, self.items)).round(3)
        covers = rng.uniform(2, 5, self.items), rng.uniform(0.5, 2, self.items)
        plants = [self._plant(business, n, items, holding, covers) for n in range(self.plants)]
        document = {
            "periods": self.periods,
            "items": records(items, size=size),
            "plants": plants,
            "sites": self._shops(rng, business, items, holding),
            "fleet": [v for number in range(self.plants) for v in self._fleet(business, number)],
        }
        if self.loads:
            amounts = business.delivered, business.demand, business.routes
            add_load_rules(np.random.default_rng([self.seed, 3]), document, *amounts)
        if self.uncertain:
            add_uncertainty(document, self.service_level)
        if self.windows or self.trips or self.breaks or self.overtime:
            document["time_unit"] = "minutes"
        self._add_dispatch(document, business)
        return document | ({"speed": 1} if self._timed else {})

    def _add_dispatch(self, document: Document, business: Business) -> None:
        rng, region = np.random.default_rng([self.seed, 5]), business.region
        if self.orders:
            amounts = business.delivered, business.returned, business.ordering
            dispatch.add_orders(rng, document, *amounts)
        if self.carriers:
            away = region.kilometres(
                np.take(region.plants, business.home), np.arange(self.sites) + 1
            )
            dispatch.add_carriers(rng, document, away)
        if self.pauses:
            dispatch.add_pauses(rng, document, _WINDOWS[:2])
        if self.depots:
            loads = np.einsum("sid,i->sd", business.delivered, business.size)
            peaks = [loads[business.home == n].sum(axis=0).max() for n in range(self.plants)]
            lanes = self._trunk_roads(region)[:, -self.depots :]
            dispatch.add_lanes(document, lanes, np.array(peaks[-self.depots :]))

    def _trunk_roads(self, region: Region) -> Floats:
        """Return [works, plant]: the distances from those that produce."""
        nodes, works = np.array(region.plants), region.plants[: self.plants - self.depots]
        return np.array([region.kilometres(np.full_like(nodes, node), nodes) for node in works])

    def _plant_id(self, number: int) -> str:
        return f"plant {number + 1}" if self.plants > 1 else "plant"

    def _plant(
        self,
        business: Business,
        number: int,
        items: list[str],
        holding: Floats,
        covers: tuple[Floats, Floats],
    ) -> Document:
        """Size a plant for the shops it supplies, given the days that a lot and its stock cover."""
        own, size, region = business.home == number, business.size, business.region
        if self.depots:
            own |= self._trunk_roads(region).argmin(axis=0)[business.home] == number
        daily = business.demand[own].sum(axis=0).mean(axis=1)
        peak = float((size @ business.delivered[own].sum(axis=0)).max())
        (lat, lon), (of_a_lot, of_stock) = region.places[region.plants[number]].tolist(), covers
        return {
            "id": self._plant_id(number),
            "lat": lat,
            "lon": lon,
            "storage": math.ceil(4 * daily @ size),
            "initial": by_item(items, np.floor(daily * of_stock)),
            "holding_cost": by_item(items, holding),
            "production": {
                "capacity": math.ceil(max(2.5 * daily @ size, 1.1 * peak)),
                "capacity_use": by_item(items, size),
                "setup_cost": by_item(items, np.ceil(holding * daily * of_a_lot**2 / 2)),
            },
        }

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
        lat, lon = business.region.places[1 : self.sites + 1].T
        columns: Document = {"lat": lat, "lon": lon, "storage": storage, "initial": initial}
        columns |= {"holding_cost": rent, "demand": business.demand}
        if self.rules:
            closed = [(np.flatnonzero(days) + 1).tolist() for days in business.closed]
            columns |= {"min_stock": business.safety, "closed": closed}
        if self._timed:
            columns["service_time"] = business.service
        if self.windows:
            columns["earliest"], columns["latest"] = business.window.T
        if self.splits:
            columns["max_visits"] = [2] * self.sites
        return records(numbered("S", self.sites), items, **columns)

    def _fleet(self, business: Business, plant: int) -> list[Document]:
        busiest = max(1, *(sum(day.plant == plant for day in days) for days in business.rosters))
        lorry = {"id": "lorry", "count": busiest, "capacity": business.capacity}
        van = {"id": "van", "count": math.ceil(busiest / 3), "capacity": self._usual_capacity // 3}
        types: list[Document] = [lorry | {"count": math.ceil(1.1 * busiest)}]
        if self.rules:
            types = [
                lorry | {"fixed_cost": 80, "cost_per_distance": 1.0},
                van | {"fixed_cost": 45, "cost_per_distance": 0.6},
            ]
        for vehicle in types:
            if self._timed:
                vehicle["max_duration"] = _SHIFT_MINUTES
            if self.windows:
                vehicle |= _DEPOT_HOURS | {"cost_per_time": 0.3}
            if self.trips:
                vehicle |= {"max_routes": _MAX_ROUTES, "reload_time": _RELOAD_MINUTES}
            vehicle |= _BREAKS if self.breaks else {}
            vehicle |= {"regular_time": 420, "overtime_cost": 0.2} if self.overtime else {}
            vehicle |= {"ends": "last-stop"} if self.open_routes else {}
            if self.any_plant:
                vehicle["loads_at"] = [self._plant_id(n) for n in range(self.plants)]
            if self.plants > 1:
                vehicle |= {"id": f"{vehicle['id']} {plant + 1}", "plant": self._plant_id(plant)}
        return types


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
