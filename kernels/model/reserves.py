"""Uncertain demand: the risk of running out in each delivery cycle, and what that risk costs.

A cycle runs from a delivery to a site until its next one. The first begins with period 1, and the
last ends with the horizon. Each delivery is taken to restore the planned stock, so only the demand
within a cycle is uncertain. It is taken to be normal. A cycle's *margin* is the stock with which it
begins, less its mean demand: the reserve or, if negative, the sales that the plan loses.
"""

import math
from dataclasses import replace
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from matheur.kernels.model.legs import Legs, longest
from matheur.kernels.model.problem import Flags, Floats, Ints, Problem, Sites, units_in

LEAST_DELIVERY = 1e-7  # a stop that brings less begins no cycle
_AMPLE = 4.0  # standard deviations. No reserve beyond this pays
_TRIPS_PER_DEVIATION = 50.0  # the worth of the last deviation that a service level asks for
_CALL_OUT_CHANCE = 0.04  # that a cycle may have, for each period between two plans
_CALL_OUTS_PER_DEVIATION = 0.3  # the trips that later plans add for a lack of a period's deviation
_LEAST_TAIL = 1e-3  # keeps the price of a very high service level within reach of the other costs

_erfc = np.vectorize(math.erfc, otypes=[float])


class Cycles(NamedTuple):
    """All the sites' delivery cycles, site by site and in order."""

    site: Ints  # [cycle]
    first: Ints  # [cycle]: its first period
    last: Ints  # [cycle]
    margin: Floats  # [cycle, item]
    deviation: Floats  # [cycle, item]: the standard deviation of its demand

    @property
    def chance_of_running_out(self) -> Floats:
        """[cycle, item]: the chance that the demand is more than the stock."""
        is_uncertain = self.deviation > 0
        chance = _tail(self.margin / np.where(is_uncertain, self.deviation, 1.0))
        return np.where(is_uncertain, chance, self.margin < -1e-5)


class RiskTerms(NamedTuple):
    """A cycle costs `price` for each unit that it can expect to lack, until its reserve is full.

    With a shortage cost that is the expected cost, beyond that of the sales which the plan loses.
    Without one the price is so high that a reserve is kept wherever it can be, unless a later plan
    will end the cycle. All three are [site, item, period], for a cycle that ends in the period.
    """

    safety_factor: Floats  # a full reserve, in standard deviations
    tolerated: Floats  # what a full reserve can still expect to lack, in standard deviations
    price: Floats


def at_the_means(problem: Problem) -> Problem:
    """Return the problem in which demand is just as expected."""
    return replace(problem, sites=replace(problem.sites, variance=np.zeros(problem.shape)))


def cycles_of(sites: Sites, moved: Floats) -> Cycles:
    """Return the cycles that the deliveries `moved` [site, item, period] make."""
    begins = moved.max(axis=1) > LEAST_DELIVERY
    begins[:, 0] = True
    site, first = np.nonzero(begins)
    last = np.nonzero(np.roll(begins, -1, axis=1))[1]
    had, sold = sites.initial[:, :, None] + np.cumsum(moved, axis=2), np.cumsum(sites.rate, axis=2)
    lost = np.maximum.accumulate((sold - had).clip(0), axis=2)
    lost_before, variance = _from_zero(lost), _from_zero(np.cumsum(sites.variance, axis=2))
    margin = had[site, :, first] + lost_before[site, :, first] - sold[site, :, last]
    deviation = np.sqrt(variance[site, :, last + 1] - variance[site, :, first])
    return Cycles(site, first, last, margin, deviation)


def risk_terms(problem: Problem) -> RiskTerms:
    """Return the full reserves and their prices."""
    sites, factor = problem.sites, safety_factors(problem.sites, problem.service_level)
    deviation = np.sqrt(sites.variance.max(axis=2))
    trip, unit = dearest_trip(problem), dearest_unit(problem)
    per_unit = _TRIPS_PER_DEVIATION * trip / np.where(deviation, deviation, 1.0)
    firm_price = (per_unit + unit) / np.maximum(_tail(factor), _LEAST_TAIL)
    # A lost sale need not be replaced by the next delivery, so it saves the cost of making it.
    making = problem.lines.unit_cost[problem.lines.runs.any(axis=1)]
    saved = np.zeros(problem.shape[1:])
    saved[:, :-1] = making.min(axis=0)[:, None] if len(making) else 0.0
    shortage = sites.shortage_cost[:, :, None]
    later = is_left_to_a_later_plan(problem.replan_every, problem.shape[2])
    supple = _supple_factors(problem, factor)[:, :, None]
    supple_price = _supple_price(problem, factor, _lone_trips(problem, trip), unit)
    for_the_level = np.where(later, supple_price, firm_price[:, :, None])
    return RiskTerms(
        np.where(later, supple, factor[:, :, None]),
        np.where(later, normal_loss(supple), normal_loss(factor)[:, :, None]),
        np.where(np.isinf(shortage), for_the_level, (shortage - saved).clip(0)),
    )


def is_left_to_a_later_plan(replan_every: int, periods: int) -> Flags:
    """Return [period]: whether a later plan decides the delivery after a cycle that ends in it."""
    return (np.arange(1, periods + 1) >= replan_every) & (0 < replan_every < periods)


