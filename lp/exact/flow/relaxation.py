"""The flow bound's LP, which is solved in rounds. Between two, arcs and cuts come and go."""

from typing import NamedTuple

import numpy as np

from matheur.kernels.model.problem import Floats, Ints, Problem
from matheur.kernels.model.tolerances import for_proofs
from matheur.lp.exact.flow.arcs import Arcs
from matheur.lp.exact.flow.first_order import FirstOrder, Variables
from matheur.lp.exact.flow.inventory import add_inventory
from matheur.lp.exact.flow.network import add_transport, radial_prices
from matheur.lp.exact.flow.subtours import Subtours
from matheur.lp.model import ABSENT, Entries, Model

_ROUNDING = 1e-12  # of the size of a bound's terms: more than their sums can lose
_TOLERABLE_LOSS, _FIRST_CUT = 0.02, 0.1  # of the bound, and of the share that is lost
_TYPICAL_AMOUNT = 0.4  # of its range


class Prices(NamedTuple):
    """Prices at which no arc gains, whether it is in the LP or not."""

    of_rows: Floats  # [row of the model]
    of_cuts: Floats  # [column of the model]: what the cuts add to its cost
    of_loads: float  # what the cuts add to the bound


class FlowRelaxation:
    """The LP is `model`, with the cuts' rows and the arcs' rows and columns after it.

    `lower` and `upper` may narrow the model's bounds, to find prices that suit a part of it.
    """

    def __init__(
        self, problem: Problem, group_of: Ints, parts: int, most_entries: float, nearest: int = 4
    ) -> None:
        """Periods of one group share their routes, and a load is cut into so many `parts`."""
        problem, model = for_proofs(problem), Model()
        self.model, self.inventory = model, add_inventory(model, problem)
        self.transport = add_transport(model, problem, self.inventory, group_of, parts)
        self.rows = rows = model.all_rows()
        self.entries = Entries(rows.row_numbers(), rows.column, rows.value)
        self.lower, self.upper = model.lower.copy(), model.upper.copy()

        self._subtours = self._new_subtours(group_of)
        self.values, self.estimate = model.lower.copy(), 0.0  # and their cost
        self._prices = radial_prices(model, problem, self.transport)
        self._arcs = [Arcs(network, self._prices, nearest) for network in self.transport.networks]
        self._typical, self._most_entries = self._typical_values(), most_entries
        costs = [model.cost * self._typical, *(arcs.block(0, 0).cost for arcs in self._arcs)]
        positive = np.concatenate([cost[cost > 0] for cost in costs])
        self._balance = float(np.median(positive)) if len(positive) else 1.0

    def _new_subtours(self, group_of: Ints) -> dict[Subtours, list[int]]:
        """Return cuts for each group, and for each of its several types, with their networks."""
        networks, visits, found = self.transport.networks, self.inventory.visits, {}
        largest, none = self.transport.capacity.max(initial=0.0), np.zeros(len(visits))
        loads = self.inventory.totals.volume.floor[:, -1] / (largest or np.inf)
        for group in range(group_of.max() + 1):
            own = [number for number, network in enumerate(networks) if network.group == group]
            if own:
                columns = visits[:, group_of == group, None]
                found[Subtours(columns, none if group_of.any() else loads)] = own
            for number in own if len(own) > 1 else ():
                found[Subtours(networks[number].drops[:, None], none)] = [number]
        return found

    def _cuts_on(self, network: int) -> list[Subtours]:
        return [cuts for cuts, networks in self._subtours.items() if network in networks]

    def _typical_values(self) -> Floats:
        model, sites = self.model, len(self.inventory.visits)
        width = np.maximum(model.upper - model.lower, model.upper / 10)
        is_amount = ~np.isnan(model.unit) & np.isfinite(width) & (width > 0)
        typical = np.where(is_amount, _TYPICAL_AMOUNT * width, 1.0)
        # A plant's figures weigh as much as all the sites', so their prices have further to go.
        typical[self.inventory.of_plants] /= np.sqrt(sites)
        return typical

    def start_round(self) -> FirstOrder:
        """Return a solver for the LP as it is now, which starts where the last one ended."""
        model, parts = self.model, [self.entries]
        *firsts, height = model.row_count + np.cumsum([0, *map(len, self._subtours)])
        first_row = dict(zip(self._subtours, firsts, strict=True))
        parts += map(Subtours.on_visits, self._subtours, firsts)
        costs, width = [model.cost], len(model.cost)
        uppers = [self.rows.upper, np.full(height - model.row_count, np.inf)]
        for number, arcs in enumerate(self._arcs):
            block, on_it = arcs.block(height, width), self._cuts_on(number)
            parts.append(block.entries)
            parts += (cuts.on_arcs(first_row[cuts], *arcs.ends, block.traffic) for cuts in on_it)
            costs.append(block.cost)
            uppers.append(block.upper)
            height, width = height + len(block.upper), width + len(block.cost)
        added = 0, width - len(model.cost)
        columns = Variables(
            np.concatenate(costs),
            np.pad(self.lower, added),
            np.pad(self.upper, added, constant_values=np.inf),
            np.pad(self._typical, added, constant_values=1.0),
        )
        lowers = np.concatenate([self.rows.lower, *(cuts.least for cuts in self._subtours)])
        sides = np.pad(lowers, (0, height - len(lowers))), np.concatenate(uppers)
        values, prices = (np.concatenate(arrays, axis=None) for arrays in self._point())
        return FirstOrder(Entries.joined(parts), columns, sides, (values, prices), self._balance)

    def _point(self) -> tuple[list[Floats], list[Floats]]:
        """Return the arrays of values and of prices, in the order of the LP's columns and rows."""
        values = [self.values, *(arcs.values for arcs in self._arcs)]
        prices = [self._prices, *(subtours.prices for subtours in self._subtours)]
        return values, prices + [arcs.prices for arcs in self._arcs]

    def end_round(self, solver: FirstOrder) -> Prices:
        """Take over the solver's point, renew the arcs and cuts, and return prices for a proof."""
        for arrays, found in zip(self._point(), (solver.values, solver.prices), strict=True):
            ends = np.cumsum([array.size for array in arrays])
            for array, part in zip(arrays, np.split(found, ends[:-1]), strict=True):
                array[...] = part.reshape(array.shape)
        self._balance, has_room = solver.next_balance(), solver.entries < self._most_entries

        self.estimate = solver.cost + self.model.offset
        prices, entering = self._repaired(1.0)
        prices = self._best_multiple(prices)
        for subtours, networks in self._subtours.items():
            traffic = [(*self._arcs[n].ends, self._arcs[n].values[:, 0]) for n in networks]
            subtours.drop_idle()
            if has_room:
                subtours.add_violated(self.values, *map(np.concatenate, zip(*traffic, strict=True)))
        for arcs, keys in zip(self._arcs, entering, strict=True):
            arcs.renew(keys if has_room else keys[:0], self._prices)
        return prices

    def _repaired(self, scale: float) -> tuple[Prices, list[Ints]]:
        """Repair a multiple of the LP's prices. Also return each network's arcs that gained."""
        of_loads = scale * sum(float(cuts.prices @ cuts.least) for cuts in self._subtours)
        prices, entering = Prices(scale * self._prices, np.zeros(len(self.values)), of_loads), []
        for subtours in self._subtours:
            cut, column, _ = subtours.on_visits(0)
            np.add.at(prices.of_cuts, column, scale * subtours.prices[cut])
        for number, arcs in enumerate(self._arcs):
            cheapest, keys = arcs.price(self._prices, self._cuts_on(number), scale)
            reached = np.isfinite(cheapest)  # no arc leads elsewhere, so any price will do
            prices.of_rows[arcs.network.arrive[reached]] = cheapest[reached]
            entering.append(keys)
        # A stop is made in one way, so its price can rise or fall until the cheapest breaks even.
        drops = self.transport.drops
        least = np.where(drops == ABSENT, np.inf, self.reduced_costs(prices)[drops]).min(axis=2)
        prices.of_rows[self.transport.stops] += np.where(np.isfinite(least), least, 0.0)
        return prices, entering

    def _best_multiple(self, prices: Prices) -> Prices:
        """Lower all prices while that proves more.

        Where there could be far more routes or stops than there are, a small error in what one of
        them gains costs the bound much. At slightly lower prices none gains.
        """
        bound, reduced = self.bound(prices, self.lower, self.upper), self.reduced_costs(prices)
        lost = float(-reduced[reduced < 0] @ (self.upper - self.values)[reduced < 0])
        if not (np.isfinite(lost) and lost > _TOLERABLE_LOSS * abs(bound)):
            return prices
        cut = _FIRST_CUT * min(lost / max(bound + lost, lost), 1.0)
        while cut < 1:
            lower = self._repaired(1 - cut)[0]
            if (proven := self.bound(lower, self.lower, self.upper)) <= bound:
                break
            prices, bound, cut = lower, proven, 2 * cut
        return prices

    def reduced_costs(self, prices: Prices) -> Floats:
        row, column, value = self.entries
        gains = np.bincount(column, value * prices.of_rows[row], len(self.values))
        return np.asarray(self.model.cost + prices.of_cuts - gains)

    def bound(self, prices: Prices, lower: Floats, upper: Floats) -> float:
        """Return what the prices prove of the plans whose columns lie within some bounds."""
        of_rows, reduced, (row, column, value) = prices[0], self.reduced_costs(prices), self.entries
        side = np.where(of_rows > 0, self.rows.lower, np.where(of_rows < 0, self.rows.upper, 0.0))
        cheapest = np.where(reduced < 0, upper, lower)
        terms = np.concatenate(
            [[self.model.offset, prices.of_loads], of_rows * side, reduced * cheapest]
        )
        size = np.abs(terms).sum() + np.abs(value * of_rows[row] * cheapest[column]).sum()
        bound = float(terms.sum() - _ROUNDING * size)
        return bound if np.isfinite(bound) else -np.inf
