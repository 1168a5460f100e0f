"""The instance whose valid plans are the partial plans of another."""

from typing import Any

import numpy as np

from matheur.arrays.problem import to_problem
from matheur.checker.sales import idle_stock, overflow
from matheur.instance import Instance
from matheur.instance.records import Site
from matheur.instance.values import for_item, for_item_by_period
from matheur.kernels.model.legs import longest
from matheur.kernels.model.loads import limits_of
from matheur.kernels.model.problem import units_in
from matheur.replanning.keeping import inherited

_FLOORS = "min_stock", "final_stock", "demand_sd"  # the last asks for reserves


def eased(instance: Instance, price: float = 0.0) -> Instance:
    """Return an instance in which any demand or order can be lost at a price, or stock run out."""
    changes: dict[str, Any] = {"sites": [_eased(instance, site, price) for site in instance.sites]}
    changes["plants"] = [plant.replace(expiring=None) for plant in instance.plants]
    if instance.orders:
        changes["restated"] = inherited(instance)._replace(lost_order_price=price)
    if instance.policy == "order-up-to":
        changes |= {"policy": "max-level", "storage_check": "on-delivery"}
    return instance.replace(**changes)


def price_of_a_lost_sale(instance: Instance) -> float:
    """Return a price at which a small demand pays for a set-up and the dearest trip of its own."""
    problem = to_problem(instance)
    fleet, sites, lines = problem.fleet, problem.sites, problem.lines
    trip = fleet.fixed_cost + 2 * fleet.cost_per_distance * longest(problem.distance)
    if problem.timed:
        trip += fleet.cost_per_time * 2 * (longest(problem.travel_time) + sites.service_time.max())
    once = trip.max(initial=0) + sites.visit_cost.max() + lines.setup_cost.max()
    once += max((order.carrier_cost or 0.0 for order in instance.orders), default=0.0)
    holding = sites.holding_cost.max() + problem.plants.holding_cost.max()
    each = lines.unit_cost.max() + instance.periods * holding
    small = np.quantile(sites.rate[sites.rate > 0], 0.1) if sites.rate.any() else 1.0
    loads = np.array([units_in(most[:, None], use) for _, use, most in limits_of(problem)])
    small = loads.min(initial=small, where=loads > 0)  # a trip may bring only a part of it
    return float(2 * (each + once / small)) or 1.0


def _eased(instance: Instance, site: Site, price: float) -> Site:
    prices = {item.id: for_item(site.shortage_cost, item.id, None) for item in instance.items}
    changes: dict[str, Any] = dict.fromkeys(site.model_fields_set.intersection(_FLOORS), 0.0)
    changes["shortage_cost"] = {item: price if own is None else own for item, own in prices.items()}
    if overflow(instance, site, {item: for_item(site.initial, item, 0.0) for item in prices}):
        changes |= _left_alone(instance, site)
    return site.replace(**changes)


def _left_alone(instance: Instance, site: Site) -> dict[str, Any]:
    """Close an overfull site until its stock fits, and start it with the stock that it has then."""
    periods, stock = instance.routing_periods, idle_stock(instance, site)
    overfull = sum(overflow(instance, site, stock[period - 1]) > 0 for period in periods)
    if not overfull:
        return {}
    idle = periods[: overfull + 1]
    demand = {
        item.id: [0.0] * len(idle)
        + [*for_item_by_period(site.demand, item.id, len(periods))[len(idle) :]]
        for item in instance.items
    }
    initial = stock[idle[-1] - 1] if overfull < len(periods) else 0.0
    return {"initial": initial, "demand": demand, "closed": sorted({*site.closed, *idle})}
