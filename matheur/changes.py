"""How a plan differs from the start that it was made from, and what that is charged."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from matheur.plan import Plan
from matheur.wording import counted

_SAME_QUANTITY = 1e-6


class Visit(NamedTuple):
    """A site in a period, however many stops it has. In truckload, the period of departure."""

    period: int
    site: str


@dataclass(frozen=True)
class ChangeCost:
    """A price on each visit in `periods` that a plan adds to the start's `visits`, or drops."""

    price: float
    visits: frozenset[Visit]
    periods: range

    @classmethod
    def near(cls, start: Plan, price: float, periods: range) -> "ChangeCost":
        return cls(price, _visits_in(start, periods), periods)

    def of(self, plan: Plan) -> float:
        return self.price * len(_visits_in(plan, self.periods) ^ self.visits)


def _visits_in(plan: Plan, periods: range) -> frozenset[Visit]:
    routes = (route for route in plan.routes if route.period in periods)
    return frozenset(Visit(route.period, stop.site) for route in routes for stop in route.stops)


@dataclass(frozen=True)
class Changes:
    """What a plan does otherwise than its start. Each visit is a pair of a period and a site.

    Attributes:
        kept: The visits that both make.
        added: The visits that only the new plan makes.
        dropped: The visits that only the start makes, to sites that the instance still has.
        other_vehicle: The kept visits that another vehicle makes.
        other_quantity: The kept visits that move other quantities.
        lots: How many lots are new, gone, or of another size.
        cost: What `change_cost` charges for the added and dropped visits, or None without it.
    """

    kept: tuple[Visit, ...]
    added: tuple[Visit, ...]
    dropped: tuple[Visit, ...]
    other_vehicle: tuple[Visit, ...]
    other_quantity: tuple[Visit, ...]
    lots: int
    cost: float | None = None

    @classmethod
    def between(cls, start: Plan, plan: Plan, cost: float | None = None) -> "Changes":
        """Compare two plans whose periods are numbered alike."""
        old, new = _services(start), _services(plan)
        kept, lots = sorted(old.keys() & new.keys()), (_lots(start), _lots(plan))
        return cls(
            kept=tuple(kept),
            added=tuple(sorted(new.keys() - old.keys())),
            dropped=tuple(sorted(old.keys() - new.keys())),
            other_vehicle=tuple(v for v in kept if old[v].vehicles != new[v].vehicles),
            other_quantity=tuple(v for v in kept if _differences(old[v].loads, new[v].loads)),
            lots=_differences(*lots),
            cost=cost,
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
        if self.lots:
            said.append(f"It changes {counted(self.lots, 'lot')}.")
        return " ".join(said)


class _Service(NamedTuple):
    vehicles: set[tuple[str, object]]
    loads: dict[object, float]


def _services(plan: Plan) -> dict[Visit, _Service]:
    services = defaultdict[Visit, _Service](lambda: _Service(set(), defaultdict(float)))
    for number, day in plan.numbered_days():
        for route in (plan.routes[position] for position in day):
            for stop in route.stops:
                service = services[Visit(route.period, stop.site)]
                service.vehicles.add((route.vehicle, number))
                for item, quantity in stop.quantities.items():
                    service.loads[item] += quantity
    for trip in (trip for trip in plan.shipments if trip.count):
        service = services[Visit(trip.period, trip.centre)]
        service.vehicles.add((trip.truck, trip.plant))
        service.loads[trip.truck] += trip.count
    return services


def _lots(plan: Plan) -> dict[object, float]:
    lots = defaultdict[object, float](float)
    for lot in plan.production:
        lots[lot.period, lot.plant, lot.item] += lot.quantity
    return lots


def _differences(old: dict[object, float], new: dict[object, float]) -> int:
    return sum(abs(old.get(key, 0) - new.get(key, 0)) > _SAME_QUANTITY for key in old | new)
