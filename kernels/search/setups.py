"""Random changes to the set-ups. Visits stay as they are, and quantities adapt afterwards."""

from typing import NamedTuple

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.arrays import Chance, Draft, Stocks
from matheur.kernels.search.chance import below, uniform

_NO_ITEM = -1
_LONGEST_REACH = 8  # production periods between the two ends of a change


class Change(NamedTuple):
    """The item and the periods `first` to `end` - 1 at the heart of a change."""

    item: int
    first: int
    end: int


@helper
def change_setups(stocks: Stocks, draft: Draft, chance: Chance) -> Change:
    """Change the schedule. The plant is then due for `run_plant`, from the change's item on."""
    stride, items = stocks.rules.period_length, len(stocks.items)
    slots = len(draft.line) // stride
    item, here = below(chance, items), below(chance, slots)
    there = here + (1 + int(_LONGEST_REACH * uniform(chance) ** 3)) * (2 * below(chance, 2) - 1)
    here, there = stride * here, stride * min(max(there, 0), slots - 1)
    if stocks.rules.small_bucket:
        item = _change_small_bucket(stocks, draft, chance, item, here, there)
    else:
        here, there = _change_big_bucket(stocks, draft, chance, item, here, there)
    if uniform(chance) < 0.5:  # let this item have first call on the capacity
        for other in range(items):
            for period in range(len(draft.line)):
                draft.plant[other, period].made = draft.line[period].used = 0.0
    return Change(item, min(here, there), max(here, there) + 1)


@inline
def _set(stocks: Stocks, draft: Draft, item: int, period: int, set_up: bool) -> None:
    if item != _NO_ITEM:
        here = draft.plant[item, period]
        draft.line[period].used -= stocks.items[item].capacity_use * here.made
        here.set_up, here.made = set_up, 0.0


@inline
def _next_setup(stocks: Stocks, draft: Draft, item: int, period: int, direction: int) -> int:
    """Return the item's nearest set-up from a period on, or a period outside the horizon."""
    while 0 <= period < len(draft.line) and not draft.plant[item, period].set_up:
        period += direction * stocks.rules.period_length
    return period


@inline
def _change_big_bucket(
    stocks: Stocks, draft: Draft, chance: Chance, item: int, here: int, there: int
) -> tuple[int, int]:
    """Add, drop or move a set-up, merge two, or trade periods with another item."""
    draw, direction, periods = uniform(chance), 1 if there > here else -1, len(draft.line)
    old = _next_setup(stocks, draft, item, here, -direction)
    if draw < 0.1 or not 0 <= old < periods:
        _set(stocks, draft, item, here, True)
        return here, here
    new = min(max(old + there - here, 0), periods - stocks.rules.period_length)
    _set(stocks, draft, item, old, False)
    if draw < 0.25:
        return old, old
    if draw < 0.5:  # two set-ups become one, or one becomes two
        second = _next_setup(stocks, draft, item, old, direction)
        if draw < 0.4 and 0 <= second < periods:
            _set(stocks, draft, item, second, False)
            old = second
        else:
            _set(stocks, draft, item, here, True)
    elif draw < 0.7:
        other = below(chance, len(stocks.items))
        if draft.plant[other, new].set_up:
            _set(stocks, draft, other, new, False)
            _set(stocks, draft, other, old, True)
    _set(stocks, draft, item, new, True)
    return old, new


@inline
def _on_line(draft: Draft, period: int) -> int:
    for item in range(len(draft.plant)):
        if draft.plant[item, period].set_up:
            return item
    return _NO_ITEM


@inline
def _put_on_line(stocks: Stocks, draft: Draft, item: int, period: int) -> None:
    _set(stocks, draft, _on_line(draft, period), period, False)
    _set(stocks, draft, item, period, True)


@inline
def _change_small_bucket(
    stocks: Stocks, draft: Draft, chance: Chance, item: int, here: int, there: int
) -> int:
    """Give a period to another item, swap two periods, or slide those between them along."""
    draw, mine, theirs = uniform(chance), _on_line(draft, here), _on_line(draft, there)
    if draw < 0.15:
        _put_on_line(stocks, draft, item, here)
    elif draw < 0.35:
        item = theirs
        _put_on_line(stocks, draft, theirs, here)
    elif draw < 0.6:
        item = mine
        _put_on_line(stocks, draft, theirs, here)
        _put_on_line(stocks, draft, mine, there)
    else:
        stride = stocks.rules.period_length * (1 if there > here else -1)
        for period in range(here, there, stride):
            _put_on_line(stocks, draft, _on_line(draft, period + stride), period)
        item = mine if draw < 0.8 else theirs if draw < 0.93 else item
        _put_on_line(stocks, draft, item, there)
    return max(item, 0)
