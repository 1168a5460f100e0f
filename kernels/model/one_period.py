"""A plain vehicle routing problem, stated as a `Problem` of one period."""

import numpy as np

from matheur.kernels.model.problem import Fleet, Floats, Ints, Lanes, Lines, Plants, Problem, Sites


def one_period_problem(
    distance: Floats,
    travel_time: Floats,
    service_time: Floats,
    volume: Floats,
    count: Ints,
    capacity: Floats,
    fixed_cost: Floats,
    cost_per_distance: Floats,
    max_duration: Floats,
) -> Problem:
    """Return one period in which each site uses up its `volume`, and the plant has just that.

    The plant is the last node of the matrices. The last five arrays are by vehicle type.
    """
    rate = np.asarray(volume, float)[:, None, None]
    sites, lengths = len(rate), {"item": 1, "output": 1, "period": 1}
    return Problem(
        size=np.ones(1),
        weight=np.zeros(1),
        sites=Sites.plain(vehicle_types=len(capacity), rate=rate, service_time=service_time),
        plants=Plants.filled(1, lengths, initial=rate.sum(axis=0)),
        lines=Lines.filled(1, lengths),
        lanes=Lanes.filled(0, lengths),
        product=None,
        fleet=Fleet.plain(
            items=1,
            count=np.minimum(count, sites)[:, None],
            capacity=capacity,
            fixed_cost=fixed_cost,
            cost_per_distance=cost_per_distance,
            max_duration=max_duration,
        ),
        distance=np.ascontiguousarray(distance, float),
        travel_time=np.ascontiguousarray(travel_time, float),
    )
