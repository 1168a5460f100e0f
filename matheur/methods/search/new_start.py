"""A new start's first search: hot and on merged sites, and then on ever finer ones."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from matheur.kernels.driver.annealer import Annealer
from matheur.kernels.model.problem import Flags, Floats
from matheur.kernels.model.solution import Solution
from matheur.kernels.network import with_route_surcharge
from matheur.kernels.network.coarsening import Level, refined
from matheur.methods.base.run import RoutingRun
from matheur.methods.search.annealers import annealer
from matheur.methods.search.chain import Chain
from matheur.methods.search.cooling import Cooling, cool
from matheur.methods.search.reporter import Reporter
from matheur.methods.search.schedules import brought_forward
from matheur.methods.search.screening import HEAD_START
from matheur.methods.search.starts import unrouted_start

_REPAIR_SHARE = 0.07  # of the budget is kept back, in case the search ends with no valid plan


class NewStart(NamedTuple):
    """All that a chain is begun from."""

    setups: Flags
    made: Floats
    from_lot_sizing: bool
    levels: Sequence[Level]  # the finest first
    # On every route, at first. Few, full routes are hard to stumble upon: closing a long one costs
    # much before it pays.
    surcharge: float
    in_a_race: bool  # it then ends cool enough to be compared


def begin_chain(run: RoutingRun, new: NewStart, prices: Floats) -> Chain:
    """Spend a budget on a new start."""
    race, levels = run.options.parameters.race, new.levels
    hottest = race.first_temperature
    if new.in_a_race:
        hottest /= race.temperature_spread ** run.rng.random()
    fixed = new.from_lot_sizing  # heat adds set-ups that a cooler search cannot drop again
    search = _coarsest_search(run, new, prices)
    if levels and not search.complete:  # a pair's limits can be more than one vehicle meets
        return begin_chain(run, new._replace(levels=levels[:-1]), prices)

    is_compared = new.in_a_race or not levels
    rough = run.part(race.merged_share if is_compared else race.lone_merged_share)
    refining = Cooling(race.refining_temperature, race.refined_temperature)
    cooling, share = Cooling(hottest, refining.end), 1 / (1 + len(levels))
    start = _cooled(rough.part(share), search, cooling.between(0, 0.5))
    if not is_compared and (earlier := _with_earlier_setups(run, new, search)):
        other = _coarsest_search(run, earlier, prices)
        other_start = _cooled(rough.part(share), other, cooling.between(0, 0.5))
        if other.complete and search.draft_cost - other.draft_cost > HEAD_START * search.transport:
            search, start = other, other_start
    cooling = cooling.between(0.5, 1)
    for left, level in reversed(list(enumerate(levels, 1))):
        search = annealer(run, level.coarse, start, search.prices, fixed_setups=fixed)
        start, cooling = refined(level, _cooled(rough.part(1 / left), search, cooling)), refining
    chain = Chain(run, run.network, start, search.prices)
    if is_compared:
        chain.cool(run.part(1 - _REPAIR_SHARE), Cooling(cooling.start, race.comparing_temperature))
    chain.find_a_valid_plan(run, 1.0)
    return chain


def _coarsest_search(run: RoutingRun, new: NewStart, prices: Floats) -> Annealer:
    coarsest = new.levels[-1].coarse if new.levels else run.network
    start, discount = unrouted_start(coarsest, new.setups, new.made), run.rng.random()
    surcharged, fixed = with_route_surcharge(coarsest, new.surcharge), new.from_lot_sizing
    return annealer(run, surcharged, start, prices, discount=discount, fixed_setups=fixed)


def _with_earlier_setups(run: RoutingRun, new: NewStart, search: Annealer) -> NewStart | None:
    """Return another start to try, if lots come too late for a search's routes.

    My may let all sites run empty just as a lot is made. No fleet can serve them all at once.
    """
    if not new.from_lot_sizing or run.problem.collects:
        return None
    setups = brought_forward(run.problem, new.setups, search.late_plants())
    return None if np.array_equal(setups, new.setups) else new._replace(setups=setups)


def _cooled(run: RoutingRun, search: Annealer, cooling: Cooling) -> Solution:
    cool(run.budget, search, cooling, Reporter(run).count)
    return search.solution(current=True)._replace(setups=search.offered_setups())
