"""What stops hand over and take back, and so what is on board."""

from collections.abc import Iterable
from itertools import accumulate
from typing import NamedTuple

from matheur.instance import Instance
from matheur.instance.records import Order
from matheur.plan import Route, Stop

Goods = dict[str, float]  # the quantity of each item


class Load(NamedTuple):
    volume: float
    weight: float


def summed(loads: Iterable[Goods]) -> Goods:
    """Return the total of each item."""
    total: Goods = {}
    for load in loads:
        for item, quantity in load.items():
            total[item] = total.get(item, 0.0) + quantity
    return total


class Cargo:
    """Works out the goods and the loads of stops and routes."""

    def __init__(self, instance: Instance) -> None:
        self._items = {item.id: item for item in instance.items}
        self.orders = {order.id: order for order in instance.orders}

    def orders_at(self, stop: Stop) -> list[Order]:
        return [self.orders[name] for name in stop.orders]

    def ordered(self, name: str) -> Goods:
        return self.orders[name].goods(self._items)

    def at(self, stop: Stop) -> Goods:
        """Return all that a stop hands over: for the site's stock, and for its orders."""
        if not stop.orders:
            return stop.quantities
        return summed([stop.quantities, *map(self.ordered, stop.orders)])

    def on(self, route: Route) -> Goods:
        return summed(map(self.at, route.stops))

    def load_of(self, goods: Goods) -> Load:
        volume = weight = 0.0
        for name, quantity in goods.items():
            volume += self._items[name].size * quantity
            weight += self._items[name].weight * quantity
        return Load(volume, weight)

    def taken_back(self, stop: Stop) -> Load:
        orders = self.orders_at(stop)
        return Load(sum(o.returns for o in orders), sum(o.return_weight for o in orders))

    def on_board(self, route: Route) -> list[Load]:
        """Return a route's load on leaving its plant, and then after each stop if it can grow."""

        def after(load: Load, stop: Stop) -> Load:
            out, back = self.load_of(self.at(stop)), self.taken_back(stop)
            return Load(*(a - b + c for a, b, c in zip(load, out, back, strict=True)))

        can_grow = any(any(self.taken_back(stop)) for stop in route.stops if stop.orders)
        stops = route.stops if can_grow else ()
        return list(accumulate(stops, after, initial=self.load_of(self.on(route))))
