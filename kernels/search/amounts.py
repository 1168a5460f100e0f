"""A site's quantities."""

import numpy as np

from matheur.kernels.jit import inline
from matheur.kernels.search.arrays import NOISE, Draft, Journal, Stocks
from matheur.kernels.search.journal import note


@inline
def set_amount(
    stocks: Stocks,
    draft: Draft,
    journal: Journal,
    index: tuple[int, int, int],
    moved: float,
    lost: float,
) -> None:
    """Set what is moved and lost at `index` = (site, period, item). Routes are left as they are."""
    site, period, item = index
    amount, bound = draft.amounts[site, period, item], stocks.bounds[site, period, item]
    if moved != amount.moved or lost != amount.lost:
        note(journal, period, site)
        draft.plant[item, period].carried += moved - amount.moved
        draft.totals[0].sites += bound.unit_cost * (moved - amount.moved)
        if lost != amount.lost:
            draft.totals[0].sites += bound.loss_cost * (lost - amount.lost)
        amount.moved, amount.lost = moved, lost


@inline
def sum_between(draft: Draft, site: int, item: int, first: int, end: int) -> float:
    """Return all that is moved or lost in the periods `first` to `end` - 1."""
    total = 0.0
    for period in range(first, end):
        total += draft.amounts[site, period, item].moved + draft.amounts[site, period, item].lost
    return total


@inline
def round_up(stocks: Stocks, quantity: float) -> float:
    return max(np.ceil(quantity - NOISE) if stocks.rules.whole_units else quantity, 0.0)


@inline
def round_down(stocks: Stocks, quantity: float) -> float:
    return max(np.floor(quantity + NOISE) if stocks.rules.whole_units else quantity, 0.0)
