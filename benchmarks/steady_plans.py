"""What steady plans cost: re-planning with `change_cost`, against re-planning freely.

python -m benchmarks.steady_plans [INSTANCE]... [--seeds N] [--iterations N] [--share S]...

Each generated or given instance is planned, 5% of its demands then change by up to half, and
it is planned again from the old plan with the same seed and iterations.
"""

from pathlib import Path
from statistics import mean
from typing import Any

import click
import numpy as np

import matheur
from benchmarks.common import header, row

_CHANGED, _MOST_CHANGE = 0.05, 0.5
_GENERATED: dict[str, tuple[str, dict[str, Any]]] = {
    "shops": ("realistic", {"sites": 100, "periods": 7}),
    "shops, 2 items, rules": ("realistic", {"sites": 50, "periods": 7, "items": 2, "rules": True}),
    "shops, 2 plants": ("realistic", {"sites": 60, "periods": 10, "plants": 2}),
    "one vehicle": ("single-vehicle", {"sites": 30, "periods": 8}),
}


def with_changed_demand(instance: matheur.Instance, seed: int) -> matheur.Instance:
    """Change each demand, of one site, item and period, with a chance of 5%."""
    rng, periods = np.random.default_rng(seed), len(instance.routing_periods)

    def changed(demand: Any) -> Any:
        if isinstance(demand, dict):
            return {item: changed(entry) for item, entry in demand.items()}
        change = rng.uniform(-_MOST_CHANGE, _MOST_CHANGE, periods)
        chosen = rng.random(periods) < _CHANGED
        digits = 2 if np.mod(demand, 1).any() else 0
        return np.where(chosen, np.multiply(demand, 1 + change).round(digits), demand).tolist()

    return instance.replace(sites=[s.replace(demand=changed(s.demand)) for s in instance.sites])


@click.command()
@click.argument("files", nargs=-1)
@click.option("--seeds", default=3)
@click.option("--iterations", default=40_000)
@click.option("--share", "shares", multiple=True, default=[0.25], help="Of a visit's transport.")
def main(files: list[str], seeds: int, iterations: int, shares: list[float]) -> None:
    """Print the visits that are kept and the extra cost, in percent: the mean, and the worst."""
    header(
        "Instance", "Free: kept", *(f"{s:g}: {what}" for s in shares for what in ("kept", "extra"))
    )
    every = []
    for name in [*_GENERATED, *files]:
        runs = [_replanned(name, seed, iterations, shares) for seed in range(1, seeds + 1)]
        every += (runs := [run for run in runs if run])
        row(f"{Path(name).stem} ({len(runs)})", *_cells(runs))
    row(f"All ({len(every)})", *_cells(every))


def _replanned(name: str, seed: int, iterations: int, shares: list[float]) -> list[float]:
    """Return one row's figures, or none if the changed instance got no plan."""
    family, settings = _GENERATED.get(name, ("", {}))
    instance = matheur.generate(family, seed=seed, **settings) if family else matheur.read(name)
    budget = {"iterations": iterations, "workers": 1, "seed": seed}
    old, changed = matheur.solve(instance, **budget).plan, with_changed_demand(instance, seed)
    free = matheur.solve(changed, start=old, **budget)
    if free.plan is None:
        return []
    per_stop = old.costs.transport / sum(len(route.stops) for route in old.routes)
    figures = [100 * free.changes.kept_share]
    for share in shares:
        steady = matheur.solve(changed, start=old, change_cost=share * per_stop, **budget)
        figures += [100 * steady.changes.kept_share, 100 * (steady.cost / free.cost - 1)]
    return figures


def _cells(runs: list[list[float]]) -> list[str]:
    cells = []
    for number, column in enumerate(zip(*runs, strict=True)):
        is_cost = number > 0 and number % 2 == 0
        worst, digits = (max(column), 2) if is_cost else (min(column), 1)
        cells.append(f"{mean(column):.{digits}f} ({worst:.{digits}f})")
    return cells


if __name__ == "__main__":
    main()
