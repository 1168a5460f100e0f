"""What a task on a cluster costs beyond its work. The scheduler and worker are on loopback.

python -m benchmarks.cluster
"""

import pickle
import time
from collections.abc import Callable
from functools import partial
from statistics import median

from distributed import LocalCluster

import matheur
from matheur.runners.bench.summary import markdown
from matheur.runners.cluster import Cluster

TASKS = 15


def echo(instance: matheur.Instance, plan: matheur.Plan) -> matheur.Plan:
    return plan


def round_trip(cluster: Cluster, task: Callable[[], object]) -> tuple[float, float]:
    """Return the wall time, and this process's CPU time, which includes the scheduler's."""
    wall, cpu = time.perf_counter(), time.process_time()
    cluster.call(task)
    return time.perf_counter() - wall, time.process_time() - cpu


def main() -> None:
    where = {"host": "127.0.0.1", "dashboard_address": None}
    http = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    local = LocalCluster(n_workers=1, threads_per_worker=1, scheduler_kwargs=http, **where)
    lines = []
    with local, Cluster(local.scheduler_address) as cluster:
        for sites in (20, 200):
            instance = matheur.generate("realistic", sites=sites, periods=14)
            plan = matheur.solve(instance, method="search", iterations=0, workers=1).plan
            task = partial(echo, instance, plan)
            wall, cpu = zip(*(round_trip(cluster, task) for _ in range(TASKS)), strict=True)
            began = time.process_time()
            matheur.check(instance, plan)
            times = median(wall), median(cpu), time.process_time() - began
            lines.append(
                [sites, len(pickle.dumps(task)) // 1000, *(round(1000 * t) for t in times)]
            )
    print(markdown(["sites", "task, kB", "round trip, ms", "CPU here, ms", "check, ms"], lines))


if __name__ == "__main__":
    main()
