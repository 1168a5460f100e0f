"""What it costs and takes for one type of vehicle to drive an arc, in some group of periods.

The nodes are the sites, and then the type's own plant.
"""

from typing import NamedTuple

import numpy as np

from matheur.kernels.model.days import longest_days
from matheur.kernels.model.problem import Flags, Floats, Ints, Problem
from matheur.kernels.model.tolerances import limit_tolerance, never_after


class ArcFigures(NamedTuple):
    """Figures for some arcs. A time counts driving and service since the route left its plant."""

    cost: Floats  # infinite where no valid route has the arc
    duration: Floats  # of the service at its tail, and the drive
    soonest: Floats  # the range of times at which it can reach its head
    latest: Floats


class UsableArcs:
    """The arcs of one type in one group. `quickest` is from `quickest_ways`."""

    def __init__(self, problem: Problem, kind: int, periods: Flags, quickest: Floats) -> None:
        sites, fleet, count = problem.sites, problem.fleet, problem.shape[0]
        self._problem, self.kind = problem, kind
        self._node = np.append(np.arange(count), problem.home_nodes[kind])
        may_stop = sites.open & sites.allows[:, [kind]] & periods & (fleet.count[kind] > 0)
        self.may_stop = np.append(may_stop.any(axis=1), True)
        self._service = np.append(sites.service_time, 0.0)
        longest = longest_days(problem)[kind]
        longest += limit_tolerance(longest)  # room for the noise of sums
        self.longest = min(longest, never_after(fleet.latest[kind]) - fleet.earliest[kind])

        self._out, back = np.nan_to_num(quickest, posinf=0.0)
        opens = np.where(may_stop, sites.earliest, np.inf).min(axis=1)
        leaves = np.maximum(sites.release, fleet.earliest[kind])
        self._opens = np.append(np.maximum(opens, leaves + self._out[:-1]), fleet.earliest[kind])
        closes = np.where(may_stop, sites.latest, 0.0).max(axis=1)
        last = never_after(fleet.back_by[kind, periods].max(initial=0.0)) - self._service - back
        self._closes = np.minimum(np.append(never_after(closes), np.inf), last)
        left = self._closes - np.append(leaves, fleet.earliest[kind])
        self._latest = np.minimum(self.longest - self._service - back, left)

    @property
    def reached(self) -> Flags:
        """[site]: whether a vehicle may stop there, and can be there and back in time."""
        in_time = (self._opens <= self._closes) & (self._out <= self._latest)
        return np.asarray(self.may_stop & in_time)[:-1]

    def legs(self, tail: Ints, head: Ints) -> ArcFigures:
        """Return the figures of arcs, whose ends may have any shapes that broadcast."""
        problem, fleet, plant = self._problem, self._problem.fleet, len(self._node) - 1
        ends = self._node[tail], self._node[head]
        length = problem.distance[ends]
        usable = np.isfinite(length) & (tail != head) & self.may_stop[tail] & self.may_stop[head]
        cost = fleet.cost_per_distance[self.kind] * np.where(usable, length, 0.0)
        duration = soonest = latest = np.broadcast_to(0.0, cost.shape)
        if problem.timed:
            duration = self._service[tail] + problem.travel_time[ends]
            soonest, latest = self._out[tail] + duration, self._latest[head]
            usable &= np.isfinite(duration) & (soonest <= latest)
            usable &= self._opens[tail] + duration <= self._closes[head]
            duration, soonest = np.where(usable, duration, 0.0), np.where(usable, soonest, 0.0)
            latest = np.where(usable & (tail != plant) & np.isfinite(self.longest), latest, soonest)
            cost += fleet.cost_per_time[self.kind] * duration
        return ArcFigures(np.where(usable, cost, np.inf), duration, soonest, latest)
