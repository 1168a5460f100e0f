"""PyVRP as the router of the decomposition loop. It needs `pip install pyvrp`.

matheur solve week.json --method decomposition --parts examples/pyvrp_router.py:PYVRP
"""

import math
from collections.abc import Callable

import numpy as np
import pyvrp
from pyvrp.stop import MaxIterations, MaxRuntime, MultipleCriteria

from matheur.parts import Parts, RoutingTask

_LONGEST = 10**5  # PyVRP counts in whole numbers, so each kind of amount is scaled to about this
_NO_LIMIT = 10**9
_STEPS_PER_ITERATION = 20


def by_pyvrp(task: RoutingTask) -> list[tuple[int, list[int]]]:
    types = np.flatnonzero(task.vehicles.count).tolist()
    limits = [MaxIterations(int(min(task.steps / _STEPS_PER_ITERATION, _NO_LIMIT)) + 1)]
    limits += [MaxRuntime(task.seconds)] if task.seconds < math.inf else []
    data = _problem_data(task, types)
    found = pyvrp.solve(data, MultipleCriteria(limits), task.seed % 2**32, collect_stats=False)
    return [
        (types[route.vehicle_type()], [stop.idx for stop in route if stop.is_client()])
        for route in found.best.routes()
    ]


def _problem_data(task: RoutingTask, types: list[int]) -> pyvrp.ProblemData:
    """Scale the task. Needs are rounded up and limits down, so that valid routes stay valid."""
    cars, sites = task.vehicles, len(task.volume)
    cheapest = cars.cost_per_distance[cars.cost_per_distance > 0].min(initial=math.inf)
    rate = cars.cost_per_distance / cheapest  # all 0 if driving is free
    per_km, per_load = _scale(task.distance), _scale(task.volume)
    per_hour = _scale(task.travel_time) * np.isfinite(cars.max_duration).any()
    clients = [
        pyvrp.Client(site, [math.ceil(volume)], service_duration=math.ceil(service))
        for site, (volume, service) in enumerate(
            zip(task.volume * per_load - 1e-6, task.service_time * per_hour, strict=True)
        )
    ]
    vehicles = [
        pyvrp.VehicleType(
            int(min(cars.count[kind], sites)),
            [int(_whole(cars.capacity[kind], per_load, np.floor))],
            fixed_cost=round(cars.fixed_cost[kind] * per_km / min(cheapest, _NO_LIMIT)),
            shift_duration=int(_whole(cars.max_duration[kind], per_hour, np.floor)),
            profile=profile,
        )
        for profile, kind in enumerate(types)
    ]
    costs = [_whole(task.distance, per_km * rate[kind], np.round) for kind in types]
    times = [_whole(task.travel_time, per_hour, np.ceil)] * len(types)
    places = [pyvrp.Location(0, 0)] * (sites + 1)
    return pyvrp.ProblemData(places, clients, [pyvrp.Depot(sites)], vehicles, costs, times)


def _scale(amounts: np.ndarray) -> float:
    """Return a power of ten. Amounts that are whole and large enough already stay as they are."""
    finite = amounts[np.isfinite(amounts)]
    if (finite % 1 == 0).all() and finite.max(initial=0) <= _LONGEST:
        return 1.0
    return 10.0 ** math.floor(math.log10(_LONGEST / finite.max()))


def _whole(amounts: np.ndarray, scale: float, rounded: Callable) -> np.ndarray:
    finite = np.isfinite(amounts)
    scaled = rounded(np.where(finite, amounts, 0) * scale)
    return np.where(finite, np.minimum(scaled, _NO_LIMIT), _NO_LIMIT).astype(np.int64)


PYVRP = Parts(router=by_pyvrp)
