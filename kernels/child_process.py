"""Runs functions in a process of their own, which can be ended at any moment.

HiGHS needs that for a large model, since it looks for no interruption during presolve or the LPs
inside a MIP. Compiling and `matheur bench` use the same processes.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from typing import IO, Any

Send = Callable[[Any], None]
Task = Callable[[Send], None]

_TICK = 0.02  # seconds between two looks at the call-off
# The child finds its modules where this process does, and leaves Ctrl-C to this process.
_START = (
    "import pickle, signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN);"
    " given = open(0, 'rb'); sys.path[:] = pickle.load(given);"
    f" from {__name__} import serve; serve(given)"
)


class Child:
    """A process that runs one task after another, and ends when this one does."""

    def __init__(self, quiet: bool = False) -> None:
        """Raise `OSError` if none can be started, as in a program that embeds Python."""
        if not sys.executable or hasattr(sys, "frozen"):
            raise OSError("there is no Python to start")
        # Without -P, a stray signal.py in the working folder would be run.
        command, pipe = [sys.executable, "-P", "-c", _START], subprocess.PIPE
        errors = subprocess.DEVNULL if quiet else None
        self._process: Any = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=errors)
        self._unsent: list[object] = [sys.path]

    def start(self, task: Task) -> None:
        """Have it call `task(send)`, which must pickle."""
        unsent, self._unsent = [*self._unsent, pickle.dumps(task)], []
        for value in unsent:
            pickle.dump(value, self._process.stdin)
        self._process.stdin.flush()

    def messages(self, task: Task) -> Generator[Any, None, None]:
        """Start a task, and yield what it sends. Raise `ChildProcessError` on a death."""
        try:
            self.start(task)
            while parcel := pickle.load(self._process.stdout):
                yield parcel[0]
        except (OSError, EOFError, ValueError, pickle.UnpicklingError) as error:
            raise ChildProcessError from error

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        with suppress(OSError), self._process:  # closes the pipes, and waits
            self.kill()


def messages_from(task: Task, called_off: Callable[[], bool]) -> Generator[Any, None, None]:
    """Run `task(send)` in a new child, and yield what it sends until it ends or is called off.

    Nothing is yielded if no child can be started.
    """
    ended = threading.Event()

    def guard() -> None:
        while not (ended.wait(_TICK) or called_off()):
            pass
        child.kill()

    with suppress(OSError), closing(Child(quiet=True)) as child:
        threading.Thread(target=guard, daemon=True).start()
        try:
            yield from child.messages(task)
        finally:
            ended.set()


def serve(given: IO[bytes]) -> None:
    """Run the tasks that arrive. End at once if the parent does."""
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing which a library prints gets among the messages
    tasks: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def post(parcel: tuple[Any, ...]) -> None:
        pickle.dump(parcel, output)
        output.flush()

    def listen() -> None:
        try:
            while True:
                tasks.put(pickle.load(given))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        pickle.loads(tasks.get())(lambda message: post((message,)))
        post(())
