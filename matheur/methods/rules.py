"""The rules of a routing instance, each named by its key in the JSON format."""

from collections.abc import Iterator

from matheur.instance import Instance
from matheur.validation import Record


def _keys(prefix: str, names: str) -> set[str]:
    return {prefix + name for name in names.split()}


_LOCATION = "id x y lat lon storage initial holding_cost supply"

# What every method supports. A key that is not listed here, such as one that has just been added
# to the format, is refused by each method that does not name it in the registry.
BASIC_RULES = frozenset(
    _keys("", "version problem name periods dates items production product plant sites fleet")
    | _keys("", "distance travel_time speed routing_period_length storage_check policy whole_units")
    | _keys("items[].", "id size")
    | _keys("production.", "capacity capacity_use setup_cost unit_cost bucket period_length")
    | _keys("production.", "lead_time uses")
    | _keys("product.", "id demand initial storage holding_cost")
    | _keys("plant.", _LOCATION)
    | _keys("sites[].", f"{_LOCATION} demand min_stock shortage_cost service_time closed")
    | _keys("fleet[].", "id count capacity fixed_cost cost_per_distance max_duration")
    | _keys("distance.", "round matrix")
)


def rules_of(instance: Instance) -> list[str]:
    """Return the keys to which an instance gives another value than their default."""
    return sorted(set(_keys_in_use("", instance)))


def _keys_in_use(prefix: str, record: Record) -> Iterator[str]:
    fields = type(record).model_fields
    for name in record.model_fields_set:
        value, key = getattr(record, name), prefix + name
        if value is not None and value != fields[name].default:
            yield key
        if isinstance(value, Record):
            yield from _keys_in_use(f"{key}.", value)
        elif isinstance(value, tuple) and value and isinstance(value[0], Record):
            for entry in value:
                yield from _keys_in_use(f"{key}[].", entry)
