"""How Numba types and compiles bundles, their tables and their records.

All three are plain pointers. LLVM is told that a bundle's words never change, and that two
different fields never overlap, so it can keep them in registers. An index is not wrapped round
when it is negative, and small integers are read as 64 bits, so that a helper compiles only once.
"""

import operator
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing import templates
from numba.extending import (
    NativeValue,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)
from numba.np.arrayobj import populate_array

from matheur.kernels.search.native.bundles import (
    Bundle,
    Known,
    Storage,
    copy_all,
    layout,
    word_count,
)

_WORD, _BYTE = ir.IntType(64), ir.IntType(8)
_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean, None: types.none}


class BundleType(types.Type):  # type: ignore[misc]
    def __init__(self, bundle: type[Bundle], known: Known) -> None:
        self.bundle, self.known = bundle, known
        super().__init__(f"{bundle.__module__}.{bundle.__name__}{known or ''}")


class TableType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: np.dtype[Any], lengths: tuple[int | None, ...]) -> None:
        self.entry, self.lengths, self.ndim = dtype, lengths, len(lengths)
        super().__init__(f"Table({_spelled(dtype)}, {lengths})")


class RecordType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: np.dtype[Any]) -> None:
        self.fields: Any = dict(dtype.fields or {})
        self.bytes = dtype.itemsize
        super().__init__(f"Record({_spelled(dtype)})")


def _spelled(dtype: np.dtype[Any]) -> str:
    return " ".join(f"{name}:{dtype[name]}" for name in dtype.names or ()) or str(dtype)


@register_model(BundleType)
class _BundleModel(models.OpaqueModel):  # type: ignore[misc]
    def from_argument(self, builder: Any, value: Any) -> Any:
        """Promise that all the words can be read, so that LLVM may read them ahead of a loop."""
        if isinstance(value, ir.Argument):
            value.attributes.dereferenceable = 8 * word_count(self.fe_type.bundle)
            value.attributes.align = 8
        return value


register_model(TableType)(models.OpaqueModel)
register_model(RecordType)(models.OpaqueModel)


def numba_type(kind: Any, known: Known = ()) -> Any:
    """Return the type of a field of a bundle, or of an annotation."""
    if not isinstance(kind, Storage):
        return _SCALARS[kind] if kind in _SCALARS else BundleType(kind, known)
    if kind.kind == "array":
        entry = numba.from_dtype(kind.dtype)
        return types.Array(entry, len(kind.axes), "A", readonly=not kind.writable)
    lengths = tuple(map(dict(known).get, kind.axes))
    return TableType(kind.dtype, lengths) if kind.axes else RecordType(kind.dtype)


def _entry_type(dtype: np.dtype[Any]) -> Any:
    if dtype.names:
        return RecordType(dtype)
    return types.int64 if dtype.kind in "iu" and dtype.itemsize < 8 else numba.from_dtype(dtype)


@typeof_impl.register(Bundle)  # type: ignore[untyped-decorator]
def _typeof_bundle(bundle: Bundle, _: Any) -> Any:
    return BundleType(type(bundle), bundle.known)


@unbox(BundleType)  # type: ignore[untyped-decorator]
def _unbox_bundle(_: Any, bundle: Any, call: Any) -> Any:
    python, builder = call.pyapi, call.builder
    pointer = cgutils.alloca_once_value(builder, cgutils.voidptr_t(None))
    address = python.object_getattr_string(bundle, "address")
    with builder.if_then(cgutils.is_not_null(builder, address)):
        builder.store(python.long_as_voidptr(address), pointer)
        python.decref(address)
    return NativeValue(builder.load(pointer), is_error=python.c_api_error())


# Typing


@templates.infer_getattr
class _BundleFields(templates.AttributeTemplate):  # type: ignore[misc]
    key = BundleType

    def generic_resolve(self, owner: BundleType, name: str) -> Any:
        field = layout(owner.bundle).get(name)
        return field and numba_type(field[1], owner.known)


