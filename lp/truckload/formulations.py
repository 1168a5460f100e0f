"""The models of full-truckload planning. They differ in how they keep a store within its band."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from matheur.kernels.model.problem import Floats, Ints
from matheur.lp.highs import Effort
from matheur.lp.model import ABSENT, Model, earlier
from matheur.lp.truckload import cuts
from matheur.lp.truckload.hull import Inequality
from matheur.lp.truckload.network import ServiceNetwork, Store

_LARGEST_WEIGHT = 2**16  # a cut with a larger one is scaled down
_UNLIMITED = Effort()


@dataclass(frozen=True)
class Formulation:
    """The parts of a model. With none of them it is the paper's InvRef."""

    stocks: bool = False  # balance equations in place of cumulative knapsacks
    hulls: bool = False  # for stores with one or two truck sizes
    band: bool = False  # one hull for both sides, in place of one for each
    rounding: bool = False  # cuts for three or more sizes
    counts: bool = False  # variables for a store's trucks so far, and for a service's trips in all


BAND_HULL = Formulation(hulls=True, band=True, rounding=True, counts=True)
FORMULATIONS = {
    "BandHull": BAND_HULL,
    "HullRel": Formulation(hulls=True),
    "InvRef": Formulation(),
    "InitModel": Formulation(stocks=True),
}


@dataclass(frozen=True)
class TruckloadModel:
    """A model, with its columns for each service's trips by period.

    With counts it also has columns for their `totals`, and the rows that count their `arrivals`.
    """

    model: Model
    trips: Ints
    totals: Ints | None
    arrivals: Ints

    def read(self, values: Floats) -> Ints:
        return values[self.trips].round().astype(np.int64)


def formulate(
    network: ServiceNetwork, formulation: Formulation, effort: Effort = _UNLIMITED
) -> TruckloadModel:
    """Return a model. A large one takes seconds, so this raises `CalledOff` if the effort is."""
    built = _trips(network, formulation.counts)
    for stores, sign in ((network.plants, 1), (network.centres, -1)):
        for store in stores:
            effort.go_on()
            if formulation.stocks:
                _add_balances(built, store, sign)
            else:
                rows = _add_knapsacks(built, store, network.most, formulation)
                if sign < 0:
                    built.arrivals[store.services] = store.by_departure(rows, ABSENT)
    return built


def formulate_elastic(
    network: ServiceNetwork, price: float, firm_plants: bool, effort: Effort = _UNLIMITED
) -> TruckloadModel:
    """Return a model in which a store may leave its band, at `price` a unit and period."""
    built = _trips(network, totals=True)
    for store in network.plants if firm_plants else ():
        _add_knapsacks(built, store, network.most, BAND_HULL)
    for store in network.centres if firm_plants else network.stores:
        effort.go_on()
        model, unit, (low, high) = built.model, _unit(store), store.band
        under, over = model.columns((2, network.periods), cost=price * unit)
        moved = model.columns(network.periods)
        inflow = store.loads / unit, store.counted(built.trips, ABSENT).T
        model.rows(len(moved), inflow, (1, earlier(moved)), (-1, moved), lower=0, upper=0)
        model.rows(
            len(moved), (1, moved), (1, under), (-1, over), lower=low / unit, upper=high / unit
        )
    return built


def _trips(network: ServiceNetwork, totals: bool) -> TruckloadModel:
    model = Model()
    cost = 0.0 if totals else network.cost[:, None]
    trips = model.columns(network.most.shape, cost, upper=network.most, integer=True)
    if not totals:
        return TruckloadModel(model, trips, None, np.full_like(trips, ABSENT))
    # The cost depends on the totals alone, so they are what to branch on.
    most = network.most.sum(axis=1, dtype=float)
    total = model.columns(len(trips), network.cost, upper=most, integer=True)
    model.rows(len(trips), (1, trips), (-1, total), lower=0, upper=0)
    return TruckloadModel(model, trips, total, np.full_like(trips, ABSENT))


