"""A real scheduler and real worker processes, on loopback."""

import math
import os
import signal
import subprocess
import sys
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial

import numpy as np
import pytest

import matheur
from matheur.options import Options
from matheur.parts import Parts
from matheur.runners.bench.table import open_table
from matheur.runners.cluster import LOST_WORKER, Cluster
from matheur.runners.cluster_districts import search_districts
from matheur.runners.cluster_solve import ClusterSupervisor
from matheur.runners.processes import WorkerLost
from matheur.runners.progress import Display
from matheur.runners.signals import Signals
from matheur.runners.supervisor import SolveRequest
from tests.helpers import ROOT, lot, refusal, route, run, shops

distributed = pytest.importorskip("distributed")

BAKERY = ROOT / "examples" / "bakery.json"
WORKER = """
import asyncio, sys, distributed
async def serve():
    async with distributed.Worker(
        sys.argv[1], host="127.0.0.1", nthreads=1, name=sys.argv[2],
        dashboard=False, dashboard_address="127.0.0.1:0",
    ) as worker:
        await worker.finished()
asyncio.run(serve())
"""


class Farm:
    """Each worker has an empty folder of its own."""

    def __init__(self, scheduler, folders):
        self.address, self._folders, self.workers = scheduler.scheduler_address, folders, {}
        self._scheduler = scheduler.scheduler

    def add_worker(self):
        folder = self._folders.mktemp("worker")
        command = [sys.executable, "-c", WORKER, self.address, folder.name]
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        self.workers[folder.name] = subprocess.Popen(command, cwd=folder, env=environment)
        wait_for(lambda: folder.name in self._states())
        return folder.name

    def kill_when_busy(self, name):
        wait_for(lambda: self._states()[name].processing)
        self.workers[name].kill()
        wait_for(lambda: name not in self._states())

    def _states(self):
        return {state.name: state for state in list(self._scheduler.workers.values())}


def wait_for(condition):
    give_up = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < give_up
        time.sleep(0.005)


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    where = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    http = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, **where, scheduler_kwargs=http) as scheduler:
        farm = Farm(scheduler, tmp_path_factory)
        try:
            farm.add_worker()
            yield farm
        finally:
            for worker in farm.workers.values():
                worker.kill()
                worker.wait()


def while_a_worker_is_killed(farm, work):
    victim = farm.add_worker()
    with ThreadPoolExecutor(1) as pool:
        working = pool.submit(work)
        farm.kill_when_busy(victim)
        return working.result()


def test_a_cluster_of_one_thread_still_does_the_work(farm):
    with Cluster(farm.address) as cluster:
        assert cluster.call(os.getpid) in {worker.pid for worker in farm.workers.values()}


def test_workers_weigh_changes_and_send_their_nearest_plan(farm):
    shop, budget = shops({"demand": 4, "holding_cost": 1}, periods=3), {"iterations": 900}
    daily = matheur.Plan(routes=[route(t, A=4) for t in (1, 2, 3)])
    result = matheur.solve(shop, start=daily, change_cost=3, cluster=farm.address, **budget)
    assert (result.cost, result.changes.cost) == (24, 3)
    too_much = matheur.Plan(production=[lot(1, 13)], routes=[route(1, A=13)])
    small = shop.replace(fleet=[{"id": "van", "capacity": 11}])
    result = matheur.solve(small, method=lambda task: too_much, cluster=farm.address, **budget)
    assert result.partial.unserved == ((3, "A", "product", 1),)


def test_a_killed_worker_does_not_change_a_counted_solve(farm):
    instance = matheur.read(BAKERY)

    def solve():
        return matheur.solve(instance, iterations=2000, workers=2, bound=True, cluster=farm.address)

    calm, shaken = solve(), while_a_worker_is_killed(farm, solve)
    assert shaken.plan == calm.plan
    assert matheur.check(instance, calm.plan).feasible
    assert 0 < calm.ahead.bound <= calm.ahead.cost


