"""The limits on what a route carries. Each is on a sum over the items, so one rule serves all."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from matheur.kernels.model.problem import Fleet, Floats, Problem, units_in
from matheur.kernels.model.tolerances import limit_tolerance

_NO_SIZE = 1e-6  # loads that counted like so small a volume would be lost in the noise


class LoadLimit(NamedTuple):
    key: str  # of the fleet
    use: Floats  # [item]: by one unit
    most: Floats  # [vehicle type]


def load_limits(
    fleet: Fleet, size: Floats, weight: Floats, heavy_returns: bool = False
) -> list[LoadLimit]:
    """Return the limit on volume, and then each other one that can bind."""
    compartments = zip(np.eye(len(size)), fleet.max_load.T, strict=True)
    others = [LoadLimit("max_weight", weight, fleet.max_weight)] * bool(
        weight.any() or heavy_returns
    )
    others += [LoadLimit("max_load", use, most) for use, most in compartments]
    binding = (limit for limit in others if np.isfinite(limit.most).any())
    return [LoadLimit("capacity", size, fleet.capacity), *binding]


def limits_of(problem: Problem) -> list[LoadLimit]:
    heavy_returns = bool(problem.sites.return_weight.any())
    return load_limits(problem.fleet, problem.size, problem.weight, heavy_returns)


def load_dimensions(problem: Problem) -> tuple[Floats, Floats]:
    """Return what a unit uses [dimension, item], and the capacities [vehicle type, dimension].

    These are the limits, scaled so that a usual load counts the same in each as it does in volume.
    """
    _, uses, mosts = zip(*limits_of(problem), strict=True)
    use, capacity, size = np.array(uses), np.column_stack(mosts), problem.size
    if len(size) == 1 and size[0] > 0 and not problem.has_returns:  # one limit binds on every load
        return use[:1], (units_in(capacity, use[:, 0]).min(axis=1, keepdims=True) * size)
    scale = _scales(problem)
    return use * scale[:, None], capacity * scale


def widest_loads(problem: Problem) -> Floats:
    """Return those capacities with the checker's tolerances."""
    fleet = problem.fleet.with_limits(lambda most, _: most + limit_tolerance(most))
    return load_dimensions(replace(problem, fleet=fleet))[1]


def returned_loads(problem: Problem) -> Floats:
    """Return [site, dimension]: what an order puts on its vehicle."""
    if not problem.has_returns:
        return np.zeros((problem.shape[0], len(load_dimensions(problem)[0])))
    return _returns(problem) * _scales(problem)


def _returns(problem: Problem) -> Floats:
    """Return [site, limit], in the limit's own unit."""
    sites = problem.sites
    of_key = {"capacity": sites.returns, "max_weight": sites.return_weight}
    return np.column_stack([of_key.get(key, 0 * sites.returns) for key, *_ in limits_of(problem)])


def _scales(problem: Problem) -> Floats:
    use, size = np.array([limit.use for limit in limits_of(problem)]), problem.size
    usual, back = problem.sites.rate.sum(axis=(0, 2)) + 1e-9, _returns(problem).sum(axis=0)
    volume = (use > 0) @ (usual * np.where(size > _NO_SIZE, size, 1.0))
    volume += (back > 0) * (back[0] or np.count_nonzero(problem.sites.return_weight))
    return np.append(1.0, volume[1:] / (use[1:] @ usual + back[1:]))


def usable_capacity(problem: Problem, max_weight: Floats, max_load: Floats) -> Floats:
    """Return [vehicle type]: the most volume on a route, given its weight and compartments."""
    bulky = problem.size > 0
    size, weight = problem.size[bulky], problem.weight[bulky]
    capacity = np.minimum(problem.fleet.capacity, max_load[:, bulky] @ size)
    if bulky.any() and weight.all():
        capacity = np.minimum(capacity, max_weight * (size / weight).max())
    return np.asarray(capacity)
