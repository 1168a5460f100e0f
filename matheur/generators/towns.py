"""A map of shops in towns round a plant, and simple routes on it."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from matheur.generators.documents import Whole

Floats = NDArray[np.float64]

_PLANT = np.array([47.3, 2.6])
_EARTH_RADIUS = 6371.0
_FARTHEST_TOWN, _WIDEST_TOWN = 130.0, 20.0  # km, so that a return trip fits in a shift


@dataclass(frozen=True)
class Region:
    """`places` holds latitude and longitude: of the first plant, the sites, and any other plants.

    `sweep` lists the sites by town, and `plants` holds the plants' nodes in `places`.
    """

    places: Floats
    sweep: Whole
    plants: tuple[int, ...] = (0,)

    def with_plants(self, rng: np.random.Generator, count: int) -> "Region":
        """Add plants until there are `count`, near sites that lie evenly along the sweep."""
        shares = (np.arange(count - 1) + rng.random()) / max(count - 1, 1)
        near = self.places[self.sweep[(shares * len(self.sweep)).astype(np.int64)] + 1]
        added = (near + rng.normal(0, 0.03, near.shape)).round(5)
        nodes = range(len(self.places), len(self.places) + len(added))
        return replace(self, places=np.vstack([self.places, added]), plants=(0, *nodes))

    def nearest_plants(self) -> Whole:
        """Return [site]: the position in `plants` of the nearest."""
        sites = np.arange(len(self.sweep)) + 1
        away = [self.kilometres(np.full_like(sites, plant), sites) for plant in self.plants]
        return np.asarray(np.argmin(away, axis=0))

    def kilometres(self, start: Whole, end: Whole) -> Floats:
        """Return the great-circle distances between pairs of nodes."""
        (lat, lon), (lat2, lon2) = np.radians(self.places[start].T), np.radians(self.places[end].T)
        chord = np.sin((lat2 - lat) / 2) ** 2
        chord += np.cos(lat) * np.cos(lat2) * np.sin((lon2 - lon) / 2) ** 2
        return np.asarray(2 * _EARTH_RADIUS * np.arcsin(np.sqrt(chord)))


def draw_region(rng: np.random.Generator, sites: int) -> Region:
    """Place the sites: a few cities, many small towns, and one site in ten in the country."""
    towns = max(1, round(0.8 * sites**0.5))
    reach = min(_FARTHEST_TOWN, 25 + 4 * sites**0.5)
    bearing = np.sort(rng.uniform(0, 2 * np.pi, towns))
    centres = reach * rng.uniform(0, 1, towns) ** 0.6 * np.exp(1j * bearing)
    weight = 1 / (1 + rng.permutation(towns))
    town = rng.choice(towns, sites, p=weight / weight.sum())
    spread = np.where(rng.random(sites) < 0.1, 10, 1 + 4 * weight[town] ** 0.5)
    radius = np.minimum(rng.rayleigh(spread), _WIDEST_TOWN)
    angle = rng.uniform(0, 2 * np.pi, sites)
    offset = np.append(0, centres[town] + radius * np.exp(1j * angle))
    north_east = np.column_stack([offset.imag, offset.real / np.cos(np.radians(_PLANT[0]))])
    places = (_PLANT + np.degrees(north_east / _EARTH_RADIUS)).round(5)
    return Region(places, np.lexsort((angle, town)))


def sweep_routes(
    region: Region, plant: int, load: Floats, service: Floats, limits: tuple[float, float, float]
) -> list[list[int]]:
    """Cut the sweep of the sites that have a load into routes, driven at a kilometre a minute.

    The limits are on a route's load, its minutes, and the minutes from its first stop to its last.
    """
    capacity, shift, span = limits
    sites = region.sweep[load[region.sweep] > 0]
    home = region.kilometres(np.full_like(sites, plant), sites + 1)
    hop = region.kilometres(np.roll(sites, 1) + 1, sites + 1)
    columns = (column.tolist() for column in (sites, load[sites], service[sites], home, hop))
    routes: list[list[int]] = []
    carried = minutes = first_stop = 0.0
    for site, drop, stay, from_plant, from_last in zip(*columns, strict=True):
        carried, minutes = carried + drop, minutes + from_last + stay
        late = minutes + from_plant > shift or minutes - stay - first_stop > span
        if not routes or carried > capacity or late:
            routes.append([])
            carried, minutes, first_stop = drop, from_plant + stay, from_plant
        routes[-1].append(site)
    return routes
