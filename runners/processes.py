"""Tasks in other processes, whose death costs no more than the task in hand."""

import queue
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import TypeVar, cast

from matheur.kernels.child_process import Child, Send

T = TypeVar("T")
Caller = Callable[[Callable[[], T]], T]

_TICK = 0.05


class WorkerLost(RuntimeError):
    """A task's worker died, or did not answer."""


class LocalWorker:
    """A process that runs one task at a time. In joblib's pool, one death ends every task."""

    def __init__(self) -> None:
        self._child: Child | None = None
        self._closed = False

    def call(self, task: Callable[[], T]) -> T:
        """Run a task. If the process dies, run it once more in a new one."""
        for _ in range(2):
            if self._closed:
                break
            child = self._child = self._child or Child()
            try:
                (result,) = child.messages(partial(_send_result, task))
                return cast(T, result)
            except ChildProcessError:
                child.close()
                self._child = None
        raise WorkerLost("its worker process died twice")

    def close(self) -> None:
        self._closed = True
        if child := self._child:
            child.close()


def completed(
    tasks: Sequence[Callable[[], T]], callers: Sequence[Caller[T]], stop: Callable[[], bool]
) -> Iterator[tuple[int, T | Exception]]:
    """Yield each task's number with its result or error, as it ends, until `stop()`."""
    waiting = iter(list(enumerate(tasks)))
    ended: queue.SimpleQueue[tuple[int, T | Exception]] = queue.SimpleQueue()

    def work(call: Caller[T]) -> None:
        for number, task in waiting:
            if stop():
                return
            try:
                ended.put((number, call(task)))
            except Exception as error:
                ended.put((number, error))

    for call in callers[: len(tasks)]:
        threading.Thread(target=work, args=(call,), daemon=True).start()
    left = len(tasks)
    while left and not (stop() and ended.empty()):
        with suppress(queue.Empty):
            yield ended.get(timeout=_TICK)
            left -= 1


def _send_result(task: Callable[[], object], send: Send) -> None:
    send(task())
