"""Whether any vehicle can stop at a site in a period, and what prevents it."""

from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from matheur.arrays.problem import would_overflow_if_filled
from matheur.explain.easing import FOR_LONG_TRIPS
from matheur.instance import Instance
from matheur.instance.records import Site
from matheur.kernels.model.days import break_rule
from matheur.kernels.model.problem import Flags, Floats, Ints, Problem
from matheur.kernels.model.stock_limits import most_stock, volume_of
from matheur.kernels.model.tolerances import never_after
from matheur.kernels.model.ways import direct_ways, shortest_ways
from matheur.wording import amount, amounts_apart, listed


class Obstacle(IntEnum):
    """What stops one type of vehicle. It has passed all the earlier ones."""

    NOT_THERE = 0
    ROADS = 1
    MIN_DROP = 2
    DISTANCE = 3
    DRIVING = 4
    WORK = 5
    DURATION = 6
    WINDOW = 7
    SHIFT = 8
    NONE = 9


class Access:
    """Each type of vehicle is given the quickest way to each site, and nothing else to do."""

    def __init__(self, instance: Instance, problem: Problem, records: Sequence[Site]) -> None:
        self._records = records
        self._instance, self._problem, sites = instance, problem, problem.sites
        self._drives = direct_ways(problem, problem.travel_time)
        self._lengths = direct_ways(problem, problem.distance)
        self._ways = dict.fromkeys(problem.fleet.pace.tolist(), self._drives)  # before the pace
        self._find_obstacles()
        if (sites.open & (self.obstacle < Obstacle.NONE)).any():  # a detour can be quicker
            for pace in self._ways:
                self._ways[pace] = shortest_ways(
                    problem, problem.travel_time, sites.service_time / pace
                )
            if np.isfinite(problem.fleet.max_driving).any() or problem.fleet.takes_breaks.any():
                self._drives = shortest_ways(problem, problem.travel_time)
            if np.isfinite(problem.fleet.max_distance).any():
                self._lengths = shortest_ways(problem, problem.distance)
            self._find_obstacles()
        self._room = np.minimum(sites.storage, volume_of(problem, most_stock(problem).T))[:, None]
        if not problem.check_on_delivery:
            self._room = self._room + problem.size @ sites.rate
        self._room = np.broadcast_to(np.inf if problem.collects else self._room, sites.open.shape)
        fits = ~beyond(sites.min_drop[:, None], self._room, 2 + problem.shape[1] * 2)
        self.possible: Flags = sites.open & fits & (self.obstacle == Obstacle.NONE)

    def why_not(self, site: int, t: int) -> str:
        """Say why no vehicle can stop at a site that is open."""
        fleet, sites = self._problem.fleet, self._problem.sites
        kinds = [
            v for v in range(len(fleet.count)) if self._of(v)[site, t] == self.obstacle[site, t]
        ]
        out, back = np.array([self._times(kind) for kind in kinds])[:, :, site].T
        arrives = np.maximum(fleet.earliest[kinds], sites.release[site]) + out
        match Obstacle(self.obstacle[site, t]):
            case Obstacle.ROADS:
                return "no roads lead there and back"
            case Obstacle.MIN_DROP:
                least, most = amounts_apart(sites.min_drop[site], fleet.capacity[kinds].max())
                return f"its min_drop is {least}, and a vehicle that may stop there holds {most}"
            case Obstacle.DISTANCE:
                lengths = np.array([self._length(kind)[site] for kind in kinds])
                best = (lengths - fleet.max_distance[kinds]).argmin()
                trip, allowed = amounts_apart(lengths[best], fleet.max_distance[kinds[best]])
                return f"the shortest round trip is {trip} long, and the max_distance is {allowed}"
            case Obstacle.DRIVING:
                drives = np.array([self._driving(kind)[site] for kind in kinds])
                best = (drives - fleet.max_driving[kinds]).argmin()
                trip, allowed = amounts_apart(drives[best], fleet.max_driving[kinds[best]])
                return f"the quickest round trip is a drive of {trip}, and max_driving is {allowed}"
            case Obstacle.WORK:
                work, most = amounts_apart(
                    sites.service_time[site], fleet.break_after_work[kinds].max()
                )
                return f"its service takes {work} without a break, and break_after_work is {most}"
            case Obstacle.DURATION:
                takes = np.array([self._duration(kind)[site] for kind in kinds])
                longest = fleet.max_duration[kinds]
                best = (takes - longest).argmin()
                trip, allowed = amounts_apart(takes[best], longest[best])
                return (
                    f"the quickest round trip takes {trip}, and the longest max_duration is"
                    f" {allowed}"
                )
            case Obstacle.WINDOW:
                first, latest = amounts_apart(arrives.min(), sites.latest[site, t])
                return f"no vehicle can be there before {first}, and its latest time is {latest}"
            case Obstacle.SHIFT:
                returns = np.maximum(arrives, sites.earliest[site, t]) + back
                best = (returns - fleet.back_by[kinds, t]).argmin()
                home, latest = amounts_apart(returns[best], fleet.back_by[kinds[best], t])
                vehicle = self._instance.fleet[kinds[best]]
                late = f'a "{vehicle.id}" is back at {home} at best'
                if fleet.back_by[kinds[best], t] == vehicle.latest:
                    return f"{late}, and its latest time is {latest}"
                return f"{late}, and its next day begins at {latest}; {FOR_LONG_TRIPS}"
            case _:
                least, room = amount(sites.min_drop[site]), amount(self._room[site, t])
                return f"its min_drop is {least}, and its storage and max_stock let it take {room}"

    def why_closed(self, site: int, periods: range) -> str:
        """Return a clause on why a site is open in none of some periods, or nothing."""
        instance, allowed = self._instance, self._problem.sites.allows[site]
        if any(period - 1 in periods for period in self._records[site].closed):
            return ", as it is closed"
        loading, own = (
            self._problem.loading[allowed].any(axis=0),
            self._problem.fleet.plant[allowed],
        )
        homes = [instance.plants[n] for n in np.union1d(own, np.flatnonzero(loading))]
        if shut := [f'"{p.id}"' for p in homes if any(t - 1 in periods for t in p.closed)]:
            return f", as {listed(shut)} {'are' if shut[1:] else 'is'} closed"
        drives = self._problem.fleet.count[allowed][:, periods].any()
        if drives and self._problem.order_up_to and would_overflow_if_filled(self._problem)[site]:
            return ", as a full store would be over its max_stock"
        if drives and self._problem.order_up_to and self._problem.sites.shelf_life.any():
            return ", as a full store would not sell within its shelf_life"
        if not allowed.all() and not drives:
            return ", as none of the types in its list of vehicles is available"
        return ""

    def _find_obstacles(self) -> None:
        self.obstacle: Ints = np.zeros(self._problem.sites.open.shape, np.int64)
        for kind in range(len(self._problem.fleet.count)):
            np.maximum(self.obstacle, self._of(kind), out=self.obstacle)

    def _of(self, kind: int) -> Ints:
        """Return [site, period]: the first obstacle to one type."""
        fleet, sites = self._problem.fleet, self._problem.sites
        out, back = self._times(kind)[:, :, None]
        arrives = np.maximum(fleet.earliest[kind], sites.release[:, None]) + out
        met = [
            ~np.outer(sites.allows[:, kind], fleet.count[kind] > 0),
            np.isinf(out + back),
            beyond(sites.min_drop[:, None], fleet.capacity[kind]),
            beyond(self._length(kind)[:, None], fleet.max_distance[kind]),
            beyond(self._driving(kind)[:, None], fleet.max_driving[kind]),
            beyond(sites.service_time[:, None], fleet.break_after_work[kind]),
            beyond(self._duration(kind)[:, None], fleet.max_duration[kind]),
            arrives > never_after(sites.latest),
            np.maximum(arrives, sites.earliest) + back > never_after(fleet.back_by[kind]),
        ]
        return np.select(met, list(range(Obstacle.NONE)), int(Obstacle.NONE))

    def _times(self, kind: int) -> Floats:
        """Return [2, site]: a type's time to each site, and from the start of its service back."""
        pace = float(self._problem.fleet.pace[kind])
        out, back = pace * self._least(self._ways[pace], kind)
        return np.array([out, self._problem.sites.service_time + back])

    def _length(self, kind: int) -> Floats:
        return np.asarray(self._least(self._lengths, kind).sum(axis=0))

    def _driving(self, kind: int) -> Floats:
        return np.asarray(
            self._problem.fleet.pace[kind] * self._least(self._drives, kind).sum(axis=0)
        )

    def _duration(self, kind: int) -> Floats:
        """Return [site]: the time of a round trip, with the breaks that it cannot do without."""
        own, work = self._problem.fleet[kind], self._times(kind).sum(axis=0)
        if not own.takes_breaks:
            return np.asarray(work)
        rule = break_rule(own.break_time, own.break_after_driving, own.break_after_work, 2.0)
        driving, worked = np.nan_to_num([self._driving(kind), work], posinf=0.0)
        stints = np.ceil(np.maximum(driving / rule.driving, worked / rule.work))
        return np.asarray(work + rule.length * (stints - 1).clip(0))

    def _least(self, ways: Floats, kind: int) -> Floats:
        """Return [2, site]: the least from where a type loads, and on to where it may drive."""
        problem, loading = self._problem, self._problem.loading[kind]
        out, back = ways[:, :, : problem.shape[0]].swapaxes(0, 1)
        back = np.minimum(back[loading].min(axis=0), back[problem.fleet.plant[kind]])
        return np.array(
            [out[loading].min(axis=0), np.where(problem.fleet.open_end[kind], 0.0, back)]
        )


def beyond(value: Floats, limit: Floats | float, rules: int = 2) -> Flags:
    """Return where a value is past its limit by more than the tolerances of so many rules."""
    return np.asarray(value > limit * (1 + rules * 1e-6) + rules * 1e-5)
