"""What a user's recreate operator can do. Each call checks its numbers, so none can do harm."""

import numpy as np
from numba.extending import register_jitable

from matheur.kernels.jit import inline
from matheur.kernels.model.problem import Ints
from matheur.kernels.search.native.routines import finder, routine_if
from matheur.kernels.search.parts.view import View, is_in_range
from matheur.kernels.search.recreate.candidates import pin_code
from matheur.kernels.search.recreate.sites import plan_site
from matheur.kernels.search.state.state import State

_state_at = finder(State)


@register_jitable  # type: ignore[untyped-decorator]
def removed(view: View) -> Ints:
    """Return the sites that the step has removed, in the order in which ours would insert them."""
    return view._removed[: view._ruin.head.length]


@inline
def insertion_cost(view: View, site: int) -> float:
    """Return what a removed site's best visits and quantities would cost now, penalties included.

    It is infinite if the site has no place, or is not waiting for one.
    """
    return _plan(_state_at(view._calls.state), site, False) if _waits(view, site) else np.inf


@inline
def insert(view: View, site: int) -> bool:
    """Give a removed site its best visits and quantities. Return whether it found a place."""
    return _waits(view, site) and _plan(_state_at(view._calls.state), site, True) < np.inf


@inline
def pin(view: View, site: int, period: int, after: int) -> None:
    """Allow a removed site just one place in a period, for the rest of the step.

    The place is right after the site `after`. `view.sites + r` stands for the start of route r,
    and -1 for no visit. A site or route that is not driven when the site is inserted is no place.
    """
    if _waits(view, site) and is_in_range(view, site, period):
        state = _state_at(view._calls.state)
        state.parts.pins[period, site] = pin_code(state, np.int64(after))  # type: ignore[arg-type]


@inline
def _waits(view: View, site: int) -> bool:
    return bool(view._calls.recreating and 0 <= site < view.sites and view._ruin.waiting[site])


@routine_if(lambda rules: rules.own_recreate)
def _plan(state: State, site: int, keep: bool) -> float:
    index = 0
    while state.ruin.removals[index].site != site:
        index += 1
    return plan_site(state, index, keep)
