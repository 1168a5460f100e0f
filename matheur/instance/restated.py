"""What a solve says of an instance that it makes for its methods, beyond what the format can."""

from typing import NamedTuple

NextDays = dict[str, tuple[float, ...]]  # for a type of vehicle, a time in each period
# A site, an item, and the units in each period that count against its limits beside its stock.
RoomTaken = tuple[str, str, tuple[float, ...]]


class Restated(NamedTuple):
    added_periods: int = 0  # the last ones, which only look ahead
    next_days: NextDays | None = None  # as the original has them
    stocked: frozenset[str] = frozenset()  # sites that keep stock, even if no demand is left
    # Only the methods read this, since the checker is given the locked days that it is for.
    room_taken: tuple[RoomTaken, ...] = ()
    lost_order_price: float | None = None  # for each unit of a due order that is left out
