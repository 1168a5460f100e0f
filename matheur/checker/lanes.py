"""The rules for trucks between plants."""

from collections import Counter
from collections.abc import Iterator

from matheur.checker.freshness import NEGLIGIBLE
from matheur.checker.loads import Cargo
from matheur.checker.verdict import Audit
from matheur.instance import Instance
from matheur.instance.records import DepotLane
from matheur.instance.values import for_item
from matheur.plan import Plan, Transfer


def arrivals(instance: Instance, plan: Plan) -> Iterator[tuple[Transfer, DepotLane, int]]:
    """Yield each transfer that has a lane, with it and the period of arrival, which may be late."""
    lanes = {(lane.origin, lane.destination): lane for lane in instance.lanes}
    for transfer in plan.transfers:
        if lane := lanes.get((transfer.origin, transfer.destination)):
            yield transfer, lane, transfer.period + lane.transit - 1


def check_transfers(instance: Instance, plan: Plan, audit: Audit) -> None:
    """Count and charge the trucks, and charge the goods that are on the road."""
    plants, cargo = {plant.id: plant for plant in instance.plants}, Cargo(instance)
    ways = {(lane.origin, lane.destination) for lane in instance.lanes}
    for transfer in filter(_moves, plan.transfers):
        if (transfer.origin, transfer.destination) not in ways:
            message = f"no lane leads {_way(transfer)}"
            audit.broken("lane", transfer.origin, transfer.period, transfer.trucks, message)
    trucks = Counter[tuple[DepotLane, int]]()
    for transfer, lane, arrival in arrivals(instance, plan):
        trucks[lane, transfer.period] += transfer.trucks
        audit.charge(trucks=lane.trip_cost * transfer.trucks)
        _check_room(transfer, lane, cargo.load_of(transfer.quantities).volume, audit)
        for name, period in (lane.origin, transfer.period), (lane.destination, arrival):
            if period in plants[name].closed and _moves(transfer):
                message = f'a truck {_way(lane)} is at "{name}" while it is closed'
                audit.broken("closed", name, period, transfer.trucks, message)
        nights = min(arrival, instance.periods + 1) - transfer.period
        for item, quantity in transfer.quantities.items():
            price = for_item(plants[lane.origin].holding_cost, item, 0.0)
            audit.costs["holding"] += price * quantity * nights
    for (lane, period), count in trucks.items():
        what = f"the number of trucks {_way(lane)}"
        audit.at_most("trucks a period", lane.origin, period, what, count, lane.max_per_period)


def _check_room(transfer: Transfer, lane: DepotLane, volume: float, audit: Audit) -> None:
    if transfer.trucks:
        room = None if lane.capacity is None else transfer.trucks * lane.capacity
        what = f"the load of the trucks {_way(lane)}"
        audit.at_most("lane capacity", lane.origin, transfer.period, what, volume, room)
    elif _moves(transfer):
        message = f"goods go {_way(lane)} without a truck"
        audit.broken("lane capacity", lane.origin, transfer.period, volume, message)


def _moves(transfer: Transfer) -> bool:
    return transfer.trucks > 0 or sum(transfer.quantities.values()) > NEGLIGIBLE


def _way(lane: DepotLane | Transfer) -> str:
    return f'from "{lane.origin}" to "{lane.destination}"'