def _unit(store: Store) -> float:
    """Return the power of two in which the largest truck holds about 50."""
    return float(2.0 ** np.round(np.log2(float(max(store.sizes, default=50)) / 50)))


def _add_balances(built: TruckloadModel, store: Store, sign: int) -> None:
    """Add the paper's (2) to (7). Trips lower a stock with `sign` 1, and raise it with -1."""
    low, high = (side / _unit(store) for side in store.band)
    stock = built.model.columns(len(low), upper=high - low)
    change = sign * np.diff(high if sign > 0 else low, prepend=0)
    moved = sign * store.loads / _unit(store), store.counted(built.trips, ABSENT).T
    built.model.rows(len(low), (1, stock), (-1, earlier(stock)), moved, lower=change, upper=change)


def _add_knapsacks(built: TruckloadModel, store: Store, most: Ints, parts: Formulation) -> Ints:
    """Add the rows of a store. Return those that count each service's trips, by period."""
    knapsacks = cuts.knapsacks(store, most)
    if not parts.hulls or (len(store.sizes) > 2 and not parts.rounding):
        period, weights, limit = _plain_rows(store)
    else:
        period, weights, limit = _cut_rows([_cuts(k, parts) for k in knapsacks], len(store.sizes))
    trips = store.counted(built.trips, ABSENT)
    if parts.counts:
        counts, rows = _add_counts(built.model, store, trips, knapsacks)
        built.model.rows(len(limit), (weights, counts.T[period]), upper=limit)
        return rows[store.size_of]
    so_far = np.arange(len(knapsacks)) <= period[:, None, None]
    term = weights[:, store.size_of, None] * so_far, trips[None]
    built.model.rows(len(limit), term, upper=limit)
    return np.full_like(trips, ABSENT)


def _add_counts(
    model: Model, store: Store, trips: Ints, knapsacks: Sequence[cuts.Knapsack]
) -> tuple[Ints, Ints]:
    """Add columns for the trucks of each size that a store has seen by each period, and rows."""
    most = np.array([knapsack.most for knapsack in knapsacks], float).T
    counts = model.columns(most.shape, upper=most, integer=True)
    new = 1, trips, store.size_of
    return counts, model.rows(most.shape, new, (1, earlier(counts)), (-1, counts), lower=0, upper=0)


def _cuts(knapsack: cuts.Knapsack, parts: Formulation) -> list[Inequality]:
    if len(knapsack.sizes) == 2:
        found = cuts.band_hull(knapsack) if parts.band else cuts.one_sided_hulls(knapsack)
    else:
        found = [*cuts.sides(knapsack), *cuts.roundings(knapsack)]
    return [
        cut
        for cut in dict.fromkeys(found)
        if sum(w * n for w, n in zip(cut.weights, knapsack.most, strict=True) if w > 0) > cut.limit
    ]


def _plain_rows(store: Store) -> tuple[Ints, Floats, Floats]:
    """Return the period, the weights and the limit of each of the paper's (12) to (15)."""
    low, high = store.band
    weights = np.outer(np.repeat([1, -1], len(low)), np.array(store.sizes, float)) / _unit(store)
    return np.tile(np.arange(len(low)), 2), weights, np.append(high, -low) / _unit(store)


def _cut_rows(by_period: list[list[Inequality]], sizes: int) -> tuple[Ints, Floats, Floats]:
    period = np.repeat(np.arange(len(by_period)), [len(found) for found in by_period])
    rows = [(*cut.weights, cut.limit) for found in by_period for cut in found]
    table = np.array(rows, float).reshape(len(rows), sizes + 1)
    table /= 2.0 ** np.frexp(np.abs(table[:, :-1]).max(1, initial=0) // _LARGEST_WEIGHT)[1][:, None]
    return period, table[:, :-1], table[:, -1]
