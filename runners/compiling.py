"""Loading the kernels from their cache, and compiling those that are not there."""

import importlib
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any

SEARCH = "matheur.kernels.driver.warm_up"
CUTS = "matheur.kernels.cuts.warm_up"
_loaded: set[str] = set()


def load_kernels(families: Iterable[str], on_compile: Callable[[], None]) -> float:
    """Load families of kernels. Return the seconds spent compiling, after `on_compile()`."""
    missing = [family for family in families if family not in _loaded]
    if not missing:
        return 0.0
    from numba.core import event

    began: list[float] = []

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            if not began:
                began.append(time.monotonic())
                on_compile()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        for family in missing:
            importlib.import_module(family).warm_up()
            _loaded.add(family)
    return time.monotonic() - began[0] if began else 0.0


def compile_parts(ruins: Sequence[tuple[Any, float]], acceptance: Any) -> float:
    """Compile those of a user's parts that are Numba functions. Return the seconds spent."""
    if not ruins and acceptance is None:
        return 0.0
    began = time.monotonic()
    importlib.import_module(SEARCH).warm_up(ruins, acceptance)
    return time.monotonic() - began
