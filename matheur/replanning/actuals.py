"""The stock that is really left, where the periods that are over did not go as planned."""

from typing import Any

from matheur.checker import check
from matheur.checker.sales import idle_stock, overflow
from matheur.checker.verdict import Violation, in_a_sentence
from matheur.errors import HOW_TO_GO_ON, InputError, warn
from matheur.instance import AnyInstance, Instance, TruckloadInstance
from matheur.notices import Notice
from matheur.plan import Consignment, Lot, Plan, Route
from matheur.replanning.handover import Counts
from matheur.wording import MOST_NAMED, amount, counted, listed

_ON_STOCK = (
    *("stock-out", "min_stock", "storage", "max_stock", "order-up-to"),
    *("final_stock", "shelf_life", "plant_life"),
)


def places_gone(instance: AnyInstance, plan: Plan) -> list[str]:
    """Return the ids of the sites or centres that a plan serves, and that the instance lacks."""
    known = {place.id for place in instance.places}
    served = [stop.site for route in plan.routes for stop in route.stops]
    served += [trip.centre for trip in plan.shipments]
    return [name for name in dict.fromkeys(served) if name not in known]


def without_orders_gone(instance: AnyInstance, past: Plan) -> Plan:
    """Leave out the orders that the instance has lost, since their goods are no longer known."""
    if not isinstance(instance, Instance):
        return past
    if not (gone := past.served_orders() - {order.id for order in instance.orders}):
        return past
    if not all(plant.unlimited for plant in instance.plants):
        names = listed([f'"{name}"' for name in sorted(gone)])
        said = (
            f"the instance lacks {counted(len(gone), 'order')} that the plan has delivered"
            f" ({names}), so those goods count as never having left the plant; if they did, put"
            " that back, or count the plant's stock for `--stock FILE`"
        )
        warn(Notice("past-names-gone", said), 4)
    return past.without(gone)


def as_it_was(instance: AnyInstance, plan: Plan, counts: Counts | None) -> AnyInstance:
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
    spot: dict[str, Any] = {"x": 0, "y": 0}
    changes: dict[str, Any] = {} if instance.product else {"policy": "max-level"}
    first, homes = instance.plants[0].id, _plants_gone(instance, plan, vehicles, counts)
    # Gone plants make the lots that name them, and have all that the gone vehicles took.
    gone_plants = ({"id": name, "production": {}, "initial": held, **spot} for name in homes)
    changes["plants"] = [*(plant.replace(**spot) for plant in instance.plants), *gone_plants]
    # A gone vehicle may have rested and loaded anywhere.
    free: dict[str, Any] = {"break_time": 1e-9}
    free |= {} if instance.product else {"loads_at": [*(p.id for p in instance.plants), *homes]}
    return instance.replace(
        sites=[
            *(site.replace(**spot) for site in instance.sites),
            *({"id": name, "initial": held, **spot} for name in gone),
        ],
        items=[*instance.items, *({"id": name, "size": 0} for name in sorted(items))],
        fleet=[
            *(v.replace(max_duration=None, plant=v.plant or first) for v in instance.fleet),
            *({"id": name, "plant": [*homes, first][0], **free} for name in sorted(vehicles)),
        ],
        restated=instance.restated._replace(stocked=frozenset(gone)),
        distance=None,
        travel_time=None,
        **changes,
    )


def _plants_gone(
    instance: Instance, plan: Plan, vehicles: set[str], counts: Counts | None
) -> list[str]:
    """Return the lost plants that a plan names, or else one for the lost `vehicles`."""
    loadings: list[Lot | Route | Consignment] = [*plan.production, *plan.routes, *plan.carrier]
    named = {entry.plant for entry in loadings if entry.plant}
    gone = sorted(named - {plant.id for plant in instance.plants})
    if gone or not vehicles or len(instance.plants) < 2:
        return gone
    if uncounted := [
        plant.id
        for plant in instance.plants
        if not plant.unlimited and all(stock[:2] != ("plants", plant.id) for stock in counts or ())
    ]:
        names = listed([f'"{name}"' for name in uncounted])
        raise InputError(
            f'the instance has no vehicle "{min(vehicles)}", so the plant at which it loaded is'
            f' unknown; put it back and roll with `--broken "{min(vehicles)}"`, or count the stock'
            f" at {names} for `--stock FILE`"
        )
    return [f"the plant of {min(vehicles)}"]


