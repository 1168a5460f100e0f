"""The decorators that compile kernels, and their cache on disk."""

import contextlib
import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile a function that Python calls. It is cached on disk, and releases the GIL."""
    dispatcher = numba.njit(function, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    if not numba.config.DISABLE_JIT:
        # With no folder to write to, Numba raises, and each process compiles for itself.
        with contextlib.suppress(RuntimeError):
            dispatcher._cache = _FolderCache(function)
    return cast(F, dispatcher)


def helper(function: F) -> F:
    """Compile a function into the kernels that call it. From Python it runs uncompiled.

    It cannot allocate: counting references to its arrays would cost more than its work.
    """
    return cast(F, register_jitable(_nrt=False, error_model="numpy")(function))


def inline(function: F) -> F:
    """Mark a `helper` so small that passing its arguments would cost more than its work."""
    return cast(F, register_jitable(_nrt=False, error_model="numpy", forceinline=True)(function))


class _FolderCache(FunctionCache):  # type: ignore[misc]
    """Goes stale when any source beside the kernel changes. Numba watches only its own file."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file._source_stamp = _digest(Path(inspect.getfile(function)).parent)


@cache
def _digest(folder: Path) -> str:
    sources = [*sorted(folder.glob("*.py")), Path(__file__)]
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()
