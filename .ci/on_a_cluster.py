"""Plans the bakery on a cluster of one worker, inside this process and on loopback."""

import distributed

import matheur

with distributed.LocalCluster(
    n_workers=1,
    threads_per_worker=1,
    processes=False,
    protocol="tcp",
    host="127.0.0.1",
    dashboard_address=None,
    worker_dashboard_address="127.0.0.1:0",
    scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
) as cluster:
    instance = matheur.read("bakery.json")
    result = matheur.solve(instance, iterations=1000, cluster=cluster.scheduler_address)
assert result.plan is not None and matheur.check(instance, result.plan).feasible
