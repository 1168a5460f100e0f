"""The trucks on lanes: those of truckload, and those between plants."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from matheur.checker.loads import Cargo
from matheur.instance import AnyInstance, Instance, TruckloadInstance
from matheur.plan import Plan


class Haul(NamedTuple):
    """Trucks that leave together. Without a lane they have no `transit`, and bring nothing."""

    period: int
    origin: Any
    destination: Any
    nodes: tuple[int, int]
    trucks: int
    kind: str  # the type of truck, which only truckload has
    quantities: dict[str, float]
    volume: float
    room: float | None  # in all the trucks
    transit: int
    cost: float

    @property
    def arrival(self) -> int:
        return self.period + max(self.transit - 1, 0)

    @property
    def name(self) -> str:
        return f"{self.origin.id} \u2192 {self.destination.id}" + (self.kind and f", {self.kind}")


def hauls_of(instance: AnyInstance, plan: Plan) -> list[Haul]:
    hauls = _transfers(instance, plan) if isinstance(instance, Instance) else _full(instance, plan)
    return sorted((haul for haul in hauls if haul.trucks), key=lambda haul: haul.period)


def _transfers(instance: Instance, plan: Plan) -> Iterator[Haul]:
    lanes = {(lane.origin, lane.destination): lane for lane in instance.lanes}
    cargo = Cargo(instance)
    for sent in plan.transfers:
        lane, trucks = lanes.get((sent.origin, sent.destination)), sent.trucks
        start, end = instance.plant_number(sent.origin), instance.plant_number(sent.destination)
        goods = {item: q for item in instance.item_ids if (q := sent.quantities.get(item))}
        yield Haul(
            *(sent.period, instance.plants[start], instance.plants[end], (start, end), trucks, ""),
            quantities=goods,
            volume=cargo.load_of(goods).volume,
            room=lane.capacity * trucks if lane and lane.capacity is not None else None,
            transit=lane.transit if lane else 0,
            cost=lane.trip_cost * trucks if lane else 0.0,
        )


def _full(instance: TruckloadInstance, plan: Plan) -> Iterator[Haul]:
    trucks = {truck.id: truck for truck in instance.trucks}
    transits = {(lane.plant, lane.centre): lane.transit for lane in instance.lanes}
    plants = {plant.id: node for node, plant in enumerate(instance.plants)}
    centres = {centre.id: node for node, centre in enumerate(instance.centres)}
    for sent in plan.shipments:
        truck, transit = trucks[sent.truck], transits.get((sent.plant, sent.centre), 0)
        start, end, load = plants[sent.plant], centres[sent.centre], truck.capacity * sent.count
        yield Haul(
            *(sent.period, instance.plants[start], instance.centres[end]),
            nodes=(start, len(plants) + end),
            trucks=sent.count,
            kind=truck.id,
            quantities={"stock": load},
            volume=load,
            room=None,
            transit=transit,
            cost=2 * truck.cost_per_period * transit * sent.count,
        )
