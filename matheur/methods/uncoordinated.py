"""Lot sizing first, and distribution after (Ruokokoski et al., section 3.9).

Several plants, and orders, are planned level by level instead: routes, then trucks, then lots.
It is a baseline: the difference from `auto` is what planning all together saves.
"""

import math
from dataclasses import replace

import numpy as np

from matheur.arrays.solution import to_plan
from matheur.checker.stocks import plant_flows
from matheur.kernels.model.problem import Floats, Problem
from matheur.kernels.model.solution import Solution
from matheur.kernels.network import Network, build_network
from matheur.lp.levels import with_cheapest_lots, with_cheapest_trucks, with_free_plants
from matheur.lp.lot_sizing import LotSizing
from matheur.lp.quantities import better_setups
from matheur.methods.base.run import RoutingRun
from matheur.methods.infeasibility import with_tolerances_if_needed
from matheur.methods.search import method as search
from matheur.methods.search.chain import Chain
from matheur.methods.search.cooling import Cooling
from matheur.methods.search.finish import finish
from matheur.methods.search.schedules import best_schedule
from matheur.methods.search.starts import open_start, unrouted_start
from matheur.notices import Notice

_COOLING = Cooling(6.0, 0.04)
_ROUTING_SHARE, _GAP = 0.75, 1e-3
_SPARE_FLEET = 1.0, 0.9, 0.75  # the share of the fleet that lot sizing counts on, try by try


def solve(run: RoutingRun) -> None:
    run = with_tolerances_if_needed(run)
    if len(run.problem.plants) > 1 or run.problem.has_orders:
        _level_by_level(run)
        return
    if not run.problem.line.runs.any():
        search.solve(run)
        return
    network = run.network
    for share in _SPARE_FLEET:
        last = share == _SPARE_FLEET[-1]
        if lots := _lots(run, network, share):
            fixed = build_network(_with_only(run.problem, lots))
            chain = Chain(run, fixed, lots, fixed_setups=True)
            chain.find_a_valid_plan(run, 0.2)
            if run.best is not None or last:
                finish(run, [chain], _COOLING, steps=0)
                break
    if run.best is None:
        said = 'No routes were found for the lots. "auto" can change them.'
        run.ledger.note(Notice("method-failed", said))


def _level_by_level(run: RoutingRun) -> None:
    """Each level takes what the one below asks for, and knows only the limits of those above."""
    routing = run.part(_ROUTING_SHARE).with_problem(with_free_plants(run.problem))
    chain = search.improve(routing, search.first_chain(routing))
    if chain is None or math.isinf(chain.cost):
        return
    routes = to_plan(run.instance, solution := chain.solution()).replace(transfers=())
    flows, items = plant_flows(run.instance, routes), run.instance.item_ids
    carried = np.array([[plant.carried[item] for item in items] for plant in flows])
    for level, share in (with_cheapest_trucks, 0.5), (with_cheapest_lots, 0.8):
        solution = level(run.problem, solution, carried, run.budget.take(share).effort(_GAP))
        run.offer(solution)


def _lots(run: RoutingRun, network: Network, fleet_share: float) -> Solution | None:
    """Size the lots for the plant's own costs, with every site served as late as it can be."""
    problem = run.problem
    if problem.order_up_to:  # what a site takes depends on its visits, so those come first
        start = open_start(network)
        routed = start and Chain(run, network, start).solution()
        return routed and better_setups(problem, routed, run.budget.take(0.2).effort())
    sites, fleet = problem.sites, problem.fleet
    if not problem.collects:
        sites = replace(sites, holding_cost=np.broadcast_to(_dear_holding(problem), problem.shape))
    alone = replace(
        problem, sites=sites, fleet=replace(fleet, capacity=fleet_share * fleet.capacity)
    )
    model = LotSizing(network._replace(problem=alone), np.zeros(len(fleet.capacity)))
    schedule = best_schedule(run, model, 0.15)
    return schedule and unrouted_start(network, schedule.setups, schedule.made)


def _dear_holding(problem: Problem) -> Floats:
    """Return [item, 1]: a cost at which holding a typical demand at a site saves no set-up."""
    rates, at_plant = problem.sites.rate, problem.plant.holding_cost[:, None]
    typical = float(np.median(rates[rates > 0])) if rates.any() else 1.0
    setups = problem.line.setup_cost.sum() or float(at_plant.max() * typical) or 1.0
    return np.asarray(at_plant + 2 * setups / typical)


def _with_only(problem: Problem, lots: Solution) -> Problem:
    """Return the problem with no more production capacity than the lots take."""
    used = problem.line.capacity_use @ lots.made
    lines = replace(problem.lines, capacity=np.minimum(used, problem.lines.capacity))
    return replace(problem, lines=lines)
