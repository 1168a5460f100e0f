"""A distribution plan, carried out. docs/simulation.md says in words what happens on each day."""

from typing import NamedTuple

import numpy as np

from matheur.arrays.tables import to_fleet, to_lines, to_plants, to_sites
from matheur.checker import check
from matheur.checker.loads import Cargo, summed
from matheur.checker.roads import RoadMap
from matheur.checker.stocks import plant_flows
from matheur.instance import Instance
from matheur.kernels.model.loads import load_limits
from matheur.kernels.model.problem import Floats, Ints, units_in
from matheur.plan import Lot, Plan, Route
from matheur.replanning.handover import Counts
from matheur.simulation.tally import Events, OrderEvent, sell
from matheur.simulation.trucks import Trucks


class _DayStops(NamedTuple):
    """The stops of one day, route by route."""

    route: Ints
    site: Ints
    plant: Ints
    planned: Floats  # [stop, item]


def carry_out_deliveries(instance: Instance, plan: Plan, demand: Floats, top_up: bool) -> Events:
    """Drive the plan's routes for as many days as `demand` [site, item, day] has."""
    operations, days = _Operations(instance, plan, top_up), demand.shape[2]
    lost, delivered = np.zeros(demand.shape), np.zeros((len(demand), days), dtype=bool)
    holding = 0.0
    for day in range(days):
        delivered[:, day] = operations.deliver(day, demand[:, :, day]).any(axis=1)
        lost[:, :, day] = sell(operations.at_sites, demand[:, :, day])
        holding += operations.holding_cost(day)
    carrier = [sent for sent in plan.carrier if sent.period <= days]
    done = Plan(routes=operations.routes, production=operations.lots, carrier=carrier)
    done = done.replace(transfers=operations.trucks.sent(days))
    prices = np.nan_to_num(operations.sites.shortage_cost, posinf=0.0)
    own = {"holding": holding, "shortage": float((prices * lost.sum(axis=2)).sum())}
    costs = check(instance, done).costs.replace(**own)
    events = Events(done, costs, lost, delivered, operations.refused, operations.counts())
    served, items = done.served_orders(), instance.item_ids
    orders = [
        OrderEvent(order.id, sum(order.goods(items).values()), is_late=order.id not in served)
        for order in instance.orders
        if order.id in served or order.last_of(instance.periods) <= days
    ]
    return events._replace(orders=orders)


