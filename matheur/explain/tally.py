"""What every counting check needs: the amounts that must move, and when a count is a proof."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from matheur.instance import Instance
from matheur.kernels.model.problem import Flags, Floats, Problem
from matheur.kernels.model.stock_limits import stock_limits
from matheur.wording import MOST_NAMED, period_name


class Tally:
    """The sums of one instance. Amounts are cumulative: through a period, not in it."""

    def __init__(self, instance: Instance, problem: Problem) -> None:
        self.instance, self.problem = instance, problem
        sites = problem.sites
        self.items = [item.id for item in instance.items]
        self.limits = stock_limits(problem)
        self.firm: Flags = self.limits.firm  # [site, item]: no sale may be lost
        self.at_plant: Floats = problem.free_stock
        self.flowed: Floats = np.cumsum(sites.rate, axis=2)  # [site, item, period]
        flow = sites.initial.sum() + sites.rate.sum() + self.at_plant[:, -1].sum()
        if problem.product:
            flow += problem.product.initial + problem.product.demand.sum()
        self._noise = 1e-5 + 1e-8 * flow
        # Where storage forces a move, its relative tolerance passes into the amount moved.
        forcing = problem.collects or problem.order_up_to
        self._leeway = 1e-6 * np.minimum(sites.storage, flow * problem.size.max()) * forcing
        self.need = self._need()  # [site, item, period]: what a customer must have received
        self.must_move = self._must_move()  # [site, period]: volume delivered or collected
        self.visit: Floats = np.where(sites.open, problem.largest_vehicle, 0.0)  # [site, period]

    def exceeds(self, need: ArrayLike, limit: ArrayLike, *, one_site: bool = False) -> Flags:
        """Return where `need` is past `limit` by more than all the checker's tolerances allow."""
        problem, (sites, items, periods) = self.problem, self.problem.shape
        rules = 2 * (items + periods) + 2
        if not one_site:
            rules += sites * (items + 1) + int(problem.fleet.count.sum())
        uses = problem.product.uses if problem.product else np.empty(0)
        factors = np.concatenate([problem.size, problem.line.capacity_use, uses, [1.0]])
        factors = factors[factors > 0]  # a change of unit magnifies a tolerance
        margin = (rules * 1e-5 + self._noise) * factors.max() / factors.min()
        margin += self._leeway.max(initial=0.0) if one_site else self._leeway.sum()
        return np.asarray(np.asarray(need) * (1 - 2e-6) > np.asarray(limit) * (1 + 2e-6) + margin)

    def site(self, number: int | np.integer) -> str:
        return f'"{self.instance.sites[number].id}"'

    def period(self, index: int) -> str:
        return period_name(index + 1, self.instance.dates)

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

    def _must_move(self) -> Floats:
        return self.limits.least_volume if self.problem.collects else self.problem.size @ self.need


def first_faults(broken: Flags) -> Iterator[tuple[int, int]]:
    """Yield the first few rows of [row, period] that have a fault, each with its first period."""
    broken = np.atleast_2d(broken)
    for row in np.flatnonzero(broken.any(axis=1))[:MOST_NAMED].tolist():
        yield row, int(broken[row].argmax())
