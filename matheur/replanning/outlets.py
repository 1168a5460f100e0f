"""What locked days take from the plants, as demand that every method and proof knows.

An outlet is a site at a plant's gate. It needs one period's goods, which only a vehicle of its own
may bring, so each plan sends exactly these and pays the same for it.
"""

import math
from typing import Any

import numpy as np

from matheur.checker.loads import Cargo, Goods
from matheur.checker.stocks import plant_flows
from matheur.instance import Instance
from matheur.instance.records import Plant, Site, Vehicle
from matheur.instance.values import RoadMatrix
from matheur.plan import Plan, Route, Stop


class Outlets:
    """Unless it `is_exact`, fractions of orders are rounded up to whole units."""

    def __init__(self, instance: Instance, locked: Plan) -> None:
        self._instance, self._cargo = instance, Cargo(instance)
        self._sites: list[Site] = []
        self._gates: list[int] = []  # the plant of each
        self._fleet: dict[str, Vehicle] = {}
        self.routes: list[Route] = []
        self.is_exact = True
        for number, flows in enumerate(plant_flows(instance, locked)):
            by_period = {
                t: {item: self._movable(q[t - 1]) for item, q in flows.carried.items() if q[t - 1]}
                for t in instance.routing_periods
            }
            taken = {period: goods for period, goods in by_period.items() if goods}
            if taken and not instance.plants[number].unlimited:
                self._add(instance.plants[number], taken)
                self._gates += [number] * len(taken)

    def has(self, route: Route) -> bool:
        return route.vehicle in self._fleet

    def added_to(self, sites: list[Site], fleet: list[Vehicle], **changes: Any) -> Instance:
        """Return the instance with the outlets, after these sites and vehicles."""
        instance, real = self._instance, [vehicle.id for vehicle in fleet]
        if self._sites:
            sites = [s.replace(vehicles=real) if s.vehicles is None else s for s in sites]
            changes["distance"] = instance.distance.replace(
                matrix=self._widened(instance.distance.matrix)
            )
            changes["travel_time"] = self._widened(instance.travel_time)
        fleet = [*fleet, *self._fleet.values()]
        return instance.replace(sites=[*sites, *self._sites], fleet=fleet, **changes)

    def _movable(self, quantity: float) -> float:
        if not self._instance.whole_units:
            return quantity
        self.is_exact &= math.isclose(whole := math.ceil(quantity - 1e-6), quantity, abs_tol=1e-6)
        return whole

    def _add(self, plant: Plant, taken: dict[int, Goods]) -> None:
        instance = self._instance
        name = "locked days" + f" from {plant.id}" * (len(instance.plants) > 1)
        # A bound that forgets where it may stop gains nothing from a vehicle as dear as any.
        self._fleet[name] = Vehicle(
            id=name,
            plant=plant.id,
            count=[int(period in taken) for period in instance.routing_periods],
            capacity=max(self._cargo.load_of(goods).volume for goods in taken.values()),
            fixed_cost=max(vehicle.fixed_cost for vehicle in instance.fleet),
            cost_per_distance=max(vehicle.cost_per_distance for vehicle in instance.fleet),
        )
        for period, goods in taken.items():
            self._sites.append(site := self._outlet(name, plant, period, goods))
            stops = (Stop(site=site.id, quantities=goods),)
            self.routes.append(Route(period=period, vehicle=name, stops=stops))

    def _outlet(self, vehicle: str, plant: Plant, period: int, goods: Goods) -> Site:
        instance, periods = self._instance, self._instance.routing_periods
        fills = instance.policy == "order-up-to"
        on_delivery = fills or instance.storage_check == "on-delivery"
        return Site(
            id=f"{vehicle} in period {period}",
            **{key: getattr(plant, key) for key in ("x", "y", "lat", "lon")},
            demand={item: [q * (t == period) for t in periods] for item, q in goods.items()},
            storage=self._cargo.load_of(goods).volume if fills else None,
            max_stock={item: goods.get(item, 0.0) * on_delivery for item in instance.item_ids},
            closed=[t for t in periods if t != period],
            vehicles=[vehicle],
        )

    def _widened(self, matrix: RoadMatrix | None) -> RoadMatrix | None:
        if matrix is None:
            return None
        nodes = np.append(np.arange(size := len(matrix.values)), self._gates)
        values, outlets = matrix.values[np.ix_(nodes, nodes)], np.arange(size, len(nodes))
        values[self._gates, outlets] = values[outlets, self._gates] = 0.0
        return RoadMatrix(values)
