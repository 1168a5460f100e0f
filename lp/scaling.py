"""Units in which HiGHS's absolute tolerances fit, whatever units the user has chosen.

Every factor is a power of two, so scaling loses no digit. Figures that are already of a good size
are left as they are.
"""

import numpy as np
from numpy.typing import ArrayLike

from matheur.kernels.model.problem import Floats, Problem
from matheur.kernels.model.tolerances import ABSOLUTE
from matheur.kernels.rows import Rows

# HiGHS allows errors of 1e-7 to 1e-6, and calls amounts beyond 1e6 excessive.
_SMALLEST, _LARGEST, _MIDDLE = 1.0, 1e3, 32.0
_LARGEST_COST = 1e15  # HiGHS takes 1e20 for infinity
_WIDEST_RANGE = 1e-9  # of the amounts of one item


def unit_for(typical: ArrayLike) -> Floats:
    """Return the units in which amounts of these typical sizes suit HiGHS."""
    typical = np.asarray(typical, dtype=float)
    unsuited = (typical > 0) & np.isfinite(typical) & ((typical < _SMALLEST) | (typical > _LARGEST))
    return np.asarray(2.0 ** np.round(np.log2(np.where(unsuited, typical / _MIDDLE, 1.0))))


class Units:
    """The unit of each kind of amount in a routing problem."""

    def __init__(self, problem: Problem) -> None:
        sites, plants, product = problem.sites, problem.plants, problem.product
        at_sites = _first_positive(sites.rate.max(axis=2), sites.min_stock, sites.final_stock)
        # The checker's tolerance is in every stock, and would dwarf an amount below it.
        at_sites = np.where(at_sites > 0, np.maximum(at_sites, ABSOLUTE), 0.0)
        sold = np.array([product.demand.max() if product else 0.0])
        used = product.uses * sold if product else 0.0
        at_plant = _first_positive(
            np.maximum(at_sites.sum(axis=0), used),
            plants.supply.max(axis=(0, 2)),
            plants.initial.sum(axis=0) + sites.initial.sum(axis=0),
        )
        # A formula's residue of 1e-17 is no unit for a stock.
        least = _WIDEST_RANGE * np.maximum(sites.initial, at_plant)
        at_sites = np.maximum(_first_positive(at_sites, at_plant), least)
        if product:
            kits = at_plant[product.uses > 0] / product.uses[product.uses > 0]
            sold = _first_positive(sold, kits.max(initial=0.0), product.initial)
        self.site = unit_for(at_sites)[:, :, None]  # [site, item, 1]
        self.plant = unit_for(at_plant)[:, None]  # [item, 1]
        outputs = sold if product else at_plant
        self.made = np.tile(unit_for(outputs), len(plants))[:, None]  # [output, 1], plant by plant
        self.site_volume = unit_for(at_sites @ problem.size)[:, None]  # [site, 1]
        self.volume = float(unit_for(at_plant @ problem.size))
        self.capacity = float(unit_for((problem.lines.capacity_use @ outputs).max()))


def row_factors(rows: Rows, unit: Floats) -> Floats:
    """Return a factor for each row. `unit` is NaN for columns that count, such as binaries.

    A row's size is that of its largest amount, so that a loose big-M does not shrink the rest.
    """
    lengths, of_entry = np.diff(rows.start), unit[rows.column]
    filled, sizes = lengths > 0, np.abs(rows.value)
    of_amounts, of_all = np.zeros((2, len(lengths)))
    if filled.any():
        starts = rows.start[:-1][filled]
        of_amounts[filled] = np.maximum.reduceat(sizes * np.nan_to_num(of_entry), starts)
        of_all[filled] = np.maximum.reduceat(sizes, starts)
    # An amount's column holds tens or hundreds of its unit, so its coefficient should be near 1.
    near_one = (of_amounts >= 1 / _MIDDLE) & (of_amounts <= _MIDDLE)
    by_amounts = np.where(near_one, 1.0, unit_for(of_amounts * _MIDDLE))
    return np.asarray(1 / np.where(of_amounts > 0, by_amounts, unit_for(of_all)))


def scaled_rows(rows: Rows, factors: Floats) -> Rows:
    """Multiply each row by its factor."""
    value = rows.value * np.repeat(factors, np.diff(rows.start))
    return rows._replace(lower=rows.lower * factors, upper=rows.upper * factors, value=value)


def objective_factor(cost: Floats) -> float:
    """Return the factor that brings the typical cost to a good size."""
    costs = np.abs(cost[cost != 0])
    if not costs.size:
        return 1.0
    typical = float(np.median(costs))
    wanted = min(
        float(np.clip(typical, _SMALLEST, _LARGEST)) / typical, _LARGEST_COST / costs.max()
    )
    return float(2.0 ** np.round(np.log2(wanted)))


def _first_positive(*choices: Floats | float) -> Floats:
    found = np.asarray(choices[0])
    for choice in choices[1:]:
        found = np.where(found > 0, found, choice)
    return found
