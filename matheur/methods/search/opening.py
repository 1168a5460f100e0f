"""A new start's first search: hot and on merged sites, and then on ever finer ones."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from matheur.kernels.coarsening import Level, refined
from matheur.kernels.driver.annealer import Annealer
from matheur.kernels.model.problem import Flags, Floats
from matheur.kernels.model.solution import Solution
from matheur.kernels.network import Network
from matheur.methods.base.run import RoutingRun
from matheur.methods.search.contender import Contender, annealer
from matheur.methods.search.cooling import Heat, cool
from matheur.methods.search.reporter import Reporter
from matheur.methods.search.starts import unrouted_start

_HEAT_SPREAD = 5.0  # openings start up to this many times cooler than the race allows
_REFINING = Heat(1.4, 0.45)
_LAST = 0.13  # temperature
_ROUGH_SHARE, _LONE_ROUGH_SHARE = 0.55, 0.85  # of the budget, for all before the real sites
_SEEKING_SHARE = 0.07  # is kept back, in case the search ends with no valid plan


class Opening(NamedTuple):
    """All that a new start is made from."""

    setups: Flags
    made: Floats
    from_lot_sizing: bool
    levels: Sequence[Level]  # the finest first
    # On every route, at first. Few, full routes are hard to stumble upon: closing a long one costs
    # much before it pays.
    surcharge: float
    in_a_race: bool  # it then ends cool enough to be compared


def open_contender(run: RoutingRun, opening: Opening, prices: Floats) -> Contender:
    """Spend a budget on an opening."""
    levels, hottest = opening.levels, run.options.parameters.race.first_temperature
    changes: dict[str, Any] = {}
    if opening.in_a_race:
        hottest /= _HEAT_SPREAD ** run.rng.random()
    # In a race, My's schedule gets a fair trial. With several items, heat only scrambles it.
    if opening.from_lot_sizing and (opening.in_a_race or len(opening.setups) > 1):
        changes["setup_share"] = 0.0
    coarsest = levels[-1].coarse if levels else run.network
    start = unrouted_start(coarsest, opening.setups, opening.made)
    surcharged = _with_surcharge(coarsest, opening.surcharge)
    search = annealer(run, surcharged, start, prices, first_discount=run.rng.random(), **changes)
    if levels and not search.complete:  # a pair's limits can be more than one vehicle meets
        return open_contender(run, opening._replace(levels=levels[:-1]), prices)

    rough = run.part(_ROUGH_SHARE if opening.in_a_race or not levels else _LONE_ROUGH_SHARE)
    heat = Heat(hottest, _REFINING.end)
    start = _cooled(rough.part(1 / (1 + len(levels))), search, heat.between(0, 0.5))
    heat = heat.between(0.5, 1)
    for left, level in reversed(list(enumerate(levels, 1))):
        search = annealer(run, level.coarse, start, search.prices, **changes)
        start, heat = refined(level, _cooled(rough.part(1 / left), search, heat)), _REFINING
    if levels and changes and not opening.in_a_race:
        start = _mended(run, start, search.prices)
    contender = Contender(run, run.network, start, search.prices)
    if opening.in_a_race or not levels:
        contender.cool(run.part(1 - _SEEKING_SHARE), Heat(heat.start, _LAST))
    contender.seek_a_plan(run, 1.0)
    return contender


def _mended(run: RoutingRun, start: Solution, prices: Floats) -> Solution:
    """Seek a plan with the set-ups as they are: at soaring prices, any new one would seem cheap."""
    fixed = Contender(run, run.network, start, prices, setup_share=0.0)
    fixed.seek_a_plan(run, 0.6)
    return fixed.solution()


def _with_surcharge(network: Network, surcharge: float) -> Network:
    problem = network.problem
    fleet = replace(problem.fleet, fixed_cost=problem.fleet.fixed_cost + surcharge)
    return network._replace(problem=replace(problem, fleet=fleet))


def _cooled(run: RoutingRun, search: Annealer, heat: Heat) -> Solution:
    cool(run.budget, search, heat, Reporter(run).count)
    return search.solution(current=True)._replace(setups=search.offered_setups())
