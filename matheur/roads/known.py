"""The roads that an instance already has, and the units in which the others must join them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from matheur.checker.roads import RoadMap
from matheur.errors import InputError, refuse
from matheur.instance import AnyInstance, Instance
from matheur.instance.limits import beyond_a_matrix
from matheur.instance.provenance import provenance_of, with_provenance
from matheur.instance.records import Distance, Plant, Site
from matheur.instance.rules import has_times, is_on_the_globe
from matheur.instance.values import SECONDS_IN
from matheur.roads.matrices import Floats, Nodes, Units
from matheur.roads.moved import moved_places

_KM_AN_HOUR = 10, 150  # a speed between these can be in no other unit
_DETOURS = 0.85, 5  # the straighter roads are so many times their straight lines, if they are in km


class KnownRoads(NamedTuple):
    """`roads` is [distance or time, from, to], with NaN for what is not known."""

    instance: Instance
    roads: Floats
    units: Units
    is_unit_sure: bool  # or else the given distances are only taken to be in km
    by_position: int = 0  # the rows of a matrix that has no ids, and is too short

    @property
    def places(self) -> list[Plant | Site]:
        return [*self.instance.plants, *self.instance.sites]

    def completed(self) -> Instance:
        """Return the instance with its roads, once all are known."""
        stated = self.instance.distance
        distance = stated.replace(matrix=self.roads[0])
        unit = next(name for name, size in SECONDS_IN.items() if size == self.units.seconds)
        completed = self.instance.replace(
            distance=distance, travel_time=self.roads[1], time_unit=unit
        )
        length = "km" if self.units.metres == 1000 else provenance_of(completed).distance_unit
        return with_provenance(completed, provenance_of(completed)._replace(distance_unit=length))

    def refuse_a_shift(self) -> None:
        """If the last row is that of a place which counts as new, the new ones were put earlier."""
        last, places, lengths = self.by_position - 1, self.places, self.roads[0]
        for node in range(last + 1, len(places)) if last > 0 else ():
            is_elsewhere = (places[node].lat, places[node].lon) != (
                places[last].lat,
                places[last].lon,
            )
            if is_elsewhere and np.allclose(
                lengths[[0, node], [node, 0]], lengths[[0, last], [last, 0]]
            ):
                raise InputError(
                    f'distance.matrix: its last row seems to be that of "{places[node].id}"; put'
                    " new sites after all the others, or leave the matrices out"
                )

    def forget_moved(self, radius: float) -> Nodes:
        """Drop the roads of the places that have moved, and return those."""
        metres = self.roads[0] * self.units.metres
        moved = moved_places(self.places, metres, radius, self.is_unit_sure)
        self.roads[:, moved] = self.roads[:, :, moved] = np.nan
        self.roads[:, moved, moved] = 0
        return moved

    def take_from(self, other: AnyInstance) -> None:
        """Fill in the roads that another instance has between the same coordinates."""
        if not isinstance(other, Instance) or other.distance.matrix is None:
            raise InputError("known: has no roads")
        old, roads = known_in(other), self.roads
        node_at: dict[object, int] = {
            (p.lat, p.lon): node for node, p in enumerate(old.places) if p.lat is not None
        }
        nodes = np.array([node_at.get((place.lat, place.lon), -1) for place in self.places])
        own, theirs = np.flatnonzero(nodes >= 0), nodes[nodes >= 0]
        for matrix, given, size, old_size in zip(
            roads, old.roads, self.units, old.units, strict=True
        ):
            known, offered = matrix[np.ix_(own, own)], given[np.ix_(theirs, theirs)]
            matrix[np.ix_(own, own)] = np.where(np.isnan(known), offered * (old_size / size), known)


def matrices_of(instance: Instance) -> list[Floats | None]:
    return [
        None if m is None else m.values for m in (instance.distance.matrix, instance.travel_time)
    ]


def known_in(
    instance: AnyInstance, listed: Sequence[Floats | None] = (), metres: float | None = None
) -> KnownRoads:
    """Gather an instance's roads, or those `listed` beside it, which may lack the last places."""
    if not isinstance(instance, Instance):
        raise InputError("truckload has no roads, only lanes")
    refuse(beyond_a_matrix("roads", len(instance.sites), "use a detour on straight lines"))
    size, listed = len(instance.plants) + len(instance.sites), listed or matrices_of(instance)
    roads = np.full((2, size, size), np.nan)
    for matrix, given in zip(roads, listed, strict=True):
        np.fill_diagonal(matrix, 0)
        if given is not None:
            matrix[: len(given), : len(given)] = given
    if metres is None and np.isnan(roads[0]).any():
        _require_km(instance, roads[0], listed[0] is not None)
    unit = _time_unit(instance, listed[1] is not None, metres or 1000)
    short = len(listed[0]) if listed[0] is not None and len(listed[0]) < size else 0
    units = Units(metres or 1000, SECONDS_IN[unit])
    return KnownRoads(instance, roads, units, metres is not None, short)


def _time_unit(instance: Instance, has_matrix: bool, metres: float) -> str:
    slowest, fastest = _KM_AN_HOUR
    is_hourly = slowest <= instance.speed * metres / 1000 <= fastest and not has_matrix
    if not instance.time_unit and not is_hourly and (has_matrix or has_times(instance)):
        raise InputError(
            'time_unit: is needed, so that the travel times fit the other times; give "hours",'
            ' "minutes" or "seconds"'
        )
    return instance.time_unit or "hours"


def _require_km(instance: Instance, lengths: Floats, has_matrix: bool) -> None:
    """Where no unit is stated, new distances are in km, and the old ones must be too."""
    plant = instance.plants[0]
    if plant.lat is None:
        return
    if not has_matrix and not is_on_the_globe(instance):
        raise InputError("the places have x and y in an unknown unit; keep only lat and lon")
    straight = RoadMap(instance.model_copy(update={"distance": Distance()}))
    ends = np.flatnonzero(np.isfinite(lengths[0])).tolist() if plant.x is None else []
    ratios = [lengths[0, end] / km for end in ends if (km := straight.distance(0, end)) > 0.5]
    if ratios and not _DETOURS[0] <= (usual := np.quantile(ratios, 0.2)) <= _DETOURS[1]:
        raise InputError(
            f"the given distances are about {usual:.2g} times the straight lines in km; in a table"
            " state their unit, and in JSON convert them to km or leave them out"
        )
