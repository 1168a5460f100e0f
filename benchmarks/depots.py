"""Plans with lanes: public files restated so that their optimum stays, and a large network.

python -m benchmarks.depots public DATA TABLE [--seconds S] [--every N] [--first N]
python -m benchmarks.depots large [--seconds S]... [--bound S] [--uncoordinated S]
"""

import resource
from pathlib import Path
from statistics import mean

import click

import matheur
from benchmarks.common import DATA, header, row, solve, steps_a_second, warm_up
from benchmarks.datasets import entries

_TABLES = "dimacs-3", "dimacs-6", "dimacs-large", "A1", "A2", "A3"


def through_a_cross_dock(plain: matheur.Instance) -> matheur.Instance:
    """Let the routes start at a cross-dock beside the plant, on a free lane."""
    (plant,) = plain.plants
    dock = {"id": "dock", "x": plant.x, "y": plant.y, "storage": 0}
    return _with_lane(plain, plant, dock, {"from": plant.id, "to": "dock", "max_per_period": None})


def without_unit_costs(plain: matheur.Instance) -> matheur.Instance:
    (plant,) = plain.plants
    return plain.replace(plants=[plant.replace(production=plant.production.replace(unit_cost=0))])


def with_trucks_for_set_ups(plain: matheur.Instance) -> matheur.Instance:
    """Let an unlimited works feed the plant, with a truck in place of each set-up."""
    (plant,) = plain.plants
    works, line = {"id": "works", "x": plant.x, "y": plant.y, "unlimited": True}, plant.production
    lane = {"from": "works", "to": plant.id, "trip_cost": line.setup_cost}
    return _with_lane(
        plain, works, plant.replace(production=None), lane | {"capacity": line.capacity}
    )


def _with_lane(
    plain: matheur.Instance, works: object, depot: object, lane: dict
) -> matheur.Instance:
    fleet = [vehicle.replace(plant=lane["to"]) for vehicle in plain.fleet]
    return plain.replace(plants=[works, depot], lanes=[lane], fleet=fleet)


def large_network() -> matheur.Instance:
    return matheur.generate("realistic", sites=1000, periods=14, items=4, plants=10, depots=8)


@click.group()
def main() -> None:
    """Measure plans with lanes."""


@main.command()
@click.argument("data", type=DATA)
@click.argument("table", type=click.Choice(_TABLES))
@click.option("--seconds", default=10.0, help="For each of the two solves of a file.")
@click.option("--every", default=1, help="Take every Nth instance.")
@click.option("--first", default=0, help="Skip this many instances at the start.")
def public(data: Path, table: str, seconds: float, every: int, first: int) -> None:
    """Print the cost of each file as it is and with a lane, then the mean difference."""
    warm_up()
    differences = []
    header("Instance", "Plain", "With a lane", "% above plain")
    for entry in list(entries(data, table))[first::every]:
        plain = without_unit_costs(entry.read()) if table[0] == "A" else entry.read()
        restated = (with_trucks_for_set_ups if table[0] == "A" else through_a_cross_dock)(plain)
        costs = [solve(instance, seconds).cost for instance in (plain, restated)]
        differences.append(100 * (costs[1] / costs[0] - 1))
        row(entry.path.stem, *costs, differences[-1])
    row(f"Mean of {len(differences)}", "", "", mean(differences))


@main.command()
@click.option("--seconds", multiple=True, default=(10.0, 30.0, 180.0), help="On one core.")
@click.option("--bound", default=60.0, help="Seconds on two cores, with a bound. 0 skips it.")
@click.option("--uncoordinated", default=30.0, help="Seconds on one core. 0 skips it.")
def large(seconds: tuple[float, ...], bound: float, uncoordinated: float) -> None:
    """Plan 1,000 sites x 14 periods x 4 items, with two works and eight depots."""

    def show(name: str, limit: float, result: matheur.Result) -> None:
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        first = next(point.seconds for point in result.history if point.cost < float("inf"))
        gap = "" if result.bound is None else result.gap
        row(name, limit, result.cost, gap, first, round(steps_a_second(result)), megabytes)

    warm_up()
    instance = large_network()
    header("Method", "Seconds", "Cost", "Gap, %", "First plan, s", "Steps a second", "Peak MB")
    for limit in seconds:
        show("auto", limit, solve(instance, limit))
    if uncoordinated:
        show("uncoordinated", uncoordinated, solve(instance, uncoordinated, "uncoordinated"))
    if bound:
        show("--bound", bound, matheur.solve(instance, time_limit=bound, bound=True, workers=2))


if __name__ == "__main__":
    main()
