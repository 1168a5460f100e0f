"""Where places stand on the map, and the tours between them."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from matheur.checker.roads import Roads
from matheur.instance import Instance, TruckloadInstance
from matheur.plan import Plan, Route
from matheur.report.subject import Subject
from matheur.wording import amount, counted, period_name

Points = NDArray[np.float64]
_LANDMARKS = 40


class Tour(NamedTuple):
    """A route from the plant and back, or the trucks on one lane."""

    period: int
    vehicle: str
    nodes: list[int]
    stops: list[str]  # what happens at each node after the first
    load: float
    capacity: float | None
    length: str
    cost: float


class Atlas(NamedTuple):
    """The first `plants` nodes are plants. North is up."""

    names: list[str]
    points: Points
    plants: int
    tours: list[Tour]
    caption: str


def atlas_of(subject: Subject) -> Atlas:
    instance = subject.instance
    if isinstance(instance, TruckloadInstance):
        return _of_truckload(instance, subject.plan)
    roads = Roads(instance)
    node_of = {site.id: node for node, site in enumerate(instance.sites, start=1)}
    tours = [_tour(instance, roads, node_of, route) for route in subject.plan.routes if route.stops]
    points, caption = _points(instance)
    return Atlas([node.id for node in roads.nodes], points, 1, tours, caption)


def _tour(instance: Instance, roads: Roads, node_of: dict[str, int], route: Route) -> Tour:
    vehicle = next(vehicle for vehicle in instance.fleet if vehicle.id == route.vehicle)
    size = {item.id: item.size for item in instance.items}
    nodes = [0, *(node_of[stop.site] for stop in route.stops), 0]
    length = sum(leg for a, b in pairwise(nodes) if math.isfinite(leg := roads.distance(a, b)))
    load = sum(size[item] * q for stop in route.stops for item, q in stop.quantities.items())
    stops = [
        ", ".join(
            amount(quantity) + (f" {item}" if len(size) > 1 else "")
            for item, quantity in stop.quantities.items()
            if quantity
        )
        or "0"
        for stop in route.stops
    ]
    in_km = instance.distance.matrix is None and instance.lone_plant.x is None
    cost = vehicle.fixed_cost + vehicle.cost_per_distance * length
    shown = f"{length:,.1f}{' km' if in_km else ''}"
    return Tour(route.period, vehicle.id, nodes, stops, load, vehicle.capacity, shown, cost)


def _points(instance: Instance) -> tuple[Points, str]:
    places = [instance.lone_plant, *instance.sites]
    flat = np.array([(place.x, place.y) for place in places], dtype=float)
    if not np.isnan(flat).any():
        return flat, ""
    lon, lat = np.array([(place.lon, place.lat) for place in places], dtype=float).T
    if not np.isnan(lon + lat).any():
        east = (lon - lon[0] + 180) % 360 - 180
        return np.column_stack([east * math.cos(math.radians(lat.mean())), lat]), ""
    assert instance.distance.matrix is not None
    caption = "The places have no coordinates, so they are drawn to fit their distances."
    return _fitted(instance.distance.matrix.values), caption


def _fitted(distances: Points) -> Points:
    """Lay places out by scaling on a few landmarks (Brandes and Pich's pivot MDS)."""
    landmarks = np.unique(np.linspace(0, len(distances) - 1, _LANDMARKS).astype(int))
    out, back = distances[:, landmarks], distances[landmarks].T
    near = np.minimum(out, back)
    near = np.where(np.isfinite(near), near, 1.5 * near[np.isfinite(near)].max(initial=1.0))
    near[landmarks, np.arange(len(landmarks))] = 0.0
    squares = (near / (near.max() or 1.0)) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    axes, weights, _ = np.linalg.svd(centred, full_matrices=False)
    points = np.zeros((len(distances), 2))
    points[:, : len(weights[:2])] = axes[:, :2] * np.sqrt(weights[:2])
    return points


def _of_truckload(instance: TruckloadInstance, plan: Plan) -> Atlas:
    plants, centres = [p.id for p in instance.plants], [c.id for c in instance.centres]
    points = [
        (side, 1 - (place + 0.5) / len(column))
        for side, column in ((0.0, plants), (1.1, centres))
        for place in range(len(column))
    ]
    trucks = {truck.id: truck for truck in instance.trucks}
    transit = {(lane.plant, lane.centre): lane.transit for lane in instance.lanes}
    tours = []
    for trip in (trip for trip in plan.shipments if trip.count):
        truck, periods = trucks[trip.truck], transit.get((trip.plant, trip.centre), 1)
        nodes = [plants.index(trip.plant), len(plants) + centres.index(trip.centre)]
        load, cost = truck.capacity * trip.count, 2 * truck.cost_per_period * periods * trip.count
        stop = (
            f"{amount(load)}, arrives in {period_name(trip.period + periods - 1, instance.dates)}"
        )
        name = f"{trip.count} \u00d7 {truck.id}"
        tours.append(
            Tour(trip.period, name, nodes, [stop], load, load, counted(periods, "period"), cost)
        )
    caption = "Plants are on the left, and centres on the right."
    return Atlas(plants + centres, np.array(points).reshape(-1, 2), len(plants), tours, caption)
