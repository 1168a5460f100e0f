"""What a plan does that is allowed by a default, but that its reader may not expect."""

from collections.abc import Iterator

from matheur.checker import check
from matheur.checker.verdict import Verdict, limit_tolerance
from matheur.instance import AnyInstance, Instance
from matheur.instance.records import Site
from matheur.instance.values import for_item, for_item_by_period
from matheur.notices import Notice
from matheur.plan import Plan
from matheur.wording import amount, amounts_apart, counted, period_name

_NEXT_TO_NOTHING = 0.1  # of a period's usual demand


def remarks(instance: AnyInstance, plan: Plan, verdict: Verdict | None = None) -> list[Notice]:
    """Return notes on a plan. Each names the setting that decides, and stating it ends the note."""
    if not isinstance(instance, Instance) or plan.is_absent:
        return []
    return [*_overfilled(instance, plan, verdict), *_fractions(instance, plan)]


def empty_ending(instance: AnyInstance, verdict: Verdict) -> list[Notice]:
    """Return a note if a plan leaves most customers with nothing, and nobody has asked for more."""
    if not isinstance(instance, Instance) or "look_ahead" in instance.model_fields_set:
        return []
    customers = [site for site in instance.sites if site.demand and instance.periods > 1]
    empty = sum(_ends_empty(instance, site, verdict.stock) for site in customers)
    if 2 * empty <= len(customers):
        return []
    return [
        Notice(
            "ends-empty",
            f"The plan leaves {empty} of {counted(len(customers), 'site')} with nothing to spare at"
            " the end, which makes the periods after it dear or impossible. If the business goes"
            " on, set look_ahead to a few periods.",
            "look_ahead",
        )
    ]


def _ends_empty(instance: Instance, site: Site, stock: dict[tuple[str, str], list[float]]) -> bool:
    spare = []
    for item in instance.item_ids:
        if for_item(site.final_stock, item, 0.0):
            return False
        demand = for_item_by_period(site.demand, item, len(instance.routing_periods))
        if any(demand):
            left = stock[site.id, item][-1] - for_item(site.min_stock, item, 0.0)
            spare.append(left * len(demand) / sum(demand))
    return bool(spare) and max(spare) < _NEXT_TO_NOTHING


def _overfilled(instance: Instance, plan: Plan, verdict: Verdict | None) -> Iterator[Notice]:
    chosen = "storage_check" in instance.model_fields_set or instance.policy == "order-up-to"
    limited = {site.id: site for site in instance.sites if site.storage is not None}
    if chosen or instance.problem == "assembly" or not limited:
        return
    stock, size = (verdict or check(instance, plan)).stock, {i.id: i.size for i in instance.items}
    overfills = []
    for route in plan.routes:
        for stop in (stop for stop in route.stops if stop.site in limited):
            site, volume, before = limited[stop.site], 0.0, route.period - 2
            for i, of_a_unit in size.items():
                opening = (
                    stock[site.id, i][before] if before >= 0 else for_item(site.initial, i, 0.0)
                )
                volume += of_a_unit * (opening + stop.quantities.get(i, 0.0))
            storage = site.storage or 0.0
            is_over = volume > storage + limit_tolerance(storage)
            if is_over and any(size[item] * q for item, q in stop.quantities.items()):
                overfills.append((volume, storage, site.id, route.period))
    if overfills:
        volume, storage, name, period = max(overfills, key=lambda found: found[0] - found[1])
        held, room = amounts_apart(volume, storage)
        others = f", as at {counted(len(overfills) - 1, 'other stop')}" * (len(overfills) > 1)
        yield Notice(
            "overfilled",
            f'Just after the delivery in {period_name(period, instance.dates)}, "{name}" holds'
            f" {held}, which is over its storage of {room}{others}. Storage is only checked at the"
            ' end of a period. If a delivery must fit, set storage_check to "on-delivery".',
            name,
        )


def _fractions(instance: Instance, plan: Plan) -> Iterator[Notice]:
    if "whole_units" in instance.model_fields_set:
        return
    lots = [(lot.item, lot.quantity) for lot in plan.production]
    loads = [load for r in plan.routes for stop in r.stops for load in stop.quantities.items()]
    parted = next(((item, q) for item, q in lots + loads if abs(q - round(q)) > 0.005), None)
    wanted: list[object]
    wanted = [instance.product.demand] if instance.product else [s.demand for s in instance.sites]
    wanted += [order.quantities for order in instance.orders]
    if parted and all(map(_is_whole, wanted)):
        yield Notice(
            "fractions",
            f'The plan has fractions of a unit, such as {amount(parted[1])} of "{parted[0]}". For'
            " whole numbers, set whole_units to true.",
            "whole_units",
        )


def _is_whole(value: object) -> bool:
    if isinstance(value, dict | tuple):
        return all(map(_is_whole, value.values() if isinstance(value, dict) else value))
    return isinstance(value, float) and value.is_integer()
