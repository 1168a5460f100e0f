"""The rules of full-truckload planning."""

from collections import Counter
from collections.abc import Iterator

from matheur.checker.names import late_period, unknown_id
from matheur.checker.stocks import Flows, check_store
from matheur.checker.verdict import Audit, Verdict
from matheur.errors import refuse
from matheur.instance.truckload import Centre, TruckloadInstance, TruckloadPlant
from matheur.instance.values import by_period
from matheur.plan import Plan


def check_truckload(instance: TruckloadInstance, plan: Plan) -> Verdict:
    """Replay a truckload plan. Stocks are keyed by (id, "plant") and (id, "centre")."""
    refuse(_foreign_names(instance, plan))
    audit, periods = Audit(instance.dates), instance.periods
    sent, received = _check_shipments(instance, plan, audit)

    def replay(store: TruckloadPlant | Centre, flows: Flows) -> list[float]:
        what, final = f'the stock at "{store.id}"', (instance.final_period, store.final_stock)
        return check_store(audit, store.id, what, store, flows, final)

    for plant in instance.plants:
        flows: Flows = by_period(plant.supply, periods), sent[plant.id]
        audit.stock[plant.id, "plant"] = replay(plant, flows)
    for centre in instance.centres:
        flows = received[centre.id], by_period(centre.demand, periods)
        audit.stock[centre.id, "centre"] = replay(centre, flows)
    return audit.verdict()


def _foreign_names(instance: TruckloadInstance, plan: Plan) -> Iterator[str]:
    if plan.routes or plan.production:
        yield "a truckload plan has shipments, and no routes or production"
    if plan.carrier or plan.transfers:
        yield "a truckload plan has shipments, and no carrier or transfers"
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
        audit.charge(trucks=2 * truck.cost_per_period * lane.transit * count)
        sent[plant][period - 1] += truck.capacity * count
        if (arrival := period + lane.transit - 1) <= instance.periods:
            received[centre][arrival - 1] += truck.capacity * count
    return sent, received