@templates.infer_getattr
class _TableShape(templates.AttributeTemplate):  # type: ignore[misc]
    key = TableType

    def resolve_shape(self, owner: TableType) -> Any:
        return types.UniTuple(types.int64, owner.ndim)


@templates.infer_getattr
class _RecordFields(templates.AttributeTemplate):  # type: ignore[misc]
    key = RecordType

    def generic_resolve(self, owner: RecordType, name: str) -> Any:
        return _entry_type(owner.fields[name][0]) if name in owner.fields else None


def _typed_for_tables(function: Any, signature_of: Any) -> None:
    class Template(templates.AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, arguments: Any, _: Any) -> Any:
            ours = arguments and isinstance(arguments[0], TableType | RecordType)
            return signature_of(*arguments) if ours else None

    templates.infer_global(function, types.Function(Template))


def _index_type(table: TableType) -> Any:
    return types.UniTuple(types.int64, table.ndim) if table.ndim > 1 else types.int64


_typed_for_tables(len, lambda table: types.int64(table))
_typed_for_tables(copy_all, lambda source, _: types.none(source, source))
_typed_for_tables(
    operator.getitem, lambda table, _: _entry_type(table.entry)(table, _index_type(table))
)
_typed_for_tables(
    operator.setitem,
    lambda table, *_: types.none(table, _index_type(table), _entry_type(table.entry)),
)


# Code


def _offset(builder: Any, pointer: Any, byte: Any) -> Any:
    byte = _WORD(byte) if isinstance(byte, int) else byte
    return builder.gep(pointer, [byte], inbounds=True, source_etype=_BYTE)


def _word(builder: Any, words: Any, number: int, kind: Any = _WORD) -> Any:
    word = builder.load(builder.bitcast(_offset(builder, words, 8 * number), kind.as_pointer()))
    word.set_metadata("invariant.load", builder.module.add_metadata([]))
    return word


def _keep_apart(builder: Any, access: Any, name: str) -> None:
    """Tell LLVM that only accesses with the same name can touch the same memory."""
    add = builder.module.add_metadata
    kind = add([name, add(["matheur"]), _WORD(0)])
    access.set_metadata("tbaa", add([kind, kind, _WORD(0)]))


def _read(context: Any, builder: Any, pointer: Any, dtype: np.dtype[Any], name: str) -> Any:
    if dtype.names:
        return pointer
    stored = numba.from_dtype(dtype)
    model = context.data_model_manager[stored]
    data = builder.load(builder.bitcast(pointer, model.get_data_type().as_pointer()))
    _keep_apart(builder, data, name)
    return context.cast(builder, model.from_data(builder, data), stored, _entry_type(dtype))


def _write(
    context: Any, builder: Any, pointer: Any, dtype: np.dtype[Any], name: str, value: Any
) -> Any:
    if dtype.names:
        cgutils.raw_memmove(builder, pointer, value, _WORD(dtype.itemsize), 1)
    else:
        stored = numba.from_dtype(dtype)
        value = context.cast(builder, value, _entry_type(dtype), stored)
        data = context.data_model_manager[stored].as_data(builder, value)
        store = builder.store(data, builder.bitcast(pointer, data.type.as_pointer()))
        _keep_apart(builder, store, name)
    return context.get_dummy_value()


@lower_getattr_generic(BundleType)  # type: ignore[untyped-decorator]
def _get_field(context: Any, builder: Any, owner: BundleType, words: Any, name: str) -> Any:
    first, kind = layout(owner.bundle)[name]
    field, known = numba_type(kind, owner.known), dict(owner.known)
    if isinstance(field, BundleType | TableType):
        return _offset(builder, words, 8 * first)
    if isinstance(field, types.Array):
        return _array(context, builder, field, _offset(builder, words, 8 * first))
    if kind in _SCALARS and name in known:
        return context.get_constant(field, known[name])
    if kind is bool:
        return builder.trunc(_word(builder, words, first), ir.IntType(1))
    return _word(builder, words, first, context.get_value_type(field))


