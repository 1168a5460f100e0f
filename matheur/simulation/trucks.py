"""The trucks between plants, as a simulation sends them."""

from typing import NamedTuple

import numpy as np

from matheur.arrays.tables import to_lanes
from matheur.checker.lanes import arrivals
from matheur.instance import Instance
from matheur.kernels.model.lanes import plant_order
from matheur.kernels.model.problem import Floats, Lines, Plants, units_in
from matheur.plan import Plan, Transfer


class _Load(NamedTuple):
    transfer: Transfer
    origin: int
    destination: int
    arrives: int  # a day, from 0
    room: float
    planned: Floats  # [item]
    goods: Floats  # [item]: what it really carries
    turns_back: bool  # to a plant that has had its turn that day, and has counted on the goods


class Trucks:
    """Each planned truck runs. One that arrives on its day brings what its depot then lacks."""

    def __init__(self, instance: Instance, plan: Plan, plants: Plants, lines: Lines) -> None:
        self._instance, self._plants, self._lines = instance, plants, lines
        self._size = np.array([item.size for item in instance.items])
        self.order: list[int] = plant_order(to_lanes(instance), plants, lines).tolist()
        self._loads = []
        for transfer, lane, arrives in arrivals(instance, plan):
            ends = instance.plant_number(lane.origin), instance.plant_number(lane.destination)
            goods = np.array([transfer.quantities.get(item, 0.0) for item in instance.item_ids])
            room = np.inf if lane.capacity is None else lane.capacity * transfer.trucks
            turns_back = self.order.index(ends[0]) > self.order.index(ends[1])
            load = _Load(transfer, *ends, arrives - 1, room, goods, goods.copy(), turns_back)
            self._loads += [load] * bool(transfer.trucks)

    def leaving(self, day: int, plant: int) -> tuple[Floats, Floats]:
        """Return [transfer, item]: what a plant's trucks are to carry, and what was planned."""
        own, shape = self._leaving(day, plant), (-1, len(self._size))
        return np.reshape([x.goods for x in own], shape), np.reshape(
            [x.planned for x in own], shape
        )

    def send(self, day: int, plant: int, goods: Floats) -> None:
        for load, own in zip(self._leaving(day, plant), goods, strict=True):
            load.goods[:] = own

    def arriving(self, day: int, plant: int) -> tuple[Floats, Floats]:
        """Return [item]: what reaches a plant, and what was planned."""
        own, nothing = self._arriving(day, plant), np.zeros(len(self._size))
        return sum((x.goods for x in own), nothing), sum((x.planned for x in own), nothing)

    def make_up_for(self, day: int, depot: int, missing: Floats) -> None:
        """Change the loads that come to a depot within the day, as far as their trucks allow."""
        for load in () if self._lines.runs[depot].any() else self._arriving(day, depot):
            if load.transfer.period == day + 1 and not load.turns_back:
                agreed = (load.planned + missing).clip(0, load.planned)
                extra = missing.clip(0)
                extra *= units_in(load.room - agreed @ self._size, extra @ self._size).clip(0, 1)
                extra = np.floor(extra + 1e-6) if self._instance.whole_units else extra
                load.goods[:] = agreed + extra
                missing = missing - (load.goods - load.planned)

    def holding_cost(self, day: int) -> float:
        """Return what the goods that leave on a day pay on their whole way."""
        last, prices = self._instance.periods, self._plants.holding_cost
        leaving = (load for load in self._loads if load.transfer.period == day + 1)
        return float(
            sum((min(x.arrives, last) - day) * x.goods @ prices[x.origin] for x in leaving)
        )

    def sent(self, days: int) -> list[Transfer]:
        items = self._instance.item_ids
        return [
            load.transfer.replace(quantities=dict(zip(items, load.goods.tolist(), strict=True)))
            for load in self._loads
            if load.transfer.period <= days
        ]

    def _leaving(self, day: int, plant: int) -> list[_Load]:
        return [x for x in self._loads if x.origin == plant and x.transfer.period == day + 1]

    def _arriving(self, day: int, plant: int) -> list[_Load]:
        return [x for x in self._loads if x.destination == plant and x.arrives == day]
