"""Loading the kernels from their cache, and compiling those that are not there."""

import threading
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from matheur.instance import AnyInstance, TruckloadInstance
from matheur.options import Options

Loader = Callable[[], None]  # calls each kernel of a family once

_loaded: set[Loader] = set()


class CompilationStopped(BaseException):
    """Unwinds Numba, as a Ctrl-C in its own thread would."""


def load_search() -> None:
    from matheur.kernels.driver.warm_up import warm_up

    warm_up()


def load_cuts() -> None:
    from matheur.kernels.cuts.warm_up import warm_up

    warm_up()


def kernels_for(instance: AnyInstance, options: Options) -> list[Loader]:
    if isinstance(instance, TruckloadInstance):
        return []
    return [load_search, load_cuts] if options.wants_bound else [load_search]


def load_kernels(
    loaders: Iterable[Loader],
    on_compile: Callable[[], None] = lambda: None,
    should_stop: Callable[[], bool] = lambda: False,
) -> float:
    """Load families of kernels. Return the seconds spent compiling, after `on_compile()`.

    Raises `CompilationStopped` at the compiler's next pass once `should_stop()`.
    """
    missing = [loader for loader in loaders if loader not in _loaded]
    if not missing:
        return 0.0
    from numba.core import event

    began: list[float] = []
    ours = threading.current_thread()

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            if threading.current_thread() is not ours:  # the caller may be compiling too
                return
            if should_stop():
                raise CompilationStopped
            if not began:
                began.append(time.monotonic())
                on_compile()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:run_pass", Listener()):
        for loader in missing:
            loader()
            _loaded.add(loader)
    return time.monotonic() - began[0] if began else 0.0


def compile_parts(ruins: Sequence[tuple[Any, float]], acceptance: Any) -> float:
    """Compile those of a user's parts that are Numba functions. Return the seconds spent."""
    if not ruins and acceptance is None:
        return 0.0
    from matheur.kernels.driver.warm_up import warm_up

    began = time.monotonic()
    warm_up(ruins, acceptance)
    return time.monotonic() - began
