"""What planning week by week, or day by day, costs beyond planning the same weeks whole.

python -m benchmarks.look_ahead DATA [--steps N] [--only WORD] [--cold]

Each plan covers a week and looks a week ahead, but never past the last week, so that all end alike.
Each solve gets the same number of steps for each site and period that it plans.
"""

import time
from pathlib import Path
from typing import Any

import click
import numpy as np

import matheur
from benchmarks.common import DATA, header, row, warm_up

_WEEK = 7
_USE_BY_WEEKDAY = np.array([1.15, 1.15, 1.15, 1.15, 1.1, 0.7, 0.6])


def drawn_tanks(sites: int, weeks: int) -> matheur.Instance:
    """Return tanks that last 4 to 12 days, around a terminal that never runs out."""
    rng = np.random.default_rng(sites)
    use = rng.lognormal(6, 0.5, sites)
    storage = (use * rng.uniform(4, 12, sites)).round()
    tanks = [
        {"id": f"T{n + 1}", "x": x, "y": y, "storage": storage[n]}
        | {"initial": round(storage[n] * rng.uniform(0.3, 1))}
        | {"demand": np.tile((use[n] * _USE_BY_WEEKDAY).round(), weeks)}
        for n, (x, y) in enumerate(rng.uniform(-100, 100, (sites, 2)))
    ]
    return matheur.Instance(
        name=f"drawn, {sites} tanks, {weeks * _WEEK} days",
        periods=weeks * _WEEK,
        plant={"x": 0, "y": 0, "unlimited": True},
        sites=tanks,
        fleet=[{"count": sites // 20 + 1, "capacity": 20_000, "fixed_cost": 50}],
        storage_check="on-delivery",
    )


def first_days(instance: matheur.Instance, days: int) -> matheur.Instance:
    """Return all that is known of a tank network when only so many days are forecast."""

    def cut(record: Any, *keys: str) -> Any:
        values = {key: getattr(record, key) for key in keys}
        return record.replace(**{k: v[:days] for k, v in values.items() if isinstance(v, tuple)})

    sites = [
        cut(site, "demand", "earliest", "latest").replace(
            closed=[day for day in site.closed if day <= days]
        )
        for site in instance.sites
    ]
    fleet = [cut(vehicle, "count") for vehicle in instance.fleet]
    return instance.replace(periods=days, sites=sites, fleet=fleet)


def planned(instance: matheur.Instance, steps: float, **options: Any) -> matheur.Result:
    cells = len(instance.sites) * (instance.periods + options.get("look_ahead", 0))
    return matheur.solve(instance, iterations=round(steps * cells), workers=1, seed=1, **options)


def rolled_cost(whole: matheur.Instance, steps: float, every: int, ahead: int, warm: bool) -> float:
    """Plan anew `every` few days, and return what the checker finds that all those days cost."""
    rest, routes, start = whole, [], None
    for today in range(0, whole.periods, every):
        week = first_days(rest, min(_WEEK, rest.periods))
        added = min(ahead, rest.periods - week.periods)
        result = planned(week, steps, look_ahead=added, start=start)
        if result.plan is None:
            return np.inf
        routes += [
            r.replace(period=r.period + today) for r in result.plan.routes if r.period <= every
        ]
        if rest.periods > every:
            rest = matheur.roll_forward(rest, result.plan, every)
            start = (result.ahead or result).plan.after(every) if warm else None
    verdict = matheur.check(whole, matheur.Plan(routes=routes))
    return verdict.cost if verdict.feasible else np.inf


@click.command()
@click.argument("data", type=DATA)
@click.option("--steps", default=50.0, help="For each site and period of a solve.")
@click.option("--only", default="", help="Take the networks with this in their name.")
@click.option("--cold", is_flag=True, help="Do not start from the previous plan.")
def main(data: Path, steps: float, only: str, cold: bool) -> None:
    """Print the cost of the whole, and by how many per cent each way to roll exceeds it."""
    warm_up()
    gas = [matheur.read(path) for path in sorted(data.glob("gas/*.json"))]
    networks = [drawn_tanks(40, 4), drawn_tanks(120, 4), *(n for n in gas if n.periods > 2 * _WEEK)]
    header("Network", "Whole", "Weekly, no look-ahead", "Weekly", "Daily", "CPU s")
    for whole in (network for network in networks if only in network.name):
        began, best = time.process_time(), planned(whole, steps).cost
        ways = (_WEEK, 0), (_WEEK, _WEEK), (1, _WEEK)
        excess = [100 * (rolled_cost(whole, steps, *way, not cold) / best - 1) for way in ways]
        row(whole.name, f"{best:,.0f}", *excess, round(time.process_time() - began))


if __name__ == "__main__":
    main()
