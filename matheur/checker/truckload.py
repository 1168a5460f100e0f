"""The rules of full-truckload planning."""

from collections import Counter
from collections.abc import Iterator

from matheur.checker.names import late_period, unknown_id
from matheur.checker.stocks import check_final_stock, replay, throughput
from matheur.checker.verdict import Audit, Verdict
from matheur.errors import refuse
from matheur.instance.truckload import TruckloadInstance
from matheur.instance.values import by_period
from matheur.plan import Plan


def check_truckload(instance: TruckloadInstance, plan: Plan) -> Verdict:
    """Replay a truckload plan. Stocks are keyed by (id, "plant") and (id, "centre")."""
    refuse(_foreign_names(instance, plan))
    audit, periods = Audit(instance.dates), instance.periods
    sent, received = _check_shipments(instance, plan, audit)
    stores = (
        [
            (plant, "plant", (by_period(plant.supply, periods), sent[plant.id]))
            for plant in instance.plants
        ],
        [
            (centre, "centre", (received[centre.id], by_period(centre.demand, periods)))
            for centre in instance.centres
        ],
    )
    for kind_of_store in stores:
        for store, kind, flows in kind_of_store:
            what = f'the stock at "{store.id}"'
            levels = replay(audit, store.id, what, store.initial, flows, [0.0] * periods)
            audit.stock[store.id, kind] = levels
            if final := store.final_stock:
                passing = throughput(store.initial, flows)
                check_final_stock(instance, audit, store.id, what, levels, final, passing)
            for period, level in enumerate(levels, start=1):
                audit.at_most("storage", store.id, period, what, level, store.storage)
    return audit.verdict()


def _foreign_names(instance: TruckloadInstance, plan: Plan) -> Iterator[str]:
    if plan.routes or plan.production:
        yield "a truckload plan has shipments, and no routes or production"
    plants, centres = {p.id for p in instance.plants}, {c.id for c in instance.centres}
    trucks = {truck.id for truck in instance.trucks}
    for number, shipment in enumerate(plan.shipments):
        place = f"shipments[{number}]"
        yield from late_period(place, shipment.period, instance.periods)
        yield from unknown_id(place, "plant", shipment.plant, plants)
        yield from unknown_id(place, "centre", shipment.centre, centres)
        yield from unknown_id(place, "truck", shipment.truck, trucks)


def _check_shipments(
    instance: TruckloadInstance, plan: Plan, audit: Audit
) -> tuple[dict[str, list[float]], dict[str, list[float]]]:
    """Charge the trips. Return what each plant sends and each centre receives, by period."""
    sent = {plant.id: [0.0] * instance.periods for plant in instance.plants}
    received = {c.id: list(by_period(c.incoming, instance.periods)) for c in instance.centres}
    lanes = {(lane.plant, lane.centre): lane for lane in instance.lanes}
    trucks = {truck.id: truck for truck in instance.trucks}
    allowed = {plant.id: plant.trucks for plant in instance.plants}
    trips: Counter[tuple[int, str, str, str]] = Counter()
    for shipment in plan.shipments:
        trips[shipment.period, shipment.plant, shipment.centre, shipment.truck] += shipment.count
    for (period, plant, centre, name), count in (+trips).items():
        truck, lane = trucks[name], lanes.get((plant, centre))
        if lane is None:
            audit.broken(
                "lane", plant, period, count, f'no lane leads from "{plant}" to "{centre}"'
            )
            continue
        if (types := allowed[plant]) is not None and name not in types:
            audit.broken("truck type", plant, period, count, f'"{plant}" cannot load a "{name}"')
        what = f'the number of "{name}" trucks from "{plant}" to "{centre}"'
        audit.at_most("trucks a period", plant, period, what, count, lane.max_per_period)
        audit.costs["transport"] += 2 * truck.cost_per_period * lane.transit * count
        sent[plant][period - 1] += truck.capacity * count
        if (arrival := period + lane.transit - 1) <= instance.periods:
            received[centre][arrival - 1] += truck.capacity * count
    return sent, received
