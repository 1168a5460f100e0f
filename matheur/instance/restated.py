"""What a solve says of an instance that it makes for its methods, beyond what the format can."""

from typing import NamedTuple

NextDays = dict[str, tuple[float, ...]]  # for a type of vehicle, a time in each period


class Restated(NamedTuple):
    added_periods: int = 0  # the last ones, which only look ahead
    next_days: NextDays | None = None  # as the original has them
