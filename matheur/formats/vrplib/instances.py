"""VRPLIB instances, in the dialect that PyVRP reads. docs/formats.md has the conventions."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from matheur.errors import refuse
from matheur.formats.lines import split_lines
from matheur.formats.vrplib import matrices, orders, vehicles
from matheur.formats.vrplib.rounding import ROUNDINGS, Rounding, rounding_of, with_rounding
from matheur.formats.vrplib.sections import Sections, parts_in
from matheur.formats.vrplib.solomon import is_solomon, solomon_parts
from matheur.formats.vrplib.split_delivery import split_delivery_instance
from matheur.instance import Instance
from matheur.instance.limits import beyond_a_matrix

Fields = dict[str, Any]

_KEYS = (
    *("name", "comment", "type", "dimension", "node_coord_type", "node_coord", "depot"),
    *("edge_weight_type", "edge_weight_format", "edge_weight", "display_data_type", "display_data"),
    *("demand", "service_time", "time_window", "release_time", "scale"),
    *(*orders.KEYS, *vehicles.KEYS),
)
# Other types, such as TSP, mean something that no key of theirs would give away.
_TYPES = (
    *("VRP", "CVRP", "ACVRP", "DCVRP", "HFVRP", "MDVRP", "MTVRP", "VRPTW", "CVRPTW"),
    *("HFVRPTW", "MDVRPTW", "SDVRPTW", "MTVRPTW", "MTVRPTWR", "OVRP", "PCVRP", "PCVRPTW"),
    *("VRPB", "VRPBTW", "VRPMPD", "VRPSPD", "VRPSPDTW"),
)
_CHOICES = {
    "type": _TYPES,
    "edge_weight_format": ("FUNCTION", *matrices.FORMATS),
    "node_coord_type": ("TWOD_COORDS", "NO_COORDS"),
    "display_data_type": ("COORD_DISPLAY", "TWOD_DISPLAY", "NO_DISPLAY"),
}
_TIMES = {"service_time": "service_time", "release": "release_time"}
_FLOAT_NOISE = 1e-9
_ROUNDED: dict[str, Callable[[Any], Any]] = {
    "none": lambda lengths: lengths,
    "nearest": lambda lengths: np.floor(lengths + 0.5 + _FLOAT_NOISE),
    "up": lambda lengths: np.ceil(lengths - _FLOAT_NOISE),
    "down": lambda lengths: np.floor(lengths + _FLOAT_NOISE),
}


def instance_from_text(text: str, name: str, rounding: str | None = None) -> Instance:
    """Read VRPLIB, Solomon's format or split deliveries, whichever the text is."""
    lines = split_lines(text)
    if is_solomon(lines):
        return _instance(Sections(solomon_parts(lines)), name, rounding)
    if lines[0].words[0][0].isdecimal():
        return split_delivery_instance(lines, name, rounding)
    return _instance(Sections(orders.with_pickups(parts_in(lines, _KEYS))), name, rounding)


def _instance(file: Sections, name: str, chosen: str | None) -> Instance:
    """Read one period in which each client uses up its demand, and the depots have no limit."""
    for key, choices in _CHOICES.items():
        file.choice(key, choices)
    rounding, depots = rounding_of(file, chosen), file.depots()
    rule = ROUNDINGS[rounding or "none"]
    clients = sorted(set(range(file.nodes)) - set(depots))
    places, windows = _places(file, rule.scale), _windows(file, rule.scale)
    types = vehicles.vehicle_types(file, rule.scale)
    needs = _needs(file, rule.scale)
    _require_idle_depots(file, depots, needs)
    sites = [places[node] | needs[node] | windows[node] | _access(node, types) for node in clients]
    fleet = [
        kind.fields
        | windows[kind.depot]
        | ({"ends": "last-stop"} if file.text("type").upper() == "OVRP" else {})
        | ({"plant": places[kind.depot]["id"]} if depots[1:] else {})
        for kind in types
    ]
    plants = [places[node] | {"unlimited": True} for node in depots]
    goods = _each_visited(file, sites)
    if any(key in file for key in orders.KEYS):
        goods["orders"] = orders.as_orders(file, sites, rule.scale)
    instance = Instance(
        name=file.text("name") or name,
        periods=1,
        **({"plants": plants} if plants[1:] else {"plant": plants[0]}),
        fleet=[_without_defaults(vehicle) for vehicle in fleet],
        distance=_distance(file, rule if rounding else None, [*depots, *clients]),
        storage_check="end-of-period",
        sites=sites,
        **goods,
    )
    return with_rounding(instance, rounding) if rounding else instance


