"""Gives each order a row of its own among the sites."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby

import numpy as np

from matheur.arrays.distances import distance_matrix, travel_time_matrix
from matheur.instance.routing import Instance
from matheur.instance.values import differs, for_item
from matheur.kernels.model.arrays import arrays_of
from matheur.kernels.model.legs import among, is_short_cut
from matheur.kernels.model.problem import Flags, Problem, Sites
from matheur.plan import Stop

NO_ORDER = -1
_FEW_SITES = 12  # with more, no stop is planned just to drive through a site that has orders
_OF_A_STOCK = (
    *("initial", "storage", "max_stock", "min_stock", "final_stock", "shelf_life"),
    *("rate", "variance", "holding_cost", "shortage_cost", "min_drop", "max_visits"),
)


class Rows:
    """What each row of a problem's `Sites` stands for.

    Row n is the stock of site n. If that takes only orders, it is the first of them, so that a
    site with one order costs no more than any other. The other orders follow.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance, count = instance, len(instance.sites)
        self.numbers = {site.id: number for number, site in enumerate(instance.sites)}
        self.sites, self.orders = list(range(count)), [NO_ORDER] * count
        self.of_order: dict[str, int] = {}
        for position, order in enumerate(instance.orders):
            if order.first <= instance.periods:
                row = site = self.numbers[order.site]
                if self.orders[site] != NO_ORDER or not self._is_spare[site]:
                    row = len(self.sites)
                    self.sites.append(site)
                    self.orders.append(NO_ORDER)
                self.orders[row], self.of_order[order.id] = position, row

    def stops(self, rows: Sequence[int]) -> Iterator[tuple[int, list[int]]]:
        """Yield each site at which a route stops, with the positions of its rows in the route."""
        for site, positions in groupby(range(len(rows)), lambda at: self.sites[rows[at]]):
            yield site, list(positions)

    def of_stop(self, stop: Stop) -> list[int]:
        """Return the rows that a stop serves. That of the stock comes first."""
        site = self.numbers[stop.site]
        orders = [self.of_order[name] for name in stop.orders if name in self.of_order]
        fills = self.orders[site] == NO_ORDER and (any(stop.quantities.values()) or not orders)
        return [site] * fills + orders

    def goods(self, row: int, stop: Stop) -> Mapping[str, float]:
        """Return what a stop hands over for one of its rows."""
        instance, position = self._instance, self.orders[row]
        is_stock = position == NO_ORDER
        return stop.quantities if is_stock else instance.orders[position].goods(instance.item_ids)

    def order_ids(self, rows: Sequence[int]) -> list[str]:
        positions = sorted(self.orders[row] for row in rows if self.orders[row] != NO_ORDER)
        return [self._instance.orders[position].id for position in positions]

    @cached_property
    def takes_only_orders(self) -> list[bool]:
        return [self._instance.takes_only_orders(site) for site in self._instance.sites]

    @cached_property
    def _is_spare(self) -> list[bool]:
        """[site]: whether it needs no row for a stock, nor for a stop that moves nothing."""
        instance = self._instance
        pairs = zip(instance.sites, self.takes_only_orders, strict=True)
        spare = [only and not differs(site.initial, 0.0) for site, only in pairs]
        if len(spare) > _FEW_SITES:
            return spare
        distance = distance_matrix(instance)
        both = distance, travel_time_matrix(instance, distance)
        return [is_spare and not is_short_cut(both, site) for site, is_spare in enumerate(spare)]


def with_orders(instance: Instance, problem: Problem) -> Problem:
    """Return a problem of an instance's sites with the rows of its orders."""
    if not instance.orders:
        return problem
    rows, sites = Rows(instance), problem.sites
    is_idle = np.array(rows.takes_only_orders)[:, None]
    max_stock = np.where(is_idle, np.minimum(sites.max_stock, sites.initial), sites.max_stock)
    sites = replace(sites, max_stock=max_stock, variance=sites.variance * ~is_idle[..., None])
    sites, site_of = sites[rows.sites], np.array(rows.sites)
    address = np.where(np.bincount(site_of)[site_of] > 1, site_of, -1)
    sites = replace(sites, address=address, address_visits=sites.max_visits.copy())
    sites.order[:] = rows.orders
    _write_orders(instance, sites, problem.plants.open.max(axis=0))
    nodes = np.append(site_of, problem.shape[0] + np.arange(len(problem.plants)))
    distance, time = problem.distance, problem.travel_time
    if len(nodes) > len(distance):
        distance = among(distance, nodes)
        time = distance if time is problem.distance else among(time, nodes)
    return replace(problem, sites=sites, distance=distance, travel_time=time)


def _write_orders(instance: Instance, sites: Sites, has_plant: Flags) -> None:
    """Turn the copies of their sites into the orders, in place."""
    rows, periods = np.flatnonzero(sites.is_order), np.arange(instance.periods)
    orders, items = [instance.orders[position] for position in sites.order[rows]], instance.item_ids
    for name in _OF_A_STOCK:
        getattr(sites, name)[rows] = arrays_of(Sites)[name].plain
    for name in "returns", "return_weight":
        getattr(sites, name)[rows] = [getattr(order, name) for order in orders]
    sites.handling[rows] = [order.service_time for order in orders]
    sites.service_time[rows] += sites.handling[rows]
    goods = [[for_item(order.quantities, item, 0.0) for item in items] for order in orders]
    sites.goods[rows] = np.reshape(goods, (-1, len(items)))
    ranges = [(order.first, min(order.last_of(len(periods)), len(periods) + 1)) for order in orders]
    first, last = np.reshape(ranges, (-1, 2)).T[..., None] - 1
    within = (first <= periods) & (periods <= last)
    sites.open[rows] &= within
    sites.rate[rows] = sites.goods[rows, :, None] * (periods == last)[:, None]
    omitted = np.array([instance.omission_cost(order) for order in orders], float)
    sites.omission_cost[rows] = np.nan_to_num(omitted, nan=np.inf)
    price = np.array([order.carrier_cost for order in orders], float)[:, None]
    sites.carrier_cost[rows] = np.where(within & has_plant & ~np.isnan(price), price, np.inf)
