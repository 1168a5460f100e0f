"""What a plan does with each order."""

from typing import NamedTuple

from matheur.instance import Instance
from matheur.instance.records import Order, Site
from matheur.report.numbers import short
from matheur.report.subject import Subject

MISSED, BY_CARRIER, LATER, SERVED = FATES = "Missed", "By carrier", "Left for later", "Served"


class OrderOutcome(NamedTuple):
    """An order's fate, with when and how. One that is served has a `link` to its sheet."""

    order: Order
    site: Site
    goods: str
    fate: str
    how: str
    link: str = ""


def outcomes(subject: Subject) -> list[OrderOutcome]:
    if not isinstance(instance := subject.instance, Instance) or not instance.orders:
        return []
    known: dict[str, tuple[str, ...]] = {}
    for day in subject.days:
        when, link = subject.when([day.period]), subject.link(day.period, day.name)
        served = (order.id for visit in day.visits for order in visit.orders)
        known |= dict.fromkeys(served, (SERVED, f"{when}, by {day.name}", link))
    for sent in subject.plan.carrier:
        plant = instance.plants[instance.plant_number(sent.plant)]
        known[sent.order] = BY_CARRIER, f"{subject.when([sent.period])}, from {plant.id}"
    sites, found = {site.id: site for site in instance.sites}, []
    for order in instance.orders:
        fate = known.get(order.id) or _undelivered(subject, order)
        found.append(OrderOutcome(order, sites[order.site], spelt_order(subject, order), *fate))
    return found


def _undelivered(subject: Subject, order: Order) -> tuple[str, str]:
    periods = subject.instance.periods
    due = f"due {subject.when([order.last_of(periods)])}"
    return MISSED if order.is_due_in(periods) else LATER, due


def spelt_order(subject: Subject, order: Order) -> str:
    """Return "40 water, collect 12"."""
    ordered = order.goods(subject.sizes)
    goods = {item: ordered[item] for item in subject.sizes if item in ordered}
    parts = [subject.spelt(goods)] if any(goods.values()) else []
    if order.returns or order.return_weight:
        parts.append(f"collect {short(order.returns) if order.returns else 'returns'}")
    return ", ".join(parts) or "no goods"
