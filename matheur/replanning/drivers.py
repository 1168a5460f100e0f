"""Gives each driver the day of a new plan that is most like the one that they had in the start.

To a method, equal vehicles are interchangeable, and so are the two directions of a route.
"""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import count, pairwise

from matheur.arrays.breaks import Breaks, with_breaks
from matheur.checker.vehicles import DayChecker
from matheur.instance import AnyInstance, Instance
from matheur.instance.values import by_period
from matheur.plan import Plan, Route


@dataclass(eq=False)
class _Day:
    routes: list[Route]
    number: int
    follows: "_Day | None" = None  # the start's day whose driver it has got

    @property
    def vehicle(self) -> str:
        return self.routes[0].vehicle

    @property
    def sites(self) -> list[str]:
        return [stop.site for route in self.routes for stop in route.stops]

    @property
    def usual_sites(self) -> int:
        return len(set(self.sites) & set(self.follows.sites)) if self.follows else 0


def with_usual_drivers(
    instance: AnyInstance, start: Plan, plan: Plan, only_numbers: bool = False
) -> Plan:
    """Return a plan with the start's vehicles, numbers and directions, where that is free.

    With `only_numbers`, every route keeps its type of vehicle and its direction.
    """
    if not isinstance(instance, Instance) or not start.routes:
        return plan
    roster = _Roster(instance, only_numbers)
    old = _days_by_period(start)
    anew = {
        period: iter(roster.routes(old[period], days))
        for period, days in _days_by_period(plan).items()
        if [day.routes for day in days] != [day.routes for day in old[period]]
    }
    routes = tuple(next(anew[r.period]) if r.stops and r.period in anew else r for r in plan.routes)
    if routes == plan.routes:
        return plan
    return with_breaks(instance, plan.model_copy(update={"routes": routes}))


def _days_by_period(plan: Plan) -> defaultdict[int, list[_Day]]:
    days = defaultdict[int, list[_Day]](list)
    for number, positions in plan.numbered_days():
        routes = [plan.routes[position] for position in positions]
        days[routes[0].period].append(_Day(routes, number))
    return days


class _Roster:
    def __init__(self, instance: Instance, only_numbers: bool) -> None:
        self._instance, self._only_numbers = instance, only_numbers
        self._checker, self._breaks = DayChecker(instance), Breaks(instance)
        self._fleet = {vehicle.id: vehicle for vehicle in instance.fleet}

    def routes(self, old: list[_Day], new: list[_Day]) -> list[Route]:
        """Return one period's routes, of other types too if that keeps more sites their driver."""
        ways = [
            self._paired(old, [_Day(day.routes, day.number) for day in new], changes_types)
            for changes_types in (False, True)[: 1 if self._only_numbers else 2]
        ]
        best = max(ways, key=lambda days: sum(day.usual_sites for day in days))
        for day in best:
            if day.follows:
                self._turn_round(day, day.follows)
        is_numbered = any(day.routes[0].number for day in (*old, *new))
        return [
            route
            for vehicle in self._fleet
            for route in _numbered([day for day in best if day.vehicle == vehicle], is_numbered)
        ]

    def _paired(self, old: list[_Day], new: list[_Day], changes_types: bool) -> list[_Day]:
        """The days that share the most sites are paired first."""
        serving = defaultdict[str, list[_Day]](list)
        for day in old:
            for site in day.sites:
                serving[site].append(day)
        shared = Counter((day, was) for day in new for site in day.sites for was in serving[site])
        waiting = set(old)
        for (day, was), _ in shared.most_common():
            if day.follows or was not in waiting:
                continue
            if day.vehicle == was.vehicle or (changes_types and self._moves(day, was.vehicle, new)):
                day.follows = was
                waiting.remove(was)
        return new

    def _moves(self, day: _Day, vehicle: str, days: list[_Day]) -> bool:
        """Give a day to another type, if a vehicle is idle or can swap, and it costs the same."""
        own = self._fleet[day.vehicle]
        if self._fleet[vehicle].plant != own.plant:
            return False
        moved = [route.model_copy(update={"vehicle": vehicle}) for route in day.routes]
        if math.isinf(cost := self._cost(moved)):
            return False
        busy, before = [other for other in days if other.vehicle == vehicle], self._cost(day.routes)
        if len(busy) < self._count(vehicle, moved[0].period) and math.isclose(cost, before):
            day.routes = moved
            return True
        for other in (other for other in busy if not other.follows):
            swapped = [route.model_copy(update={"vehicle": own.id}) for route in other.routes]
            if math.isclose(cost + self._cost(swapped), before + self._cost(other.routes)):
                day.routes, other.routes = moved, swapped
                return True
        return False

    def _turn_round(self, day: _Day, was: _Day) -> None:
        """Reverse each route that runs against the start's order, if it costs the same."""
        rank = {site: position for position, site in enumerate(was.sites)}
        for position, route in enumerate(() if self._only_numbers else day.routes):
            ranks = [rank[stop.site] for stop in route.stops if stop.site in rank]
            if sum(1 if one < other else -1 for one, other in pairwise(ranks)) < 0:
                turned = day.routes.copy()
                turned[position] = route.with_stops(route.stops[::-1])
                if math.isclose(self._cost(turned), self._cost(day.routes)):
                    day.routes = turned

    def _cost(self, day: list[Route]) -> float:
        return self._checker.cost(self._breaks.placed(day))

    def _count(self, vehicle: str, period: int) -> float:
        periods = self._instance.routing_periods
        most = by_period(self._fleet[vehicle].count, len(periods))[periods.index(period)]
        return math.inf if most is None else most


def _numbered(days: list[_Day], is_numbered: bool) -> list[Route]:
    """Return one type's routes in the order of their numbers, which are stated if they must be."""
    taken = {day.follows.number for day in days if day.follows}
    free = (number for number in count(1) if number not in taken)
    by_number = {day.follows.number if day.follows else next(free): day for day in days}
    is_stated = is_numbered or max(by_number, default=0) > len(days)
    return [
        route.model_copy(update={"number": number}) if is_stated else route
        for number, day in sorted(by_number.items())
        for route in day.routes
    ]
