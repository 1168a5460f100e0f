"""VRPLIB lists its vehicles one by one, and an instance has types with a count.

A type's id, such as "vehicles 1-4 9", keeps the numbers by which a solution names its vehicles.
"""

import re
from collections.abc import Sequence
from itertools import groupby
from math import inf
from typing import Any, NamedTuple

from matheur.errors import InputError
from matheur.formats.vrplib.sections import Sections
from matheur.instance import Instance
from matheur.instance.values import by_period

KEYS = (
    *("vehicles", "capacity", "distance", "vehicles_depot", "vehicles_max_duration"),
    *("vehicles_fixed_cost", "vehicles_unit_distance_cost", "vehicles_allowed_clients"),
    *("vehicles_reload_depot", "vehicles_max_reloads", "vehicles_max_distance"),
)
MOST_VEHICLES = 100_000
_NUMBERED = re.compile(r"vehicles(?: \d{1,6}(?:-\d{1,6})?)+")
_LEAST_RATE_IN_HUNDREDTHS = 10


class VehicleType(NamedTuple):
    fields: dict[str, Any]  # as in an instance's fleet, without its plant and shift
    depot: int
    clients: frozenset[int] | None  # the nodes at which it may stop, if not all


def vehicle_types(file: Sections, scale: int) -> list[VehicleType]:
    """Join a file's equal vehicles. Lengths and times are multiplied by `scale`."""
    one_by_one = any(map(file.is_section, KEYS))
    count = file.whole("vehicles", MOST_VEHICLES) if one_by_one or "vehicles" in file else None
    rows = count if count and one_by_one else 1
    depots = _home_depots(file, rows)
    clients: Sequence[frozenset[int] | None] = [None] * rows
    if "vehicles_allowed_clients" in file:
        clients = file.node_lists("vehicles_allowed_clients", rows)
    columns = _columns(file, rows, scale) | {"max_routes": _max_routes(file, depots)}
    numbers: dict[tuple[Any, ...], list[int]] = {}
    for number, vehicle in enumerate(zip(depots, clients, *columns.values(), strict=True), start=1):
        numbers.setdefault(vehicle, []).append(number)
    types = []
    for (depot, allowed, *values), own in numbers.items():
        named = {"id": "vehicle", "count": count}
        if len(numbers) > 1:
            named = {"id": _id_of(own), "count": len(own)}
        types.append(VehicleType(named | dict(zip(columns, values, strict=True)), depot, allowed))
    return types


def _columns(file: Sections, rows: int, scale: int) -> dict[str, list[Any]]:
    rates = file.each("vehicles_unit_distance_cost", 1, rows)
    # The mixed-fleet set of Pessoa, Sadykov and Uchoa makes its costs whole by a factor of 100.
    whole = all(rate % 1 == 0 and rate >= _LEAST_RATE_IN_HUNDREDTHS for rate in rates)
    unit = 100 if whole and file.text("type").upper() == "HFVRP" else 1
    return {
        "capacity": file.each("capacity", None, rows),
        "fixed_cost": [cost * scale / unit for cost in file.each("vehicles_fixed_cost", 0, rows)],
        "cost_per_distance": [rate / unit for rate in rates],
    } | {
        key: [limit * scale if limit < inf else None for limit in limits]
        for key, limits in _limits_on_days(file, rows).items()
    }


def _limits_on_days(file: Sections, rows: int) -> dict[str, list[float]]:
    """A limit on length is one on time where it can be, since every method and bound knows that."""
    times = [time or inf for time in file.each("vehicles_max_duration", None, rows)]
    limits = {"max_duration": times, "max_distance": [inf] * rows}
    for key in "distance", "vehicles_max_distance":
        ours = "max_distance" if _takes_other_time(file, key) else "max_duration"
        given = zip(file.each(key, None, rows), limits[ours], strict=True)
        limits[ours] = [min(length or inf, limit) for length, limit in given]
    return limits


def _takes_other_time(file: Sections, key: str) -> bool:
    """Whether a day takes time that this limit does not count. A lone DISTANCE counts service."""
    opens = file.table("time_window", 2)[:, 0] if "time_window" in file else None
    waits = opens is not None and opens.max() > opens[file.depots()].min()
    counts_service = key == "distance" and "vehicles_max_duration" not in file
    serves = any(file.each("service_time", 0)) and not counts_service
    return bool(waits or serves or any(file.each("release_time", 0)))


def _home_depots(file: Sections, rows: int) -> list[int]:
    depots = file.depots()
    if len(depots) > 1 and "vehicles_depot" not in file:
        raise InputError("VEHICLES_DEPOT_SECTION: is required, since there are several depots")
    first = file.first_node
    homes = [node - first for node in file.each("vehicles_depot", depots[0] + first, rows)]
    if not set(homes) <= set(depots):
        raise InputError("VEHICLES_DEPOT_SECTION: names a node that is no depot")
    return [int(home) for home in homes]


def _max_routes(file: Sections, depots: list[int]) -> list[Any]:
    if "vehicles_reload_depot" not in file:
        if any(file.each("vehicles_max_reloads", 0, len(depots))):
            raise file.error("vehicles_max_reloads", "needs a VEHICLES_RELOAD_DEPOT_SECTION")
        return [1] * len(depots)
    reloads_at = file.node_lists("vehicles_reload_depot", len(depots))
    if any(nodes - {home} for nodes, home in zip(reloads_at, depots, strict=True)):
        raise InputError(
            "VEHICLES_RELOAD_DEPOT_SECTION: a vehicle can reload only at its own depot"
        )
    most = (
        None if n is None else n + 1 for n in file.each("vehicles_max_reloads", None, len(depots))
    )
    return [routes if nodes else 1 for nodes, routes in zip(reloads_at, most, strict=True)]


def _id_of(numbers: list[int]) -> str:
    runs = ([n for _, n in run] for _, run in groupby(enumerate(numbers), lambda at: at[1] - at[0]))
    return " ".join(["vehicles", *(f"{r[0]}-{r[-1]}" if r[1:] else str(r[0]) for r in runs)])


def vehicle_numbers(instance: Instance) -> dict[str, Sequence[int]]:
    """Return the numbers of each type's vehicles: those in its id, or else the next in turn."""
    fleet = instance.fleet
    if len(fleet) == 1:
        return {fleet[0].id: range(1, MOST_VEHICLES + 1)}
    counts = [by_period(vehicle.count, 1)[0] for vehicle in fleet]
    named = {vehicle.id: _numbers_in(vehicle.id) for vehicle in fleet}
    listed = [number for numbers in named.values() for number in numbers]
    if [len(numbers) for numbers in named.values()] == counts and len({*listed}) == len(listed):
        return named
    in_turn, first = dict[str, Sequence[int]](), 1
    for vehicle, count in zip(fleet, counts, strict=True):
        if count is None or first + count > MOST_VEHICLES + 1:
            cause = f"so each type needs a count, and {MOST_VEHICLES:,} in all at most"
            raise InputError(f"a VRPLIB solution numbers the vehicles, {cause}; use .json")
        in_turn[vehicle.id], first = range(first, first + count), first + count
    return in_turn


def _numbers_in(name: str) -> Sequence[int]:
    runs = [run.split("-") for run in name.split()[1:]] if _NUMBERED.fullmatch(name) else []
    ranges = [range(int(run[0]), int(run[-1]) + 1) for run in runs]
    return [n for run in ranges for n in run] if sum(map(len, ranges)) <= MOST_VEHICLES else []
