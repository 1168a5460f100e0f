"""One period of plain vehicle routing, beside PyVRP at equal time.

python -m benchmarks.routing_alone [--seconds S]
"""

from statistics import mean

import click
import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

import matheur
from benchmarks.common import header, row, solve, warm_up

SITES = 100, 200, 500, 1000
STOPS = 6, 20  # on a route, about
_SIDE, _MOST_DEMAND = 1000, 100


def scattered(sites: int, stops: int) -> tuple[np.ndarray, np.ndarray, int]:
    """Return places with the plant's first, demands and a capacity. Half the sites are in towns."""
    rng = np.random.default_rng([sites, stops])
    places = rng.uniform(0, _SIDE, (sites + 1, 2))
    towns = places[rng.integers(1, 7, sites // 2)]
    places[-len(towns) :] = towns + rng.normal(0, _SIDE / 20, towns.shape)
    return places.round(), rng.integers(1, _MOST_DEMAND + 1, sites), stops * _MOST_DEMAND // 2


def by_matheur(distance: np.ndarray, demand: np.ndarray, capacity: int, seconds: float) -> float:
    instance = matheur.Instance(
        periods=1,
        plant={"id": "plant", "initial": int(demand.sum())},
        sites=[{"id": str(site), "demand": need} for site, need in enumerate(demand.tolist())],
        fleet=[{"capacity": capacity, "count": len(demand)}],
        distance={"matrix": distance.tolist()},
    )
    return solve(instance, seconds).cost


def by_pyvrp(distance: np.ndarray, demand: np.ndarray, capacity: int, seconds: float) -> float:
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0)] * len(distance),
        [pyvrp.Client(site, [need]) for site, need in enumerate(demand.tolist(), 1)],
        [pyvrp.Depot(0)],
        [pyvrp.VehicleType(len(demand), [capacity])],
        [distance],
        [0 * distance],
    )
    return pyvrp.solve(data, MaxRuntime(seconds), seed=1, collect_stats=False).cost()


@click.command()
@click.option("--seconds", default=10.0)
def main(seconds: float) -> None:
    warm_up()
    header("Sites", "Stops a route", "matheur", "PyVRP", "% above PyVRP")
    gaps = []
    for sites in SITES:
        for stops in STOPS:
            places, demand, capacity = scattered(sites, stops)
            distance = np.linalg.norm(places[:, None] - places, axis=2).round().astype(np.int64)
            ours, theirs = (
                by(distance, demand, capacity, seconds) for by in (by_matheur, by_pyvrp)
            )
            gaps.append(100 * (ours / theirs - 1))
            row(f"{sites:,}", stops, f"{ours:,.0f}", f"{theirs:,.0f}", f"{gaps[-1]:.2f}")
    row("Mean", "", "", "", f"{mean(gaps):.2f}")


if __name__ == "__main__":
    main()
