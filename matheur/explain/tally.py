"""What every counting check needs: the amounts that must move, and when a count is a proof."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from matheur.explain.access import Access
from matheur.instance import Instance
from matheur.kernels.model.basic_relaxation import with_one_plant
from matheur.kernels.model.orders import as_stocks, site_numbers
from matheur.kernels.model.problem import Flags, Floats, Problem, Sites
from matheur.kernels.model.stock_limits import stock_limits, volume_of
from matheur.wording import MOST_NAMED, amounts_apart, period_name


class Fault(NamedTuple):
    """Where a need is past its limit. The last three are spelt for a sentence."""

    row: int
    t: int
    when: str
    need: str
    limit: str


def name_of_row(instance: Instance, sites: Sites, row: int) -> str:
    """Return what a sentence calls one of a problem's sites, which may be an order."""
    if (position := sites.order[row]) >= 0:
        return f'"{instance.orders[position].site}" (order "{instance.orders[position].id}")'
    return f'"{instance.sites[row].id}"'


class Tally:
    """The sums of one instance. Amounts are cumulative: through a period, not in it."""

    def __init__(self, instance: Instance, problem: Problem) -> None:
        # The instance's site of each of the problem's, which has some for orders.
        self.sites = [instance.sites[number] for number in site_numbers(problem.sites)]
        self._rows = problem.sites
        self.instance, self.problem = instance, (problem := as_stocks(problem))
        sites = problem.sites
        self.items = instance.item_ids
        self.limits = stock_limits(problem)
        self.firm: Flags = self.limits.firm  # [site, item]: no sale may be lost
        pooled = with_one_plant(problem)
        self.plant, self.line = pooled.plant, pooled.line  # several plants count as one
        self.at_plant: Floats = self.plant.free_stock
        # [site, period]: the volume that may not be lost, in a period and not through it
        self.demand: Floats = problem.size @ (sites.rate * self.firm[:, :, None])
        flow = sites.initial.sum() + sites.rate.sum() + self.at_plant[:, -1].sum()
        if problem.product:
            flow += problem.product.initial + problem.product.demand.sum()
        self._noise = 1e-5 + 1e-8 * flow
        # Where storage forces a move, its relative tolerance passes into the amount moved.
        forcing = problem.collects or problem.order_up_to
        tanks = np.nan_to_num(sites.max_stock, posinf=0.0).sum(axis=1) * problem.size.max()
        self._leeway = 1e-6 * np.minimum(sites.storage + tanks, flow * problem.size.max()) * forcing
        self.need = self._need()  # [site, item, period]: what a customer must have received
        # What must be delivered or collected: [site, item, period], and in volume [site, period].
        self.of_each_item: Floats = self.limits.floor if problem.collects else self.need
        overflow = self.limits.least_volume if problem.collects else 0.0
        self.must_move = np.maximum(volume_of(problem, self.of_each_item), overflow)
        self.access = Access(instance, problem, self.sites)
        self.reached: Flags = np.logical_or.accumulate(self.access.possible, axis=1)
        was_open = np.logical_or.accumulate(sites.open, axis=1)
        # [site, period]: it has needed a visit and been open, all in vain
        self.unreached = self.exceeds(self.must_move, 0.0, one_site=True) & was_open & ~self.reached
        self.visit = self.most_in_visits(problem.fleet.capacity)

    def most_in_visits(self, limit: Floats) -> Floats:
        """Return [site, period]: what that period's visits can move, given a limit [type] on each.

        It counts all the visits that a site may have, however few vehicles there are.
        """
        sites, count = self.problem.sites, self.problem.fleet.count
        most = np.zeros(sites.open.shape)
        for kind in np.argsort(limit):
            most[np.outer(sites.allows[:, kind], count[kind] > 0)] = limit[kind]
        visits = np.array([site.max_visits or np.inf for site in self.sites], dtype=float)
        moves = self.access.possible & (most > 0)
        return np.asarray(np.where(moves, visits[:, None], 0.0) * np.where(moves, most, 0.0))

    def exceeds(self, need: ArrayLike, limit: ArrayLike, *, one_site: bool = False) -> Flags:
        """Return where `need` is past `limit` by more than all the checker's tolerances allow."""
        problem, (sites, items, periods) = self.problem, self.problem.shape
        visits = int(problem.sites.max_visits.max(initial=1))
        rules = 2 * (items + periods * visits) + 2
        if not one_site:
            rules += sites * (items + 1) + int(problem.fleet.routes.sum())
            rules += (len(problem.plants) - 1) * 2 * (items + periods)
            rules += len(problem.lanes) * periods
        uses = problem.product.uses if problem.product else np.empty(0)
        factors = np.concatenate(
            [problem.size, problem.weight, self.line.capacity_use, uses, [1.0]]
        )
        factors = factors[factors > 0]  # a change of unit magnifies a tolerance
        margin = (rules * 1e-5 + self._noise) * factors.max() / factors.min()
        margin += self._leeway.max(initial=0.0) if one_site else self._leeway.sum()
        return np.asarray(np.asarray(need) * (1 - 2e-6) > np.asarray(limit) * (1 + 2e-6) + margin)

    def faults(self, broken: Flags, need: ArrayLike = 0, limit: ArrayLike = 0) -> Iterator[Fault]:
        """Yield the first few rows of [row, period] that are broken, each in its first period."""
        broken, need, limit = np.broadcast_arrays(np.atleast_2d(broken), need, limit)
        for row in np.flatnonzero(broken.any(axis=1))[:MOST_NAMED].tolist():
            t = int(broken[row].argmax())
            when = period_name(t + 1, self.instance.dates)
            yield Fault(row, t, when, *amounts_apart(need[row, t], limit[row, t]))

    def shortfalls(self, need: ArrayLike, limit: ArrayLike) -> Iterator[Fault]:
        """Yield where a sum over all the sites is past its limit."""
        return self.faults(self.exceeds(need, limit), need, limit)

    def site(self, number: int | np.integer) -> str:
        return name_of_row(self.instance, self._rows, int(number))

    @property
    def plant_name(self) -> str:
        return "the group of plants" if self.instance.plants[1:] else "the plant"

    @property
    def load(self) -> str:
        """What follows a volume in a sentence."""
        plain = len(self.items) == 1 and self.problem.size[0] == 1
        return f"of {self.items[0]}" if plain else "of volume"

    def _need(self) -> Floats:
        problem, sites = self.problem, self.problem.sites
        if problem.collects:
            return np.zeros(problem.shape)
        need = self.limits.firm_floor
        if problem.order_up_to:  # the first visit fills the site
            fill = (sites.storage / problem.size[0] - sites.initial[:, 0])[:, None, None]
            need = np.where(need > self._noise, np.maximum(need, fill), need)
        if problem.whole_units:
            doubt = 2e-6 * need + self._noise + 1e-6 * problem.shape[2]
            need = np.maximum(np.ceil(need - doubt), 0.0)
        return np.asarray(need)
