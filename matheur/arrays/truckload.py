"""A truckload instance as a network, and trips as a plan."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import accumulate

import numpy as np

from matheur.instance.truckload import Centre, TruckloadInstance, TruckloadPlant
from matheur.instance.values import by_period
from matheur.kernels.model.problem import Ints
from matheur.kernels.model.tolerances import ABSOLUTE, OF_A_LIMIT, OF_THE_THROUGHPUT
from matheur.lp.truckload.network import ServiceNetwork, Store
from matheur.plan import Plan

Band = tuple[tuple[Fraction, ...], tuple[Fraction, ...] | None, float]  # low, high, tolerance

# The checker's tolerances belong to the bands. Only where a truck is so small that the absolute one
# would stand in for a part of its load is that one cut down, so that no unit gives trips away.
_ABSOLUTE, _OF_A_LIMIT = Fraction(repr(ABSOLUTE)), Fraction(repr(OF_A_LIMIT))
_OF_THE_THROUGHPUT, _MOST_OF_A_LOAD = Fraction(repr(OF_THE_THROUGHPUT)), Fraction(1, 100)


def to_network(instance: TruckloadInstance) -> ServiceNetwork:
    plants = {plant.id: number for number, plant in enumerate(instance.plants)}
    centres = {centre.id: number for number, centre in enumerate(instance.centres)}
    services = [
        (number, kind, plants[lane.plant], centres[lane.centre], lane.transit)
        for number, lane in enumerate(instance.lanes)
        for kind, truck in enumerate(instance.trucks)
        if lane.max_per_period != 0
        and ((types := instance.plants[plants[lane.plant]].trucks) is None or truck.id in types)
    ]
    lane, truck, plant, centre, transit = np.array(services, dtype=np.int64).reshape(-1, 5).T
    sizes = [_exact(kind.capacity) for kind in instance.trucks]
    slack = min([_ABSOLUTE, *(_MOST_OF_A_LOAD * size for size in sizes)])

    def store(mine: Ints, lag: Ints, band: Band) -> Store:
        loads = [sizes[kind] for kind in truck[mine]]
        own = tuple(sorted(set(loads)))
        return Store(mine, lag[mine], own, np.array([*map(own.index, loads)], np.int64), *band)

    sources = tuple(
        store(np.flatnonzero(plant == number), 0 * transit, _band(instance, place, slack))
        for number, place in enumerate(instance.plants)
    )
    sinks = tuple(
        store(np.flatnonzero(centre == number), transit - 1, _band(instance, place, slack))
        for number, place in enumerate(instance.centres)
    )
    cost = 2.0 * transit * np.array([kind.cost_per_period for kind in instance.trucks])[truck]
    most = _most_trips(instance, lane, sources)
    return ServiceNetwork(lane, truck, plant, centre, cost, most, sources, sinks)


def to_plan(instance: TruckloadInstance, network: ServiceNetwork, trips: Ints) -> Plan:
    return Plan(
        shipments=[
            {
                "period": period + 1,
                "from": instance.lanes[network.lane[service]].plant,
                "to": instance.lanes[network.lane[service]].centre,
                "truck": instance.trucks[network.truck[service]].id,
                "count": int(trips[service, period]),
            }
            for period, service in np.argwhere(trips.T).tolist()
        ]
    )


def to_trips(instance: TruckloadInstance, network: ServiceNetwork, plan: Plan) -> Ints:
    """Return [service, period] for a plan, without the shipments that no service can make."""
    service_of = {
        (instance.lanes[lane].plant, instance.lanes[lane].centre, instance.trucks[truck].id): number
        for number, (lane, truck) in enumerate(zip(network.lane, network.truck, strict=True))
    }
    trips = np.zeros_like(network.most)
    for shipment in plan.shipments:
        if (key := (shipment.plant, shipment.centre, shipment.truck)) in service_of:
            trips[service_of[key], shipment.period - 1] += shipment.count
    return trips


def _exact(amount: float) -> Fraction:
    """Return the decimal that was written, not the binary number nearest to it."""
    return Fraction(int(amount)) if amount.is_integer() else Fraction(repr(amount))


def _running_sum(amounts: Iterable[float], start: Fraction) -> list[Fraction]:
    return list(accumulate(map(_exact, amounts), initial=start))[1:]


def _band(instance: TruckloadInstance, place: TruckloadPlant | Centre, slack: Fraction) -> Band:
    """Return the least and the most that can have left a plant, or reached a centre."""
    periods, last, kept = instance.periods, instance.final_period - 1, _exact(place.final_stock)
    storage = None if place.storage is None else _exact(place.storage)
    over = Fraction(0) if storage is None else slack + _OF_A_LIMIT * storage
    room = None if storage is None else storage + over
    if isinstance(place, TruckloadPlant):
        made = _running_sum(by_period(place.supply, periods), _exact(place.initial))
        low = tuple(Fraction(0) if room is None else total - room for total in made)
        short = slack + _OF_THE_THROUGHPUT * 2 * made[-1]  # all comes in once, and leaves once
        most = [total + short for total in made]
        most[: last + 1] = [min(total, most[last] - kept) for total in most[: last + 1]]
        return low, tuple(most), float(max(short, over))
    sold = _running_sum(by_period(place.demand, periods), Fraction(0))
    given = _running_sum(by_period(place.incoming, periods), _exact(place.initial))
    needed = [total - had for total, had in zip(sold, given, strict=True)]
    short = slack + _OF_THE_THROUGHPUT * (sold[-1] + max(sold[-1] + kept, given[-1]))
    high = None if room is None else tuple(total + room for total in needed)
    needed[last] += kept
    return tuple(total - short for total in needed), high, float(max(short, over))


def _most_trips(instance: TruckloadInstance, lane: Ints, plants: Iterable[Store]) -> Ints:
    """Return each lane's limit, or the trips that would take all that the plant has made."""
    limits = [np.inf if x.max_per_period is None else x.max_per_period for x in instance.lanes]
    most = np.repeat(np.array(limits, float)[lane, None], instance.periods, axis=1)
    for plant in plants:
        everything = np.ceil(plant.band[1] / plant.loads[:, None]).clip(max=1e15)
        most[plant.services] = np.minimum(most[plant.services], everything)
    return most.astype(np.int64)
