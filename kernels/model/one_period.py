"""A plain vehicle routing problem, stated as a `Problem` of one period."""

import numpy as np

from matheur.kernels.model.problem import Fleet, Floats, Ints, Line, Plant, Problem, Sites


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
    sites, zero = len(rate), np.zeros(1)
    return Problem(
        size=np.ones(1),
        weight=zero,
        sites=Sites.plain(vehicle_types=len(capacity), rate=rate, service_time=service_time),
        plants=(Plant(rate.sum(axis=(0, 1)), zero, zero[None], np.inf, zero + np.inf),),
        lines=(Line(zero > 0, zero, zero, zero, zero, small_bucket=False, lead_time=0),),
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
        check_on_delivery=False,
        order_up_to=False,
        whole_units=False,
    )
