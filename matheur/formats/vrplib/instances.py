"""VRPLIB instances, in the dialect that PyVRP reads. docs/formats.md has the conventions."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from matheur.errors import InputError
from matheur.formats.vrplib import vehicles
from matheur.formats.vrplib.rounding import Rounding, rounding_of
from matheur.formats.vrplib.sections import Sections
from matheur.instance import Instance

Fields = dict[str, Any]

_KEYS = (
    *("name", "comment", "type", "dimension", "node_coord_type", "node_coord", "depot"),
    *("edge_weight_type", "edge_weight_format", "edge_weight", "display_data_type", "display_data"),
    *("demand", "service_time", "time_window", "release_time", *vehicles.KEYS),
)
# Other types, such as open routes, mean something that no key of theirs would give away.
_TYPES = (
    *("VRP", "CVRP", "ACVRP", "DCVRP", "HFVRP", "MDVRP", "MTVRP", "VRPTW", "CVRPTW"),
    *("HFVRPTW", "MDVRPTW", "SDVRPTW", "MTVRPTW", "MTVRPTWR"),
)
_FLOAT_NOISE = 1e-9


def instance_from_vrp(text: str, name: str, rounding: str | None = None) -> Instance:
    """Read one period in which each client uses up its demand, and the depots have no limit."""
    file = Sections(text, _KEYS)
    if file.text("type") not in ("", *_TYPES):
        raise InputError(
            f"TYPE: should be one of {', '.join(_TYPES)}, not {file.text('type')!r:.60}"
        )
    rule, depots = rounding_of(file, rounding), file.depots()
    clients = sorted(set(range(file.nodes)) - set(depots))
    places, windows = _places(file, rule.scale), _windows(file, rule.scale)
    types = vehicles.vehicle_types(file, rule.scale)
    orders = _orders(file, rule.scale)
    sites = [places[node] | orders[node] | windows[node] | _access(node, types) for node in clients]
    fleet = [
        kind.fields
        | windows[kind.depot]
        | ({"plant": places[kind.depot]["id"]} if depots[1:] else {})
        for kind in types
    ]
    return Instance(
        name=file.text("name") or name,
        periods=1,
        plants=[places[node] | {"unlimited": True} for node in depots],
        fleet=[_without_defaults(vehicle) for vehicle in fleet],
        distance=_distance(file, rule, [*depots, *clients]),
        storage_check="end-of-period",
        **_each_visited(sites),
    )


def _scaled(values: Any, scale: int) -> Any:
    return np.round(np.asarray(values, dtype=float) * scale, 9 if scale == 1 else 6).tolist()


def _places(file: Sections, scale: int) -> list[Fields]:
    places: list[Fields] = [{"id": str(node)} for node in range(1, file.nodes + 1)]
    if "node_coord" not in file and "edge_weight" in file:
        return places
    points = _scaled(file.table("node_coord", file.nodes, 2), scale)
    return [place | {"x": x, "y": y} for place, (x, y) in zip(places, points, strict=True)]


def _windows(file: Sections, scale: int) -> list[Fields]:
    if "time_window" not in file:
        return [{}] * file.nodes
    windows = _scaled(file.table("time_window", file.nodes, 2), scale)
    return [{"earliest": earliest, "latest": latest} for earliest, latest in windows]


def _orders(file: Sections, scale: int) -> list[Fields]:
    columns = {"demand": file.table("demand", file.nodes, 1).tolist()}
    for ours, theirs in ("service_time", "service_time"), ("release", "release_time"):
        if theirs in file:
            columns[ours] = _scaled(file.each(theirs, file.nodes, 0), scale)
    rows = zip(*columns.values(), strict=True)
    return [{"storage": 0, **dict(zip(columns, row, strict=True))} for row in rows]


def _access(node: int, types: list[vehicles.VehicleType]) -> Fields:
    allowed = [kind.fields["id"] for kind in types if kind.clients is None or node in kind.clients]
    return {"vehicles": allowed} if len(allowed) < len(types) else {}


def _without_defaults(vehicle: Fields) -> Fields:
    defaults = {"fixed_cost": 0, "cost_per_distance": 1, "max_routes": 1, "earliest": 0}
    return {key: value for key, value in vehicle.items() if value != defaults.get(key)}


def _each_visited(sites: list[Fields]) -> Fields:
    """Return the sites and items. A client with no demand needs an item that takes no room."""
    if all(site["demand"] for site in sites):
        return {"sites": sites}
    needs = ({"product": site["demand"]} if site["demand"] else {"visit": 1} for site in sites)
    return {
        "items": [{"id": "product"}, {"id": "visit", "size": 0}],
        "sites": [site | {"demand": need} for site, need in zip(sites, needs, strict=True)],
    }


def _distance(file: Sections, rule: Rounding, order: list[int]) -> Fields:
    if file.text("edge_weight_type") == "EXPLICIT":
        return {"matrix": file.table("edge_weight", file.nodes, file.nodes)[np.ix_(order, order)]}
    if not rule.decimals:
        return {"round": rule.direction}
    return {"matrix": _rounded_down(file.table("node_coord", file.nodes, 2)[order], rule.decimals)}


def _rounded_down(points: NDArray[np.float64], decimals: int) -> NDArray[np.float64]:
    matrix = np.empty((len(points), len(points)))
    for row, point in zip(matrix, points, strict=True):
        row[:] = np.floor(np.hypot(*(points - point).T) * 10**decimals + _FLOAT_NOISE)
    matrix /= 10**decimals
    return matrix
