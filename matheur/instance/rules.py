"""Which rules an instance has, from what its keys declare."""

from collections.abc import Callable, Iterator, Sequence

from matheur.instance.fields import Horizon, RoutingFields
from matheur.instance.keys import Key, Topic, keys_of
from matheur.instance.parts import tables_in
from matheur.instance.values import differs
from matheur.validation import Record

_ON_THE_DRIVE = {"latest", "pause_from", "cost_per_time", "overtime_cost", "max_driving"}
_ON_THE_DRIVE |= {"break_after_driving", "break_after_work"}


def rules_in_use(instance: Horizon, topic: Topic) -> list[str]:
    """Return an instance's rules of one topic."""
    return keys_in_use(instance, lambda name, key: key.topic is topic)


def keys_in_use(instance: Horizon, wanted: Callable[[str, Key], bool]) -> list[str]:
    """Return the wanted keys that can bind or cost something, by names such as "sites[].latest".

    The keys within `plants` are named as those of a lone `plant` and its `production` are.
    """

    def binds(key: Key, record: Record) -> bool:
        value = getattr(record, key.name)
        return differs(value, key.default) and (not key.binds or bool(key.binds(record, instance)))

    return [
        prefix + name
        for prefix, records in [("", [instance]), *_tables(instance)]
        for name, key in (keys_of(type(records[0])) if records else {}).items()
        if wanted(prefix + name, key) and any(binds(key, record) for record in records)
    ]


def _tables(instance: Horizon) -> Iterator[tuple[str, Sequence[Record]]]:
    parts = {name: getattr(instance, name) for name in tables_in(type(instance))}
    if "plant" in parts:
        del parts["plant"], parts["production"]
        yield "plant.", (plants := parts.pop("plants"))
        yield "production.", [plant.production for plant in plants if plant.production]
    for name, part in parts.items():
        if part:
            yield (f"{name}[].", part) if isinstance(part, tuple) else (f"{name}.", [part])


def is_on_the_globe(instance: RoutingFields) -> bool:
    """Return whether distances come from latitudes and longitudes, and so are in kilometres."""
    return instance.distance.matrix is None and instance.plants[0].x is None


def is_uncertain(instance: Horizon) -> bool:
    """Whether some site's demand may differ from what the instance states."""
    return bool(rules_in_use(instance, Topic.UNCERTAINTY))


def has_times(instance: RoutingFields) -> bool:
    """Whether an instance speaks of time at all, so that its plans show times."""
    return (
        states_speed(instance)
        or any(site.service_time for site in instance.sites)
        or any(order.service_time for order in instance.orders)
        or any(vehicle.max_duration is not None for vehicle in instance.fleet)
        or bool(rules_in_use(instance, Topic.CLOCK))
    )


def states_speed(instance: RoutingFields) -> bool:
    """Whether something says how long a drive takes."""
    return instance.travel_time is not None or "speed" in instance.model_fields_set


def needs_speed(instance: RoutingFields) -> str | None:
    """Return a limit or a cost that rests on how long a drive takes, if nothing says how long."""
    if states_speed(instance):
        return None
    if any(vehicle.max_duration is not None for vehicle in instance.fleet):
        return "max_duration"
    rules = keys_in_use(instance, lambda name, key: key.name in _ON_THE_DRIVE)
    return next(iter(rules), None)
