"""What a solve says of an instance that it makes for its methods, beyond what the format can."""

from typing import NamedTuple

NextDays = dict[str, tuple[float, ...]]  # for a type of vehicle, a time in each period


class AgingStock(NamedTuple):
    """So much of a plant's initial stock must have left by the end of a period."""

    plant: str
    item: str
    period: int
    quantity: float


class Restated(NamedTuple):
    added_periods: int = 0  # the last ones, which only look ahead
    aging_stock: tuple[AgingStock, ...] = ()  # of lots that were made in frozen periods
    next_days: NextDays | None = None  # as the original has them
