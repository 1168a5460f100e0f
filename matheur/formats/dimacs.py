"""Instances and plans of the DIMACS inventory routing challenge, and its one-vehicle ancestor."""

import re

from matheur.checker import check
from matheur.errors import InputError
from matheur.formats.lines import Line, by_number, split_lines
from matheur.formats.processor import processor_model
from matheur.instance import AnyInstance, Instance
from matheur.instance.values import by_period, for_item
from matheur.plan import Plan, Route

_HEADER = ["nodes", "periods", "vehicle capacity", "vehicles"]
_PLANT = ["node", "x", "y", "initial", "supply", "holding_cost"]
_SITE = ["node", "x", "y", "initial", "storage", "min_stock", "demand", "holding_cost"]
_STOP = re.compile(r"(\S+?) ?\( ?(\S+?) ?\)")


def instance_from_dat(text: str, name: str) -> Instance:
    header, *rows = split_lines(text)
    one_vehicle = len(header.words) == 3
    nodes, periods, capacity, *vehicles = header.numbers(_HEADER[:3] if one_vehicle else _HEADER)
    if len(rows) != nodes or not rows:
        raise header.error(f"announces {nodes:g} nodes, and {len(rows)} lines follow")
    numbered = by_number(rows, "node")
    plant = min(numbered, key=lambda node: (len(numbered[node].words) != len(_PLANT), node))
    return Instance(
        name=name,
        periods=header.whole(periods, "periods"),
        plant=_node(numbered.pop(plant), _PLANT),
        sites=[_node(numbered[node], _SITE) for node in sorted(numbered)],
        fleet=[{"count": vehicles[0] if vehicles else 1, "capacity": capacity}],
        distance={"round": "nearest"},
        storage_check="on-delivery",
        whole_units=True,
    )


def _node(line: Line, keys: list[str]) -> dict[str, object]:
    node, *values = line.numbers(keys)
    return {"id": str(line.whole(node, "node")), **dict(zip(keys[1:], values, strict=True))}


def require_dimacs_form(instance: AnyInstance) -> Instance:
    """Raise unless DIMACS text can hold a whole plan for the instance."""
    if (
        not isinstance(instance, Instance)
        or instance.problem != "distribution"
        or instance.production is not None
        or len(instance.plants) > 1
        or any(vehicle.max_routes != 1 for vehicle in instance.fleet)
        or len(instance.items) != 1
        or len(instance.fleet) != 1
        or any(re.search(r"[\s()]", site.id) for site in instance.sites)
    ):
        raise InputError(
            "DIMACS text holds only inventory routing with one item, one vehicle type, no"
            " production, one plant, one route a vehicle, and no space or bracket in a site's id;"
            " use .json"
        )
    return instance


def plan_to_text(any_instance: AnyInstance, plan: Plan, seconds: float) -> str:
    instance = require_dimacs_form(any_instance)
    lines = []
    counts = by_period(instance.fleet[0].count, len(instance.routing_periods))
    vehicles = dict(zip(instance.routing_periods, counts, strict=True))
    for period in range(1, instance.periods + 1):
        routes = [_route_text(route) for route in plan.routes if route.period == period]
        routes += ["0 - 0"] * ((vehicles.get(period) or 0) - len(routes))
        lines += [f"Day {period}", *(f"Route {n}: {r}" for n, r in enumerate(routes, start=1))]
    verdict, item = check(instance, plan), instance.items[0].id
    at_plant = for_item(instance.plants[0].holding_cost, item, 0.0) * sum(verdict.plant_stock[item])
    amounts = abs(verdict.costs.holding - at_plant), at_plant, verdict.cost
    lines += [f"{verdict.costs.transport:.15g}", *(f"{amount:.2f}" for amount in amounts)]
    lines += [processor_model(), f"{seconds:.2f}"]
    return "\n".join(lines) + "\n"


def _route_text(route: Route) -> str:
    stops = (f"{stop.site} ( {sum(stop.quantities.values()):.15g} )" for stop in route.stops)
    return " - ".join(["0", *stops, "0"])


def plan_from_text(text: str, any_instance: AnyInstance) -> Plan:
    instance = require_dimacs_form(any_instance)
    period, routes = 0, []
    footer: list[Line] = []
    for line in split_lines(text):
        if line.words[0].lower() == "day" and not footer:
            period = line.whole(Line(line.number, line.words[1:]).numbers(["day"])[0], "day")
        elif not period:
            raise line.error('should be "Day 1"')
        elif line.words[0].lower() != "route":
            footer.append(line)
        elif footer:
            raise footer[0].error('should start with "Day" or "Route"')
        elif stops := _stops(line, instance.items[0].id):
            routes.append({"period": period, "vehicle": instance.fleet[0].id, "stops": stops})
    totals = [line.numbers(["a cost"])[0] for line in footer[:4]]
    return Plan(routes=routes, cost=totals[3] if len(totals) == 4 else None)


def _stops(line: Line, item: str) -> list[dict[str, object]]:
    parts = " ".join(line.words).partition(":")[2].strip().split(" - ")
    matches = [_STOP.fullmatch(part) for part in parts[1:-1]]
    if len(parts) < 2 or parts[0] != "0" or parts[-1] != "0" or not all(matches):
        raise line.error('should read like "Route 1: 0 - 4 ( 20 ) - 2 ( 35 ) - 0"')
    return [
        {"site": match[1], "quantities": {item: line.value(match[2], "a quantity")}}
        for match in filter(None, matches)
    ]
