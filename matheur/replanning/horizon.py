"""An instance over another number of periods."""

from typing import Any

from matheur.instance import AnyInstance
from matheur.instance.limits import refuse_oversize
from matheur.instance.timeline import parts_over, step_of


def period_length(instance: AnyInstance) -> int:
    """Return the number of periods after which production and routing both begin again."""
    return max(step_of(instance, "demand"), step_of(instance, "capacity"))


def with_periods(instance: AnyInstance, periods: int, **changes: Any) -> AnyInstance:
    """Return a longer or a shorter instance. `periods` is a multiple of its period length."""
    refuse_oversize(dict(instance) | {"periods": periods})
    return instance.replace(**parts_over(instance, 0, periods), **changes)
