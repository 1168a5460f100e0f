"""What the decomposition loop asks of a router, and of an estimate of visit costs."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from matheur.kernels.model.problem import Fleet, Floats, Ints
from matheur.kernels.model.solution import Trip

Route = tuple[int, Sequence[int]]  # a vehicle type, and its sites in order


@dataclass(frozen=True)
class Vehicles:
    """Arrays with one entry for each vehicle type. Infinity is no limit."""

    count: Ints
    capacity: Floats
    fixed_cost: Floats
    cost_per_distance: Floats
    max_duration: Floats


def vehicles_of(fleet: Fleet, period: int | None = None) -> Vehicles:
    """Return a period's vehicles, or the most that any period has."""
    periods = slice(None) if period is None else [period]
    count, shift = fleet.count[:, periods].max(axis=1), fleet.shifts[:, periods].max(axis=1)
    costs = fleet.fixed_cost, fleet.cost_per_distance
    return Vehicles(count, fleet.capacity, *costs, np.minimum(fleet.max_duration, shift))


@dataclass(frozen=True)
class RoutingTask:
    """One period's vehicle routing problem. Its sites count from 0, and the plant is last.

    Attributes:
        distance: [from, to]. Infinity is no road.
        travel_time: [from, to]. It matters only where a vehicle has a `max_duration`.
        service_time: [site]
        volume: [site]: what is delivered or collected.
        vehicles: Those that can drive in the period.
        start: Routes of an earlier round, which may lack some sites.
        seconds: The time to spend. It is infinite in a run that must repeat.
        steps: The work to spend, in ruin-and-recreate steps.
        seed: For random numbers.
        called_off: Returns True once the run has ended.
    """

    distance: Floats
    travel_time: Floats
    service_time: Floats
    volume: Floats
    vehicles: Vehicles
    start: Sequence[Route] = ()
    seconds: float = math.inf
    steps: float = 10_000
    seed: int = 0
    called_off: Callable[[], bool] = bool


@dataclass(frozen=True)
class VisitTask:
    """What an estimate of visit costs can go by. Sites and periods count from 0.

    Attributes:
        distance: [from, to], with the plant last. A missing road is a long one.
        vehicles: The most that any period has.
        periods: Their number.
        trips: The routes of the last round. Before the first there are none.
    """

    distance: Floats
    vehicles: Vehicles
    periods: int
    trips: Sequence[Trip] = ()


Router = Callable[[RoutingTask], Iterable[Route]]
VisitCostEstimate = Callable[[VisitTask], ArrayLike]
