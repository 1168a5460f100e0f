"""From a `Solution` to a plan, and back."""

import numpy as np

from matheur.instance.routing import Instance
from matheur.kernels.model.problem import Floats
from matheur.kernels.model.solution import Solution, Trip
from matheur.plan import Plan

_FEW_ITEMS = 10  # with more, a stop lists only what it moves


def to_plan(instance: Instance, solution: Solution) -> Plan:
    """Name a solution's decisions, clean of solver noise."""
    items = [item.id for item in instance.items]
    moved, made = _clean(instance, solution.moved), _clean(instance, solution.made)
    production = [
        {
            "period": period + 1,
            "item": instance.made_items[output],
            "quantity": made[output, period],
        }
        for period, output in np.argwhere(solution.setups.T).tolist()
    ]
    routes = []
    for period, vehicle, sites in sorted(solution.trips):
        loads = moved[list(sites), :, period].tolist()
        stops = [
            {"site": instance.sites[site].id, "quantities": _named(items, load)}
            for site, load in zip(sites, loads, strict=True)
        ]
        routes.append({"period": period + 1, "vehicle": instance.fleet[vehicle].id, "stops": stops})
    return Plan.parse({"production": production, "routes": routes})


def to_solution(instance: Instance, plan: Plan) -> Solution:
    """Number the decisions of a plan that names only what the instance has."""
    sites = {site.id: number for number, site in enumerate(instance.sites)}
    items = {item.id: number for number, item in enumerate(instance.items)}
    vehicles = {vehicle.id: number for number, vehicle in enumerate(instance.fleet)}
    moved = np.zeros((len(sites), len(items), instance.periods))
    made = np.zeros((len(instance.made_items), instance.periods))
    setups = np.zeros(made.shape, dtype=bool)
    for lot in plan.production:
        made[instance.made_items.index(lot.item), lot.period - 1] += lot.quantity
        setups[instance.made_items.index(lot.item), lot.period - 1] = True
    trips = []
    for route in plan.routes:
        for stop in route.stops:
            for item, quantity in stop.quantities.items():
                moved[sites[stop.site], items[item], route.period - 1] += quantity
        if route.stops:
            visited = tuple(sites[stop.site] for stop in route.stops)
            trips.append(Trip(route.period - 1, vehicles[route.vehicle], visited))
    return Solution(tuple(trips), moved, made, setups)


def _named(items: list[str], load: list[float]) -> dict[str, float]:
    pairs = zip(items, load, strict=True)
    return dict(pairs) if len(items) <= _FEW_ITEMS else {item: q for item, q in pairs if q}


def _clean(instance: Instance, amounts: Floats) -> Floats:
    if instance.whole_units:
        return np.abs(np.round(amounts))
    short = np.round(amounts, 4)
    noise = np.abs(amounts - short) <= 1e-9 + 1e-13 * amounts
    return np.abs(np.where(noise, short, np.round(np.maximum(amounts, 0.0), 10)))