def _array(context: Any, builder: Any, kind: Any, words: Any) -> Any:
    array, entry = context.make_array(kind)(context, builder), context.get_data_type(kind.dtype)
    sizes = [_word(builder, words, 1 + axis) for axis in range(2 * kind.ndim)]
    populate_array(
        array,
        data=_word(builder, words, 0, entry.as_pointer()),
        shape=sizes[: kind.ndim],
        strides=sizes[kind.ndim :],
        itemsize=context.get_abi_sizeof(entry),
        meminfo=None,
    )
    return array._getvalue()


@lower_getattr_generic(TableType)  # type: ignore[untyped-decorator]
def _get_shape(context: Any, builder: Any, table: TableType, words: Any, _: str) -> Any:
    return cgutils.pack_array(
        builder, [_length(builder, table, words, n) for n in range(table.ndim)]
    )


@lower_builtin(len, TableType)  # type: ignore[untyped-decorator]
def _get_length(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return _length(builder, signature.args[0], values[0], 0)


def _length(builder: Any, table: TableType, words: Any, axis: int) -> Any:
    known = table.lengths[axis]
    return _word(builder, words, 1 + axis) if known is None else _WORD(known)


def _entry(context: Any, builder: Any, table: TableType, words: Any, index: Any) -> Any:
    position = _WORD(0)
    for axis, at in enumerate(cgutils.unpack_tuple(builder, index) if table.ndim > 1 else [index]):
        length = _length(builder, table, words, axis)
        if context.enable_boundscheck:
            cgutils.do_boundscheck(context, builder, at, length, axis)
        if table.lengths[axis] != 1:
            position = builder.add(builder.mul(position, length), at)
    first = _word(builder, words, 0, cgutils.voidptr_t)
    return _offset(builder, first, builder.mul(position, _WORD(table.entry.itemsize)))


@lower_builtin(operator.getitem, TableType, types.Any)  # type: ignore[untyped-decorator]
def _get_entry(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    table = signature.args[0]
    pointer = _entry(context, builder, table, *values)
    return _read(context, builder, pointer, table.entry, str(table.entry))


@lower_builtin(operator.setitem, TableType, types.Any, types.Any)  # type: ignore[untyped-decorator]
def _set_entry(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    table = signature.args[0]
    pointer = _entry(context, builder, table, *values[:2])
    return _write(context, builder, pointer, table.entry, str(table.entry), values[2])


@lower_getattr_generic(RecordType)  # type: ignore[untyped-decorator]
def _get_member(context: Any, builder: Any, owner: RecordType, start: Any, name: str) -> Any:
    dtype, byte = owner.fields[name]
    return _read(context, builder, _offset(builder, start, byte), dtype, f"{owner}.{name}")


@lower_setattr_generic(RecordType)  # type: ignore[untyped-decorator]
def _set_member(context: Any, builder: Any, signature: Any, values: Any, name: str) -> Any:
    owner = signature.args[0]
    dtype, byte = owner.fields[name]
    pointer = _offset(builder, values[0], byte)
    return _write(context, builder, pointer, dtype, f"{owner}.{name}", values[1])


@lower_builtin(copy_all, types.Any, types.Any)  # type: ignore[untyped-decorator]
def _copy_all(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind, (source, target) = signature.args[0], values
    if isinstance(kind, TableType):
        size = _WORD(kind.entry.itemsize)
        for axis in range(kind.ndim):
            size = builder.mul(size, _length(builder, kind, source, axis))
        source, target = (_word(builder, words, 0, cgutils.voidptr_t) for words in values)
    else:
        size = _WORD(kind.bytes)
    cgutils.raw_memmove(builder, target, source, size, 1)
    return context.get_dummy_value()
