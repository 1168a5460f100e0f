"""The stock that is really left, where the periods that are over did not go as planned."""

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from matheur.checker.verdict import Violation, in_a_sentence
from matheur.errors import HOW_TO_GO_ON, InputError, InputWarning
from matheur.instance import AnyInstance, Instance, TruckloadInstance
from matheur.plan import Plan
from matheur.replanning.handover import Handover
from matheur.wording import MOST_NAMED, counted

if TYPE_CHECKING:
    from matheur.formats.tables.counts import Stock

_ON_STOCK = ("stock-out", "min_stock", "storage", "max_stock", "order-up-to")


def places_gone(instance: AnyInstance, plan: Plan) -> list[str]:
    """Return the ids of the sites or centres that a plan serves, and that the instance lacks."""
    places = instance.sites if isinstance(instance, Instance) else instance.centres
    known = {place.id for place in places}
    served = [stop.site for route in plan.routes for stop in route.stops]
    served += [trip.centre for trip in plan.shipments]
    return [name for name in dict.fromkeys(served) if name not in known]


def as_it_was(instance: AnyInstance, plan: Plan) -> AnyInstance:
    """Put back what the plan names and the instance has lost, so that its stock can be replayed.

    What a lost customer got has still left the plant. Roads play no part in the replay.
    """
    gone = places_gone(instance, plan)
    if isinstance(instance, TruckloadInstance):
        lanes = [
            {"from": p.id, "to": name, "transit": 1, "max_per_period": None}
            for p in instance.plants
            for name in gone
        ]
        centres = [*instance.centres, *({"id": name} for name in gone)]
        return instance.replace(centres=centres, lanes=[*instance.lanes, *lanes])
    loads = [item for route in plan.routes for stop in route.stops for item in stop.quantities]
    loads += [lot.item for lot in plan.production if not instance.product]
    items = dict.fromkeys(loads).keys() - {item.id for item in instance.items}
    vehicles = {route.vehicle for route in plan.routes} - {v.id for v in instance.fleet}
    # A lost supplier had whatever was collected from it.
    held = sum(sum(stop.quantities.values()) for route in plan.routes for stop in route.stops)
    if vehicles and len(instance.plants) > 1:
        raise InputError(f'the instance has no vehicle "{min(vehicles)}", so its plant is unknown')
    spot: dict[str, Any] = {"x": 0, "y": 0}
    changes: dict[str, Any] = {} if instance.product else {"policy": "max-level"}
    changes["plant"] = instance.plant and instance.plant.replace(**spot)
    changes["plants"] = [plant.replace(**spot) for plant in instance.plants] or None
    return instance.replace(
        sites=[
            *(site.replace(**spot) for site in instance.sites),
            *({"id": name, "initial": held, **spot} for name in gone),
        ],
        items=[*instance.items, *({"id": name, "size": 0} for name in sorted(items))],
        fleet=[
            *(vehicle.replace(max_duration=None) for vehicle in instance.fleet),
            *({"id": name} for name in sorted(vehicles)),
        ],
        distance=None,
        travel_time=None,
        **changes,
    )


def require_carried_out(faults: list[Violation], counts: "Mapping[Stock, float] | None") -> None:
    """Refuse a plan that breaks rules. With counted stock those are history, and only warned of."""
    if counts is None and faults:
        said = [f"the plan cannot be carried out: {fault}" for fault in faults[:MOST_NAMED]]
        more = [f"it breaks {counted(len(faults) - len(said), 'more rule')}"] * (
            len(faults) > len(said)
        )
        raise InputError(*said, *more, f"if things went otherwise, {HOW_TO_GO_ON}")
    if faults := [fault for fault in faults if not _is_counted(fault, counts or {})]:
        warnings.warn(
            f"the plan breaks {counted(len(faults), 'rule')} in the periods that are over: in"
            f" {in_a_sentence(faults[0])}; stock with no count is taken as planned, and as 0 where"
            " that is less",
            InputWarning,
            3,
        )


def _is_counted(fault: Violation, counts: "Mapping[Stock, float]") -> bool:
    of_an_item = 'the stock of "' in fault.message
    return fault.rule.startswith(_ON_STOCK) and any(
        name == fault.site and (not of_an_item or f'of "{item}"' in fault.message)
        for _, name, item in counts
    )


def replayed_stock(instance: AnyInstance, replay: Handover) -> "dict[Stock, float]":
    """Return the stock that the replay leaves at the plants, and wherever it breaks a rule."""
    verdict = replay.verdict
    levels: dict[Stock, list[float]]
    if isinstance(instance, TruckloadInstance):
        levels = {("plants", p.id, None): verdict.stock[p.id, "plant"] for p in instance.plants}
    else:
        items, table = [item.id for item in instance.items], "plant" if instance.plant else "plants"
        faulty = {fault.site for fault in replay.faults} & {site.id for site in instance.sites}
        levels = {
            (table, plant.id, item): verdict.stock_by_plant[plant.id][item]
            for plant in instance.all_plants
            for item in items
            if not plant.unlimited
        }
        for name in filter(None, faulty):
            levels |= {("sites", name, item): verdict.stock[name, item] for item in items}
    return {stock: round(series[replay.periods - 1], 9) for stock, series in levels.items()}


def with_stock(parts: dict[str, Any], stock: "Mapping[Stock, float]") -> dict[str, Any]:
    """Return an instance's parts with some initial stocks replaced."""
    by_record: dict[tuple[str, str], dict[str | None, float]] = {}
    for (table, name, item), quantity in stock.items():
        by_record.setdefault((table, name), {})[item] = quantity

    def restocked(table: str, record: Any) -> Any:
        if not (counts := by_record.get((table, getattr(record, "id", "")))):
            return record
        if isinstance(record.initial, dict):
            return record.replace(initial={**record.initial, **counts})
        return record.replace(initial=next(iter(counts.values())))

    return {
        table: [restocked(table, r) for r in part]
        if isinstance(part, list)
        else restocked(table, part)
        for table, part in parts.items()
    }
