"""Random changes to one plant's schedule of set-ups."""

from typing import NamedTuple

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.state.random_numbers import below, uniform
from matheur.kernels.search.state.state import State

_NO_ITEM = -1
_LONGEST_REACH = 8  # production periods between the two ends of a change


class Change(NamedTuple):
    """The item, and the periods `first` to `end` - 1, at the heart of a change."""

    item: int
    first: int
    end: int


@inline
def change_schedule(state: State, plant: int) -> Change:
    """Change the set-ups. The lots must then be worked out anew, from the change's item on."""
    draft, random, stride = state.draft, state.random, state.stocks.period_length
    items, periods = len(state.stocks.items), len(draft.nodes)
    item, here = below(random, items), below(random, periods // stride)
    there = here + (1 + int(_LONGEST_REACH * uniform(random) ** 3)) * (2 * below(random, 2) - 1)
    here, there = stride * here, stride * min(max(there, 0), periods // stride - 1)
    if state.stocks.plants[plant].small_bucket:
        item = _change_small_bucket(state, plant, item, here, there)
    else:
        here, there = _change_big_bucket(state, plant, item, here, there)
    if uniform(random) < 0.5:  # let this item have first call on the capacity
        for other in range(items):
            for period in range(periods):
                draft.stores[plant, other, period].made = draft.lines[plant, period].used = 0.0
    return Change(item, min(here, there), max(here, there) + 1)


@inline
def drop_setups(state: State, plant: int) -> None:
    for item in range(len(state.stocks.items)):
        for period in range(len(state.draft.nodes)):
            _set(state, plant, item, period, False)


@helper
def _set(state: State, plant: int, item: int, period: int, set_up: bool) -> None:
    if item != _NO_ITEM:
        store, use = state.draft.stores[plant, item, period], state.stocks.plant_items[plant, item]
        state.draft.lines[plant, period].used -= use.capacity_use * store.made
        store.set_up, store.made = set_up, 0.0


@inline
def _next_setup(state: State, plant: int, item: int, period: int, direction: int) -> int:
    """Return the item's nearest set-up from a period on, or a period outside the horizon."""
    stores = state.draft.stores
    while 0 <= period < stores.shape[2] and not stores[plant, item, period].set_up:
        period += direction * state.stocks.period_length
    return period


@inline
def _change_big_bucket(
    state: State, plant: int, item: int, here: int, there: int
) -> tuple[int, int]:
    """Add, drop or move a set-up, merge two, split one, or trade periods with another item."""
    draw, direction, periods = (
        uniform(state.random),
        1 if there > here else -1,
        len(state.draft.nodes),
    )
    old = _next_setup(state, plant, item, here, -direction)
    if draw < 0.1 or not 0 <= old < periods:
        _set(state, plant, item, here, True)
        return here, here
    new = min(max(old + there - here, 0), periods - state.stocks.period_length)
    _set(state, plant, item, old, False)
    if draw < 0.25:
        return old, old
    if draw < 0.5:  # two set-ups become one, or one becomes two
        second = _next_setup(state, plant, item, old, direction)
        if draw < 0.4 and 0 <= second < periods:
            _set(state, plant, item, second, False)
            old = second
        else:
            _set(state, plant, item, here, True)
    elif draw < 0.7:
        other = below(state.random, len(state.stocks.items))
        if state.draft.stores[plant, other, new].set_up:
            _set(state, plant, other, new, False)
            _set(state, plant, other, old, True)
    _set(state, plant, item, new, True)
    return old, new


@helper
def _on_line(state: State, plant: int, period: int) -> int:
    for item in range(len(state.stocks.items)):
        if state.draft.stores[plant, item, period].set_up:
            return item
    return _NO_ITEM


@helper
def _put_on_line(state: State, plant: int, item: int, period: int) -> None:
    _set(state, plant, _on_line(state, plant, period), period, False)
    _set(state, plant, item, period, True)


@inline
def _change_small_bucket(state: State, plant: int, item: int, here: int, there: int) -> int:
    """Give a period to another item, swap two periods, or slide those between them along."""
    draw = uniform(state.random)
    mine, theirs = _on_line(state, plant, here), _on_line(state, plant, there)
    if draw < 0.15:
        _put_on_line(state, plant, item, here)
    elif draw < 0.35:
        item = theirs
        _put_on_line(state, plant, theirs, here)
    elif draw < 0.6:
        item = mine
        _put_on_line(state, plant, theirs, here)
        _put_on_line(state, plant, mine, there)
    else:
        stride = state.stocks.period_length * (1 if there > here else -1)
        for period in range(here, there, stride):
            _put_on_line(state, plant, _on_line(state, plant, period + stride), period)
        item = mine if draw < 0.8 else theirs if draw < 0.93 else item
        _put_on_line(state, plant, item, there)
    return max(item, 0)
