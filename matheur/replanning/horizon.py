"""An instance over another number of periods, in which its values by period repeat."""

from itertools import cycle, islice
from typing import Any, TypeVar

from matheur.instance import AnyInstance, Instance
from matheur.instance.dates import continued
from matheur.instance.limits import refuse_oversize
from matheur.instance.truckload import Centre
from matheur.instance.values import by_period
from matheur.validation import Record

R = TypeVar("R", bound=Record)
_HOLD_VALUES_BY_PERIOD = "plant", "plants", "production", "product", "sites", "fleet", "centres"


def period_length(instance: AnyInstance) -> int:
    """Return the number of periods after which production and routing both begin again."""
    if not isinstance(instance, Instance):
        return 1
    return max(instance.routing_period_length, instance.production_periods.step)


def with_periods(instance: AnyInstance, periods: int) -> AnyInstance:
    """Return a longer or a shorter instance. `periods` is a multiple of its period length."""
    return instance.replace(**parts_for(instance, periods))


def parts_for(instance: AnyInstance, periods: int) -> dict[str, Any]:
    """Return the fields that differ with so many periods."""
    refuse_oversize(dict(instance) | {"periods": periods})
    parts: dict[str, Any] = {"periods": periods}
    for key in _HOLD_VALUES_BY_PERIOD:
        if isinstance(part := getattr(instance, key, None), tuple) and part:
            parts[key] = [_repeated(record, instance.periods, periods) for record in part]
        elif part:
            parts[key] = _repeated(part, instance.periods, periods)
    if instance.dates:
        parts["dates"] = continued(instance.dates, periods - instance.periods)[:periods]
    return parts


def _repeated(record: R, old: int, new: int) -> R:
    """In a record, each list of numbers but `closed` is a value by period."""

    def cycled(value: Any) -> Any:
        if not isinstance(value, tuple) or not value or isinstance(value[0], str):
            return value
        return tuple(islice(cycle(value), len(value) * new // old))

    changes: dict[str, Any] = {}
    for key in record.model_fields_set:
        value = getattr(record, key)
        if key == "closed":
            changes[key] = sorted(t for period in value for t in range(period, new + 1, old))
        elif isinstance(value, Record):
            changes[key] = _repeated(value, old, new)
        elif isinstance(value, dict):
            changes[key] = {item: cycled(entry) for item, entry in value.items()}
        else:
            changes[key] = cycled(value)
    if isinstance(record, Centre):  # a truck that is on the road arrives only once
        changes["incoming"] = (by_period(record.incoming, old) + (0.0,) * new)[:new]
    return record.replace(**changes)
