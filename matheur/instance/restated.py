"""What a solve says of an instance that it makes for its methods, beyond what the format can."""

from typing import NamedTuple

NextDays = dict[str, tuple[float, ...]]  # for a type of vehicle, a time in each period


class Restated(NamedTuple):
    added_periods: int = 0  # the last ones, which only look ahead
    next_days: NextDays | None = None  # as the original has them
    stocked: frozenset[str] = frozenset()  # sites that keep stock, even if no demand is left
    # For a site and an item, the units in each period that count against its limits beside its
    # stock. Only the methods read this, since the checker is given the locked days that it is for.
    room_taken: dict[tuple[str, str], tuple[float, ...]] | None = None
    lost_order_price: float | None = None  # for each unit of a due order that is left out
