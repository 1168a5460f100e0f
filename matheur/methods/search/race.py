"""Successive halving over new starts: short searches for all, and long ones for the best."""

import math
from dataclasses import replace

from matheur.kernels.driver.annealer import Annealer
from matheur.kernels.model.problem import Floats
from matheur.kernels.model.solution import Solution
from matheur.kernels.network import build_network
from matheur.kernels.network.coarsening import Level, levels_of, refined
from matheur.lp.lot_sizing import LotPlan
from matheur.methods.base.run import RoutingRun
from matheur.methods.search.annealers import annealer
from matheur.methods.search.chain import Chain, ranked
from matheur.methods.search.cooling import Cooling, cool
from matheur.methods.search.shares import rounds_for
from matheur.methods.search.starts import unrouted_start

_CHANGES_IN_A_RACE = 10  # times their price: heat makes needless ones that no cooler search undoes
_REPAIR_SHARE = 0.07  # of a start's budget is kept back, in case it ends with no valid plan


def merging(run: RoutingRun) -> list[Level]:
    """Return the levels of merged sites on which a new start is searched."""
    parameters = run.options.parameters.race
    # A user's cost on a route must see the instance's own sites, and so must the start's routes.
    if not parameters.merging or run.parts.route_cost or run.network.rules.change_costs:
        return []
    return levels_of(run.network, parameters.merged_sites, run.rng)


def race(
    run: RoutingRun, first: Chain, schedules: list[LotPlan], levels: list[Level], count: int
) -> list[Chain]:
    """Begin so many chains, and thin them out. Return those of the last round, the best first."""
    parameters, prices = run.options.parameters.race, first.search.prices
    if run.network.rules.change_costs:
        sites = run.problem.sites
        sites = replace(sites, change_cost=_CHANGES_IN_A_RACE * sites.change_cost)
        run = run.on(build_network(replace(run.problem, sites=sites)))
    rounds = rounds_for(count / run.workers, parameters)

    def begin(number: int, own: RoutingRun) -> Chain:
        return _begun(own, schedules[number % len(schedules)], levels, prices, count > run.workers)

    chains = run.part(2 / (1 + rounds)).share_out(range(count), begin)  # a double share
    cooling = Cooling(parameters.reheat_temperature, parameters.comparing_temperature)
    for left in range(rounds - 1, 0, -1):
        going_on = math.ceil(len(chains) / parameters.thinning / run.workers) * run.workers
        chains = ranked(chains)[:going_on]
        run.part(1 / left).share_out(chains, lambda chain, own: chain.cool(own, cooling))
    if run.network is not first.network:
        chains = [Chain(run, first.network, c.solution(), c.search.prices) for c in chains]
    return ranked(chains)


def _begun(
    run: RoutingRun, schedule: LotPlan, levels: list[Level], prices: Floats, has_rivals: bool
) -> Chain:
    """Spend a budget on a start: hot and on merged sites, and then on ever finer ones.

    One that has rivals ends cool enough to be compared with them.
    """
    parameters, network = run.options.parameters.race, levels[-1].coarse if levels else run.network
    held = schedule.cost < math.inf  # or heat adds set-ups that no cooler search drops again
    draft, discount = unrouted_start(network, schedule.setups, schedule.made), run.rng.random()
    draft = draft._replace(trucks=schedule.trucks)
    search = annealer(run, network, draft, prices, discount=discount, fixed_setups=held)
    if levels and not search.complete:  # a pair's limits can be more than one vehicle meets
        return _begun(run, schedule, levels[:-1], prices, has_rivals)

    is_compared = has_rivals or not levels
    cooling = Cooling(parameters.first_temperature, parameters.refined_temperature)
    draft = _cooled(run.part(1 / (1 + len(levels) + is_compared)), search, cooling.between(0, 0.5))
    cooling = cooling.between(0.5, 1)
    for left, level in reversed(list(enumerate(levels, 1 + is_compared))):
        search = annealer(run, level.coarse, draft, search.prices, fixed_setups=held)
        draft = refined(level, _cooled(run.part(1 / left), search, cooling))
        cooling = cooling._replace(start=parameters.reheat_temperature)
    chain = Chain(run, run.network, draft, search.prices)
    if is_compared:
        cooling = cooling._replace(end=parameters.comparing_temperature)
        chain.cool(run.part(1 - _REPAIR_SHARE), cooling)
        chain.find_a_valid_plan(run, 1.0)
    return chain


def _cooled(run: RoutingRun, search: Annealer, cooling: Cooling) -> Solution:
    cool(run.budget, search, cooling, run.ledger.count)
    return search.solution(current=True)._replace(setups=search.offered_setups())
