"""Instances that a solve makes for its methods. They say a little more than the format can."""

from typing import NamedTuple

from pydantic import Field

from matheur.instance import AnyInstance
from matheur.instance.routing import Instance
from matheur.instance.truckload import TruckloadInstance


class AgingStock(NamedTuple):
    """So much of a plant's initial stock must have left by the end of a period."""

    plant: str
    item: str
    period: int
    quantity: float


class _Routing(Instance):
    added_periods: int = Field(0, exclude=True)
    aging_stock: tuple[AgingStock, ...] = Field((), exclude=True)
    next_days: dict[str, tuple[float, ...]] = Field({}, exclude=True)  # as the original has them


class _Truckload(TruckloadInstance):
    added_periods: int = Field(0, exclude=True)


def restated(instance: AnyInstance, **changes: object) -> AnyInstance:
    """Return a changed copy. The changes may include the further fields above."""
    kind = _Routing if isinstance(instance, Instance) else _Truckload
    return kind.model_construct(instance.model_fields_set, **vars(instance)).replace(**changes)


def final_period(instance: AnyInstance) -> int:
    """Return the last period that is not added to look ahead. `final_stock` holds at its end."""
    return instance.periods - getattr(instance, "added_periods", 0)


def aging_stock(instance: Instance) -> tuple[AgingStock, ...]:
    """Return what `plant_life` still asks of lots that were made in frozen periods."""
    return getattr(instance, "aging_stock", ())
