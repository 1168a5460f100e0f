"""How a plan differs from the start that it was made from, and what that is charged."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from matheur.plan import Plan
from matheur.wording import counted, listed

_SAME_QUANTITY = 1e-6
Driver = tuple[str, int | str]  # a type and a number or, in truckload, a truck and its plant


class Visit(NamedTuple):
    """A site in a period, however many stops it has. In truckload, the period of departure."""

    period: int
    site: str


@dataclass(frozen=True)
class ChangeCost:
    """A price on each visit in `periods` that is added, dropped, reassigned or put out of order."""

    price: float
    start: Plan
    periods: range

    def of(self, plan: Plan) -> float:
        changes = Changes.between(self.start, plan)
        visits = *changes.added, *changes.dropped, *changes.other_vehicle, *changes.other_order
        return self.price * sum(visit.period in self.periods for visit in visits)


@dataclass(frozen=True)
class Changes:
    """What a plan does otherwise than its start. Each visit is a pair of a period and a site.

    Attributes:
        kept: The visits that both make.
        added: The visits that only the new plan makes.
        dropped: The visits that only the start makes, to sites that the instance still has.
        other_vehicle: The kept visits that another vehicle makes.
        other_quantity: The kept visits that move other quantities, or serve other orders.
        lots: How many lots are new, gone, or of another size.
        cost: What `change_cost` charges, or None without it.
        other_order: The visits that keep their vehicle, but follow one that they came before.
        reordered: The period and the name of each vehicle that has such a visit.
    """

    kept: tuple[Visit, ...]
    added: tuple[Visit, ...]
    dropped: tuple[Visit, ...]
    other_vehicle: tuple[Visit, ...]
    other_quantity: tuple[Visit, ...]
    lots: int
    cost: float | None = None
    other_order: tuple[Visit, ...] = ()
    reordered: tuple[tuple[int, str], ...] = ()

    @classmethod
    def between(cls, start: Plan, plan: Plan, cost: float | None = None) -> "Changes":
        """Compare two plans whose periods are numbered alike."""
        old, new = services(start), services(plan)
        kept, lots = sorted(old.keys() & new.keys()), (_lots(start), _lots(plan))
        disorder = sorted(_out_of_order(old, new))
        drivers = {driver for made in (*old.values(), *new.values()) for driver in made.vehicles}
        return cls(
            kept=tuple(kept),
            added=tuple(sorted(new.keys() - old.keys())),
            dropped=tuple(sorted(old.keys() - new.keys())),
            other_vehicle=tuple(v for v in kept if old[v].vehicles != new[v].vehicles),
            other_quantity=tuple(v for v in kept if _differences(old[v].loads, new[v].loads)),
            lots=_differences(*lots),
            cost=cost,
            other_order=tuple(visit for _, visit in disorder),
            reordered=tuple(dict.fromkeys((v.period, _name(d, drivers)) for d, v in disorder)),
        )

    @property
    def kept_share(self) -> float:
        """The share of the start's visits that are kept, from 0 to 1."""
        before = len(self.kept) + len(self.dropped)
        return len(self.kept) / before if before else 1.0

    def __str__(self) -> str:
        said = [
            f"Of the start's {counted(len(self.kept) + len(self.dropped), 'visit')}, the plan keeps"
            f" {len(self.kept)} and drops {len(self.dropped)}, and it adds {len(self.added)}."
        ]
        if self.other_vehicle or self.other_quantity:
            said.append(
                f"The vehicle differs at {counted(len(self.other_vehicle), 'kept visit')}, and the"
                f" quantities at {len(self.other_quantity)}."
            )
        if self.reordered:
            named = [f"{name} in period {period}" for period, name in self.reordered]
            said.append(f"The stops come in another order for {listed(named)}.")
            said.append("To keep a vehicle's day as it is, mark its route as locked in the start.")
        if self.lots:
            said.append(f"It changes {counted(self.lots, 'lot')}.")
        return " ".join(said)


@dataclass
class Service:
    """How a visit is made. `position` is that of its last stop, within a vehicle's day."""

    vehicles: set[Driver] = field(default_factory=set)
    loads: dict[object, float] = field(default_factory=lambda: defaultdict(float))
    position: int = 0


def services(plan: Plan) -> dict[Visit, Service]:
    found = defaultdict[Visit, Service](Service)
    for number, day in plan.numbered_days():
        stops = ((plan.routes[at], stop) for at in day for stop in plan.routes[at].stops)
        for position, (route, stop) in enumerate(stops):
            service = found[Visit(route.period, stop.site)]
            service.vehicles.add((route.vehicle, number))
            service.position = position
            for item, quantity in stop.quantities.items():
                service.loads[item] += quantity
            service.loads.update((("order", name), 1.0) for name in stop.orders)
    for trip in (trip for trip in plan.shipments if trip.count):
        service = found[Visit(trip.period, trip.centre)]
        service.vehicles.add((trip.truck, trip.plant))
        service.loads[trip.truck] += trip.count
    return found


def _out_of_order(
    old: dict[Visit, Service], new: dict[Visit, Service]
) -> Iterator[tuple[Driver, Visit]]:
    days = defaultdict[tuple[int, Driver], list[Visit]](list)
    for visit, service in sorted(new.items(), key=lambda entry: entry[1].position):
        if visit in old and len(service.vehicles) == 1 and service.vehicles == old[visit].vehicles:
            days[visit.period, next(iter(service.vehicles))].append(visit)
    for (_, driver), visits in days.items():
        for before, visit in pairwise(visits):
            if old[visit].position < old[before].position:
                yield driver, visit


def _name(driver: Driver, drivers: set[Driver]) -> str:
    vehicle, number = driver
    return vehicle if number == 1 and (vehicle, 2) not in drivers else f"{vehicle} #{number}"


def _lots(plan: Plan) -> dict[object, float]:
    lots = defaultdict[object, float](float)
    for lot in plan.production:
        lots[lot.period, lot.plant, lot.item] += lot.quantity
    return lots


def _differences(old: dict[object, float], new: dict[object, float]) -> int:
    return sum(abs(old.get(key, 0) - new.get(key, 0)) > _SAME_QUANTITY for key in old | new)
