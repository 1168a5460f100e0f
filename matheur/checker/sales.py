"""The sites' stock where a plan falls short, and demand that finds no stock is lost."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from matheur.instance import Instance
from matheur.instance.records import Site
from matheur.instance.values import for_item, for_item_by_period
from matheur.plan import Plan


class Sales(NamedTuple):
    """One item at one site. Both lists have an entry for each period."""

    site: Site
    item: str
    stock: list[float]
    lost: list[float]


def sales_at(instance: Instance, sites: Iterable[Site], plan: Plan) -> Iterator[Sales]:
    """Replay each item at some sites of a distribution instance."""
    delivered = defaultdict[tuple[str, str, int], float](float)
    for route in plan.routes:
        for stop in route.stops:
            for name, quantity in stop.quantities.items():
                delivered[stop.site, name, route.period] += quantity
    periods = instance.routing_periods
    for site in sites:
        for item in instance.item_ids:
            wanted = for_item_by_period(site.demand, item, len(periods))
            demand = dict(zip(periods, wanted, strict=True))
            level = for_item(site.initial, item, 0.0)
            sales = Sales(site, item, [], [])
            for period in range(1, instance.periods + 1):
                level += delivered.get((site.id, item, period), 0.0) - demand.get(period, 0.0)
                sales.lost.append(max(-level, 0.0))
                sales.stock.append(level := max(level, 0.0))
            yield sales


def idle_stock(instance: Instance, site: Site) -> list[dict[str, float]]:
    """Return a site's stock by item at the end of each period, if nothing is delivered."""
    items = list(sales_at(instance, [site], Plan()))
    return [{sales.item: sales.stock[t] for sales in items} for t in range(instance.periods)]


def overflow(instance: Instance, site: Site, stock: dict[str, float]) -> float:
    """Return by how much some stock passes a site's storage or one of its tanks, or else 0."""
    limits = [(sum(item.size * stock[item.id] for item in instance.items), site.storage)]
    limits += [(held, for_item(site.max_stock, item, None)) for item, held in stock.items()]
    over = (held - most for held, most in limits if most is not None and held > most + 1e-9)
    return max(over, default=0.0)
