"""Takes out the stops that move nothing, unless driving through is cheaper or the only way."""

import math
from collections.abc import Sequence
from itertools import pairwise

from matheur.checker import check
from matheur.checker.roads import RoadMap
from matheur.checker.verdict import Verdict
from matheur.instance import AnyInstance, Instance
from matheur.instance.records import Vehicle
from matheur.plan import Plan, Route, Stop

_NOISE = 1e-12  # relative: a stop on the straight way is not cheaper
_LONGEST_CUT = 16  # empty stops that are tried together, beside all those between two loaded ones


def without_useless_stops(
    instance: AnyInstance, plan: Plan, frozen: int = 0
) -> tuple[Plan, Verdict]:
    """Return a plan without useless stops after its first `frozen` periods, and its verdict.

    A plan that has none is returned as the same object. A visit that moves nothing serves no stock
    rule: under order-up-to it finds the storage full, which is as valid without it.
    """
    shortened = _shortened(instance, plan, frozen)
    verdict = check(instance, shortened)
    # The checker has the last word, so that no rule that is unknown here can cost a valid plan.
    if shortened is not plan and (not verdict.feasible or _pays_for_time(instance)):
        whole = check(instance, plan)
        if whole.feasible and (not verdict.feasible or whole.cost * (1 + _NOISE) < verdict.cost):
            return plan, whole
    return shortened, verdict


def _pays_for_time(instance: AnyInstance) -> bool:
    return isinstance(instance, Instance) and any(v.cost_per_time for v in instance.fleet)


def _shortened(instance: AnyInstance, plan: Plan, frozen: int) -> Plan:
    if not isinstance(instance, Instance):
        return plan
    suspects = [route.period > frozen and _has_empty_stops(route) for route in plan.routes]
    if not any(suspects):
        return plan
    shortcuts = _Shortcuts(instance)
    routes = [
        shortcuts.taken(route) if suspect else route
        for route, suspect in zip(plan.routes, suspects, strict=True)
    ]
    if all(new is old for new, old in zip(routes, plan.routes, strict=True)):
        return plan
    return plan.model_copy(update={"routes": tuple(route for route in routes if route)})


def _has_empty_stops(route: Route) -> bool:
    return not route.stops or any(map(_is_empty, route.stops))


def _is_empty(stop: Stop) -> bool:
    return not any(stop.quantities.values())


class _Shortcuts:
    """Works on the checker's nodes, in which the plants come before the sites."""

    def __init__(self, instance: Instance) -> None:
        self._roads = RoadMap(instance)
        self._sites = {site.id for site in instance.sites}
        self._service = [0.0] * len(instance.plants) + [s.service_time for s in instance.sites]
        self._fleet = {vehicle.id: vehicle for vehicle in instance.fleet}

    def taken(self, route: Route) -> Route | None:
        """Return a route without its useless stops, or None if it moves nothing at all."""
        if route.vehicle not in self._fleet or any(s.site not in self._sites for s in route.stops):
            return route  # for the checker to refuse
        if all(map(_is_empty, route.stops)):
            return None
        stops = route.stops
        # One shortcut can make room or time for another.
        while len(fewer := self._sweep(stops, self._fleet[route.vehicle])) < len(stops):
            stops = fewer
        return route if stops is route.stops else route.model_copy(update={"stops": stops})

    def _sweep(self, stops: tuple[Stop, ...], vehicle: Vehicle) -> tuple[Stop, ...]:
        """Drive along the route, and before each stop skip as many empty ones as can be."""
        nodes = self._roads.path(vehicle.id, stops)
        empty = [False, *map(_is_empty, stops), False]
        spare_time = math.inf
        if vehicle.max_duration is not None:
            spare_time = vehicle.max_duration * (1 + _NOISE) - self._duration(nodes)
        kept, in_a_row = [0], 0  # positions in `nodes`, of which the last `in_a_row` are empty
        for position in range(1, len(nodes)):
            counts = [*range(min(in_a_row, _LONGEST_CUT), 0, -1)]
            if in_a_row > _LONGEST_CUT and not empty[position]:
                counts.insert(0, in_a_row)
            for count in counts:
                detour = [nodes[at] for at in (*kept[-count - 1 :], position)]
                delay = self._delay_of_skipping(detour, vehicle)
                if delay is not None and (delay <= spare_time or delay <= 0):
                    del kept[-count:]
                    in_a_row, spare_time = in_a_row - count, spare_time - delay
                    break
            kept.append(position)
            in_a_row = in_a_row + 1 if empty[position] else 0
        return tuple(stops[position - 1] for position in kept[1:-1])

    def _delay_of_skipping(self, detour: Sequence[int], vehicle: Vehicle) -> float | None:
        """Return how much longer the direct road takes, or None if it is missing or dearer."""
        direct = self._roads.distance(detour[0], detour[-1])
        around = sum(self._roads.distance(*leg) for leg in pairwise(detour))
        if math.isinf(direct) or (vehicle.cost_per_distance and direct > around * (1 + _NOISE)):
            return None
        if vehicle.max_duration is None:
            return 0.0
        return self._roads.travel_time(detour[0], detour[-1]) - self._duration(detour)

    def _duration(self, nodes: Sequence[int]) -> float:
        driving = sum(self._roads.travel_time(*leg) for leg in pairwise(nodes))
        return driving + sum(self._service[node] for node in nodes[1:-1])
