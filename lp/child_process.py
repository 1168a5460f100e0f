"""Runs a function in a process of its own, which can be ended at any moment.

HiGHS does not look for an interruption during presolve, or during the LPs inside a MIP. On a large
model those take minutes, and only a process can be stopped in the middle of them.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Generator
from contextlib import suppress
from typing import IO, Any

Send = Callable[[Any], None]

_TICK = 0.02  # seconds between two looks at the call-off
_END = object()
# The child finds its modules where this process does, and leaves Ctrl-C to this process.
_START = (
    "import pickle, signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN);"
    f" sys.path[:] = pickle.load(sys.stdin.buffer); from {__name__} import serve; serve()"
)


def messages_from(
    task: Callable[[Send], None], called_off: Callable[[], bool]
) -> Generator[Any, None, None]:
    """Run `task(send)` in a child, and yield what it sends until it ends or is called off.

    The task must pickle. Nothing is yielded if no child can be started.
    """
    try:
        command, pipe = [sys.executable, "-c", _START], subprocess.PIPE
        child = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
    except (OSError, TypeError):  # as in a program that embeds Python
        return
    received: queue.SimpleQueue[Any] = queue.SimpleQueue()
    reader = threading.Thread(target=_exchange, args=(task, child.stdin, child.stdout, received))
    reader.start()
    try:
        while not called_off():
            with suppress(queue.Empty):
                if (message := received.get(timeout=_TICK)) is _END:
                    break
                yield message
    finally:
        child.kill()
        reader.join()
        with suppress(OSError), child:  # closes the pipes, and waits
            pass


def serve() -> None:
    """Run the task that arrives on standard input. End at once if the parent does."""
    task, output = pickle.load(sys.stdin.buffer), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing which a library prints gets among the messages

    def send(message: Any) -> None:
        pickle.dump(message, output)
        output.flush()

    def end_with_the_parent() -> None:
        os.read(0, 1)
        os._exit(0)

    threading.Thread(target=end_with_the_parent, daemon=True).start()
    task(send)


def _exchange(
    task: object, to_child: IO[bytes], from_child: IO[bytes], received: "queue.SimpleQueue[Any]"
) -> None:
    try:
        with suppress(OSError, EOFError, pickle.UnpicklingError):  # the child has ended
            pickle.dump(sys.path, to_child)
            pickle.dump(task, to_child)
            to_child.flush()
            while True:
                received.put(pickle.load(from_child))
    finally:
        received.put(_END)
