"""Keeps the search from stops that bring next to nothing.

Beyond the cost, the search may weigh a look-ahead, reserves or a price on changes. Each of them
can be met by a token: a litre lets a tank last to the last added day, ends a risky cycle, or keeps
a visit. So there the search gets a smallest drop for each site, which always fits the site.
"""

from dataclasses import replace

import numpy as np

from matheur.kernels.model.legs import has_gaps
from matheur.kernels.model.problem import Floats, Problem, units_in
from matheur.kernels.model.reserves import largest_reserves
from matheur.kernels.model.solution import Solution, least_drops
from matheur.kernels.model.stock_limits import forced_by_least_drops, most_stock, stock_limits
from matheur.methods.base.run import RoutingRun

# A drop is no token once it is so much of any one of these:
_OF_THE_ROOM, _OF_A_VEHICLE, _OF_THE_DEMAND = 0.2, 0.05, 0.5
_OF_A_STOP = 0.5  # of its cost may go to making and holding more than the demand asks


def without_token_drops(run: RoutingRun, start: Solution) -> Problem:
    """Return the run's problem with smallest drops, or itself where only the cost counts."""
    problem = run.problem
    sites, looks_ahead = problem.sites, problem.final_period < problem.shape[2] - 1
    if problem.collects or not (looks_ahead or problem.uncertain or sites.change_cost.any()):
        return problem
    if has_gaps(problem.distance):  # an empty stop may be the only way through
        return problem
    drops = _worthwhile_drops(problem, run.network.step_cost)
    if sites.change_cost.any():  # the start's own small drops may be worth their price
        drops = np.minimum(drops, np.where((own := least_drops(problem, start)) > 0, own, np.inf))
    drops = np.maximum(sites.min_drop, drops)
    if (drops == sites.min_drop).all():
        return problem
    problem = replace(problem, sites=replace(sites, min_drop=drops))
    is_unlimited = np.array([[plant.unlimited] for plant in run.instance.plants])
    initial = problem.plants.initial + is_unlimited * forced_by_least_drops(problem)
    return replace(problem, plants=replace(problem.plants, initial=initial))


def _worthwhile_drops(problem: Problem, cost_of_a_detour: float) -> Floats:
    """Return [site]: the least volume that is worth a stop."""
    sites, fleet, room = problem.sites, problem.fleet, _room_when_due(problem)
    demand = sites.rate.sum(axis=2) @ problem.size
    stop = cost_of_a_detour + sites.visit_cost
    stop = stop + sites.service_time * fleet.cost_per_time.max(initial=0)
    keeping = sites.holding_cost.sum(axis=2).clip(0)
    keeping = keeping + np.max([line.unit_cost for line in problem.lines], axis=0)
    affordable = units_in(_OF_A_STOP * stop, (sites.rate.sum(axis=2) * keeping).sum(axis=1))
    has_a_tank = np.isfinite(np.where(sites.rate.any(axis=2), most_stock(problem), 0)).all(axis=1)
    ample = np.minimum(affordable, _OF_THE_DEMAND) * demand * has_a_tank
    ample = np.minimum(ample, _OF_THE_ROOM * (room - largest_reserves(problem) @ problem.size))
    wanted = np.maximum(ample, _OF_THE_DEMAND * demand / problem.shape[2])
    smallest_vehicle = np.where(sites.allows, fleet.capacity, np.inf).min(axis=1, initial=np.inf)
    return np.asarray(np.min([wanted, _OF_THE_ROOM * room, _OF_A_VEHICLE * smallest_vehicle], 0))


def _room_when_due(problem: Problem) -> Floats:
    """Return [site]: the volume that fits, at least, when a delivery can be put off no longer."""
    sites, limits, periods = problem.sites, stock_limits(problem), problem.shape[2]
    reopens = np.where(sites.open, np.arange(periods), periods)
    reopens = _least_from_then_on(np.pad(reopens, ((0, 0), (0, 1)), constant_values=periods))[:, 1:]
    due = np.take_along_axis(limits.floor, reopens[:, None, :].astype(int) - 1, axis=2)
    is_used = sites.rate.any(axis=2, keepdims=True) & (problem.size[:, None] > 0)
    by_item = np.where(is_used, _least_from_then_on(limits.ceiling) - due, 0.0).clip(0)
    room = _least_from_then_on(limits.most_volume) - problem.size @ due
    room = np.minimum(room, problem.size @ by_item)
    return np.asarray(np.where(sites.open & due.any(axis=1), room, np.inf).min(axis=1).clip(0))


def _least_from_then_on(values: Floats) -> Floats:
    return np.asarray(np.minimum.accumulate(values[..., ::-1], axis=-1)[..., ::-1])
