"""The decorators that compile kernels, and their cache on disk."""

import contextlib
import hashlib
import inspect
import pickle
import sys
import uuid
from collections.abc import Callable
from functools import cache
from itertools import takewhile
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import serialize, types
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])

_THIS_FILE = Path(__file__).resolve()
_SHARED = _THIS_FILE.parent / "model" / "segments.py"  # kernels call it from another folder
_CHECKSUM_BYTES = hashlib.sha256().digest_size
# Numba's places for a cache, in its order: NUMBA_CACHE_DIR, beside the source, and the user's own.
_NAMED, _BESIDE, _USERS = CompileResultCacheImpl._locator_classes[:3]


def kernel(function: F) -> F:
    """Compile a function that Python calls. It is cached on disk, and releases the GIL."""
    dispatcher = numba.njit(function, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    if not numba.config.DISABLE_JIT:
        dispatcher._cache = _KernelCache(function)
    return cast(F, dispatcher)


def helper(function: F) -> F:
    """Compile a function into the kernels that call it. From Python it runs uncompiled.

    It cannot allocate: counting references to its arrays would cost more than its work.
    """
    return cast(F, register_jitable(_nrt=False, error_model="numpy")(function))


def inline(function: F) -> F:
    """Mark a `helper` so small that passing its arguments would cost more than its work."""
    return cast(F, register_jitable(_nrt=False, error_model="numpy", forceinline=True)(function))


def can_keep_kernels() -> bool:
    """Return whether there is a folder to which compiled kernels can be written."""
    return any(place.from_function(kernel, __file__) for place in (_NAMED, _BESIDE, _USERS))


class _ReadOnly(_BESIDE):  # type: ignore[misc, valid-type]
    """The last place. Without it, Numba gives up a cache to which it cannot write."""

    @classmethod
    def from_function(cls, function: Callable[..., Any], source: str) -> "_ReadOnly":
        return cls(function, source)


class _Places(CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = _NAMED, _BESIDE, _USERS, _ReadOnly

    def readable(self, function: Callable[..., Any]) -> list[Path]:
        """Return the folder that is written to, and those that Numba passed over as read-only."""
        first, last = 0 if numba.config.CACHE_DIR else 1, type(self.locator)
        passed = takewhile(lambda place: place is not last, self._locator_classes[first:])
        places = self.locator, *(place(function, inspect.getfile(function)) for place in passed)
        return [Path(place.get_cache_path()) for place in places]


class _KernelCache(FunctionCache):  # type: ignore[misc]
    """Numba's cache with our own files. Whatever cannot be loaded is compiled again."""

    _impl_class = _Places

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _CacheFiles(function, self._impl.readable(function))

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling can raise anything, as when a class has moved
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(OSError):  # on a full disk the kernel still runs
            super().save_overload(signature, compiled)


class _CacheFiles:
    """One kernel's machine code, in a file of its own for each signature, CPU and version.

    Numba's own files share an index, in which two processes can lose or swap each other's
    entries. Here the name alone says what a file holds, and a checksum shows that it is whole.
    Neither depends on where the package lies, so a copy of it keeps its cache.
    """

    def __init__(self, function: Callable[..., Any], folders: list[Path]) -> None:
        source = Path(inspect.getfile(function)).resolve()
        self._folder, self._readable = folders[0], folders
        self._kernel = f"{source.stem}.{function.__name__}"
        self._line = function.__code__.co_firstlineno
        self._prefix = f"{self._kernel}-{_digest(_top_folder(source))}-"

    def load(self, key: Any) -> Any:
        name = self._name(key)
        for folder in self._readable:
            with contextlib.suppress(OSError):
                content = (folder / name).read_bytes()
                checksum, pickled = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
                if checksum == _checksum(name, pickled):
                    stored_key, code = pickle.loads(pickled)
                    return code if stored_key == key else None
        return None

    def save(self, key: Any, code: Any) -> None:
        name, pickled = self._name(key), serialize.dumps((key, code))
        self._remove(lambda path: not path.name.startswith(self._prefix))
        draft = self._folder / f"{self._prefix}{uuid.uuid4().hex[:16]}.tmp"
        try:
            draft.write_bytes(_checksum(name, pickled) + pickled)
            draft.replace(self._folder / name)
        finally:
            draft.unlink(missing_ok=True)

    def flush(self) -> None:
        self._remove(lambda path: True)

    def _remove(self, is_unwanted: Callable[[Path], bool]) -> None:
        for path in filter(is_unwanted, self._folder.glob(f"{self._kernel}-*")):
            with contextlib.suppress(OSError):
                path.unlink()

    def _name(self, key: Any) -> str:
        signature, cpu, code_and_closure = key
        versions = sys.implementation.cache_tag, numba.__version__
        flags = bool(numba.config.BOUNDSCHECK), int(numba.config.OPT)
        text = repr((_spelled(signature), cpu, code_and_closure, self._line, versions, flags))
        return f"{self._prefix}{hashlib.sha256(text.encode()).hexdigest()[:16]}.nbc"


def _spelled(kind: Any) -> Any:
    """Spell out a Numba type. Its own name leaves out a named tuple's module and fields."""
    if isinstance(kind, types.BaseNamedTuple):
        record = kind.instance_class
        return record.__module__, record.__qualname__, kind.fields, _spelled(tuple(kind))
    if isinstance(kind, tuple | types.BaseTuple):
        return [_spelled(member) for member in kind]
    return str(kind)


def _checksum(name: str, pickled: bytes) -> bytes:
    return hashlib.sha256(name.encode() + pickled).digest()


def _top_folder(source: Path) -> Path:
    """Return the folder of `kernels/` that holds a file, however deep, or else the file."""
    return next((path for path in source.parents if path.parent == _THIS_FILE.parent), source)


@cache
def _digest(top: Path) -> str:
    """Fingerprint all the source that a kernel can call. Numba watches only the kernel's file."""
    digest = hashlib.sha256(_THIS_FILE.read_bytes() + _SHARED.read_bytes())
    files = filter(Path.is_file, top.rglob("*.py")) if top.is_dir() else [top]
    for name, file in sorted((file.relative_to(top).as_posix(), file) for file in files):
        digest.update(_checksum(name, file.read_bytes()))
    return digest.hexdigest()[:12]
