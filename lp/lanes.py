"""The part of the stock model that carries goods between plants."""

from typing import NamedTuple

import numpy as np

from matheur.kernels.model.problem import Flags, Floats, Ints, Problem, units_in
from matheur.lp.limits import most_shipped
from matheur.lp.model import ABSENT, Model, Term
from matheur.lp.scaling import Units


class Transfers(NamedTuple):
    """The columns, by the period of leaving."""

    shipped: Ints  # [lane, item, period]
    trucks: Ints  # [lane, period]
    room: Floats  # [lane, period]: the most volume that there is use for

    def leaving(self, problem: Problem) -> Ints:
        """Return [plant, item, period, lane]: what leaves each plant."""
        return _by_plant(problem, problem.lanes.origin, self.shipped)

    def arriving(self, problem: Problem) -> Ints:
        """Return [plant, item, period, lane]: what reaches each plant."""
        lanes = problem.lanes
        return _by_plant(problem, lanes.destination, lanes.by_arrival(self.shipped, ABSENT))

    def on_the_road(self, problem: Problem) -> tuple[Flags, Ints]:
        """Return the term [item, period, ...] for the goods between plants at a period's end."""
        periods = np.arange(problem.shape[2])
        since = (periods[:, None] - periods)[:, None]
        is_out = (since >= 0) & (since < problem.lanes.delay[:, None])  # [period, lane, left]
        return is_out[None], self.shipped.swapaxes(0, 1)[:, None]

    def beyond_capacity(self, problem: Problem) -> tuple[Term, Term]:
        """Return the terms [lane, period, ...] for the volume that the trucks cannot take."""
        capacity = np.minimum(problem.lanes.capacity[:, None], self.room)
        return (problem.size, self.shipped.swapaxes(1, 2)), (-capacity, self.trucks)


def add_transfers(model: Model, problem: Problem, whole: bool, units: Units) -> Transfers:
    """Add the loads, and a truck for any load. The trucks' capacity is one of the `Ceilings`."""
    lanes, most = problem.lanes, most_shipped(problem)
    holding = (
        problem.plants.holding_cost[lanes.origin][:, :, None] * lanes.ends_on_the_road[:, None]
    )
    shipped = model.columns(most.shape, holding, 0, most, whole, units.plant)
    room, capacity = problem.size @ most, lanes.capacity[:, None]
    needed = np.maximum(
        np.ceil(np.nan_to_num(units_in(room, capacity), posinf=0)), most.any(axis=1)
    )
    most_trucks = np.minimum(lanes.most_trucks, needed)
    trucks = model.columns(room.shape, lanes.trip_cost[:, None], 0, most_trucks, integer=True)
    binds = (
        (most > 0) & (problem.size[:, None] * most < capacity[..., None]) & (len(problem.size) > 1)
    )
    binds |= (most > 0) & (problem.size[:, None] == 0)
    model.rows(most.shape, (1, shipped), (-most, trucks[:, None]), upper=0, where=binds)
    return Transfers(shipped, trucks, room)


def _by_plant(problem: Problem, ends: Ints, columns: Ints) -> Ints:
    """Arrange the lanes' columns by the plant at one end. The last axis has that plant's lanes."""
    place = np.tril(np.equal.outer(ends, ends), -1).sum(axis=1)
    arranged = np.full((*problem.plants.supply.shape, place.max(initial=-1) + 1), ABSENT)
    arranged[ends, :, :, place] = columns
    return arranged
