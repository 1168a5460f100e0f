"""Plans the bakery on a cluster of one worker, inside this process."""

import distributed

import matheur

with distributed.LocalCluster(
    n_workers=1, threads_per_worker=1, processes=False, host="127.0.0.1", dashboard_address=None
) as cluster:
    instance = matheur.read("bakery.json")
    result = matheur.solve(instance, iterations=1000, cluster=cluster.scheduler_address)
assert result.plan is not None and matheur.check(instance, result.plan).feasible
