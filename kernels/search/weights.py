"""Weights on the prices of the days that keep breaking a rule (Morris 1993).

One price for a whole rule cannot get a draft out of a dead end, however high it is. A weight on
one day can: the excess moves on to other days, until it meets one that has room for it.
"""

from matheur.kernels.jit import inline
from matheur.kernels.search.native.bundles import copy_all
from matheur.kernels.search.native.routines import routine
from matheur.kernels.search.penalties import is_broken, is_high_enough, is_valid
from matheur.kernels.search.routes.loads import overload
from matheur.kernels.search.routes.totals import count_breach
from matheur.kernels.search.state.draft import BARRED, LATENESS, NO_ROUTE, OVERLOAD
from matheur.kernels.search.state.state import State

_NEARLY_NONE = 1.01  # a weight that is taken for 1


@inline
def weigh_days_if_due(state: State) -> None:
    """Call this between two steps."""
    control, settings = state.control, state.settings
    if is_valid(state.draft):
        control.last_valid_step = control.steps
    if control.steps % settings.weighing_interval == 0:
        is_stuck = control.steps - control.last_valid_step > settings.patience
        is_stuck = is_stuck and _prices_have_failed(state)
        if is_stuck or control.heaviest_weight > 1:
            _weigh_days(state, settings.weight_rise if is_stuck else 1.0)


@inline
def _prices_have_failed(state: State) -> bool:
    """In a large plan some route is nearly always broken, and weights would only be noise."""
    failed = state.draft.breaches[BARRED].count > 0  # no price shortens a missing road
    for rule in OVERLOAD, LATENESS:
        penalty = state.penalties[rule]
        is_high = penalty.price > state.settings.weighing_price * penalty.first
        is_high |= is_high_enough(state, rule)
        failed |= is_high and is_broken(state, rule)
    return bool(failed)


@routine
def _weigh_days(state: State, rise: float) -> None:
    """Let all weights fade, raise those of the broken rules, and count the breaches anew."""
    pools, breaches = state.insertions.pools, state.draft.breaches
    state.control.heaviest_weight = 1.0
    for rule in OVERLOAD, LATENESS, BARRED:
        breaches[rule].excess, breaches[rule].count = 0.0, 0
    for period in range(len(pools)):
        for vehicle in range(pools.shape[1]):
            for day in range(pools[period, vehicle].first, pools[period, vehicle].used):
                _weigh_day(state, period, day, rise)
    copy_all(breaches, state.accepted.breaches)


@inline
def _weigh_day(state: State, period: int, day: int, rise: float) -> None:
    draft, record = state.draft, state.draft.days[period, day]
    route, over, barred = record.first, 0.0, 0
    while route != NO_ROUTE:
        over += overload(state, draft, period, route)
        barred += draft.routes[period, route].barred
        route = draft.routes[period, route].later
    _update(state, period, day, OVERLOAD, rise if over else 1.0)
    _update(state, period, day, LATENESS, rise if record.routes and record.lateness else 1.0)
    _update(state, period, day, BARRED, rise if barred else 1.0)
    count_breach(state, period, day, LATENESS, record.lateness if record.routes else 0.0, 1)
    route = record.first if over or barred else NO_ROUTE
    while route != NO_ROUTE:
        count_breach(state, period, day, OVERLOAD, overload(state, draft, period, route), 1)
        count_breach(state, period, day, BARRED, float(draft.routes[period, route].barred), 1)
        route = draft.routes[period, route].later


@inline
def _update(state: State, period: int, day: int, rule: int, rise: float) -> None:
    weight = state.weights[period, day, rule]
    weight = rise * (weight**state.settings.weight_memory if weight > _NEARLY_NONE else 1.0)
    state.weights[period, day, rule] = weight
    state.control.heaviest_weight = max(state.control.heaviest_weight, weight)
