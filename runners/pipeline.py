"""Takes a request through some transforms to a supervisor, and its result back through them."""

import time
from collections.abc import Callable, Iterable
from contextlib import ExitStack

from matheur.result import Result
from matheur.runners.signals import Signals
from matheur.runners.supervisor import Request, Supervisor

WayBack = Callable[[Result], Result]
# The way there: it returns the request to solve instead, and the way back from that one's result.
Transform = Callable[[Request], tuple[Request, WayBack]]


class Pipeline:
    """`request` is what the methods get, after all the transforms."""

    def __init__(self, request: Request, transforms: Iterable[Transform]) -> None:
        self.ways_back: list[WayBack] = []
        for transform in transforms:
            request, way_back = transform(request)
            self.ways_back.insert(0, way_back)
        self.request = request


class Solver(ExitStack):
    """Solves one pipeline after another, all within one time limit."""

    def __init__(self, started: float, signals: Signals) -> None:
        super().__init__()
        self._started, self.signals = started, signals
        self._supervisors: list[Supervisor] = []

    def solve(self, pipeline: Pipeline) -> Result:
        self._supervisors.append(supervisor := self._supervisor(pipeline.request))
        result = supervisor.solve(self.signals)
        self._started = time.monotonic() - result.seconds  # compiling is outside the limit
        for way_back in pipeline.ways_back:
            result = way_back(result)
        return result

    @property
    def workers(self) -> int:
        return self._supervisors[-1].workers

    def wait_for_workers(self) -> bool:
        """Return whether all have ended."""
        ended = [supervisor.wait_for_workers(self.signals) for supervisor in self._supervisors]
        return all(ended)

    def _supervisor(self, request: Request) -> Supervisor:
        if request.options.cluster is None:
            return Supervisor(request, self._started)
        from matheur.runners.cluster import Cluster
        from matheur.runners.cluster_solve import ClusterSupervisor

        # Each solve has its own connection, since one that was told to stop stays stopped.
        cluster = self.enter_context(Cluster(request.options.cluster))
        return ClusterSupervisor(cluster, request, self._started)
