"""When to cut at a node, and with which rows: those of the pool first, then new ones."""

from typing import NamedTuple

import numpy as np

from matheur.kernels.model.problem import Floats, Ints
from matheur.kernels.rows import Rows
from matheur.lp.exact.cuts.separation import Separator
from matheur.lp.exact.cuts.user import Cut, UserCuts
from matheur.lp.exact.formulations.relaxation import Relaxation
from matheur.lp.exact.tree.node_lp import NodeLP
from matheur.lp.exact.tree.nodes import Node, gap_to_close
from matheur.lp.model import Entries, compress
from matheur.lp.scaling import row_factors, scaled_rows


class _TailingOff(NamedTuple):
    """When cutting stops paying. The root is more patient, since its cuts serve every node."""

    least: float  # violation of a cut
    rounds: int
    share: float  # of the gap, which so many rounds must close


_AT_THE_ROOT, _IN_THE_TREE = _TailingOff(0.002, 5, 0.005), _TailingOff(0.01, 2, 0.02)
_POOL_AGE = 300  # solves for which a slack cut is still looked at
_MOST_ENTRIES = 2e7  # of the pool, whatever the memory: each round reads them
_BYTES_PER_ENTRY = 40  # of the pool, with its spare space and its copies


class CutRounds:
    def __init__(
        self, relaxation: Relaxation, lp: NodeLP, memory: float, user_cuts: UserCuts | None
    ) -> None:
        self._lp, self._given_entries = lp, lp.pool.entries
        self._most_entries = int(min(memory / _BYTES_PER_ENTRY, _MOST_ENTRIES))
        self._most_cuts = 50 + relaxation.core.visits.size // 2  # in one round
        self._user_cuts, self._unit = user_cuts, relaxation.model.unit
        self.separator = Separator(relaxation, self._most_entries // 4)

    def cut_fractional(self, node: Node, target: float) -> int:
        """Add violated rows to the LP while they pay. Return their number."""
        lp, most = self._lp, self._most_cuts
        least, rounds, share = _AT_THE_ROOT if node.branch is None else _IN_THE_TREE
        history = node.objectives
        gap = gap_to_close(history[-1], target)
        if len(history) > rounds and history[-1] - history[-1 - rounds] <= share * gap:
            return 0
        rows, violation = self._waiting()
        given = rows < lp.pool.given
        added = lp.add_rows(rows[given & (violation > 1e-4)])
        best = np.argsort(-violation * ~given, kind="stable")[:most]
        added += lp.add_rows(rows[best[violation[best] > least]])
        if added < most / 4:
            added += self._add(*self.separator.cuts(lp.point, least, most))
            if self._user_cuts and (cuts := self._user_cuts.violated(lp.point, least)):
                added += self.add_cuts(cuts)
        return added

    def cut_integer(self) -> int:
        """Add the rows that show an integer point to be no plan. Return their number."""
        lp, (rows, violation) = self._lp, self._waiting()
        least = np.where(rows < lp.pool.given, 1e-6, _IN_THE_TREE.least)
        added = lp.add_rows(rows[violation > least])
        return added + self._add(*self.separator.route_cuts(lp.point))

    def add_cuts(self, cuts: list[Cut]) -> int:
        parts = [Entries.of(row, cut.columns, cut.coefficients) for row, cut in enumerate(cuts)]
        lower = np.array([cut.lower for cut in cuts])
        rows = compress(Entries.joined(parts), lower, np.full(len(cuts), np.inf))
        terms = rows.value * self.separator.hash_weights[rows.column]
        keys = lower + np.bincount(rows.row_numbers(), terms, len(cuts))
        rows = scaled_rows(rows, row_factors(rows, self._unit))
        return self._add(rows, keys)

    def _waiting(self) -> tuple[Ints, Floats]:
        """Return the pool's rows that may come back into the LP, and their violations."""
        lp, pool = self._lp, self._lp.pool
        waiting = pool.used[: pool.count] > lp.solves - _POOL_AGE
        waiting[: pool.given], waiting[lp.rows] = True, False
        rows = np.flatnonzero(waiting)
        return rows, pool.violations(rows, lp.point)

    def _add(self, cuts: Rows, keys: Floats) -> int:
        lp = self._lp
        if lp.pool.entries - self._given_entries > self._most_entries:
            lp.pool.forget_oldest(lp.rows)
        return lp.add_rows(lp.pool.add(cuts, keys, lp.solves))
