"""From a `Solution` to a plan, and back."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from matheur.arrays.breaks import with_breaks
from matheur.arrays.orders import NO_ORDER, Rows
from matheur.arrays.tables import to_lanes
from matheur.instance.routing import Instance
from matheur.kernels.model.problem import Floats
from matheur.kernels.model.solution import Consignment, Solution, Trip, with_days
from matheur.plan import Plan, Route
from matheur.validation import collector_paused

_FEW_ITEMS = 10  # with more, a stop lists only what it moves


@collector_paused()
def to_plan(instance: Instance, solution: Solution) -> Plan:
    """Name a solution's decisions, clean of solver noise, and place its breaks."""
    rows, routes = Rows(instance), []
    clean = solution._replace(
        moved=_clean(instance, solution.moved),
        drops=tuple(_clean(instance, d) for d in solution.drops),
    )
    loads = clean.loads
    for position, number in _in_order(instance, solution):
        period, vehicle, sites = solution.trips[position]
        stops = [*_stops(instance, rows, sites, loads[position].tolist())]
        route = {"period": period + 1, "vehicle": instance.fleet[vehicle].id, "stops": stops}
        if (plant := solution.trips[position].plant) is not None:
            route["plant"] = instance.plants[plant].id
        routes.append(route | {"number": number} if number else route)
    carrier = [
        {"period": period + 1, "order": rows.order_ids([row])[0]} | _at_plant(instance, plant)
        for row, period, plant in sorted(solution.consignments, key=lambda sent: sent.period)
    ]
    plan = {"production": _lots(instance, solution), "routes": routes, "carrier": carrier}
    plan["transfers"] = _transfers(instance, solution)
    return with_breaks(instance, Plan.parse(plan))


def _stops(
    instance: Instance, rows: Rows, route: Sequence[int], loads: list[list[float]]
) -> Iterator[dict[str, Any]]:
    items = instance.item_ids
    for site, positions in rows.stops(route):
        stop: dict[str, Any] = {"site": instance.sites[site].id, "quantities": {}}
        for at in positions:
            if rows.orders[route[at]] == NO_ORDER:
                stop["quantities"] = _named(items, loads[at])
        if instance.orders:
            stop["orders"] = rows.order_ids([route[at] for at in positions])
        yield stop


def _at_plant(instance: Instance, plant: int) -> dict[str, str]:
    return {"plant": instance.plants[plant].id} if instance.plants[1:] else {}


def _in_order(instance: Instance, solution: Solution) -> list[tuple[int, int | None]]:
    """Return the trips' positions day by day, each with its vehicle's number in the plan.

    The vehicles are numbered afresh from 1, and only if some day has or may have several routes.
    """
    trips, days = solution.trips, dict[object, list[int]]()
    for position, number in enumerate(solution.vehicles):
        days.setdefault((*trips[position][:2], number), []).append(position)
    numbered = len(days) < len(trips) or any(vehicle.max_routes != 1 for vehicle in instance.fleet)
    driving, ordered = Counter[object](), list[tuple[int, int | None]]()
    for day in sorted(days.values(), key=lambda day: trips[day[0]]):
        driving[kind := trips[day[0]][:2]] += 1
        ordered += [(position, driving[kind] if numbered else None) for position in day]
    return ordered


def _lots(instance: Instance, solution: Solution) -> list[dict[str, Any]]:
    made, outputs, lots = _clean(instance, solution.made), instance.made_items, []
    for period, row in np.argwhere(solution.setups.T).tolist():
        plant, output = divmod(row, len(outputs))
        lot = {"period": period + 1, "item": outputs[output], "quantity": made[row, period]}
        lots.append(lot | _at_plant(instance, plant))
    return lots


def _transfers(instance: Instance, solution: Solution) -> list[dict[str, Any]]:
    if not len(solution.shipped):
        return []
    shipped, ways, transfers = _clean(instance, solution.shipped), _ways(instance), []
    for period, lane in np.argwhere((shipped.any(axis=1) & (solution.trucks > 0)).T).tolist():
        transfer = {"period": period + 1, "from": ways[lane][0], "to": ways[lane][1]}
        load = _named(instance.item_ids, shipped[lane, :, period].tolist())
        transfers.append(
            transfer | {"trucks": int(solution.trucks[lane, period]), "quantities": load}
        )
    return transfers


