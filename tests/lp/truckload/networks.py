"""Seeded networks, and tiny ones' optima by a dynamic programme that is not the solver's."""

import itertools
from fractions import Fraction

import numpy as np

from matheur import TruckloadInstance
from matheur.plan import Plan


def one_lane(capacities, plant=(), centre=(), lane=(), periods=3):
    """Plant "P" and centre "D". A truck costs 10 a period, and 1 more than the one before."""
    return TruckloadInstance(
        periods=periods,
        trucks=[
            {"id": f"t{n}", "capacity": size, "cost_per_period": 10 + n}
            for n, size in enumerate(capacities)
        ],
        plants=[{"id": "P", **dict(plant)}],
        centres=[{"id": "D", **dict(centre)}],
        lanes=[{"from": "P", "to": "D", "transit": 1, **dict(lane)}],
    )


def tiny(seed):
    """Mix decimal sizes, several trucks a period, missing limits and loads on the road."""
    rng = np.random.default_rng(seed)
    periods, unit = int(rng.integers(2, 6)), [1, 10][seed % 2]

    def draw(low, high, size=None):
        return (rng.integers(low, high, size) / unit).tolist()

    def storage(low, high):
        return draw(low, high) if rng.random() < 0.8 else None

    trucks = [
        {"id": f"t{n}", "capacity": draw(4, 14), "cost_per_period": int(rng.integers(5, 20))}
        for n in range(rng.integers(1, 5))
    ]
    plants, centres = [(1, 1), (2, 1), (1, 2)][rng.integers(3) if len(trucks) < 4 else 0]
    return TruckloadInstance(
        periods=periods,
        trucks=trucks,
        plants=[
            {
                "id": f"P{n}",
                "initial": draw(0, 20),
                "supply": draw(2, 10, periods),
                "storage": storage(5, 20),
                "trucks": [t["id"] for t in trucks if rng.random() < 0.85],
            }
            for n in range(plants)
        ],
        centres=[
            {
                "id": f"D{n}",
                "initial": draw(3, 14),
                "demand": draw(0, 9, periods),
                "incoming": draw(0, 8, periods) if rng.random() < 0.2 else [0] * periods,
                "storage": storage(12, 35),
            }
            for n in range(centres)
        ],
        lanes=[
            {
                "from": f"P{p}",
                "to": f"D{c}",
                "transit": int(rng.choice([1, 1, 2, 3])),
                "max_per_period": [1, 1, 2, None][rng.integers(4)],
            }
            for p, c in itertools.product(range(plants), range(centres))
        ],
    )


def planted(seed, places):
    """Return a network that is built around a valid plan, with idle periods, and that plan."""
    rng = np.random.default_rng([seed, places])
    periods, plants = int(rng.integers(3, 10)), int(rng.integers(1, places))
    loads, works = rng.integers(4, 14, rng.integers(1, 5)), rng.random(periods) < 0.7
    moved, lanes, shipments = np.zeros((places, periods + 3)), [], []
    for plant, centre in itertools.product(range(plants), range(plants, places)):
        if rng.random() < 0.5:
            ends, transit = {"from": f"N{plant}", "to": f"N{centre}"}, int(rng.integers(1, 4))
            lanes.append(ends | {"transit": transit, "max_per_period": [1, 2, None][seed % 3]})
            for t, truck in np.argwhere(rng.random((periods, len(loads))) < 0.15 * works[:, None]):
                shipments.append(ends | {"period": int(t) + 1, "truck": f"t{truck}", "count": 1})
                moved[[plant, centre], [t, t + transit - 1]] += loads[truck]
    stores = []
    for number, trucked in enumerate(moved[:, :periods]):
        rate = np.round(rng.dirichlet(np.ones(periods)) * trucked.sum() * works, 1)
        change = np.cumsum(rate - trucked) * (1 if number < plants else -1)
        initial = max(-change.min(), 0)
        storage = [None, initial + change.max(), initial + change.max() + 5][rng.integers(3)]
        flow = {"supply" if number < plants else "demand": rate.tolist()}
        stores.append({"id": f"N{number}", "initial": initial, "storage": storage} | flow)
    trucks = [
        {"id": f"t{n}", "capacity": int(load), "cost_per_period": int(rng.integers(5, 20))}
        for n, load in enumerate(loads)
    ]
    tables = {"plants": stores[:plants], "centres": stores[plants:], "lanes": lanes}
    return TruckloadInstance(periods=periods, trucks=trucks, **tables), Plan(shipments=shipments)


def optimum(instance):
    """The least cost of a `tiny` instance, or None. A state is all stocks and loads on the road."""

    def tenths(amount):
        return np.inf if amount is None else int(Fraction(str(amount)) * 10)

    places = [*instance.plants, *instance.centres]
    index, n = {place.id: i for i, place in enumerate(places)}, len(places)
    first_centre, room = len(instance.plants), [tenths(place.storage) for place in places]
    states = {tuple(tenths(place.initial) for place in places) + (0,) * 2 * n: 0}

    def keep(table, state, cost):
        table[tuple(state)] = min(cost, table.get(tuple(state), np.inf))

    for t in range(instance.periods):
        change = [tenths(p.supply[t]) for p in instance.plants]
        change += [tenths(c.incoming[t]) - tenths(c.demand[t]) for c in instance.centres]
        change += [0] * 2 * n
        states = {tuple(map(sum, zip(s, change, strict=True))): c for s, c in states.items()}
        for lane, truck in itertools.product(instance.lanes, instance.trucks):
            source, load = index[lane.plant], tenths(truck.capacity)
            if truck.id in places[source].trucks:
                for state, cost in list(states.items()):
                    state = list(state)
                    for count in range(1, (lane.max_per_period or 999) + 1):
                        state[source] -= load
                        state[index[lane.centre] + n * (lane.transit - 1)] += load
                        if state[source] < 0:
                            break
                        keep(states, state, cost + 2 * count * truck.cost_per_period * lane.transit)
        following = {}
        for state, cost in states.items():
            if min(state[first_centre:n]) >= 0 and all(state[i] <= room[i] for i in range(n)):
                stocks = [state[i] + state[n + i] for i in range(n)]
                keep(following, [*stocks, *state[2 * n :], *[0] * n], cost)
        states = following
    return min(states.values(), default=None)
