"""Takes out the stops that move nothing, unless driving through is cheaper or the only way."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise, starmap

from matheur.arrays.breaks import Breaks
from matheur.checker import check
from matheur.checker.names import foreign_names
from matheur.checker.roads import RoadMap
from matheur.checker.vehicles import DayChecker
from matheur.checker.verdict import Verdict
from matheur.instance import AnyInstance, Instance
from matheur.plan import Plan, Route

_NOISE = 1 + 1e-12  # a stop on the straight way is not cheaper
_LONGEST_CUT = 16  # empty stops that are tried together, beside all those between two loaded ones


def without_useless_stops(
    instance: AnyInstance, plan: Plan, frozen: int = 0
) -> tuple[Plan, Verdict]:
    """Return a plan without useless stops after its first `frozen` periods, and its verdict.

    A plan that has none is returned as the same object, and locked days stay as they are. A visit
    that moves nothing serves no stock rule: under order-up-to it finds the storage full, which is
    as valid without it.
    """
    suspects = any(route.period > frozen and _has_empty_stops(route) for route in plan.routes)
    if suspects and isinstance(instance, Instance) and not any(foreign_names(instance, plan)):
        shortcuts, routes = _Shortcuts(instance), dict(enumerate(plan.routes))
        for day in plan.days():
            if routes[day[0]].period > frozen and not any(routes[n].locked for n in day):
                routes.update(zip(day, shortcuts.taken([routes[n] for n in day]), strict=True))
        kept = tuple(route for route in routes.values() if route.stops or route.period <= frozen)
        plan = plan if kept == plan.routes else plan.model_copy(update={"routes": kept})
    return plan, check(instance, plan)


def _has_empty_stops(route: Route) -> bool:
    return not route.stops or any(stop.is_empty for stop in route.stops)


class _Shortcuts:
    """A shortcut that is neither longer nor slower breaks no rule. The checker judges the rest."""

    def __init__(self, instance: Instance) -> None:
        self._roads, self._checker = RoadMap(instance), DayChecker(instance)
        self._pays_for_distance = {v.id for v in instance.fleet if v.cost_per_distance}
        # Their breaks must be placed anew, or their routes do not each go there and back.
        self._has_whole_days = {
            v.id for v in instance.fleet if v.break_time or v.loads_at or v.ends != "plant"
        }
        self._breaks = Breaks(instance)

    def taken(self, day: list[Route]) -> list[Route]:
        """Return a day's routes without their useless stops. One that moves nothing has none."""
        shorter = self._taken(day)
        if shorter == day or day[0].vehicle not in self._has_whole_days:
            return shorter
        if not (left := [route for route in shorter if route.stops]):
            return shorter
        cost = self._checker.cost(left := self._breaks.placed(left))
        if cost > self._checker.cost(day) * _NOISE:
            return day
        return [left.pop(0) if route.stops else route for route in shorter]

    def _taken(self, day: list[Route]) -> list[Route]:
        day = [r.with_stops(()) if all(stop.is_empty for stop in r.stops) else r for r in day]
        while any(stop.is_empty for route in day for stop in route.stops):
            before = day.copy()  # one shortcut can make room or time for another
            for number in range(len(day)):
                day[number] = self._swept(day, number)
            if day == before:
                break
        return day

    def _swept(self, day: list[Route], number: int) -> Route:
        """Drive along a route, and before each stop skip as many empty ones as can be."""
        stops, nodes = day[number].stops, self._roads.round_trip(day[number])
        empty = [False, *(stop.is_empty for stop in stops), False]

        def cost(kept: list[int], ahead: int) -> float:
            route = day[number].with_stops(
                [*(stops[at - 1] for at in kept[1:]), *stops[ahead - 1 :]]
            )
            routes = [r for r in (*day[:number], route, *day[number + 1 :]) if r.stops]
            return self._checker.cost(self._breaks.placed(routes))

        kept, in_a_row = [0], 0  # positions in `nodes`, of which the last `in_a_row` are empty
        for position in range(1, len(nodes)):
            counts = [*range(min(in_a_row, _LONGEST_CUT), 0, -1)]
            if in_a_row > _LONGEST_CUT and not empty[position]:
                counts.insert(0, in_a_row)
            for count in counts:
                detour = [nodes[at] for at in (*kept[-count - 1 :], position)]
                is_longer = _is_worse(self._roads.distance, detour)
                if is_longer and day[number].vehicle in self._pays_for_distance:
                    continue
                if is_longer or _is_worse(self._roads.travel_time, detour):
                    after = cost(kept[:-count], position)
                    if math.isinf(after) or after > cost(kept, position) * _NOISE:
                        continue
                del kept[-count:]
                in_a_row -= count
                break
            kept.append(position)
            in_a_row = in_a_row + 1 if empty[position] else 0
        return day[number].with_stops([stops[position - 1] for position in kept[1:-1]])


def _is_worse(measure: Callable[[int, int], float], detour: Sequence[int]) -> bool:
    """Return whether the direct road is missing, or takes more than a detour."""
    direct = measure(detour[0], detour[-1])
    return math.isinf(direct) or direct > sum(starmap(measure, pairwise(detour))) * _NOISE
