"""What a cluster's tasks cost, and what its workers gain. Dask runs on loopback, on two cores.

python -m benchmarks.cluster overhead|timed|counted
"""

import pickle
import time
from collections.abc import Callable
from functools import partial
from statistics import median

import click
from distributed import LocalCluster

import matheur
from benchmarks.common import header, row, solve, warm_up
from matheur.runners.cluster import Cluster

TASKS = 15
_NO_DISTRICTS = {"finish": {"fewest_district_sites": 10**9}}


def echo(instance: matheur.Instance, plan: matheur.Plan) -> matheur.Plan:
    return plan


def round_trip(cluster: Cluster, task: Callable[[], object]) -> tuple[float, float]:
    """Return the wall time, and this process's CPU time, which includes the scheduler's."""
    wall, cpu = time.perf_counter(), time.process_time()
    cluster.call(task)
    return time.perf_counter() - wall, time.process_time() - cpu


def overhead(address: str) -> None:
    """What a task costs beyond its work."""
    header("Sites", "Task (kB)", "Round trip (ms)", "CPU here (ms)", "Check (ms)")
    with Cluster(address) as cluster:
        for sites in (20, 200):
            instance = matheur.generate("realistic", sites=sites, periods=14)
            plan = matheur.solve(instance, method="search", iterations=0, workers=1).plan
            task = partial(echo, instance, plan)
            wall, cpu = zip(*(round_trip(cluster, task) for _ in range(TASKS)), strict=True)
            began = time.process_time()
            matheur.check(instance, plan)
            times = median(wall), median(cpu), time.process_time() - began
            row(sites, len(pickle.dumps(task)) // 1000, *(round(1000 * t) for t in times))


def timed(address: str) -> None:
    """Two workers of a cluster, beside one and two threads."""
    header("Sites", "One thread", "Two threads", "Two workers", "CPU here (s)")
    for sites in (500, 2000):
        instance = matheur.generate("realistic", sites=sites, rules=True, seed=1)
        costs = [solve(instance, 40, workers=workers).cost for workers in (1, 2)]
        began = time.process_time()
        costs.append(matheur.solve(instance, time_limit=40, seed=1, cluster=address).cost)
        row(sites, *(f"{cost:,.0f}" for cost in costs), f"{time.process_time() - began:.1f}")


def counted(address: str) -> None:
    """Many workers with equal steps each. Two take their turns, which does not change the plan."""
    instance = matheur.generate("realistic", sites=500, rules=True, seed=1)
    header("Workers", "Best of whole solves", "With districts")
    for workers in (2, 8):
        flags = {"iterations": 80_000, "workers": workers, "seed": 1, "cluster": address}
        whole = matheur.solve(instance, parameters=_NO_DISTRICTS, **flags)
        row(workers, f"{whole.cost:,.0f}", f"{matheur.solve(instance, **flags).cost:,.0f}")


TABLES = {table.__name__: table for table in (overhead, timed, counted)}


@click.command()
@click.argument("table", type=click.Choice(list(TABLES)))
def main(table: str) -> None:
    warm_up()
    where = {"host": "127.0.0.1", "dashboard_address": None}
    http = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, scheduler_kwargs=http, **where) as local:
        TABLES[table](local.scheduler_address)


if __name__ == "__main__":
    main()
