"""The arcs of one network: the few that are in the LP, and the prices of them all."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from matheur.kernels.model.problem import Floats, Ints
from matheur.lp.exact.flow.network import VehicleFlow
from matheur.lp.exact.flow.subtours import Subtours
from matheur.lp.model import ABSENT, Entries

_PAIRS_AT_ONCE = 200_000  # of nodes, so that no copy of the whole matrix is made
_IDLE_ROUNDS = 10  # after so many without traffic, an arc leaves the LP
_USED = 1e-4  # vehicles


class Block(NamedTuple):
    """The arcs' part of the LP."""

    entries: Entries
    cost: Floats  # [column]
    upper: Floats  # [row]. The lower sides are 0
    traffic: Ints  # [arc]: its column


class Priced(NamedTuple):
    cheapest: Floats  # [node, layer]: the highest price of arriving at which no arc gains
    entering: Ints  # the keys of arcs that would lower the LP's cost


class Arcs:
    """An arc's key is tail x nodes + head.

    Its columns are its traffic, the traffic in each layer, and with a clock the share of the
    traffic that arrives as late as it can, while the rest arrives as soon as it can. One row adds
    up its layers, and with a clock another limits the late share.
    """

    def __init__(self, network: VehicleFlow, prices: Floats, nearest: int) -> None:
        """A site starts with arcs to its `nearest`. `prices` are always of the model's rows."""
        self.network = network
        self.nodes, self.layers = network.arrive.shape
        self._timed = bool(network.clock[0] != ABSENT)
        self.keys = self._idle = np.empty(0, dtype=np.int64)
        self.values = np.empty((0, 1 + self.layers + self._timed))
        self.prices = np.empty((0, 1 + self._timed))
        self.renew(self._first_keys(nearest), prices)

    @property
    def ends(self) -> tuple[Ints, Ints]:
        return self.keys // self.nodes, self.keys % self.nodes

    def renew(self, entering: Ints, prices: Floats) -> None:
        """Add arcs, and drop those that have long been idle."""
        self._idle = np.where(self.values[:, 0] > _USED, 0, self._idle + 1)
        kept = self._idle < _IDLE_ROUNDS
        new = np.setdiff1d(entering, self.keys[kept])
        self.keys = np.append(self.keys[kept], new)
        self._idle = np.append(self._idle[kept], 0 * new)
        self.values = np.pad(self.values[kept], ((0, len(new)), (0, 0)))
        self.prices = np.vstack([self.prices[kept], self._first_prices(new, prices)])

    def _first_prices(self, keys: Ints, prices: Floats) -> Floats:
        """Price new arcs' own rows so that only their traffic can gain. At 0 they would flood."""
        network, tail, head = self.network, keys // self.nodes, keys % self.nodes
        of_layers = -(prices[network.leave[tail]] + prices[network.arrive[head]]).max(axis=1)
        if not self._timed:
            return np.asarray(of_layers[:, None])
        legs, clock = network.roads.legs(tail, head), self._clock(prices)
        of_lateness = (legs.latest - legs.soonest) * (clock[tail] - clock[head]).clip(0)
        return np.column_stack([of_layers, of_lateness])

    def _clock(self, prices: Floats) -> Floats:
        return np.where(self.network.clock == ABSENT, 0.0, prices[self.network.clock])

    def block(self, first_row: int, first_column: int) -> Block:
        network, (tail, head) = self.network, self.ends
        legs = network.roads.legs(tail, head)
        column = first_column + np.arange(self.values.size).reshape(self.values.shape)
        row = first_row + np.arange(self.prices.size).reshape(self.prices.shape)
        traffic, layered = column[:, 0], column[:, 1 : 1 + self.layers]
        parts = [
            Entries.of(row[:, 0], traffic, -1.0),
            Entries.of(row[:, :1], layered, 1.0),
            Entries.of(network.leave[tail], layered, 1.0),
            Entries.of(network.arrive[head], layered, 1.0),
        ]
        cost, upper = np.zeros(column.shape), np.zeros(row.shape)
        cost[:, 0] = legs.cost
        if self._timed:
            late, slack, upper[:, 1] = column[:, -1], legs.latest - legs.soonest, np.inf
            parts += [
                Entries.of(row[:, 1], traffic, 1.0),
                Entries.of(row[:, 1], late, -1.0),
                Entries.of(network.clock[tail], traffic, legs.soonest - legs.duration),
                Entries.of(network.clock[tail], late, slack),
                Entries.of(network.clock[head], traffic, -legs.soonest),
                Entries.of(network.clock[head], late, -slack),
                Entries.of(np.array(network.workload), traffic, -legs.duration),
            ]
        return Block(Entries.joined(parts), cost.ravel(), upper.ravel(), traffic)

    def price(self, prices: Floats, subtours: list[Subtours], scale: float) -> Priced:
        """Price every arc that a valid route can have, at a multiple of all prices."""
        network, every, prices = self.network, np.arange(self.nodes), scale * prices
        leave, arrive = prices[network.leave], prices[network.arrive]
        clock = self._clock(prices)
        of_time = 0.0 if network.workload == ABSENT else prices[network.workload]
        cheapest, entering = np.empty(arrive.shape), []
        for heads in self._blocks():
            legs = network.roads.legs(every, heads[:, None])
            cost = legs.cost - scale * sum(cuts.rewards(heads) for cuts in subtours)
            if self._timed:
                rise = clock[heads, None] - clock
                cost += np.minimum(rise * legs.soonest, rise * legs.latest)
                cost += (clock + of_time) * legs.duration
            for layer in range(self.layers):
                reaching = cost - leave[:, layer]
                best = reaching.argmin(axis=1)
                cheapest[heads, layer] = reaching[np.arange(len(heads)), best]
                gains = cheapest[heads, layer] < arrive[heads, layer]
                entering.append((best * self.nodes + heads)[gains])
        cheapest[-1] = cheapest[-1].min()
        return Priced(cheapest, np.concatenate([*entering, self._at_plant]))

    def _blocks(self) -> Iterator[Ints]:
        count = max(1, _PAIRS_AT_ONCE // self.nodes)
        for first in range(0, self.nodes, count):
            yield np.arange(first, min(first + count, self.nodes))

    def _first_keys(self, nearest: int) -> Ints:
        every, plant, keys = np.arange(self.nodes), self.nodes - 1, []
        for heads in self._blocks():
            cost = self.network.roads.legs(every, heads[:, None]).cost
            near = np.argpartition(cost, min(nearest, plant), axis=1)[:, :nearest]
            keys += [near * self.nodes + heads[:, None], heads[:, None] * self.nodes + near]
        at_plant = np.append(plant * self.nodes + every, every * self.nodes + plant)
        self._at_plant = self._usable(at_plant)
        return np.append(self._usable(np.concatenate(keys, axis=None)), self._at_plant)

    def _usable(self, keys: Ints) -> Ints:
        legs = self.network.roads.legs(keys // self.nodes, keys % self.nodes)
        return keys[np.isfinite(legs.cost)]
