"""The rules for visits and for the production lines."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from matheur.checker.lanes import check_transfers
from matheur.checker.names import foreign_names
from matheur.checker.orders import check_orders
from matheur.checker.stocks import check_stocks
from matheur.checker.vehicles import DayChecker, check_fleet
from matheur.checker.verdict import Audit, Verdict
from matheur.errors import refuse
from matheur.instance.records import Plant, Production
from matheur.instance.routing import Instance
from matheur.instance.values import by_period, for_item
from matheur.plan import Lot, Plan, Route
from matheur.wording import amounts_apart


def check_routing(instance: Instance, plan: Plan) -> Verdict:
    """Replay a plan of distribution or assembly."""
    refuse(foreign_names(instance, plan))
    audit = Audit(instance.dates)
    days = [[plan.routes[position] for position in day] for day in plan.days()]
    check_fleet(instance, days, audit)
    _check_visits(instance, plan.routes, audit)
    checker = DayChecker(instance)
    for day in days:
        checker.check(day, audit)
    if instance.orders:
        check_orders(instance, plan, audit)
    if plan.transfers:
        check_transfers(instance, plan, audit)
    for number, plant in enumerate(instance.plants):
        lots = [lot for lot in plan.production if instance.plant_number(lot.plant) == number]
        _check_production(instance, plant, lots, audit)
    if instance.whole_units:
        _check_whole_units(instance, plan, audit)
    check_stocks(instance, plan, audit)
    return audit.verdict()


def _check_visits(instance: Instance, routes: Sequence[Route], audit: Audit) -> None:
    rules = {site.id: (site.max_visits, site.closed) for site in instance.sites}
    visits = Counter((stop.site, route.period) for route in routes for stop in route.stops)
    for (site, period), count in visits.items():
        most, closed = rules[site]
        if count > 1 and most == 1:
            audit.broken("one visit", site, period, count - 1, f'"{site}" has {count} visits')
        elif most is not None and count > most:
            message = f'"{site}" has {count} visits, and may have {most}'
            audit.broken("max_visits", site, period, count - most, message)
        if period in closed:
            audit.broken("closed", site, period, count, f'"{site}" is visited while it is closed')


def _check_production(instance: Instance, owner: Plant, lots: list[Lot], audit: Audit) -> None:
    line, plant = owner.production or Production(), owner.id
    name, where = (f'"{plant}"', f' at "{plant}"') if instance.plants[1:] else ("the plant", "")
    periods = instance.production_periods if owner.production else range(0)
    capacity = dict(zip(periods, by_period(line.capacity, len(periods)), strict=True))
    lots_in: defaultdict[int, list[Lot]] = defaultdict(list)
    for lot in lots:
        lots_in[lot.period].append(lot)
        audit.costs["production"] += for_item(line.unit_cost, lot.item, 0.0) * lot.quantity
    for period, made in lots_in.items():
        used = sum(for_item(line.capacity_use, lot.item, 1.0) * lot.quantity for lot in made)
        if period not in capacity:
            audit.broken("production period", plant, period, used, f"{name} cannot produce")
        what = f"the use of production capacity{where}"
        audit.at_most("production capacity", plant, period, what, used, capacity.get(period))
        paid = [lot.item for lot in made]
        if line.bucket == "small":
            what = f"the number of items on the line{where}"
            audit.at_most("small bucket", plant, period, what, len(set(paid)), 1)
            kept = {lot.item for lot in lots_in.get(period - line.period_length, ())}
            kept |= {line.initial_setup} if line.initial_setup and period == 1 else set()
            paid = sorted(set(paid) - kept)
        audit.costs["setup"] += sum(for_item(line.setup_cost, item, 0.0) for item in paid)


def _check_whole_units(instance: Instance, plan: Plan, audit: Audit) -> None:
    plants = [plant.id for plant in instance.plants]
    amounts = [
        (plants[instance.plant_number(lot.plant)], lot.period, lot.item, lot.quantity)
        for lot in plan.production
    ]
    for route in plan.routes:
        for stop in route.stops:
            amounts += [(stop.site, route.period, *entry) for entry in stop.quantities.items()]
    for sent in plan.transfers:
        amounts += [(sent.origin, sent.period, *entry) for entry in sent.quantities.items()]
    for site, period, item, quantity in amounts:
        if (fraction := abs(quantity - round(quantity))) > 1e-6:
            shown, _ = amounts_apart(quantity, round(quantity))
            message = f'{shown} of "{item}" at "{site}" is not a whole number'
            audit.broken("whole units", site, period, fraction, message)