def test_a_killed_worker_leaves_a_timed_solve_its_plan(farm):
    instance = matheur.read(BAKERY)
    start = matheur.solve(instance, iterations=10, workers=1, method="uncoordinated")
    result = while_a_worker_is_killed(
        farm, lambda: matheur.solve(instance, time_limit=10, start=start.plan, cluster=farm.address)
    )
    assert result.ahead.cost < start.ahead.cost
    assert result.ended_by == "the time limit"


def test_a_killed_worker_loses_no_run(farm, tmp_path):
    out = tmp_path / "runs.csv"
    flags = "--seeds", 4, "--iterations", 1000, "--cluster", farm.address
    done = while_a_worker_is_killed(farm, lambda: run("bench", BAKERY, "--out", out, *flags))
    assert done.exit_code == 0
    costs = {row.seed: row.cost for row in open_table(out)}
    instance = matheur.read(BAKERY)
    assert costs == {
        seed: matheur.solve(instance, iterations=1000, workers=1, seed=seed).ahead.cost
        for seed in range(4)
    }


class Watched(Cluster):
    """Keeps what the workers send back. The first districts that it is given can get lost."""

    def __init__(self, address, loses=0):
        super().__init__(address)
        self.plans, self.districts, self._losses_left = [], [], [WorkerLost()] * loses

    def call(self, task, place=None, timeout=None):
        if task.func is not search_districts:
            self.plans.append((answer := super().call(task, place, timeout)).plan)
            return answer
        with suppress(IndexError):
            raise self._losses_left.pop()
        self.districts += (answer := super().call(task, place, timeout))[0]
        return answer

    def solve(self, instance, **options):
        """Return the result, and the cost of the best plan of the whole solves."""
        request = SolveRequest(instance, Options(**options), Parts(), None, 0.0, None, Display())
        with self:
            result = ClusterSupervisor(self, request, time.monotonic()).solve(Signals())
        verdicts = (matheur.check(instance, plan) for plan in self.plans if plan)
        return result, min(verdict.cost for verdict in verdicts if verdict.feasible)


def test_workers_share_the_districts_of_a_large_plan_and_repeat(farm):
    instance = matheur.generate("realistic", seed=1, sites=300, periods=10)
    flags, cluster = {"iterations": 6000, "workers": 3}, Watched(farm.address)
    first, before = cluster.solve(instance, **flags)
    assert len(cluster.districts) > 1 and all(x.cost < math.inf for x in cluster.districts)
    assert first.plan.routes == matheur.solve(instance, cluster=farm.address, **flags).plan.routes
    assert first.cost < 0.99 * before


def test_a_lost_worker_costs_only_its_districts_one_stage(farm):
    instance = matheur.generate("realistic", seed=1, sites=300, periods=10)
    result, before = Watched(farm.address, loses=1).solve(instance, iterations=6000, workers=2)
    assert result.cost < 0.98 * before
    assert result.notes.count(LOST_WORKER) == 1


def test_the_routes_of_all_workers_are_pooled(farm):
    rng = np.random.default_rng(1)
    places = [
        {"x": x, "y": y, "demand": 1 + x % 9} for x, y in rng.integers(-99, 99, (60, 2)).tolist()
    ]
    instance = shops(
        *({"id": f"S{n}"} | place for n, place in enumerate(places)),
        van={"capacity": 20, "count": 30},
    )
    instance = instance.replace(plant={"x": 0, "y": 0, "unlimited": True}, production=None)
    result, before = Watched(farm.address).solve(instance, iterations=150, workers=8)
    assert result.cost < before