def _supple_factors(problem: Problem, factors: Floats) -> Floats:
    """Return [site, item]: a full reserve, in deviations, for a cycle that later plans will see.

    No plan may let a site run out on the mean demand. So a plan that finds a reserve used up calls
    a vehicle out, and the more often plans are made, the more it pays to prevent that.
    """
    chance = min(_CALL_OUT_CHANCE * problem.replan_every, 0.5) or 0.5
    return np.maximum(factors, -NormalDist().inv_cdf(chance))


def _supple_price(problem: Problem, factor: Floats, trip: Floats, unit: Floats) -> Floats:
    """Return [site, item, period]: the price at which the reserve for the service level just pays.

    A firm price would ask the whole level anew of each cycle under way, and send a vehicle or set
    up a line whenever a day sold well. At this one the level holds over many cycles, since a
    reserve is dropped only where it costs more than usual: its holding, and its room at the site.
    """
    sites, periods = problem.sites, problem.shape[2]
    room = np.minimum(sites.storage, problem.fleet.capacity.max(initial=0))
    drop = np.minimum(units_in(room, sites.rate.sum(axis=2) @ problem.size), 1.0)[:, None]
    drop = np.minimum(drop * sites.rate.sum(axis=2), sites.max_stock)
    lasts = units_in(drop, sites.rate.mean(axis=2)).clip(1, periods)
    volume = drop @ problem.size
    per_volume = (trip / np.where(volume, volume, np.inf))[:, None]
    usual = (sites.holding_cost.mean(axis=2) * lasts + per_volume * problem.size)[:, :, None]
    never_sold = (np.arange(periods) == periods - 1) * unit[:, :, None] / 2
    price = (usual + never_sold) / _tail(factor).clip(_LEAST_TAIL)[:, :, None]
    deviation = np.sqrt(sites.variance.mean(axis=2))
    call_out = _CALL_OUTS_PER_DEVIATION * trip[:, None] / np.where(deviation, deviation, 1.0)
    return np.asarray(np.maximum(price, call_out[:, :, None]))


def _lone_trips(problem: Problem, dearest: float) -> Floats:
    """Return [site]: about what the cheapest trip to it alone costs."""
    fleet, sites = problem.fleet, problem.sites

    def there_and_back(matrix: Legs) -> Floats:
        both = problem.round_trips(matrix)
        return np.where(np.isfinite(both), both, both.max(initial=0, where=np.isfinite(both)))

    trips = fleet.cost_per_distance * there_and_back(problem.distance)
    trips += fleet.cost_per_time * there_and_back(problem.travel_time)
    cheapest = (trips + fleet.fixed_cost).min(axis=1, initial=dearest)
    return np.asarray(cheapest + sites.visit_cost)


def risk_cost(sites: Sites, terms: RiskTerms, moved: Floats) -> float:
    """Return what the search adds to the cost of a plan, for the reserves that it lacks."""
    site, _, last, margin, deviation = cycles_of(sites, moved)
    reserve = np.abs(margin) / np.where(deviation, deviation, 1.0)
    lack = (normal_loss(reserve) - terms.tolerated[site, :, last]).clip(0) * deviation
    return float((terms.price[site, :, last] * lack).sum())


def safety_factors(sites: Sites, service_level: float) -> Floats:
    """Return [site, item]: a full reserve, in standard deviations.

    The service level is the site's, so its uncertain items with no shortage cost share the risk.
    """
    firm = np.isinf(sites.shortage_cost)
    sharing = (firm & sites.variance.any(axis=2)).sum(axis=1).clip(1)
    each = np.minimum(service_level ** (1 / sharing), 1 - 1e-15)
    factor = np.array([max(NormalDist().inv_cdf(level), 0.0) for level in each])
    return np.where(firm, factor.reshape(-1, 1), _AMPLE)


def largest_reserves(problem: Problem) -> Floats:
    """Return [site, item]: the most that it can pay to deliver beyond the demand."""
    sites = problem.sites
    if not problem.uncertain:
        return np.zeros(sites.initial.shape)
    deviation = np.sqrt(sites.variance.sum(axis=2))
    factors = safety_factors(sites, problem.service_level)
    return np.asarray(_supple_factors(problem, factors) * deviation)


def normal_loss(reserve: Floats) -> Floats:
    """Return by how much a standard normal variable can be expected to exceed each value."""
    density = np.exp(-(reserve**2) / 2) / math.sqrt(2 * math.pi)
    return np.asarray(density - reserve * _tail(reserve))


def _tail(value: Floats) -> Floats:
    return np.asarray(_erfc(value / math.sqrt(2)) / 2)


def _from_zero(totals: Floats) -> Floats:
    return np.pad(totals, ((0, 0), (0, 0), (1, 0)))


def dearest_trip(problem: Problem) -> float:
    """Return about the most that one more delivery can cost, with a set-up for it."""
    fleet, sites = problem.fleet, problem.sites
    driving = fleet.fixed_cost + fleet.cost_per_distance * 2 * longest(problem.distance)
    duration = 2 * longest(problem.travel_time) + sites.service_time.max(initial=0)
    trip = (driving + fleet.cost_per_time * duration).max(initial=0)
    setup = problem.lines.setup_cost.max()
    return float(trip + sites.visit_cost.max(initial=0) + setup) or 1.0


def dearest_unit(problem: Problem) -> Floats:
    """Return [site, item]: twice the most that it can cost to make a unit and keep it."""
    making = problem.lines.unit_cost.max(axis=0)
    at_plant = problem.plants.holding_cost.max(axis=0) * problem.shape[2]
    return np.asarray(2 * (making + at_plant + problem.sites.holding_cost.sum(axis=2)))
