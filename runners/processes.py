"""Tasks in other processes, whose death costs no more than the task in hand."""

import multiprocessing
import os
import queue
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any, TypeVar, cast

T = TypeVar("T")
Caller = Callable[[Callable[[], T]], T]

_TICK = 0.05


class WorkerLost(RuntimeError):
    """A task's worker died, or did not answer."""


class LocalWorker:
    """A process that runs one task at a time. In joblib's pool, one death ends every task."""

    def __init__(self) -> None:
        self._process: Any = None
        self._closed = False

    def call(self, task: Callable[[], T]) -> T:
        """Run a task. If the process dies, run it once more in a new one."""
        for _ in range(2):
            if self._closed:
                break
            if self._process is None or not self._process.is_alive():
                self._start()
            try:
                self._pipe.send(task)
                return cast(T, self._pipe.recv())
            except (EOFError, OSError):
                self._process.join()
        raise WorkerLost("its worker process died twice")

    def close(self) -> None:
        self._closed = True
        if self._process is not None:
            self._process.kill()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(theirs,), daemon=True)
        process.start()
        self._process = process
        theirs.close()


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


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(pipe.recv()())


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
