"""The runs of an experiment, each in another process."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from matheur.errors import REFUTED, REFUTES
from matheur.formats import save_plan
from matheur.instance import AnyInstance
from matheur.methods.base.swappable import Parts
from matheur.options import Options
from matheur.plan import Plan
from matheur.result import Result
from matheur.runners.bench.table import History, RunRow, digest_of
from matheur.runners.cluster import Cluster
from matheur.runners.kinds import kind_of
from matheur.runners.parts_file import PartsFile
from matheur.runners.processes import Caller, LocalWorker, WorkerLost, completed
from matheur.runners.signals import NAMES
from matheur.runners.solving import solve

_MOST_POINTS = 2000  # of a history, so that its cell stays within what CSV readers take

Finished = tuple[RunRow, Plan | None]


class Job(NamedTuple):
    """One run. Without an instance, `row` already says why it could not be read."""

    row: RunRow
    options: Options
    parts: PartsFile | None
    instance: AnyInstance | None
    start: Plan | None

    def __call__(self) -> Finished:
        if self.instance is None:
            return self.row, None
        try:
            # Loading comes before the clock, or each worker's first run would have less time.
            kind_of(self.instance, self.options, Parts()).loader()()
            own = self.options.replace(workers=self.row.workers, cluster=None)
            parts = self.parts.load() if self.parts else None
            result = solve(self.instance, start=self.start, parts=parts, **dict(own))
        except Exception as error:
            return failed(self.row, error), None
        if REFUTED in result.notes:
            return failed(self.row, RuntimeWarning(f"{REFUTES} one of the run's proofs")), None
        if result.ended_by in NAMES.values():
            return failed(self.row, WorkerLost(f"cut short by {result.ended_by}")), None
        return _finished(self.row, result), result.plan

    def keep(self, plan: Plan, folder: Path) -> None:
        """Write the plan, under a name that no other run has."""
        row, tag = self.row, digest_of(self.row.digest + self.row.settings)[:8]
        name = f"{Path(row.instance).stem}-{row.method}-{row.seed}-{tag}.json"
        if self.instance is not None:
            save_plan(plan, self.instance, folder / name)


def run_jobs(
    jobs: Sequence[Job], at_once: int | None, address: str | None, stop: Callable[[], bool]
) -> Iterator[tuple[Job, Finished]]:
    """Yield each job as it ends. After `stop()`, the runs in hand are given up."""
    if not jobs:
        return
    with ExitStack() as stack:
        callers: list[Caller[Finished]]
        if address is not None:
            cluster = stack.enter_context(Cluster(address))
            threads = max(1, len(cluster.places) // jobs[0].row.workers)
            callers = [cluster.call] * (at_once or threads)
        else:
            workers = [LocalWorker() for _ in range(at_once or 1)]
            for worker in workers:
                stack.callback(worker.close)
            callers = [worker.call for worker in workers]
        for number, ended in completed([job.__call__ for job in jobs], callers, stop):
            job = jobs[number]
            row, plan = (failed(job.row, ended), None) if isinstance(ended, Exception) else ended
            if not (row.error and stop()):
                yield job, (row, plan)


def failed(row: RunRow, error: Exception) -> RunRow:
    return row._replace(error=f"{type(error).__name__}: {error}"[:1000])


def _finished(row: RunRow, result: Result) -> RunRow:
    """With a look-ahead, only the figures for all the periods can be compared."""
    row = row._replace(seconds=round(result.seconds, 3))
    if result.plan and result.plan.look_ahead and not result.ahead:  # it was given up
        return row._replace(status="unknown", ended_by=result.ended_by)
    result = result.ahead or result
    return row._replace(
        status=result.status,
        cost=float(result.cost) if result.plan else None,
        bound=result.bound,
        gap=result.gap,
        ended_by=result.ended_by,
        history=_improvements(result),
    )


def _improvements(result: Result) -> History:
    points: list[tuple[float, float]] = []
    for point in result.history:
        if point.cost < (points[-1][1] if points else math.inf):
            points.append((round(point.seconds, 3), float(point.cost)))
    stride = len(points) // _MOST_POINTS + 1
    return (*points[:-1:stride], *points[-1:])