def _scaled(values: Any, scale: int) -> Any:
    return np.round(np.asarray(values, dtype=float) * scale, 9 if scale == 1 else 6).tolist()


def _places(file: Sections, scale: int) -> list[Fields]:
    places: list[Fields] = [{"id": str(node + file.first_node)} for node in range(file.nodes)]
    key = "display_data" if "edge_weight" in file and "node_coord" not in file else "node_coord"
    if key == "display_data" and key not in file:
        return places
    points = _scaled(file.table(key, 2), scale)
    return [place | {"x": x, "y": y} for place, (x, y) in zip(places, points, strict=True)]


def _windows(file: Sections, scale: int) -> list[Fields]:
    if "time_window" not in file:
        return [{}] * file.nodes
    windows = _scaled(file.table("time_window", 2), scale)
    return [{"earliest": earliest, "latest": latest} for earliest, latest in windows]


def _needs(file: Sections, scale: int) -> list[Fields]:
    columns = {"demand": file.table("demand", 1).tolist()}
    for ours, theirs in _TIMES.items():
        if theirs in file:
            columns[ours] = _scaled(file.each(theirs, 0), scale)
    rows = zip(*columns.values(), strict=True)
    return [{"storage": 0, **dict(zip(columns, row, strict=True))} for row in rows]


def _require_idle_depots(file: Sections, depots: list[int], needs: list[Fields]) -> None:
    """A depot's demand needs no route, but one at every depot suggests that they are misnamed."""
    if all(needs[node]["demand"] for node in depots):
        cause = f"node {depots[0] + file.first_node} is the depot, and has a demand"
        raise file.error("demand", f"{cause}; make it 0, or name the right node in DEPOT_SECTION")
    for key in (key for key in ("backhaul", "prize") if key in file):
        if file.table(key, 1)[depots].any():
            raise file.error(key, "a depot can have none; make it 0")
    for ours, theirs in _TIMES.items():
        # A time that is the same at every node is the clients' alone, as if it were stated once.
        timed = [node + file.first_node for node in depots if needs[node].get(ours)]
        if timed and len({need[ours] for need in needs}) > 1:
            raise file.error(theirs, f"node {timed[0]} is a depot, which can have none; make it 0")


def _access(node: int, types: list[vehicles.VehicleType]) -> Fields:
    allowed = [kind.fields["id"] for kind in types if kind.clients is None or node in kind.clients]
    return {"vehicles": allowed} if len(allowed) < len(types) else {}


def _without_defaults(vehicle: Fields) -> Fields:
    defaults = {"fixed_cost": 0, "cost_per_distance": 1, "max_routes": 1, "earliest": 0}
    return {key: value for key, value in vehicle.items() if value != defaults.get(key)}


def _each_visited(file: Sections, sites: list[Fields]) -> Fields:
    """Return the items. A client with nothing to move needs one that takes no room."""
    returns = file.table("backhaul", 1) if "backhaul" in file else np.zeros(file.nodes)
    idle = [not (s["demand"] or returns[int(s["id"]) - file.first_node]) for s in sites]
    if not any(idle):
        return {}
    for site, is_idle in zip(sites, idle, strict=True):
        site["demand"] = {"visit": 1} if is_idle else {"product": site["demand"]}
    return {"items": [{"id": "product"}, {"id": "visit", "size": 0}]}


def _distance(file: Sections, rule: Rounding | None, order: list[int]) -> Fields:
    has_backhauls = file.text("type").upper().startswith("VRPB")
    if rule and not rule.decimals and not has_backhauls:
        return {"round": rule.direction}
    place, cure = ("rounding", 'take "x10-down"') if rule else ("EDGE_WEIGHT_SECTION", "use EUC_2D")
    place, cure = ("TYPE", "make it VRPMPD") if has_backhauls else (place, cure)
    refuse(beyond_a_matrix(place, file.nodes - len(file.depots()), cure))
    if rule is None:
        matrix = matrices.explicit_matrix(file)[np.ix_(order, order)]
    else:
        matrix = _lengths(file.table("node_coord", 2)[order] * rule.scale, rule)
    if has_backhauls:
        orders.deliveries_first(file, matrix, order)
    return {"matrix": matrix}


def _lengths(points: NDArray[np.float64], rule: Rounding) -> NDArray[np.float64]:
    matrix = np.empty((len(points), len(points)))
    for row, point in zip(matrix, points, strict=True):
        row[:] = _ROUNDED[rule.direction](np.hypot(*(points - point).T) * 10**rule.decimals)
    matrix /= 10**rule.decimals
    return matrix