def _ways(instance: Instance) -> list[tuple[str, str]]:
    """Return the ids at both ends of each of the problem's lanes."""
    lanes, ids = to_lanes(instance), [plant.id for plant in instance.plants]
    return [(ids[a], ids[b]) for a, b in zip(lanes.origin, lanes.destination, strict=True)]


def _with_transfers(instance: Instance, plan: Plan, solution: Solution) -> Solution:
    if not instance.lanes:
        return solution
    lanes = {way: number for number, way in enumerate(_ways(instance))}
    shipped = np.zeros((len(lanes), len(instance.items), instance.periods))
    trucks = np.zeros((len(lanes), instance.periods), np.int64)
    for transfer in plan.transfers:
        if (lane := lanes.get((transfer.origin, transfer.destination))) is not None:
            load = [transfer.quantities.get(item, 0.0) for item in instance.item_ids]
            shipped[lane, :, transfer.period - 1] += load
            trucks[lane, transfer.period - 1] += transfer.trucks
    return solution._replace(shipped=shipped, trucks=trucks)


def to_solution(instance: Instance, plan: Plan) -> Solution:
    """Number the decisions of a plan that names only what the instance has."""
    rows = Rows(instance)
    items = {item.id: number for number, item in enumerate(instance.items)}
    vehicles = {vehicle.id: number for number, vehicle in enumerate(instance.fleet)}
    outputs = instance.made_items
    made = np.zeros((len(instance.plants) * len(outputs), instance.periods))
    setups = np.zeros(made.shape, dtype=bool)
    for lot in plan.production:
        row = instance.plant_number(lot.plant) * len(outputs) + outputs.index(lot.item)
        made[row, lot.period - 1] += lot.quantity
        setups[row, lot.period - 1] = True
    moved, days, drops = np.zeros((len(rows.sites), len(items), instance.periods)), [], []
    for day in plan.days():
        trips = list[Trip]()
        for route in (plan.routes[position] for position in day):
            served = [(row, stop) for stop in route.stops for row in rows.of_stop(stop)]
            if route.stops and not served:  # it only drives through sites that take orders
                continue
            visited = tuple(row for row, _ in served)
            kind = vehicles[route.vehicle]
            trips.append(Trip(route.period - 1, kind, visited, _other_plant(instance, kind, route)))
            drops.append(loads := np.zeros((len(visited), len(items))))
            for position, (row, stop) in enumerate(served):
                for item, quantity in rows.goods(row, stop).items():
                    loads[position, items[item]] = quantity
            np.add.at(moved[:, :, route.period - 1], list(visited), loads)
        days += [trips] * bool(trips)
    stops = [(row, trip.period) for day in days for trip in day for row in trip.sites]
    solution = Solution(
        (), moved, made, setups, drops=tuple(drops) * (len(set(stops)) < len(stops))
    )
    consignments = tuple(
        Consignment(rows.of_order[sent.order], sent.period - 1, instance.plant_number(sent.plant))
        for sent in plan.carrier
        if sent.order in rows.of_order
    )
    solution = _with_transfers(instance, plan, solution._replace(consignments=consignments))
    return with_days(solution, days)


def _other_plant(instance: Instance, kind: int, route: Route) -> int | None:
    own = instance.plant_number(instance.fleet[kind].plant)
    plant = own if route.plant is None else instance.plant_number(route.plant)
    return None if plant == own else plant


def _named(items: list[str], load: list[float]) -> dict[str, float]:
    pairs = zip(items, load, strict=True)
    return dict(pairs) if len(items) <= _FEW_ITEMS else {item: q for item, q in pairs if q}


def _clean(instance: Instance, amounts: Floats) -> Floats:
    if instance.whole_units:
        return np.abs(np.round(amounts))
    short = np.round(amounts, 4)
    noise = np.abs(amounts - short) <= 1e-9 + 1e-13 * amounts
    return np.abs(np.where(noise, short, np.round(np.maximum(amounts, 0.0), 10)))
