"""Rules of single sites, vehicles, plants and items whose easing might allow a plan."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

from matheur.checker.roads import RoadMap
from matheur.instance import Instance
from matheur.instance.keys import Key, Topic, keys_of
from matheur.instance.records import DepotLane
from matheur.validation import Record
from matheur.wording import listed

FOR_LONG_TRIPS = (
    "give such trips a vehicle type of their own, with no count, or with a count of 0 in the"
    " periods that they run into"
)
_MORE = range(1, 5)  # routes or visits that are tried beyond the most that are allowed


class Easing(NamedTuple):
    """New values for some keys of some records. None stands for a key's default."""

    part: str  # the records' key in an instance, "production" for its lines, or "" for itself
    values: dict[str, int | None]
    owners: tuple[str, ...]  # the records' ids
    wording: str

    @property
    def phrase(self) -> str:
        return self.wording.format(listed([f'"{owner}"' for owner in self.owners]))

    def applied(self, instance: Instance) -> Instance:
        if not self.part:
            return instance.replace(**self.values)
        owners = set(self.owners)
        if self.part == "production":
            lines = (x.production and x.production.replace(**self.values) for x in instance.plants)
            pairs = zip(instance.plants, lines, strict=True)
            return instance.replace(plants=[x.replace(production=line) for x, line in pairs])
        records = getattr(instance, self.part)
        eased = [x.replace(**self.values) if _name(x) in owners else x for x in records]
        return instance.replace(**{self.part: eased})

    def narrowed(self, suffices: Callable[["Easing"], bool]) -> "Easing":
        """Leave out each owner without which it still suffices."""
        least = self
        for owner in self.owners if "{}" in self.wording else ():
            fewer = least._replace(owners=tuple(o for o in least.owners if o != owner))
            if fewer.owners and suffices(fewer):
                least = fewer
        return least


def easings(instance: Instance) -> Iterator[list[Easing]]:
    """Yield, for each rule that the instance has, ever larger ways to ease it."""
    limited = [v for v in instance.fleet if v.count is not None]
    yield from _raised(
        "fleet", limited, "max_routes", "let {{}} drive {} routes a day (max_routes)"
    )
    if instance.policy != "order-up-to":
        wording = "let {{}} have {} visits a period (max_visits)"
        yield from _raised("sites", instance.sites, "max_visits", wording)
    if RoadMap(instance).next_days():  # without a unit of time, no day has a length
        wording = f"let a vehicle stay out into the next period: {FOR_LONG_TRIPS}"
        yield [Easing("", {"time_unit": None}, (), wording)]
    wording = "let the lane from {{}} have {} trucks a period (max_per_period)"
    yield from _raised("lanes", instance.lanes, "max_per_period", wording)
    lines = [plant.production for plant in instance.plants if plant.production]
    parts: dict[str, Sequence[Any]] = {"": [instance], "production": lines}
    tables = "sites", "fleet", "plants", "items", "orders", "lanes"
    parts |= {part: getattr(instance, part) for part in tables}
    for part, records in parts.items():
        for wording, keys in _to_drop(type(records[0])).items() if records else ():
            stating = (r for r in records if any(getattr(r, k.name) != k.default for k in keys))
            if owners := tuple(_name(record) or part for record in stating):
                yield [Easing(part, {key.name: None for key in keys}, owners, wording)]


def _name(record: Record) -> str:
    """Return what stands between a record's quotation marks in a sentence."""
    if isinstance(record, DepotLane):
        return f'{record.origin}" to "{record.destination}'
    return str(getattr(record, "id", ""))


def _to_drop(kind: type[Record]) -> dict[str, list[Key]]:
    """Return each piece of advice that a record's keys declare, with the keys that it drops."""
    advice: dict[str, list[Key]] = {}
    for topic, key in product(Topic, keys_of(kind).values()):
        if key.eased and key.topic is topic:
            advice.setdefault(key.eased.format(key=key.name, owners="{}"), []).append(key)
    return advice


def _raised(part: str, records: Sequence[Any], key: str, wording: str) -> Iterator[list[Easing]]:
    if most := {_name(r): getattr(r, key) for r in records if getattr(r, key) is not None}:
        numbers = [max(most.values()) + more for more in _MORE]
        yield [Easing(part, {key: n}, tuple(most), wording.format(n)) for n in numbers]
