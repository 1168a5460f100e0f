"""Cuts the loads between plants to what their senders have, and to what their depots need."""

from typing import NamedTuple

import numpy as np

from matheur.arrays.tables import to_lanes, to_lines, to_plants
from matheur.checker.lanes import arrivals
from matheur.checker.stocks import plant_flows
from matheur.instance import Instance
from matheur.kernels.model.lanes import plant_order
from matheur.kernels.model.problem import Floats
from matheur.plan import Plan, Transfer

_NOISE = 1e-7


class _Load(NamedTuple):
    transfer: Transfer
    origin: int
    destination: int
    leaves: int  # a period, from 0
    arrives: int
    goods: Floats  # [item]


def with_fitting_transfers(instance: Instance, plan: Plan, frozen: int) -> Plan:
    """Return the plan with smaller loads on its lanes, after the `frozen` periods."""
    if not instance.lanes:
        return plan
    items, number, stocks = instance.item_ids, instance.plant_number, _Stocks(instance, plan)
    loads = []
    for sent, lane, arrives in arrivals(instance, plan):
        ends = number(lane.origin), number(lane.destination)
        goods = np.array([sent.quantities.get(item, 0.0) for item in items], dtype=float)
        loads.append(_Load(sent, *ends, sent.period - 1, arrives - 1, goods))
    free = sorted((load for load in loads if load.leaves >= frozen), key=lambda load: load.arrives)
    for plant in stocks.order:
        stocks.send_what_is_there([load for load in free if load.origin == plant])
    for plant in reversed(stocks.order):
        stocks.bring_what_is_needed([load for load in free if load.destination == plant])
    transfers = (
        x.transfer.replace(quantities=dict(zip(items, x.goods.round(9).tolist(), strict=True)))
        for x in loads
        if x.leaves < frozen or (x.goods > _NOISE).any()
    )
    return plan.model_copy(update={"transfers": tuple(transfers)})


class _Stocks:
    """What each plant has to spare, as the loads are cut."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        plants, lines, items = to_plants(instance), to_lines(instance), instance.item_ids
        flows = [(own.made, own.received, own.carried) for own in plant_flows(instance, plan)]
        by_item = np.array([[[flow[item] for item in items] for flow in own] for own in flows])
        made, received, carried = by_item.swapaxes(0, 1)
        stock = plants.free_stock + np.cumsum(made + received - carried, axis=2)
        volume = np.array([item.size for item in instance.items]) @ stock.clip(0)
        self._overflows = (volume > plants.storage[:, None] + _NOISE).any(axis=1)
        self._overflows |= (stock > plants.max_stock[:, :, None] + _NOISE).any(axis=(1, 2))
        self._can_keep = np.asarray(~plants.is_limited.any(axis=1) | made.any(axis=(1, 2)))
        self._spare = stock - np.maximum(plants.least_stock, lines.lead_time[:, None, None] * made)
        self._spare[[plant.unlimited for plant in instance.plants]] = np.inf
        self._whole = instance.whole_units
        self.order: list[int] = plant_order(to_lanes(instance), plants, lines).tolist()

    def send_what_is_there(self, loads: list[_Load]) -> None:
        """Cut one plant's loads by what lacks as they leave, and then by what it needs later."""
        loads = sorted(loads, key=lambda load: load.leaves)
        spans = [(load, slice(load.leaves, load.leaves + 1)) for load in loads]
        for load, periods in spans + [(load, slice(load.leaves, None)) for load in loads[::-1]]:
            short = -self._spare[load.origin, :, periods].min(axis=1)
            self._cut(load, np.ceil(short - _NOISE) if self._whole else short)

    def bring_what_is_needed(self, loads: list[_Load]) -> None:
        """Cut what a depot does not pass on, unless it has more room for that than the sender."""
        for load in loads:
            if self._overflows[load.destination] or self._can_keep[load.origin]:
                left = self._spare[load.destination, :, load.arrives :].min(axis=1, initial=np.inf)
                self._cut(load, np.floor(left + _NOISE) if self._whole else left)

    def _cut(self, load: _Load, units: Floats) -> None:
        load.goods[:] -= (units := units.clip(0, load.goods))
        self._spare[load.origin, :, load.leaves :] += units[:, None]
        self._spare[load.destination, :, load.arrives :] -= units[:, None]
