"""The orders in the stock model. Each goes whole: on a route, by carrier, or not at all."""

from typing import NamedTuple

import numpy as np

from matheur.kernels.model.problem import Floats, Ints, Problem
from matheur.kernels.model.solution import Consignment
from matheur.lp.model import ABSENT, Model
from matheur.lp.scaling import Units


class Orders(NamedTuple):
    """The columns. They are `ABSENT` for a site that is no order."""

    served: Ints  # [site, period]: by a route. A model with visits makes it whole
    consigned: Ints  # [site, plant, period]: to a carrier
    leaving: Ints  # [plant, item, period]: all that carriers take

    def consignments(self, values: Floats) -> tuple[Consignment, ...]:
        chosen = np.argwhere((self.consigned != ABSENT) & (values[self.consigned] > 0.5)).tolist()
        return tuple(Consignment(site, period, plant) for site, plant, period in chosen)


def add_orders(model: Model, problem: Problem, moved: Ints) -> Orders:
    """Let the columns `moved` [site, item, period] of each order be its goods, or nothing."""
    sites, plants, goods = problem.sites, problem.plants, problem.sites.goods
    is_order, price = sites.is_order, sites.carrier_cost[:, None]
    served = model.columns(sites.open.shape, upper=sites.open, where=is_order[:, None])
    can_send = np.isfinite(price) & plants.open
    consigned = model.columns(can_send.shape, price, 0, 1, integer=True, where=can_send)
    takes = np.expand_dims(can_send.any(axis=0), 1)
    leaving = model.columns(plants.supply.shape, unit=Units(problem).plant, where=takes)
    if problem.has_orders:
        price = sites.omission_cost
        left_out = model.columns(len(sites), price, 0, 1, integer=True, where=np.isfinite(price))
        ways = (1, served), (1, consigned), (1, left_out)
        model.rows(len(sites), *ways, lower=1, upper=1, where=is_order)
        whole = (1, moved), (-goods[:, :, None], served[:, None])
        model.rows(problem.shape, *whole, lower=0, upper=0, where=is_order[:, None, None])
        sent = -goods.T[None, :, None], consigned.transpose(1, 2, 0)[:, None]
        model.rows(leaving.shape, (1, leaving), sent, lower=0, upper=0, where=takes)
    return Orders(served, consigned, leaving)