class _Operations:
    """Holds the real stock, beside that which the plan expects."""

    def __init__(self, instance: Instance, plan: Plan, top_up: bool) -> None:
        self._instance, self._plan, self._top_up = instance, plan, top_up
        self._items = instance.item_ids
        self._size = np.array([item.size for item in instance.items])
        self.sites = to_sites(instance)
        weight = np.array([item.weight for item in instance.items])
        self._limits = load_limits(to_fleet(instance), self._size, weight)
        self._site_numbers = {site.id: number for number, site in enumerate(instance.sites)}
        self._types = {vehicle.id: number for number, vehicle in enumerate(instance.fleet)}
        self._plants, self._lines = to_plants(instance), to_lines(instance)
        self.at_sites, self._at_plants = self.sites.initial.copy(), self._plants.initial.copy()
        # [place, item, day]: the planned stock when the day begins
        verdict, items = check(instance, plan), self._items
        at_sites = [[verdict.stock[s.id, item] for item in items] for s in instance.sites]
        at_plants = [[verdict.stock_by_plant[p.id][i] for i in items] for p in instance.plants]
        self._planned_at_sites = _after(self.at_sites, np.reshape(at_sites, self.sites.rate.shape))
        self._planned_at_plants = _after(self._at_plants, np.array(at_plants))
        self._roads, self._cargo = RoadMap(instance), Cargo(instance)
        # [plant, item, day]: what leaves for orders, which come before any stock
        routes = [r.with_stops(s.replace(quantities={}) for s in r.stops) for r in plan.routes]
        flows = plant_flows(instance, Plan(routes=routes, carrier=plan.carrier))
        self._ordered = np.array([[own.carried[item] for item in items] for own in flows])
        self.trucks = Trucks(instance, plan, self._plants, self._lines)
        self.routes: list[Route] = []
        self.lots: list[Lot] = []
        self.refused = 0.0

    def deliver(self, day: int, demand: Floats) -> Floats:
        """Make the day's lots and drive its routes. Return [site, item]: what arrives."""
        routes = [route for route in self._plan.routes if route.period == day + 1 and route.stops]
        stops = self._stops(routes)
        drops = self._wanted(day, stops, demand)
        for number, route in enumerate(routes):
            own = stops.route == number
            drops[own] = self._loaded(route, drops[own], stops.planned[own])
        for plant in reversed(self.trucks.order) if self._top_up else ():
            wanted, planned = self._leaving(day, plant, stops, drops)
            self.trucks.make_up_for(day, plant, self._missing(day, plant, wanted, planned))
        for plant in self.trucks.order:
            if not self._instance.plants[plant].unlimited:
                own = stops.plant == plant
                sent = self._supplied(day, plant, *self._leaving(day, plant, stops, drops))
                drops[own] = sent[: own.sum()]
                self.trucks.send(day, plant, sent[own.sum() :])
        self.routes += [
            self._driven(route, drops[stops.route == number]) for number, route in enumerate(routes)
        ]
        arrived = self._by_site(stops, drops)
        self.at_sites += arrived
        return arrived

    def holding_cost(self, day: int) -> float:
        at_plants = self._plants.holding_cost * self._at_plants
        at_sites = self.sites.holding_cost[:, :, day] * self.at_sites
        return float(at_sites.sum() + at_plants.sum()) + self.trucks.holding_cost(day)

    def counts(self) -> Counts:
        return {
            (table, place.id, item): round(quantity, 9)
            for table, stocks in (("plants", self._at_plants), ("sites", self.at_sites))
            for place, stock in zip(getattr(self._instance, table), stocks.tolist(), strict=True)
            for item, quantity in zip(self._items, stock, strict=True)
            if not getattr(place, "unlimited", False)
        }

    def _stops(self, routes: list[Route]) -> _DayStops:
        stops = [(number, stop) for number, route in enumerate(routes) for stop in route.stops]
        route = np.array([number for number, _ in stops], np.int64)
        site = np.array([self._site_numbers[stop.site] for _, stop in stops], np.int64)
        homes = np.array([self._roads.plant_of(route) for route in routes], np.int64)
        planned = [[stop.quantities.get(item, 0.0) for item in self._items] for _, stop in stops]
        return _DayStops(route, site, homes[route], np.reshape(planned, (-1, len(self._items))))

    def _by_site(self, stops: _DayStops, amounts: Floats) -> Floats:
        sums = np.zeros((len(self.at_sites), amounts.shape[1]))
        np.add.at(sums, stops.site, amounts)
        return sums

    def _wanted(self, day: int, stops: _DayStops, demand: Floats) -> Floats:
        """Return [stop, item]: what restores each site's planned stock, as far as it fits."""
        planned = wanted = self._by_site(stops, stops.planned)
        if self._top_up:
            behind = self._planned_at_sites[:, :, day] - self.at_sites
            wanted = (planned + behind * planned.any(axis=1, keepdims=True)).clip(0)
            wanted = wanted.round() if self._instance.whole_units else wanted
        fitting = self._fitting(wanted, demand)
        self.refused += float((wanted - fitting).sum())
        # An item that no stop was to bring is shared out as the other items are.
        in_all = stops.planned.sum(axis=1, keepdims=True)
        weights = np.where(planned[stops.site] > 0, stops.planned, in_all)
        shares = _share(weights, self._by_site(stops, weights)[stops.site])
        return self._movable(fitting[stops.site] * shares)

    def _fitting(self, wanted: Floats, demand: Floats) -> Floats:
        """Where storage is checked at the end of the day, what is sold on it takes no room."""
        instance, sites = self._instance, self.sites
        on_delivery = instance.storage_check == "on-delivery" or instance.policy == "order-up-to"
        stock = self.at_sites - demand * (not on_delivery)
        sold = np.minimum(wanted, (-stock).clip(0))
        stock = stock.clip(0)
        kept = np.minimum(wanted - sold, (sites.max_stock - stock).clip(0))
        room = sites.storage - stock @ self._size
        kept *= np.where(self._size > 0, _share(room, kept @ self._size)[:, None], 1.0)
        return self._cut_to(sold + kept, wanted)

    def _loaded(self, route: Route, drops: Floats, planned: Floats) -> Floats:
        """Cut what goes beyond the plan by one share, until it fits beside orders and returns."""
        agreed, vehicle = np.minimum(drops, planned), self._types[route.vehicle]
        orders = [order for stop in route.stops for order in self._cargo.orders_at(stop)]
        ordered = summed(order.goods(self._items) for order in orders)
        returns = {"capacity": sum(order.returns for order in orders)}
        returns["max_weight"] = sum(order.return_weight for order in orders)
        extra, load = drops - agreed, agreed.sum(axis=0) + [ordered.get(i, 0) for i in self._items]
        for key, use, most in reversed(self._limits):  # a full compartment frees room for others
            room = most[vehicle] - load @ use - returns.get(key, 0.0)
            extra *= np.where(use > 0, _share(room, extra.sum(0) @ use), 1)
        return agreed + self._movable(extra)

    def _leaving(
        self, day: int, plant: int, stops: _DayStops, drops: Floats
    ) -> tuple[Floats, Floats]:
        """Return what a plant's stops and then its trucks are to get, and what was planned."""
        own, (loads, planned) = stops.plant == plant, self.trucks.leaving(day, plant)
        return np.vstack([drops[own], loads]), np.vstack([stops.planned[own], planned])

    def _missing(self, day: int, plant: int, drops: Floats, planned: Floats) -> Floats:
        """Return [item]: by how much a plant would end the day below its planned stock."""
        behind = self._planned_at_plants[plant, :, day] - self._at_plants[plant]
        arrives, expected = self.trucks.arriving(day, plant)
        return np.asarray(behind + expected - arrives + (drops - planned).sum(axis=0))

    def _supplied(self, day: int, plant: int, drops: Floats, planned: Floats) -> Floats:
        """Make a plant's lots, and return the drops that it can then supply.

        It gives more than was planned only from stock that no later stop counts on.
        """
        stock, lead_time = self._at_plants[plant], int(self._lines.lead_time[plant])
        made = self._make(day, plant, self._missing(day, plant, drops, planned))
        stock += self.trucks.arriving(day, plant)[0]
        stock += self._plants.supply[plant, :, day] + made - self._ordered[plant, :, day]
        ready, agreed = stock - lead_time * made, np.minimum(drops, planned)
        spare = ready - agreed.sum(axis=0) - self._promised(day, plant)
        drops = agreed + (drops - agreed) * _share(spare, (drops - agreed).sum(axis=0))
        drops = self._cut_to(drops * _share(ready, drops.sum(axis=0)), self._movable(drops))
        stock[:] = (stock - drops.sum(axis=0)).clip(0)
        return drops

    def _make(self, day: int, plant: int, missing: Floats) -> Floats:
        """Return [item]: the day's lots, which make up for what is `missing` within capacity."""
        lots, line = [lot for lot in self._lots(plant) if lot.period == day + 1], self._lines[plant]
        items = [self._items.index(lot.item) for lot in lots]
        planned = wanted = np.array([lot.quantity for lot in lots])
        if self._top_up:
            wanted = (planned + missing[items]).clip(0)
        agreed, use = np.minimum(wanted, planned), line.capacity_use[items]
        extra = wanted - agreed
        sizes = agreed + extra * _share(line.capacity[day] - agreed @ use, extra @ use)
        sizes, made = self._movable(sizes), np.zeros(len(self._items))
        self.lots += [lot.replace(quantity=q) for lot, q in zip(lots, sizes.tolist(), strict=True)]
        np.add.at(made, items, sizes)
        return made

    def _lots(self, plant: int) -> list[Lot]:
        return [x for x in self._plan.production if self._instance.plant_number(x.plant) == plant]

    def _promised(self, day: int, plant: int) -> Floats:
        """Return [item]: the stock that the plan's later stops need, until a lot can help."""
        levels = self._planned_at_plants[plant, :, 1:]
        lead_time = int(self._lines.lead_time[plant])
        lots = np.zeros(levels.shape)
        for lot in self._lots(plant):
            lots[self._items.index(lot.item), lot.period - 1] += lot.quantity
        ready = (levels - lead_time * lots)[:, day:]
        later_lots: Ints = np.cumsum(lots[:, day:] > 0, axis=1) - (lots[:, day, None] > 0)
        can_help = np.pad(later_lots, ((0, 0), (lead_time, 0)))[:, : ready.shape[1]] > 0
        return np.asarray(ready[:, 0] - ready.min(axis=1, where=~can_help, initial=np.inf))

    def _cut_to(self, most: Floats, wanted: Floats) -> Floats:
        """A plan that goes to the brim is not cut for what the checker tolerates."""
        return np.where(most < wanted * (1 - 1e-9) - 1e-6, self._movable(most), wanted)

    def _movable(self, amounts: Floats) -> Floats:
        return np.floor(amounts + 1e-6) if self._instance.whole_units else amounts

    def _driven(self, route: Route, drops: Floats) -> Route:
        stops = [
            stop.replace(quantities=dict(zip(self._items, drop, strict=True)))
            for stop, drop in zip(route.stops, drops.tolist(), strict=True)
        ]
        return route.replace(stops=stops)


def _after(initial: Floats, levels: Floats) -> Floats:
    return np.concatenate([initial[:, :, None], levels], axis=2)


def _share(room: Floats, wanted: Floats) -> Floats:
    """Return the share of what is wanted that some room can take, from 0 to 1."""
    return units_in(room, wanted).clip(0, 1)
