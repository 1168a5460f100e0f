"""ESFL, ESSP and ESWW: the plant and each site as a lot-sizing problem of its own.

The papers' versions deliver exactly the demand. These assign only the floor of each running total,
and let a flow exceed what is assigned to it, so they hold under every rule.
"""

import numpy as np

from matheur.kernels.model.problem import Floats
from matheur.lp.exact.formulations import lot_sizing_sets
from matheur.lp.exact.formulations.core import Core
from matheur.lp.exact.formulations.lot_sizing_sets import SetGroup
from matheur.lp.model import Model, earlier


def add_echelons(core: Core, formulation: str) -> None:
    add = {"esfl": _add_locations, "essp": _add_paths, "esww": _add_wagner_whitin}[formulation]
    groups = [lot_sizing_sets.production(core), lot_sizing_sets.site_items(core)]
    if core.problem.collects:
        groups += [lot_sizing_sets.site_volumes(core), lot_sizing_sets.components(core)]
    for group in groups:
        add(core.model, group)


def _spans(group: SetGroup) -> Floats:
    """Return [set, first, last]: what falls due from period `first` to period `last`."""
    floor = group.band.floor
    return np.maximum(floor[:, None, 1:] - floor[:, :-1, None], 0.0)


def _add_locations(model: Model, group: SetGroup) -> None:
    """Facility location: the share of each period's due amount that flows in each earlier one."""
    due = np.diff(group.band.floor)
    exists = np.triu((group.most > 0)[:, :, None] & (due > 0)[:, None, :])
    share = model.columns(exists.shape, upper=1, where=exists)
    model.rows(due.shape, (1, share.transpose(0, 2, 1)), lower=1, upper=1, where=due > 0)
    indicator = group.indicator[:, :, None, :]
    model.rows(share.shape, (1, share), (-1, indicator), upper=0, where=exists)
    model.rows(due.shape, (due[:, None, :], share), (-1, group.flow), upper=0)


def _add_paths(model: Model, group: SetGroup) -> None:
    """Shortest path: an arc is one flow that covers the periods from `first` to `last`."""
    spans, shape = _spans(group), group.most.shape
    arc = model.columns(spans.shape, upper=1, where=np.tri(shape[1]).T)
    arriving = earlier(arc).transpose(0, 2, 1)
    source = np.arange(shape[1]) == 0
    model.rows(shape, (1, arc), (-1, arriving), lower=source, upper=source)
    model.rows(shape, (spans > 0, arc), (-1, group.indicator), upper=0)
    model.rows(shape, (spans, arc), (-1, group.flow), upper=0)


def _add_wagner_whitin(model: Model, group: SetGroup) -> None:
    """The (l,S,WW) rows: what is due by `last` has flowed before `first`, or needs an indicator."""
    spans, due = _spans(group).transpose(0, 2, 1), group.band.floor[:, 1:]
    rises = np.diff(group.band.floor) > 0
    for first in range(due.shape[1]):
        before = 1, group.flow[:, None, :first]
        later = spans[:, first:, first:, None], group.indicator[:, None, first:]
        shape = due[:, first:].shape
        model.rows(shape, before, later, lower=due[:, first:], where=rises[:, first:])