def test_the_plain_solve_follows_a_look_ahead_that_was_given_up(farm, tmp_path):
    (mark := tmp_path / "began").mkdir()
    plan = matheur.Plan(production=[lot(1, 3)], routes=[route(1, A=3)])

    def method(task):
        time.sleep(0.2)  # a stop that was meant for the look-ahead would have come by now
        if task.instance.periods > 1:
            (mark / "ahead").touch()
        while task.instance.periods > 1 and not task.should_stop():
            time.sleep(0.01)
        return None if task.should_stop() else plan

    def gives_up(standing):
        return any(not began.unlink() for began in mark.iterdir())

    parts = Parts(method=method, stop=gives_up)
    flags = {"time_limit": 900, "workers": 1, "look_ahead": 1, "cluster": farm.address}
    assert matheur.solve(shops({"demand": 3}), parts=parts, **flags).cost == 10


def test_a_missing_file_on_a_worker_is_not_a_lost_worker(farm):
    with Cluster(farm.address) as cluster, pytest.raises(RuntimeError, match="FileNotFoundError: "):
        cluster.call(partial(open, "no such file"))


def test_proofs_and_refusals_come_back(farm):
    flags = {"iterations": 100, "cluster": farm.address}
    result = matheur.solve(shops({"demand": 9}, van={"count": 1, "capacity": 5}), **flags)
    assert result.status == "infeasible" and result.reasons
    assert "cannot apply" in refusal(matheur.solve, matheur.read(BAKERY), method="apriori", **flags)


def test_a_proof_that_is_refuted_on_a_worker_fails_the_test(farm):
    plan = matheur.Plan(production=[lot(1, 3)], routes=[route(1, A=3)])

    def method(task):
        task._ledger.prove(11)
        return plan

    with pytest.raises(Exception, match="a valid plan refutes a bound"):
        matheur.solve(shops({"demand": 3}), method=method, iterations=100, cluster=farm.address)


def test_a_user_is_told_of_a_proof_that_is_refuted_on_a_worker(farm):
    plan = matheur.Plan(production=[lot(1, 3)], routes=[route(1, A=3)])

    def method(task):
        with warnings.catch_warnings(action="ignore"):
            task._ledger.prove(11)
            task.offer(plan)

    flags = {"iterations": 100, "cluster": farm.address, "bound": True}
    with pytest.warns(RuntimeWarning, match="a valid plan refutes"):
        result = matheur.solve(shops({"demand": 3}), method=method, **flags)
    assert (result.status, result.cost, result.bound) == ("feasible", 10, None)


def test_a_method_of_ones_own_travels_and_its_plans_are_tidied(farm):
    plan = matheur.Plan(production=[lot(1, 3)], routes=[route(1, A=3, B=0)])
    instance, flags = shops({"demand": 3}, {"y": 9}), {"iterations": 1000, "cluster": farm.address}
    result = matheur.solve(instance, method=lambda task: plan, bound=True, **flags)
    assert (result.status, result.cost) == ("optimal", 10)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_stops_the_workers_and_keeps_what_they_have(farm, tmp_path):
    plan = matheur.Plan(production=[lot(1, 3)], routes=[route(1, A=3)])
    caller, ended = os.getpid(), tmp_path / "ended"

    def method(task):
        task.offer(plan)
        os.kill(caller, signal.SIGINT)
        while not task.should_stop():
            time.sleep(0.01)
        ended.touch()

    flags = {"time_limit": 900, "workers": 1, "cluster": farm.address}
    result = matheur.solve(shops({"demand": 3}), method=method, **flags)
    assert (result.ended_by, result.cost, ended.exists()) == ("Ctrl-C", 10, True)


def test_leaving_a_cluster_ends_the_runs_in_hand(farm, tmp_path):
    began, ended = tmp_path / "began", tmp_path / "ended"

    def method(task):
        began.touch()
        while not task.should_stop():
            time.sleep(0.01)
        ended.touch()

    task = partial(matheur.solve, shops({"demand": 3}), method=method, time_limit=900)
    with ThreadPoolExecutor(1) as pool, Cluster(farm.address) as cluster:
        pool.submit(cluster.call, task)
        wait_for(began.exists)
    wait_for(ended.exists)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "matheur[cluster]" in refusal(Cluster, "tcp://127.0.0.1:0")
