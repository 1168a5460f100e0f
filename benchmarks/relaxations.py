"""Whether a plan gets dearer when a rule is relaxed. Any such rise is a weakness of the search.

python -m benchmarks.relaxations [--seeds N] [--seconds S] [--jobs N]

Each relaxed instance has every plan of the strict one, at no higher cost. The row "nothing" solves
the strict instance again with another seed, which shows how much of a rise is luck.
"""

from collections.abc import Callable
from statistics import mean
from typing import Any

import click
from joblib import Parallel, delayed

import matheur
from benchmarks.common import header, row, warm_up
from benchmarks.kinds import Change, at_sites

STRICT: dict[str, tuple[str, dict[str, Any]]] = {
    "shops": ("realistic", {"sites": 60, "periods": 7}),
    "rules": ("realistic", {"sites": 50, "periods": 7, "items": 2, "rules": True}),
    "windows": ("realistic", {"sites": 50, "periods": 5, "windows": True, "trips": True}),
    "big bucket": ("big-bucket", {"sites": 15, "periods": 8, "items": 3}),
}


def _times(value: Any, factor: float) -> Any:
    return None if value is None else value * factor


def _in_fleet(**changes: Callable[[Any], Any]) -> Change:
    return lambda instance: instance.replace(
        fleet=[v.replace(**{key: new(v) for key, new in changes.items()}) for v in instance.fleet]
    )


def _with_a_small_type(instance: matheur.Instance) -> matheur.Instance:
    first = instance.fleet[0]
    small = first.replace(id="small", capacity=first.capacity / 3, fixed_cost=first.fixed_cost / 2)
    return instance.replace(fleet=[*instance.fleet, small])


RELAXATIONS: dict[str, Change] = {
    "nothing": lambda instance: instance,
    "lost sales": at_sites(shortage_cost=lambda _: 200, min_stock=lambda _: 0),
    "a second visit": at_sites(max_visits=lambda _: 2),
    "2% more storage": at_sites(storage=lambda site: _times(site.storage, 1.02)),
    "2% more capacity": _in_fleet(capacity=lambda vehicle: _times(vehicle.capacity, 1.02)),
    "one more route a day": _in_fleet(max_routes=lambda vehicle: vehicle.max_routes + 1),
    "a smaller type": _with_a_small_type,
}


def cost_of(name: str, seed: int, relaxation: str | None, seconds: float) -> float:
    family, parameters = STRICT[name]
    instance = matheur.generate(family, seed=seed, **parameters)
    if relaxation:
        instance, seed = RELAXATIONS[relaxation](instance), seed + 1000
    warm_up()
    return matheur.solve(instance, time_limit=seconds, workers=1, seed=seed).cost


@click.command()
@click.option("--seeds", default=3)
@click.option("--seconds", default=5.0, help="For each solve.")
@click.option("--jobs", default=2, help="Solves at a time.")
def main(seeds: int, seconds: float, jobs: int) -> None:
    """Print by how many percent each relaxation raises the cost: the mean, and the worst."""
    runs = [(n, s, r) for n in STRICT for s in range(1, seeds + 1) for r in (None, *RELAXATIONS)]
    costs = dict(
        zip(runs, Parallel(jobs)(delayed(cost_of)(*run, seconds) for run in runs), strict=True)
    )
    header("Relaxation", *STRICT)
    for relaxation in RELAXATIONS:
        cells = []
        for name in STRICT:
            pairs = (
                (costs[name, s, relaxation], costs[name, s, None]) for s in range(1, seeds + 1)
            )
            rises = [100 * (relaxed / strict - 1) for relaxed, strict in pairs]
            cells.append(f"{mean(rises):.2f} ({max(rises):.2f})")
        row(relaxation, *cells)


if __name__ == "__main__":
    main()
