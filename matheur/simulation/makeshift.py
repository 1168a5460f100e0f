"""Easier instances, for a day on which a simulation finds no plan that keeps every rule."""

from collections.abc import Iterator
from itertools import accumulate
from typing import TypeVar

from matheur.instance import AnyInstance, Instance, TruckloadInstance
from matheur.instance.values import by_period
from matheur.methods.partial.easing import eased, price_of_a_lost_sale
from matheur.validation import Record

R = TypeVar("R", bound=Record)
_SHARES = 1.0, 0.8, 0.6, 0.3  # of the demand, where no sale can be lost
_ON_STOCK = "storage", "max_stock", "min_stock", "final_stock"


def easier(instance: AnyInstance) -> Iterator[AnyInstance]:
    """Yield instances that ask less and less, with the same vehicles, roads and lines."""
    if isinstance(instance, TruckloadInstance):
        yield from (_with_less_to_send(instance, share) for share in _SHARES)
    elif instance.product:
        yield from (_with_less_to_assemble(instance, share) for share in _SHARES)
    else:
        if any(plant.expiring for plant in instance.plants):  # stock does not spoil here
            yield instance.replace(plants=[x.replace(expiring=None) for x in instance.plants])
        yield _with_lost_sales(instance)


def _with_lost_sales(instance: Instance) -> Instance:
    """Any sale may be lost, at a high price. The reserves stay, or tomorrow would be no better."""
    lenient = eased(instance, price_of_a_lost_sale(instance))
    sites = zip(lenient.sites, instance.sites, strict=True)
    return lenient.replace(
        sites=[site.replace(demand_sd=own.demand_sd) for site, own in sites],
        items=[_without(item, ("plant_life",)) for item in instance.items],
        plants=[_without(plant, _ON_STOCK) for plant in lenient.plants],
    )


def _with_less_to_assemble(instance: Instance, share: float) -> Instance:
    assert instance.product is not None
    demand = [share * amount for amount in by_period(instance.product.demand, instance.periods)]
    return instance.replace(
        product=instance.product.replace(demand=demand, storage=None),
        plants=[_without(instance.plants[0], _ON_STOCK)],
        sites=[_without(site, _ON_STOCK) for site in instance.sites],
    )


def _with_less_to_send(instance: TruckloadInstance, share: float) -> TruckloadInstance:
    """What no truck can bring in time is taken to be there."""
    centres, periods = [], instance.periods
    for centre in instance.centres:
        demand = [share * amount for amount in by_period(centre.demand, periods)]
        transits = (lane.transit for lane in instance.lanes if lane.centre == centre.id)
        flows = zip(demand, by_period(centre.incoming, periods), strict=True)
        needs = [*accumulate(sold - due for sold, due in flows)]
        initial = max([centre.initial, *needs[: min(transits, default=periods + 1) - 1]])
        centres.append(_without(centre, _ON_STOCK).replace(demand=demand, initial=initial))
    plants = [_without(plant, _ON_STOCK) for plant in instance.plants]
    return instance.replace(centres=centres, plants=plants)


def _without(record: R, keys: tuple[str, ...]) -> R:
    return record.replace(**dict.fromkeys(record.model_fields_set & {*keys}))
