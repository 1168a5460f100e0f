"""The table "routes": one row for each stop, with all that its driver needs."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from matheur.checker.clock import with_times
from matheur.checker.roads import RoadMap
from matheur.formats.tables.instances.layouts import QUANTITY_OF
from matheur.formats.tables.instances.writing import grid_of, list_text
from matheur.formats.tables.periods.entries import Fields
from matheur.formats.tables.values.clock_times import ClockTimes
from matheur.formats.tables.values.grid import Grid
from matheur.instance import Instance
from matheur.instance.fields import Horizon
from matheur.instance.rules import has_times
from matheur.plan import Plan, Route

TIMES = ("departs", "arrives", "begins", "returns")
BREAKS = ("breaks_before", "breaks_before_at", "breaks_after", "breaks_after_at")
# The columns that only show what the instance says.
SHOWN = re.compile(
    r"(carrier_)?(ordered\b.*|collect(_weight)?|(site|order|vehicle|plant) info:.*)", re.DOTALL
)


def when(instance: Horizon, period: int) -> Fields:
    return {"period": period} | ({"date": instance.dates[period - 1]} if instance.dates else {})


def amounts(instance: Instance, quantities: Mapping[str, float]) -> Fields:
    """Return a cell for each item."""
    items = instance.item_ids
    return {QUANTITY_OF + item if items[1:] else "quantity": quantities.get(item) for item in items}


def _info(whose: str, records: Iterable[Any]) -> Fields:
    texts: dict[str, dict[str, None]] = {}
    for key, text in (entry for record in records for entry in record.info.items()):
        texts.setdefault(f"{whose} info: {key}", {})[text] = None
    return {title: "; ".join(own) for title, own in texts.items()}


class OrderCells:
    """What some orders bring and take back, and what is noted of them."""

    def __init__(self, instance: Instance) -> None:
        self._items, self._orders = instance.item_ids, {o.id: o for o in instance.orders}
        self.sites = {site.id: site for site in instance.sites}
        self.titles = {
            item: f"ordered {item}" if self._items[1:] else "ordered" for item in self._items
        }

    def of_stop(self, site: str, ids: Sequence[str]) -> Fields:
        orders, sums = [self._orders[name] for name in ids], Counter[str]()
        for order in orders:
            sums.update({self.titles[i]: amount for i, amount in order.goods(self._items).items()})
            sums.update({"collect": order.returns, "collect_weight": order.return_weight})
        goods = {title: round(amount, 9) for title, amount in sums.items() if amount}
        return goods | _info("site", [self.sites[site]]) | _info("order", orders)

    def of_consignment(self, name: str) -> Fields:
        order = self._orders[name]
        return {"site": order.site, "cost": order.carrier_cost} | self.of_stop(order.site, [name])


def stops_grid(plan: Plan, instance: Instance) -> Grid:
    fleet, routes, goods = instance.fleet, plan.routes, OrderCells(instance)
    stops = [stop for route in routes for stop in route.stops]
    stocked = not instance.orders or not all(map(instance.takes_only_orders, instance.sites))
    rests = any(v.break_time for v in fleet) or any(r.breaks for r in routes)
    rests |= any(stop.breaks for stop in stops)
    titles = [
        *(*when(instance, 1), "route", "vehicle", *["number"] * any(r.number for r in routes)),
        *["plant"] * (any(v.loads_at for v in fleet) or any(r.plant for r in routes)),
        *("stop", "site"),
        *(amounts(instance, {}) if stocked or any(s.quantities for s in stops) else ()),
        *(("orders", *goods.titles.values()) if instance.orders else ()),
        *["collect"] * any(order.returns for order in instance.orders),
        *["collect_weight"] * any(order.return_weight for order in instance.orders),
        *("leg", *TIMES * has_times(instance), *BREAKS * rests, "locked"),
    ]
    rows = list(_rows(with_times(instance, plan), instance, goods))
    titles += dict.fromkeys(
        title for row in rows for title in row if " info: " in title and title not in titles
    )
    return grid_of("routes", titles, rows, keep=len(titles))


def _rows(plan: Plan, instance: Instance, goods: OrderCells) -> Iterator[Fields]:
    roads, clock, counted = RoadMap(instance), ClockTimes(instance), Counter[int]()
    fleet = {vehicle.id: vehicle for vehicle in instance.fleet}
    node = {site.id: n for n, site in enumerate(instance.sites, start=len(instance.plants))}

    def rests(prefix: str, entry: Any) -> Fields:
        times = "; ".join(str(clock.rounded(time)) for time in entry.breaks_begin)
        return {prefix: entry.breaks, f"{prefix}_at": times or None} if entry.breaks else {}

    def of_route(route: Route) -> Fields:
        counted[route.period] += 1
        row = when(instance, route.period) | {
            "route": counted[route.period],
            "vehicle": route.vehicle,
        }
        row |= {
            "number": route.number,
            "plant": route.plant,
            "locked": "yes" if route.locked else None,
        }
        return row | {
            "departs": clock.rounded(route.departs),
            "returns": clock.rounded(route.returns),
        }

    for route in (route for route in plan.routes if route.stops):
        head, vehicle = of_route(route), fleet[route.vehicle]
        here = instance.plant_number(route.plant or vehicle.plant)
        notes = _info("vehicle", [vehicle]) | _info("plant", [instance.plants[here]])
        for position, stop in enumerate(route.stops, start=1):
            leg = roads.distance(here, here := node[stop.site])
            row = head | {"stop": position, "site": stop.site} | amounts(instance, stop.quantities)
            row |= {"orders": list_text(stop.orders)} if stop.orders else {}
            row |= {"leg": round(leg, 2) if leg < math.inf else None} | rests("breaks_before", stop)
            row |= {"arrives": clock.rounded(stop.arrives), "begins": clock.rounded(stop.begins)}
            row |= rests("breaks_after", route) if position == len(route.stops) else {}
            yield row | goods.of_stop(stop.site, stop.orders) | notes
