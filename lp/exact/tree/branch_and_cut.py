"""Branch-and-cut. Workers share out the best nodes between rounds, and meet at no other time."""

import math

from matheur.lp.exact.cuts.user import UserCuts
from matheur.lp.exact.formulations.relaxation import Relaxation
from matheur.lp.exact.tree.worker import Worker

_SHARED_OUT = 30  # nodes for each worker: the best ones, and enough for a round


class Tree:
    def __init__(
        self,
        relaxation: Relaxation,
        gap: float,
        memory: float,
        most_workers: int,
        user_cuts: UserCuts | None = None,
    ) -> None:
        """`gap` is the share of the cost at which to stop, and `memory` is in bytes."""
        self.relaxation = relaxation
        self._settings = gap, memory / most_workers, user_cuts
        self.workers = [Worker(relaxation, *self._settings)]
        self.workers[0].add_root()

    def bound(self, cost: float) -> float:
        """Return the proven bound, given the best cost that any worker was told or found.

        It is infinite only if there is no plan at all.
        """
        lowest = min(min(worker.frontier.floor, worker.frontier.lowest) for worker in self.workers)
        return cost if lowest >= cost * (1 - 1e-9) else lowest

    def finished(self, cost: float) -> bool:
        """Whether solving more nodes can neither raise the bound enough nor find a better plan."""
        return all(worker.frontier.lowest >= worker.target(cost) for worker in self.workers)

    @property
    def open_nodes(self) -> int:
        return sum(len(worker.frontier) for worker in self.workers)

    @property
    def nodes(self) -> int:
        return 1 + sum(worker.nodes for worker in self.workers)

    @property
    def steps(self) -> float:
        return sum(worker.lp.steps for worker in self.workers)

    def distribute(self, count: int) -> list[Worker]:
        """Return up to `count` workers, with the best open nodes shared out among them."""
        count = max(1, min(count, self.open_nodes))
        while len(self.workers) < count:
            self.workers.append(Worker(self.relaxation, *self._settings))
        first, everyone = self.workers[0], self.workers
        if len(everyone) == 1:
            return [first]
        held = [
            (worker.frontier.pop(), worker)
            for worker in everyone
            for _ in range(min(len(worker.frontier), _SHARED_OUT * count))
        ]
        held.sort(key=lambda entry: entry[0].bound)
        shares = dict.fromkeys(everyone[:count], 0)
        for node, owner in held:
            neediest = min(shares, key=shares.__getitem__)
            if shares.get(owner, math.inf) <= shares[neediest] + (shares[neediest] > 0):
                neediest = owner
                owner.frontier.push(node)
            else:
                owner.hand_over(node, neediest)
            shares[neediest] += 1
        for worker in everyone:
            first.learn_from(worker)
        for worker in everyone:
            worker.learn_from(first)
        return everyone[:count]
