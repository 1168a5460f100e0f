"""Loads kernels from their cache, and compiles those that are not there, on several cores.

Numba compiles one function at a time in a process. So this process works through the list from
the front, while others fill the cache from further back.
"""

import threading
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing, suppress
from functools import partial
from importlib import import_module

import joblib
from numba.core import event

from matheur.kernels import savings
from matheur.kernels.child_process import Child, Send
from matheur.kernels.driver.routines import routines_for
from matheur.kernels.search.state.inputs import Rules

Kernels = Mapping[str, Callable[[], None]]  # what loads each, by its name

_MOST_PROCESSES = 4  # each must first compile the helpers that all share
_loaded: set[str] = set()


class CompilationStopped(BaseException):
    """Unwinds Numba, as a Ctrl-C in its own thread would."""


def search_kernels(rules: Rules | None = None) -> Kernels:
    """Return those that the search needs under some rules, or else under any."""
    has_savings = rules is None or rules.fixed_quantities
    return routines_for(rules) | ({"savings": savings.warm_up} if has_savings else {})


def cut_kernels() -> Kernels:
    """Return those that bounds need."""

    return {folder: partial(_warm_up, folder) for folder in ("bounds", "cuts")}


def _warm_up(folder: str) -> None:
    import_module(f"matheur.kernels.{folder}.warm_up").warm_up()


def load_kernels(
    kernels: Kernels,
    on_progress: Callable[[float], None] = lambda share: None,
    should_stop: Callable[[], bool] = lambda: False,
) -> float:
    """Load kernels, and return the seconds spent compiling.

    While it compiles, `on_progress` is called with the share that is done, from 0 on. It raises
    `CompilationStopped` at the compiler's next pass once `should_stop()`.
    """
    names = [name for name in kernels if name not in _loaded]
    ours, began, done = threading.current_thread(), list[float](), 0

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            if threading.current_thread() is not ours:  # the caller may be compiling too
                return
            if should_stop():
                raise CompilationStopped
            if not began:
                began.append(time.monotonic())
                on_progress(0.0)
                _start_others(names[done + 1 :], stack)

        def on_end(self, _: object) -> None:
            pass

    with ExitStack() as stack, event.install_listener("numba:run_pass", Listener()):
        for done, name in enumerate(names):
            kernels[name]()
            _loaded.add(name)
            if began:
                on_progress((done + 1) / len(names))
    return time.monotonic() - began[0] if began else 0.0


def _start_others(names: list[str], stack: ExitStack) -> None:
    """Start processes that each compile backwards from their own place in the list."""
    count = min(joblib.cpu_count(), _MOST_PROCESSES, len(names) + 1) - 1
    for number in range(count):
        share = names[: len(names) * (number + 2) // (count + 1)][::-1]
        with suppress(OSError):  # this process can do it all alone
            stack.enter_context(closing(Child(quiet=True))).start(partial(_compile, share))


def _compile(names: list[str], _: Send) -> None:
    every_kernel = {**search_kernels(), **cut_kernels()}
    for name in names:
        every_kernel[name]()
