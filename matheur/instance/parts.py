"""An instance's records, and the checks between them that follow from what their keys declare."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from typing import Any

from matheur.instance.fields import Horizon
from matheur.instance.keys import TIME, Key, keys_of
from matheur.instance.schedules import Schedule
from matheur.validation import Record, suggestion

Records = list[tuple[str, Any]]  # records, each after its place in a message
StockKey = tuple[str, str, str | None]  # a record's table and id, and the item if it has items


def parts_of(record: Record, prefix: str = "") -> Records:
    """Return the records that were given within one, at any depth."""
    parts: Records = []
    for name in tables_in(type(record)):
        part = getattr(record, name) if name in record.model_fields_set else ()
        for n, row in enumerate(part if isinstance(part, tuple) else [part]):
            label = f' ("{row.id}")' if "id" in vars(row) else ""
            place = prefix + name + ("" if row is part else f"[{n}]{label}")
            parts += [(place, row), *parts_of(row, f"{place}.")]
    return parts


@cache
def tables_in(record: type[Record]) -> list[str]:
    """Return the keys that hold a record, or a list of them."""
    types = ((name, key.types - {Schedule}) for name, key in keys_of(record).items())
    return [name for name, kinds in types if any(issubclass(kind, Record) for kind in kinds)]


def disagreements(instance: Horizon, parts: Records) -> Iterator[str]:
    """Yield a message for each repeated or unknown id, key of another problem, and wrong length."""
    ids: dict[str, Counter[str]] = {}
    for table in tables_in(type(instance)):
        if isinstance(rows := getattr(instance, table), tuple):
            ids[table] = Counter(row.id for row in rows if "id" in vars(row))
            for name, count in ids[table].items():
                if count > 1:
                    yield f'{table}: the id "{name}" is used {count} times'
    yield from wrong_length("dates", instance.dates, instance.periods)
    everything: Records = [("", instance), *parts]
    for place, record in everything:
        for title, key in _to_check(record.__class__, instance.problem).items():
            if key.name in record.model_fields_set:
                where, value = f"{place}.{title}".lstrip("."), getattr(record, key.name)
                yield from _of_a_value(instance, ids, where, key, value)


@cache
def _to_check(record: type[Record], problem: str) -> dict[str, Key]:
    return {
        record.model_fields[name].alias or name: key
        for name, key in keys_of(record).items()
        if key.only not in (None, problem) or key.names or key.per_item or key.by or name == "later"
    }


def _of_a_value(
    instance: Horizon, ids: dict[str, Counter[str]], place: str, key: Key, value: Any
) -> Iterator[str]:
    if key.only not in (None, instance.problem):
        yield f"{place}: does not apply to {instance.problem}"
    if key.names:
        noun = "vehicle" if key.names == "fleet" else key.names.removesuffix("s")
        for name in [value] if isinstance(value, str) else value:
            yield from unknown_name(place, noun, name, ids[key.names])
    if "items" in ids and (isinstance(value, dict) or key.name == "later"):
        named = value.keys() if isinstance(value, dict) else {s.item for s in value if s.item}
        for item in sorted(named - ids["items"].keys()):
            yield from unknown_name(place, "item", item, ids["items"])
    if key.by and key.measure != TIME:  # the list of a window may have either of two lengths
        yield from wrong_length(place, value, len(instance.periods_of(key.by)))


def wrong_length(place: str, value: object, expected: int) -> Iterator[str]:
    """Yield a message for each list in a per-period value that has not `expected` entries."""
    if isinstance(value, dict):
        for item, entry in value.items():
            yield from wrong_length(f"{place}.{item}", entry, expected)
    elif isinstance(value, tuple) and len(value) != expected:
        yield f"{place}: has {len(value)} entries, and needs {expected}, one for each period"


def repeated_lanes(ways: Iterable[tuple[str, str]]) -> Iterator[str]:
    """Yield a message for each lane that is given twice, by the ids at its ends."""
    for (start, end), count in Counter(ways).items():
        if count > 1:
            yield f'lanes: the lane from "{start}" to "{end}" is given {count} times'


def unknown_name(place: str, kind: str, name: str, known: Collection[str]) -> Iterator[str]:
    """Yield a message if an id names nothing that is known."""
    if name not in known:
        yield f'{place}: unknown {kind} "{name}"{suggestion(name, sorted(known))}'
