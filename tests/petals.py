"""Seeded instances that are built around a good plan, whose routes and days are all full."""

import numpy as np

import matheur

_DAY = 400  # the length of every planted day


def petals(seed, keys, sites=60, stops=5, routes=1, periods=1, slack=1.02):
    """Return an instance with some of the `keys` of a van, and a valid plan.

    Each route serves one sector around the plant, and the fleet has no vehicle to spare. With
    several periods, the sites take turns, and get enough for two.
    """
    rng, turns = np.random.default_rng(seed), min(periods, 2)
    vans = sites // (stops * routes * turns)
    records, planted = [], []
    for turn, van in np.ndindex(turns, vans):
        for route, share in enumerate(rng.dirichlet([9] * routes)):
            points = _petal(rng, stops, van * routes + route, vans * routes, share * _DAY)
            drops = []
            for x, y in points.tolist():
                name, demand = f"S{len(records)}", int(rng.integers(5, 15))
                stock = {
                    "demand": demand,
                    "initial": demand * turn,
                    "storage": demand * (turns - 1),
                }
                records.append({"id": name, "x": x, "y": y, **stock})
                drops.append({"site": name, "quantities": {"goods": demand * turns}})
            day = {"vehicle": "van", "number": van + 1, "stops": drops}
            planted += [day | {"period": t + 1} for t in range(turn, periods, turns)]
    load = max(sum(stop["quantities"]["goods"] for stop in route["stops"]) for route in planted)
    limits = {"max_stops": stops, "max_distance": _DAY * slack, "capacity": load * slack}
    instance = matheur.Instance(
        periods=periods,
        items=[{"id": "goods"}],
        plant={"x": 0, "y": 0, "unlimited": True},
        sites=records,
        distance={"round": "none"},
        fleet=[{"id": "van", "count": vans, "max_routes": routes} | {k: limits[k] for k in keys}],
    )
    return instance, matheur.Plan(routes=planted)


def _petal(rng, stops, sector, sectors, length):
    """Return points that lead out along one side of a sector, and back along the other."""
    across, radius = rng.uniform(-0.5, 0.5, stops), rng.uniform(0.3, 1, stops)
    angle = 2 * np.pi * (sector + across) / max(sectors, 4)
    points = radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    points = points[np.argsort(np.where(across < 0, radius, 3 - radius))]
    legs = np.diff(points, axis=0, prepend=0, append=0)
    return points * length / np.hypot(*legs.T).sum()
