"""Bundles: named groups of arrays that compiled code takes by one pointer.

Numba passes a named tuple field by field, which for the search's state means hundreds of
arguments at every call, and most of the compile time. A bundle lays out the addresses and shapes
of its arrays in one row of 8-byte words instead. In Python it is a frozen dataclass, so a kernel
also runs uncompiled. `lowering.py` is the compiled side.
"""

import dataclasses
import struct
import weakref
from collections.abc import Mapping
from functools import cache, cached_property
from typing import Any, Literal, NamedTuple, Self, dataclass_transform, get_type_hints

import numpy as np
from numpy.typing import DTypeLike, NDArray

Records = NDArray[Any]
Record = Any
Known = tuple[tuple[str, int], ...]  # values of scalar fields, and lengths of axes, by their names

_BY_ADDRESS: "weakref.WeakValueDictionary[int, Bundle]" = weakref.WeakValueDictionary()


def record(**fields: str) -> np.dtype[Any]:
    """Return a record type whose fields are attributes, compiled or not."""
    if clashes := [name for name in fields if hasattr(np.record, name)]:
        raise TypeError(f"uncompiled code would read NumPy's attributes for {clashes}")
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)), align=True)


class Storage(NamedTuple):
    """How a bundle holds an array."""

    kind: Literal["table", "single", "array"]
    dtype: np.dtype[Any]
    axes: tuple[str, ...] = ()
    writable: bool = True

    @property
    def words(self) -> int:
        """The address comes first, then the shape, and for an `array` the strides."""
        return 1 + len(self.axes) * (2 if self.kind == "array" else 1)


def table(dtype: DTypeLike, *axes: str) -> Any:
    """Declare a field for a contiguous array. Compiled code takes one entry at a time, from 0."""
    return dataclasses.field(metadata={Storage: Storage("table", np.dtype(dtype), axes)})


def single(dtype: np.dtype[Any]) -> Any:
    """Declare a field for one record."""
    return dataclasses.field(metadata={Storage: Storage("single", dtype)})


def array(dtype: DTypeLike, *axes: str, writable: bool = False) -> Any:
    """Declare a field for users' code, in which it is an ordinary array."""
    storage = Storage("array", np.dtype(dtype), axes, writable)
    return dataclasses.field(metadata={Storage: storage})


@dataclass_transform(kw_only_default=True, frozen_default=True)
class Bundle:
    """A subclass's fields are declared arrays, other bundles, or `int`, `float` and `bool`."""

    def __init_subclass__(cls) -> None:
        dataclasses.dataclass(cls, frozen=True, kw_only=True, eq=False, repr=False)

    @classmethod
    def zeros(cls, sizes: Mapping[str, int], **given: Any) -> Self:
        """Return a bundle with zeros for all that is not given. `sizes` has each axis' length."""
        for name, (_, kind) in layout(cls).items():
            if name in given:
                continue
            if not isinstance(kind, Storage):
                given[name] = kind.zeros(sizes) if issubclass(kind, Bundle) else kind()
            elif kind.kind == "single":
                given[name] = np.zeros(1, kind.dtype)[0]
            else:
                given[name] = np.zeros([sizes[axis] for axis in kind.axes], kind.dtype)
        return cls(**given)

    @property
    def known(self) -> Known:
        """What the compiler may count on. Each different answer is compiled by itself."""
        return ()

    @property
    def address(self) -> int:
        """Where compiled code finds it, for as long as it lives."""
        address: int = self._words.__array_interface__["data"][0]
        _BY_ADDRESS[address] = self
        return address

    @cached_property
    def _words(self) -> NDArray[np.int64]:
        words: list[int] = []
        for name, (_, kind) in layout(type(self)).items():
            words += _as_words(name, getattr(self, name), kind)
        return np.array(words, np.int64)

    def __getstate__(self) -> dict[str, Any]:
        """A copy has other addresses."""
        return {name: value for name, value in vars(self).items() if name != "_words"}


def bundle_at(address: int) -> Any:
    """Return the living bundle that has an address."""
    return _BY_ADDRESS[int(address)]


def layout(bundle: Any) -> dict[str, tuple[int, Any]]:
    """Return each field's first word, and its `Storage` or else its class."""
    return _layout(bundle)


@cache
def _layout(bundle: Any) -> dict[str, tuple[int, Any]]:
    fields, word, kinds = {}, 0, get_type_hints(bundle)
    for field in dataclasses.fields(bundle):
        kind = field.metadata.get(Storage, kinds[field.name])
        fields[field.name] = word, kind
        word += word_count(kind)
    return fields


def word_count(kind: Any) -> int:
    """Return how many words a `Storage`, a bundle or a scalar takes."""
    if isinstance(kind, Storage):
        return kind.words
    if issubclass(kind, Bundle):
        return sum(word_count(member) for _, member in layout(kind).values())
    return 1


def _as_words(name: str, value: Any, kind: Any) -> list[int]:
    if kind is float:
        return list(struct.unpack("q", struct.pack("d", value)))
    if kind is int or kind is bool:
        return [int(value)]
    if not isinstance(kind, Storage):
        if type(value) is not kind:
            raise TypeError(f"{name} should be a {kind.__name__}")
        words: list[int] = value._words.tolist()
        return words
    holder = value.base if kind.kind == "single" else value
    fits = value.dtype == kind.dtype and value.ndim == len(kind.axes)
    if not fits or (kind.kind != "array" and not holder.flags.c_contiguous):
        raise TypeError(f"{name} should be {kind}")
    strides = value.strides if kind.kind == "array" else ()
    return [holder.__array_interface__["data"][0], *value.shape, *strides]


def copy_all(source: Any, target: Any) -> None:
    """Copy a whole `table` or `single` onto another of its shape."""
    if isinstance(target, np.record):
        source, target = source.base, target.base
    target[...] = source
