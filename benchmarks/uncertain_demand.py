"""Coelho's instances with uncertain demand, planned anew each day: reserves against simpler ways.

python -m benchmarks.uncertain_demand DATA [--set seasonal] [--most-sites N] [--every N]
"""

import csv
from functools import partial
from pathlib import Path
from statistics import fmean

import click

import matheur
from benchmarks.common import DATA, header, row

_PAST_DAYS = 50
_FIXED_RESERVES = 0.5, 1.0, 1.5, 2.0  # in a day's standard deviations
_PUBLISHED = "coelho", "hgs_dsirp"


def read(path: Path) -> tuple[matheur.Instance, list[dict]]:
    """Return the instance as it is known on the first day, and the demand that then comes."""
    (_, periods, capacity), plant, *lines = (
        [float(word) for word in line.split()] for line in path.read_text().strip().splitlines()
    )
    sites, past, actual = [], [], []
    for number, x, y, initial, *demand, storage, holding, shortage in lines:
        name = f"{number:.0f}"
        sites.append({"id": name, "x": x, "y": y, "initial": initial, "storage": storage})
        sites[-1] |= {"holding_cost": holding, "shortage_cost": shortage}
        for table, days in (past, demand[:_PAST_DAYS]), (actual, demand[_PAST_DAYS:]):
            table += [{"site": name, "period": n, "quantity": q} for n, q in enumerate(days, 1)]
    _, x, y, initial, *supply, holding = plant
    settings = {"periods": periods, "storage_check": "on-delivery", "distance_round": "nearest"}
    tables = {
        "settings": [{"setting": key, "value": value} for key, value in settings.items()],
        "plant": [{"x": x, "y": y, "initial": initial, "holding_cost": holding}],
        "supply": [{"site": "plant", "period": n, "quantity": q} for n, q in enumerate(supply, 1)],
        "sites": sites,
        "fleet": [{"count": 1, "capacity": capacity}],
        "past_demand": past,
    }
    return matheur.from_tables(tables), actual


def with_fixed_reserve(deviations: float, instance: matheur.Instance) -> matheur.Instance:
    """Hide a reserve of each tank from the plan. What the tank lacks of it is due at once."""
    sites = []
    for site in instance.sites:
        reserve, demand = deviations * site.demand_sd, [site.demand] * instance.periods
        lack = max(reserve - site.initial, 0)
        demand[0] += lack
        hidden = {
            "initial": site.initial - reserve + lack,
            "storage": max(site.storage - reserve, 0),
        }
        sites.append(site.replace(demand=demand, demand_sd=0, **hidden))
    return instance.replace(sites=sites)


@click.command()
@click.argument("data", type=DATA)
@click.option("--set", "name", type=click.Choice(("standard", "seasonal")), default="standard")
@click.option("--most-sites", default=200, help="Leave out larger instances.")
@click.option("--every", default=1, help="Take every Nth instance.")
@click.option("--first", default=0, help="Skip this many instances at the start.")
@click.option("--iterations", default=5000, help="For each plan.")
@click.option("--jobs", default=1, help="Runs at a time.")
def main(
    data: Path, name: str, most_sites: int, every: int, first: int, iterations: int, jobs: int
) -> None:
    """Print what each way of planning really cost, and its mean % above planning on means."""
    with (data / "uncertain/standard.csv").open() as file:
        published = {line["instance"]: line for line in csv.DictReader(file)}
    variants = {"means": {"reserves": False}, "reserves": {}}
    variants |= {f"fixed {k}": {"adjust": partial(with_fixed_reserve, k)} for k in _FIXED_RESERVES}
    others = _PUBLISHED if name == "standard" else ()
    header("Instance", *variants, "best fixed", *others)
    sizes = {p: [*map(int, p.stem.split("-")[1:])] for p in data.glob(f"uncertain/{name}/*.dat")}
    paths = sorted((path for path in sizes if sizes[path][0] <= most_sites), key=sizes.get)
    percents = []
    for path in paths[first::every]:
        instance, actual = read(path)
        settings = {"horizon": min(instance.periods, 7), "wind_down": True, "method": "search"}
        runs = matheur.simulate(
            instance,
            instance.periods,
            actual=actual,
            variants=variants,
            iterations=iterations,
            jobs=jobs,
            **settings,
        ).runs
        costs = [run.cost for run in runs]
        costs += [min(costs[2:]), *(float(published[path.stem][other]) for other in others)]
        row(path.stem, *(f"{cost:,.0f}" for cost in costs))
        percents.append([100 * (cost / costs[0] - 1) for cost in costs])
    for title, summary in ("Mean", fmean), ("Worst", max):
        row(f"{title} % above means", *map(summary, zip(*percents, strict=True)))


if __name__ == "__main__":
    main()
