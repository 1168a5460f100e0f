"""A solve that keeps the locked days of its start.

In the rest, their vehicles and orders are gone. What they bring to a site covers its next demand,
and takes room until then. What they take from a plant is the demand of an outlet at its gate.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from matheur.checker import check
from matheur.checker.verdict import Violation, in_a_sentence
from matheur.errors import InputError, refuse
from matheur.instance import Instance
from matheur.instance.records import Vehicle
from matheur.instance.values import by_period
from matheur.notices import Notice
from matheur.plan import Plan, Route
from matheur.replanning.keeping import Kept, inherited, orders_left
from matheur.replanning.locked_stops import SiteAfterLocks
from matheur.replanning.outlets import Outlets
from matheur.result import Result

_MENDED_BY_LOTS = "stock-out", "final_stock", "lead time"
_NO_PROOF = (
    "Nothing is proven, since the rest is planned with a margin around the locked deliveries."
)


class Locks(Kept):
    rest: Instance

    def __init__(self, instance: Instance, plan: Plan) -> None:
        if instance.product:
            raise InputError("start: locked does not apply to assembly; use freeze to keep routes")
        what = (
            f"the {days} locked days" if (days := len(plan.locked_days())) > 1 else "the locked day"
        )
        super().__init__(instance, plan, check(instance, plan), what)
        self._locked, _ = _parted(plan)
        locked = Plan(routes=self._locked)
        alone, self._outlets = check(instance, locked), Outlets(instance, locked)
        refuse(_own_faults(instance, alone.violations))
        stops = defaultdict[str, list[tuple[int, dict[str, float]]]](list)
        for route in self._locked:
            for stop in route.stops:
                stops[stop.site].append((route.period, stop.quantities))
        after = {
            site.id: SiteAfterLocks(instance, site, stops[site.id], alone)
            for site in instance.sites
            if site.id in stops
        }
        room = tuple(taken for site in after.values() for taken in site.room_taken)
        self._is_exact = self._outlets.is_exact and all(site.is_exact for site in after.values())
        self.rest = self._outlets.added_to(
            sites=[after[site.id].site if site.id in after else site for site in instance.sites],
            fleet=list(_fleet_left(instance, locked)),
            orders=orders_left(instance, locked.served_orders()) or None,
            restated=inherited(instance)._replace(room_taken=room),
        )
        self.start = self.rest_of(plan)
        self.offset = self._of_start.cost - check(self.rest, self.start).cost

    def rest_of(self, plan: Plan) -> Plan:
        """Return a plan with the outlets' routes in place of its locked days."""
        return plan.model_copy(update={"routes": (*_parted(plan)[1], *self._outlets.routes)})

    def whole(self, of_rest: Plan) -> Plan:
        free = Plan(routes=[r for r in of_rest.routes if not self._outlets.has(r)])
        routes = sorted([*self._locked, *self._renumbered(free)], key=lambda route: route.period)
        return of_rest.model_copy(update={"routes": tuple(routes)})

    def faults(self, of_rest: Plan) -> tuple[Violation, ...]:
        """Return the rules that a plan for the rest breaks beside the locked days."""
        return check(self._instance, self.whole(of_rest)).violations

    def joined(self, of_rest: Result) -> Result:
        if of_rest.plan:  # a start that runs out of stock gives only an estimate
            self.offset = check(self._instance, self.whole(of_rest.plan)).cost - of_rest.cost
        elif not self._of_start.feasible:
            of_rest = replace(of_rest, bound=None)
        return super().joined(of_rest if self._is_exact else _without_proofs(of_rest))

    def _renumbered(self, free: Plan) -> Iterator[Route]:
        """Yield the routes, with another number for each day that has a locked vehicle's."""
        locked = {(route.period, route.vehicle, route.number) for route in self._locked}
        kinds, days = {key[:2] for key in locked}, free.numbered_days()
        firsts = [(free.routes[day[0]], number) for number, day in days]
        taken = locked | {(route.period, route.vehicle, number) for route, number in firsts}
        for (route, number), (_, day) in zip(firsts, days, strict=True):
            kind = route.period, route.vehicle
            if (*kind, number) in locked:
                number = next(n for n in count(1) if (*kind, n) not in taken)
                taken.add((*kind, number))
            for position in day:
                own = free.routes[position]
                yield own.model_copy(update={"number": number}) if kind in kinds else own


def _parted(plan: Plan) -> tuple[list[Route], list[Route]]:
    """Return the routes of the locked days, and the others. Beside a lock, numbers are stated."""
    locked = plan.locked_routes()
    kinds = {(plan.routes[position].period, plan.routes[position].vehicle) for position in locked}
    parts: tuple[list[Route], list[Route]] = [], []
    for number, day in plan.numbered_days():
        for position in day:
            route = plan.routes[position]
            if (route.period, route.vehicle) in kinds:
                route = route.model_copy(update={"number": number})
            parts[position not in locked].append(route)
    return parts


def _own_faults(instance: Instance, of_locked: tuple[Violation, ...]) -> Iterator[str]:
    """Yield the faults that the locked days cause, and that no other decision can mend."""
    anyway = {(v.rule, v.site, v.period) for v in check(instance, Plan()).violations}
    for fault in of_locked:
        if not (fault.rule in _MENDED_BY_LOTS or (fault.rule, fault.site, fault.period) in anyway):
            cure = "lock its earlier visits too" if fault.rule == "order-up-to" else "change it"
            said = f"start: a locked day breaks a rule: in {in_a_sentence(fault)}"
            yield f"{said}; {cure}, or unlock it"


def _fleet_left(instance: Instance, locked: Plan) -> Iterator[Vehicle]:
    firsts = (locked.routes[day[0]] for day in locked.days())
    busy, periods = Counter((r.vehicle, r.period) for r in firsts), instance.routing_periods
    for vehicle in instance.fleet:
        counts = zip(periods, by_period(vehicle.count, len(periods)), strict=True)
        yield vehicle.replace(count=[n and max(n - busy[vehicle.id, t], 0) for t, n in counts])


def _without_proofs(result: Result) -> Result:
    return replace(
        result,
        status="feasible" if result.plan else "unknown",
        bound=None,
        reasons=(),
        history=tuple(point._replace(bound=None) for point in result.history),
        notes=(*result.notes, Notice("no-proof", _NO_PROOF)),
        ended_by="the method's end" if result.ended_by == "a proof" else result.ended_by,
    )
