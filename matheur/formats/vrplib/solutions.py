"""VRPLIB solutions. "Route #k" is the day of vehicle k, and a depot within it is a reload."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from matheur.checker import check
from matheur.errors import InputError
from matheur.formats.lines import split_lines
from matheur.formats.vrplib.vehicles import vehicle_numbers
from matheur.instance import AnyInstance, Instance
from matheur.instance.values import for_item_by_period
from matheur.plan import Plan

_ROUTE = re.compile(r"Route ?#? ?(\d{1,9}) ?:((?: ?\d{1,9}\b)*)", re.IGNORECASE)


def require_vrplib_form(instance: AnyInstance) -> Instance:
    """Raise unless the order of the stops says all that there is to say of a plan."""
    if (
        not isinstance(instance, Instance)
        or (instance.problem, instance.periods) != ("distribution", 1)
        or instance.production_periods
        or not _has_one_stop_each(instance)
    ):
        raise InputError(
            "a VRPLIB solution has no quantities, so it holds only one period with no production,"
            " in which each site has a storage of 0 and gets its demand, or its one order, in one"
            " visit; use .json"
        )
    if instance.lanes or any(vehicle.break_time or vehicle.loads_at for vehicle in instance.fleet):
        raise InputError("a VRPLIB solution has no breaks, lanes or other depots; use .json")
    vehicle_numbers(instance)
    return instance


def _has_one_stop_each(instance: Instance) -> bool:
    sites, orders = instance.sites, instance.orders
    if not orders:
        firm = all(not site.initial and site.shortage_cost is None for site in sites)
        return firm and all(site.storage == 0 and site.max_visits == 1 for site in sites)
    stocked = any(site.demand or site.min_stock or site.final_stock for site in sites)
    any_plant = len(instance.plants) == 1 or all(plant.unlimited for plant in instance.plants)
    return any_plant and not stocked and len({order.site for order in orders}) == len(orders)


def _node_numbers(instance: Instance) -> tuple[list[int], list[int]]:
    """Return the plants' nodes and the sites', from 0: by their ids, if these number them."""
    places, plants = [*instance.plants, *instance.sites], len(instance.plants)
    nodes = list(range(len(places)))
    for first in 0, 1:
        if {place.id for place in places} == {str(node + first) for node in range(len(places))}:
            nodes = [int(place.id) - first for place in places]
    return nodes[:plants], nodes[plants:]


def plan_to_sol(any_instance: AnyInstance, plan: Plan) -> str:
    """Write a line for each vehicle up to the last that drives."""
    instance = require_vrplib_form(any_instance)
    cost, (depots, clients) = check(instance, plan).cost, _node_numbers(instance)
    node_of = {site.id: node for site, node in zip(instance.sites, clients, strict=True)}
    home = {vehicle.id: depots[instance.plant_number(vehicle.plant)] for vehicle in instance.fleet}
    idle = {name: iter(numbers) for name, numbers in vehicle_numbers(instance).items()}
    visits: dict[int, list[int]] = {}
    for day in plan.days():
        vehicle, nodes = plan.routes[day[0]].vehicle, []
        for position in day:
            nodes += [home[vehicle], *(node_of[stop.site] for stop in plan.routes[position].stops)]
        if (number := next(idle[vehicle], None)) is None:
            raise InputError(f'the plan has more "{vehicle}" days than vehicles; use .json')
        visits[number] = nodes[1:]
    lines = [
        " ".join([f"Route #{number}:", *map(str, visits.get(number, ()))])
        for number in range(1, max(visits, default=0) + 1)
    ]
    return "\n".join(
        [*lines, f"Status: {plan.status}" if plan.is_absent else f"Cost: {cost:.12g}", ""]
    )


def plan_from_sol(text: str, any_instance: AnyInstance) -> Plan:
    """Read a solution, in which a stop brings the site's demand, and a carrier any other order."""
    instance = require_vrplib_form(any_instance)
    days, stated = _parsed(text)
    depots, clients = _node_numbers(instance)
    stop_at = dict(zip(clients, _stops(instance), strict=True))
    numbers = vehicle_numbers(instance)
    vehicle_of = {n: vehicle for vehicle in instance.fleet for n in numbers[vehicle.id]}
    routes = []
    for number, nodes in (day for day in days if day[1]):
        if (vehicle := vehicle_of.get(number)) is None:
            raise InputError(f"Route #{number}: the instance has no vehicle {number}")
        home = depots[instance.plant_number(vehicle.plant)]
        if stray := [node for node in nodes if node != home and node not in stop_at]:
            raise InputError(f"Route #{number}: {stray[0]} is no client, nor this vehicle's depot")
        trips = [[*trip] for at_home, trip in groupby(nodes, home.__eq__) if not at_home]
        day = {"period": 1, "vehicle": vehicle.id}
        if len(trips) > 1 or vehicle.max_routes != 1:
            day["number"] = numbers[vehicle.id].index(number) + 1
        routes += [day | {"stops": [stop_at[node] for node in trip]} for trip in trips]
    visited = {stop_at[node]["site"] for _, nodes in days for node in nodes if node in stop_at}
    sent = {"period": 1} | ({"plant": instance.plants[0].id} if depots[1:] else {})
    left = (o for o in instance.orders if o.site not in visited and o.carrier_cost is not None)
    carrier = [sent | {"order": order.id} for order in left if "status" not in stated]
    return Plan(routes=routes, carrier=carrier, **stated)


def _parsed(text: str) -> tuple[list[tuple[int, list[int]]], dict[str, Any]]:
    """Return each vehicle's number and nodes, and what the file states about them."""
    days: dict[int, list[int]] = {}
    stated: dict[str, Any] = {}
    for line in split_lines(text):
        said = " ".join(line.words)
        if route := _ROUTE.fullmatch(said):
            if int(route[1]) in days:
                raise line.error(f"Route #{route[1]}: stands twice")
            days[int(route[1])] = [int(node) for node in route[2].split()]
        elif re.match(r"route\b|\d", said, re.IGNORECASE):
            raise line.error('each route should read like "Route #1: 4 2 7"')
        elif cost := re.fullmatch(r"cost\b ?:? ?(\S+)", said, re.IGNORECASE):
            stated["cost"] = line.value(cost[1], "the cost")
        elif status := re.fullmatch(r"status ?:? ?(infeasible|unknown)", said.lower()):
            stated |= {} if days else {"status": status[1]}
    if not days and not stated:
        raise InputError('is not a VRPLIB solution: it has no line such as "Route #1: 4 2 7"')
    return [*days.items()], stated


def _stops(instance: Instance) -> Iterator[dict[str, Any]]:
    orders = {order.site: [order.id] for order in instance.orders}
    for site in instance.sites:
        demand = {item: for_item_by_period(site.demand, item, 1)[0] for item in instance.item_ids}
        goods = {"orders": orders.get(site.id, ())} if orders else {}
        yield {"site": site.id, "quantities": {} if orders else demand} | goods
