"""The lot-sizing sets of a model, and the family that each kind of cut on them belongs to."""

from typing import NamedTuple

import numpy as np

from matheur.kernels.cuts.lot_sizing import LotSizingSets, Sums
from matheur.kernels.model.problem import Floats, Ints
from matheur.lp.exact.formulations.core import Core
from matheur.lp.exact.formulations.totals import Band
from matheur.lp.limits import most_volume
from matheur.lp.model import ABSENT


class SetGroup(NamedTuple):
    """Sets of one shape. Flows and indicators are sums over the last axis."""

    flow: Ints  # [set, period, term]
    indicator: Ints  # [set, period, term]
    band: Band  # [set, moment]
    most: Floats  # [set, period]
    families: tuple[str, str, str]  # of floor, ceiling and count cuts; "" where there are none


def production(core: Core) -> SetGroup:
    stock, names = core.stock, ("production-demand", "production-supply", "setup-count")
    most = core.model.upper[stock.made]
    return SetGroup(stock.made[:, :, None], stock.setups[:, :, None], core.totals.made, most, names)


def site_items(core: Core) -> SetGroup:
    """Return one set for each site and item that can move at all."""
    most = core.model.upper[core.stock.moved]
    moves = most.any(axis=2)
    visits = core.visits[np.nonzero(moves)[0]]
    band = Band(*(limit[moves] for limit in core.totals.moved))
    names = "visit-demand", "visit-supply", "visit-count"
    return SetGroup(
        core.stock.moved[moves][:, :, None], visits[:, :, None], band, most[moves], names
    )


def site_volumes(core: Core) -> SetGroup:
    band = Band(*(limit / core.size for limit in core.totals.volume))
    names = "visit-overflow", "visit-supply", "visit-count"
    most = most_volume(core.problem) / core.size
    return SetGroup(core.volume[:, :, None], core.visits[:, :, None], band, most, names)


def components(core: Core) -> SetGroup:
    """Return a set for each component's collections from all its suppliers."""
    moved = core.stock.moved.transpose(1, 2, 0)
    most = core.model.upper[moved]
    flow, indicator = (np.where(most > 0, columns, ABSENT) for columns in (moved, core.visits.T))
    names = "component-demand", "", "component-visits"
    return SetGroup(flow, indicator, core.totals.carried, most.max(axis=2, initial=0.0), names)


def fleet(core: Core) -> SetGroup:
    band = Band(*(limit[None] / core.size for limit in core.totals.fleet))
    most = np.minimum(core.problem.largest_vehicle, most_volume(core.problem).sum(axis=0))
    names = "", "", "vehicle-count"
    return SetGroup(core.volume.T[None], core.vehicles.T[None], band, most[None] / core.size, names)


def all_sets(core: Core, families: frozenset[str]) -> LotSizingSets:
    groups = [production(core), site_items(core), fleet(core)]
    if len(core.problem.size) > 1:
        groups.append(site_volumes(core))
    if core.problem.collects:
        groups.append(components(core))
    wanted = [[name in families for name in group.families] for group in groups]
    return LotSizingSets(
        flow=_sums([group.flow for group in groups]),
        indicator=_sums([group.indicator for group in groups]),
        floor=np.ascontiguousarray(np.concatenate([group.band.floor for group in groups])),
        ceiling=np.ascontiguousarray(np.concatenate([group.band.ceiling for group in groups])),
        most=np.ascontiguousarray(np.concatenate([group.most for group in groups])),
        wanted=np.repeat(wanted, [len(group.most) for group in groups], axis=0),
    )


def _sums(blocks: list[Ints]) -> Sums:
    lengths = np.concatenate([[0], *((block != ABSENT).sum(axis=2).ravel() for block in blocks)])
    return Sums(np.cumsum(lengths), np.concatenate([block[block != ABSENT] for block in blocks]))
