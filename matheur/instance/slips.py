"""What is allowed in an instance, but is probably a slip."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from matheur.errors import warn
from matheur.instance import AnyInstance, Instance
from matheur.instance.provenance import provenance_of
from matheur.instance.rules import needs_speed
from matheur.notices import Notice
from matheur.wording import amount, listed

_MOST_OF_A_KIND = 5
_FAR = 20  # times the usual distance from the middle
_ABROAD = 20  # degrees from the middle
_SPIKE = 100  # times a site's next largest demand


def warn_of_slips(instance: AnyInstance) -> AnyInstance:
    """Give a few warnings of each kind, and return the instance."""
    for slip in _slips(instance):
        warn(slip, 3)
    return instance


def input_warnings(instance: AnyInstance) -> list[Notice]:
    """Return the warnings about the tables that an instance came from, and about its values."""
    return [*provenance_of(instance).warnings, *_slips(instance)]


def lacks_speed(instance: Instance) -> bool:
    """Whether working days are limited, and nothing says how long a drive takes."""
    return needs_speed(instance) == "max_duration"


def idle_places(instance: AnyInstance) -> tuple[str, list[str]]:
    """Return what gives a place a reason for a visit, and the ids of those that do not state it."""
    key = "supply" if instance.problem == "assembly" else "demand"
    places = () if "orders" in instance.model_fields_set else instance.places  # most wait for one
    return key, [place.id for place in places if key not in place.model_fields_set]


def _slips(instance: AnyInstance) -> list[Notice]:
    kinds = [_forgotten(instance), _spikes(instance), _odd_ids(instance)]
    if isinstance(instance, Instance) and instance.distance.matrix is None:
        far = (stray.question for stray in strays(instance))
        kinds += [far, _polar(instance), _walking_pace(instance)]
    return [slip for kind in kinds for slip in islice(kind, _MOST_OF_A_KIND)]


def _forgotten(instance: AnyInstance) -> Iterator[Notice]:
    key, idle = idle_places(instance)
    if 0 < len(idle) < len(instance.places):
        names = listed([f'"{name}"' for name in idle])
        yield Notice(
            "no-demand",
            f"no {key} is given for {names}, so none is planned for; enter it, or 0 if there is"
            " none",
            idle[0],
        )


def _walking_pace(instance: Instance) -> Iterator[Notice]:
    if instance.plants[0].x is None and (key := needs_speed(instance)):
        yield Notice(
            "no-speed",
            f"{key} is given, but no speed, so each km takes one unit of time; give the"
            " setting speed, such as 50 for km an hour",
            "speed",
        )


class Stray(NamedTuple):
    """A place that is far from the others."""

    number: int  # among the plants and then the sites
    question: Notice
    is_sure: bool  # whether a common slip explains it, and no lorry would drive so far


def strays(instance: Instance) -> Iterator[Stray]:
    places = [*instance.plants, *instance.sites]
    if instance.distance.matrix is not None or places[0].x is not None or len(places) < 3:
        return
    points = np.array([(place.lat, place.lon) for place in places], dtype=float)
    middle = np.median(points, axis=0)

    def degrees_off(where: np.ndarray) -> np.ndarray:
        return np.asarray(np.hypot(*((where - middle + 180) % 360 - 180).T))

    off, off_if_swapped = degrees_off(points), degrees_off(points[:, ::-1])
    off_if_signed = np.minimum(degrees_off(points * (1, -1)), degrees_off(points * (-1, 1)))
    usual = max(float(np.median(off)), 0.05)
    for number in np.flatnonzero((off > 4 * usual) & (off > 1)).tolist():
        place = places[number]
        stray = f'"{place.id}" (lat {place.lat:g}, lon {place.lon:g}) is far from the other places'
        abroad = bool(off[number] > _ABROAD)
        if off_if_swapped[number] < off[number] / 4:
            question = "are its latitude and longitude swapped, or theirs?"
            yield Stray(number, Notice("swapped", f"{stray}; {question}", place.id), abroad)
        elif off[number] > max(_FAR * usual, 5):
            explained = off_if_signed[number] < off[number] / 4 or not points[number].any()
            far = Notice("far-away", f"{stray}; is a sign or a digit wrong?", place.id)
            yield Stray(number, far, abroad and bool(explained))


def _polar(instance: Instance) -> Iterator[Notice]:
    latitudes = [abs(place.lat or 0) for place in (*instance.plants, *instance.sites)]
    if len(latitudes) > 2 and np.median(latitudes) > 71:
        yield Notice(
            "swapped", "most places lie in polar regions; are latitude and longitude swapped?"
        )


def _spikes(instance: AnyInstance) -> Iterator[Notice]:
    for site in instance.places:
        for demand in site.demand.values() if isinstance(site.demand, dict) else [site.demand]:
            ordered = sorted(demand) if isinstance(demand, tuple) else []
            if len(ordered) > 2 and ordered[-3] > 0 and ordered[-1] >= _SPIKE * ordered[-2]:
                yield Notice(
                    "demand-spike",
                    f'"{site.id}" has a demand of {amount(ordered[-1])}, and none other above'
                    f" {amount(ordered[-2])}; is a decimal mark missing?",
                    site.id,
                )


def _odd_ids(instance: AnyInstance) -> Iterator[Notice]:
    first: dict[str, str] = {}
    for site in instance.places:
        if (twin := first.setdefault(" ".join(site.id.casefold().split()), site.id)) != site.id:
            said = f'"{twin}" and "{site.id}" differ only in case or spaces; are they one site?'
            yield Notice("similar-ids", said, site.id)
        if site.id.casefold() in ("total", "totals", "grand total", "sum"):
            said = f'"{site.id}" is read as a site; is it a row of totals?'
            yield Notice("total-as-site", said, site.id)
