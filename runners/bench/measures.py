"""The statistics of an experiment."""

from collections.abc import Sequence

import numpy as np

from matheur.runners.bench.table import History

_TIE = 1e-9


def primal_gap(cost: float | None, best: float) -> float:
    """Return Berthold's primal gap, from 0 at the best known cost to 1 without a plan."""
    if cost is None:
        return 1.0
    return (cost - best) / cost if cost > best else 0.0


def gap_at(history: History, best: float, seconds: float) -> float:
    return primal_gap(min((cost for at, cost in history if at <= seconds), default=None), best)


def primal_integral(history: History, best: float, horizon: float) -> float:
    """Return the area under the primal gap up to `horizon`, in seconds."""
    area, since, gap = 0.0, 0.0, 1.0
    for seconds, cost in history:
        until = min(seconds, horizon)
        area, since, gap = area + gap * (until - since), until, primal_gap(cost, best)
    return area + gap * (horizon - since)


def signed_rank_test(differences: Sequence[float]) -> float:
    """Return the exact two-sided p of Wilcoxon's test. Zeros are dropped, and ties share ranks."""
    values = np.array([value for value in differences if abs(value) > _TIE])
    sizes = np.round(np.abs(values) / _TIE)
    ordered = np.sort(sizes)
    doubled_ranks = np.searchsorted(ordered, sizes) + np.searchsorted(ordered, sizes, "right") + 1
    smaller = int(min(doubled_ranks[values > 0].sum(), doubled_ranks[values < 0].sum()))
    chance = np.zeros(smaller + 1)  # of each sum of ranks, if signs fell at random
    chance[0] = 1.0
    for rank in doubled_ranks:
        if rank <= smaller:
            chance[rank:] += chance[:-rank].copy()
        chance /= 2
    return min(1.0, 2 * float(chance.sum()))
