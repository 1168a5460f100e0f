"""The rules for orders: each is delivered once, at its site and in time, or goes by carrier."""

from collections import Counter

from matheur.checker.freshness import NEGLIGIBLE
from matheur.checker.verdict import Audit
from matheur.instance import Instance
from matheur.instance.records import Order
from matheur.plan import Consignment, Plan
from matheur.wording import amount


def check_orders(instance: Instance, plan: Plan, audit: Audit) -> None:
    orders, served = {order.id: order for order in instance.orders}, Counter[str]()

    def deliver(order: Order, period: int) -> None:
        served[order.id] += 1
        _check_period(order, period, instance.periods, audit)
        if served[order.id] == 2:
            message = f"{order.title} is delivered more than once"
            audit.broken("order twice", order.site, period, 1, message)

    for route in plan.routes:
        for stop in route.stops:
            for order in map(orders.__getitem__, stop.orders):
                deliver(order, route.period)
                if stop.site != order.site:
                    message = f'{order.title} is delivered to "{stop.site}"'
                    audit.broken("order site", order.site, route.period, 1, message)
    for consignment in plan.carrier:
        deliver(orders[consignment.order], consignment.period)
        _check_carrier(instance, orders[consignment.order], consignment, audit)
    for order in (order for order in instance.orders if not served[order.id]):
        if (cost := instance.omission_cost(order)) is not None:
            audit.costs["shortage"] += cost
        else:
            message = f"{order.title} is due, and is not delivered"
            audit.broken("order", order.site, order.last_of(instance.periods), 1, message)
    _check_sites_without_stock(instance, plan, audit)


def _check_period(order: Order, period: int, periods: int, audit: Audit) -> None:
    first, last = order.first, order.last_of(periods)
    if not first <= period <= last:
        when = f"before its first period, {first}" if period < first else f"after its last, {last}"
        message = f"{order.title} is delivered {when}"
        audit.broken(
            "order period", order.site, period, max(first - period, period - last), message
        )


def _check_carrier(instance: Instance, order: Order, sent: Consignment, audit: Audit) -> None:
    plant = instance.plants[instance.plant_number(sent.plant)]
    audit.charge(carrier=order.carrier_cost or 0.0)
    if order.carrier_cost is None:
        message = f"{order.title} goes by carrier, and has no carrier_cost"
        audit.broken("carrier", order.site, sent.period, 1, message)
    if sent.period in plant.closed:
        message = f'the carrier takes {order.title} from "{plant.id}" while it is closed'
        audit.broken("closed", plant.id, sent.period, 1, message)


def _check_sites_without_stock(instance: Instance, plan: Plan, audit: Audit) -> None:
    sites = {site.id: site for site in instance.sites}
    for route in plan.routes:
        for stop in route.stops:
            total = sum(stop.quantities.values())
            if total > NEGLIGIBLE and instance.takes_only_orders(sites[stop.site]):
                message = f'"{stop.site}" takes only its orders, and gets {amount(total)} more'
                audit.broken("only orders", stop.site, route.period, total, message)
