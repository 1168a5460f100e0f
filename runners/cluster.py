"""A Dask cluster, through joblib. Tasks carry all that they need, so workers share no disk."""

import math
import operator
import signal
import threading
import time
import uuid
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import partial
from multiprocessing import TimeoutError as JoblibTimeout
from typing import Any, Self, TypeVar, cast

from matheur.errors import InputError
from matheur.methods.base.ledger import Ledger
from matheur.notices import Notice
from matheur.runners.processes import WorkerLost, completed
from matheur.runners.signals import RELAYED, Signals

T = TypeVar("T")

TRANSIT = 0.4  # seconds for a task to reach its worker, and for its plan to come back
_OVERDUE = 5.0  # seconds past a task's limit, after which its worker counts as lost
LAST_PLANS = 3.0  # seconds at most, for tasks that are told to stop to send their plans
LOST_WORKER = Notice("worker-lost", "A worker was lost, with the round that it was in.")

_PATIENCE = 10  # seconds, for the scheduler and for its first worker
_SECONDS_TO_CLOSE = 1.0  # at most, for tasks that are told to stop
_TICK = 0.01
# Large tasks are meant, and a user could not follow Dask's advice on them.
_NO_SIZE_WARNING = {"distributed.admin.large-graph-warning-threshold": "1TB"}

# On a worker, the signals that each client has relayed. Later tasks of a client must see them too.
_signals_of: dict[str, Signals] = {}


def less_transit(seconds: float) -> float:
    """Return the time that a task may take, if its result is due in some seconds."""
    return max(seconds - TRANSIT, seconds / 2)


class Cluster:
    """A connection to a scheduler. `places` has a worker's address for each of its threads."""

    def __init__(self, address: str) -> None:
        try:
            import dask.config
            import distributed
        except ImportError:
            raise InputError("cluster: needs Dask: pip install 'matheur[cluster]'") from None
        try:
            self._client = distributed.Client(address, timeout=_PATIENCE, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"cluster: no scheduler answers at {address!r}: {error}") from None
        try:
            self._client.wait_for_workers(1, timeout=_PATIENCE)
        except TimeoutError:
            self._client.close()
            raise InputError(f"cluster: the scheduler at {address!r} has no workers") from None
        threads: dict[str, int] = self._client.nthreads()
        turns = range(max(threads.values(), default=0))
        self.places = [name for turn in turns for name in sorted(threads) if turn < threads[name]]
        self._losses = distributed.KilledWorker, CancelledError, JoblibTimeout, OSError
        self._name = uuid.uuid4().hex
        self._in_flight: set[object] = set()
        self._stopping = threading.Lock()  # taken once, and never released
        self._quiet = dask.config.set(_NO_SIZE_WARNING)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop_tasks()
        latest = time.monotonic() + _SECONDS_TO_CLOSE
        while self._in_flight and time.monotonic() < latest:
            time.sleep(_TICK)
        with self._quiet:  # which restores Dask's setting
            self._client.close()

    def stop_tasks(self) -> None:
        """End the solves of this connection on every worker, as SIGTERM would. It does not wait."""

        def tell() -> None:
            with suppress(Exception):  # the scheduler is gone, or the connection was closed
                self._client.run(partial(_relay_stop, self._name), on_error="ignore")

        if self._in_flight and self._stopping.acquire(blocking=False):
            threading.Thread(target=tell, daemon=True).start()

    def load_kernels(self, load: Callable[[], float]) -> float:
        """Load kernels on every worker. Return the most seconds that one spent compiling."""
        spent = self._client.run(load, on_error="ignore")
        return float(max(spent.values(), default=0.0))

    def call(
        self, task: Callable[[], T], place: str | None = None, timeout: float | None = None
    ) -> T:
        """Run a task. Unless it is tied to a `place`, Dask runs it again if its worker dies.

        Each task has a joblib call of its own, since one failure ends all the tasks of a call.
        """
        import joblib

        where: dict[str, Any] = {"workers": [place]} if place else {}
        stoppable = partial(_run_for, self._name, task)
        self._in_flight.add(stoppable)
        try:
            with joblib.parallel_config("dask", client=self._client, **where) as config:
                # Where it counts one thread, joblib would run the task in this process.
                config["backend"].effective_n_jobs = lambda n_jobs: 2
                # joblib parses its default `pre_dispatch`, which can fail in threads of 3.11.
                parallel = joblib.Parallel(n_jobs=2, pre_dispatch="all", timeout=timeout)
                return cast(T, parallel([joblib.delayed(stoppable)()])[0])
        except self._losses as error:
            raise WorkerLost(f"the cluster lost the task ({type(error).__name__})") from None
        finally:
            self._in_flight.remove(stoppable)


class Crew:
    """The workers of one solve, each with its place. One without a place is never lost for good."""

    def __init__(
        self,
        cluster: Cluster,
        places: Sequence[str | None],
        ledger: Ledger,
        stop: Callable[[], bool],
    ) -> None:
        self._cluster, self._ledger, self._should_stop = cluster, ledger, stop
        self.places = dict(enumerate(places))
        self._give_up = math.inf  # when to stop waiting for tasks that were told to stop

    def send(self, worker: int, task: Callable[[], T], seconds: float) -> T | None:
        """Run a task that takes some seconds, or strike its worker off if that is lost."""
        timeout = seconds + _OVERDUE if math.isfinite(seconds) else None
        try:
            return self._cluster.call(task, self.places[worker], timeout)
        except WorkerLost:
            self._ledger.note(LOST_WORKER)
            if self.places[worker]:
                del self.places[worker]
            return None

    def together(self, work: Callable[[int], object]) -> None:
        """Call a function of each worker side by side."""
        jobs = [partial(work, worker) for worker in self.places]
        for _, outcome in completed(jobs, [operator.call] * len(jobs), self._has_waited_enough):
            if isinstance(outcome, Exception):
                raise outcome

    def _has_waited_enough(self) -> bool:
        """Once the run has ended, tell the tasks to stop, and let their last plans come in."""
        if self._should_stop():
            self._cluster.stop_tasks()
            self._give_up = min(self._give_up, time.monotonic() + LAST_PLANS)
        return time.monotonic() > self._give_up


def _run_for(client: str, task: Callable[[], T]) -> T:
    before = RELAYED.set(_signals_of.setdefault(client, Signals()))
    try:
        return task()
    except OSError as error:  # the task's own, which must not pass for a lost connection
        raise RuntimeError(f"{type(error).__name__}: {error}") from error
    finally:
        RELAYED.reset(before)


def _relay_stop(client: str) -> None:
    _signals_of.setdefault(client, Signals()).note(signal.SIGTERM)