def require_lanes(instance: AnyInstance, past: Plan) -> None:
    """Refuse trucks of which it is no longer known how much they bring, or when."""
    if not isinstance(instance, TruckloadInstance):
        ways = {(lane.origin, lane.destination) for lane in instance.lanes}
        for sent in (
            s for s in past.transfers if s.trucks and (s.origin, s.destination) not in ways
        ):
            raise InputError(
                f'in period {sent.period} the plan sends goods from "{sent.origin}" to'
                f' "{sent.destination}", and the instance lacks that lane; roll the instance as it'
                " was, and take the lane out of the new one"
            )
        return
    lanes, trucks = {(a.plant, a.centre) for a in instance.lanes}, {t.id for t in instance.trucks}
    gone, plants = places_gone(instance, past), {plant.id for plant in instance.plants}
    for trip in (trip for trip in past.shipments if trip.count):
        has_way = (trip.plant, trip.centre) in lanes or (
            trip.centre in gone and trip.plant in plants
        )
        if trip.truck not in trucks or not has_way:
            raise InputError(
                f'in period {trip.period} the plan sends a "{trip.truck}" from "{trip.plant}" to'
                f' "{trip.centre}", and the instance lacks that truck or lane; roll the instance'
                " as it was, and take it out of the new one"
            )


def require_goods(instance: AnyInstance, plan: Plan, done: Plan, over: int) -> None:
    """Refuse deliveries whose goods were on a truck that was missed."""
    depots = {sent.destination for sent in plan.transfers if sent not in done.transfers}
    for fault in check(instance, done).violations if depots else ():
        if fault.rule == "stock-out" and fault.site in depots and fault.period <= over:
            raise InputError(
                f'missed: without that truck, "{fault.site}" cannot have sent what was planned in'
                f" period {fault.period}; name the vehicles or sites that went without as well, or"
                " count the stock for `--stock FILE`"
            )


def require_carried_out(faults: list[Violation], counts: Counts | None) -> None:
    """Refuse a plan that breaks rules. With counted stock those are history, and only warned of.

    So is a fleet that has shrunk since, which changes no stock. An order that is left stays.
    """
    if counts is None and any(fault.rule not in ("fleet", "order") for fault in faults):
        said = [f"the plan cannot be carried out: {fault}" for fault in faults[:MOST_NAMED]]
        more = [f"it breaks {counted(len(faults) - len(said), 'more rule')}"] * (
            len(faults) > len(said)
        )
        raise InputError(*said, *more, f"if things went otherwise, {HOW_TO_GO_ON}")
    if faults := [f for f in faults if f.rule != "order" and not _is_counted(f, counts or {})]:
        text = (
            f"the plan breaks {counted(len(faults), 'rule')} in the periods that are over: in"
            f" {in_a_sentence(faults[0])}; stock with no count is taken as planned, and as 0 where"
            " that is less"
        )
        warn(Notice("past-breaks-rules", text, faults[0].site), 3)


def _is_counted(fault: Violation, counts: Counts) -> bool:
    of_an_item = 'the stock of "' in fault.message
    return fault.rule.startswith(_ON_STOCK) and any(
        name == fault.site and (not of_an_item or f'of "{item}"' in fault.message)
        for _, name, item in counts
    )


def warn_of_overfull(rolled: AnyInstance, counts: Counts) -> None:
    """Name the way on where a count is so high that no plan can keep a site's limits."""
    if not isinstance(rolled, Instance) or rolled.product:
        return
    names = {name for table, name, _ in counts if table == "sites"}
    for site in (site for site in rolled.sites if site.id in names):
        if excess := overflow(
            rolled, site, idle_stock(rolled, site)[rolled.routing_periods[0] - 1]
        ):
            said = (
                f'even after its first demand, the count at "{site.id}" is {amount(excess)} over'
                " its limit, so the new instance has no valid plan; raise that limit, or solve it"
                " with `--partial PLAN`, which leaves the site alone until its stock fits"
            )
            warn(Notice("count-over-limit", said, site.id), 3)
