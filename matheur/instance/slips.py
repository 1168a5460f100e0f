"""What is allowed in an instance, but is probably a slip."""

import warnings
from collections.abc import Iterator
from itertools import islice

import numpy as np

from matheur.errors import InputWarning
from matheur.instance import AnyInstance, Instance

_MOST_OF_A_KIND = 5
_FAR = 20  # times the usual distance from the middle
_SPIKE = 100  # times a site's next largest demand


def warn_of_slips(instance: AnyInstance) -> AnyInstance:
    """Give a few warnings of each kind, and return the instance."""
    kinds = [_spikes(instance), _odd_ids(instance)]
    if isinstance(instance, Instance) and instance.distance.matrix is None:
        kinds.append(_strays(instance))
    for kind in kinds:
        for slip in islice(kind, _MOST_OF_A_KIND):
            warnings.warn(slip, InputWarning, stacklevel=3)
    return instance


def _strays(instance: Instance) -> Iterator[str]:
    places = [instance.plant, *instance.sites]
    if instance.plant.x is not None or len(places) < 3:
        return
    points = np.array([(place.lat, place.lon) for place in places], dtype=float)
    middle = np.median(points, axis=0)

    def degrees_off(where: np.ndarray) -> np.ndarray:
        return np.asarray(np.hypot(*((where - middle + 180) % 360 - 180).T))

    off, off_if_swapped = degrees_off(points), degrees_off(points[:, ::-1])
    usual = max(float(np.median(off)), 0.05)
    for number in np.flatnonzero((off > 4 * usual) & (off > 1)).tolist():
        place = places[number]
        stray = f'"{place.id}" (lat {place.lat:g}, lon {place.lon:g}) is far from the other places'
        if off_if_swapped[number] < off[number] / 4:
            yield f"{stray}; are its latitude and longitude swapped?"
        elif off[number] > max(_FAR * usual, 5):
            yield f"{stray}; is a sign or a digit wrong?"
    if np.median(np.abs(points[:, 0])) > 71:
        yield "most places lie in polar regions; are latitude and longitude swapped?"


def _spikes(instance: AnyInstance) -> Iterator[str]:
    for site in instance.sites if isinstance(instance, Instance) else instance.centres:
        for demand in site.demand.values() if isinstance(site.demand, dict) else [site.demand]:
            ordered = sorted(demand) if isinstance(demand, tuple) else []
            if len(ordered) > 2 and ordered[-3] > 0 and ordered[-1] >= _SPIKE * ordered[-2]:
                yield (
                    f'"{site.id}" has a demand of {ordered[-1]:g}, and none other above'
                    f" {ordered[-2]:g}; is a decimal mark missing?"
                )


def _odd_ids(instance: AnyInstance) -> Iterator[str]:
    first: dict[str, str] = {}
    for site in instance.sites if isinstance(instance, Instance) else instance.centres:
        if (twin := first.setdefault(" ".join(site.id.casefold().split()), site.id)) != site.id:
            yield f'"{twin}" and "{site.id}" differ only in case or spaces; are they one site?'
        if site.id.casefold() in ("total", "totals", "grand total", "sum"):
            yield f'"{site.id}" is read as a site; is it a row of totals?'
