"""Routines: kernels that are compiled and cached one by one, and linked when they are loaded.

A `helper` is compiled into each of its callers. A routine is called through a pointer instead, so
routines compile in parallel, and one that an instance has no use for is not compiled at all. Its
annotations give its one signature: bundles, `int`, `float` and `bool`.
"""

import ctypes
import inspect
import threading
import zlib
from collections.abc import Callable, Sequence
from functools import cache, wraps
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing import templates
from numba.extending import lower_builtin

from matheur.kernels.jit import kernel
from matheur.kernels.search.native.bundles import Bundle, Known, bundle_at
from matheur.kernels.search.native.lowering import numba_type

F = TypeVar("F", bound=Callable[..., Any])
B = TypeVar("B", bound=Bundle)

ROUTINES: dict[Callable[..., Any], "Routine"] = {}  # by the function that callers see
_LOADING = threading.Lock()


class Routine:
    """One routine's machine code, and the pointers through which others call it.

    It is compiled once for each `Bundle.known` of its first argument.
    """

    def __init__(self, function: Callable[..., Any], is_needed: Callable[[Any], bool]) -> None:
        self.name = f"{function.__module__}.{function.__name__}"
        self.is_needed = is_needed
        self.kernel: Any = kernel(function)
        self._notes = inspect.signature(function)

    def signature(self, known: Known) -> Any:
        takes = (numba_type(each.annotation, known) for each in self._notes.parameters.values())
        return numba_type(self._notes.return_annotation)(*takes)

    def load(self, known: Known) -> None:
        """Read the machine code from the cache, or else compile it."""
        with _LOADING:
            pointer = _pointers(known)[self]
            if not (pointer.value or numba.config.DISABLE_JIT):
                signature = self.signature(known)
                self.kernel.compile(signature)
                compiled = self.kernel.overloads[signature.args]
                entry = compiled.fndesc.llvm_func_name
                pointer.value = compiled.library.get_pointer_to_function(entry)

    def symbol(self, known: Known) -> str:
        return f"{self.name}.{zlib.crc32(repr(known).encode())}"

    def emit_call(self, context: Any, builder: Any, known: Known, values: Sequence[Any]) -> Any:
        convention, name, signature = context.call_conv, self.symbol(known), self.signature(known)
        returns, takes = signature.return_type, signature.args
        pointer = builder.module.globals.get(name) or cgutils.add_global_variable(
            builder.module, cgutils.voidptr_t, name
        )
        address = builder.load(pointer)
        with cgutils.if_unlikely(builder, cgutils.is_null(builder, address)):
            convention.return_user_exc(builder, RuntimeError, (f"{self.name} is not loaded",))
        callee = builder.bitcast(address, convention.get_function_type(returns, takes).as_pointer())
        status, result = convention.call_function(builder, callee, returns, takes, values)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return result


@cache
def _pointers(known: Known) -> dict[Routine, ctypes.c_void_p]:
    """Give every routine its pointer, before any code that calls through them is linked."""
    pointers = {unit: ctypes.c_void_p() for unit in ROUTINES.values()}
    for unit, pointer in pointers.items():
        llvmlite.binding.add_symbol(unit.symbol(known), ctypes.addressof(pointer))
    return pointers


def routine_if(is_needed: Callable[[Any], bool]) -> Callable[[F], F]:
    """Declare a routine that is called only under some `Rules`, and compiled only for those."""

    def declare(function: F) -> F:
        unit = Routine(function, is_needed)

        @wraps(function)
        def call(bundle: Bundle, *numbers: float) -> Any:
            unit.load(bundle.known)
            return unit.kernel(bundle, *numbers)

        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return unit.emit_call(context, builder, signature.args[0].known, values)

        ROUTINES[call] = unit
        _compile_as(call, lambda bundle, *_: unit.signature(bundle.known), emit)
        return cast(F, call)

    return declare


def routine(function: F) -> F:
    """Declare a routine that every search needs."""
    return routine_if(lambda rules: True)(function)


def switch(routines: Sequence[Callable[[B], bool]]) -> Callable[[int, B], bool]:
    """Return a function that calls one of several routines, by its place in the list."""
    units = [ROUTINES[function] for function in routines]

    def call(number: int, bundle: B) -> bool:
        return routines[number](bundle)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        result, known = (
            cgutils.alloca_once_value(builder, cgutils.false_bit),
            signature.args[1].known,
        )
        for number, unit in enumerate(units):
            with builder.if_then(builder.icmp_signed("==", values[0], values[0].type(number))):
                builder.store(unit.emit_call(context, builder, known, values[1:]), result)
        return builder.load(result)

    _compile_as(call, lambda _, bundle: types.boolean(types.int64, bundle), emit)
    return call


def finder(bundle: type[B]) -> Callable[[int], B]:
    """Return a function that gives the bundle of this class at an address."""

    def find(address: int) -> B:
        return cast(B, bundle_at(address))

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.inttoptr(values[0], cgutils.voidptr_t)

    _compile_as(find, lambda _: numba_type(bundle)(types.int64), emit)
    return find


def call_at(address: int, bundle: Bundle, *numbers: float) -> float:
    """Call a C function that takes a bundle's address and some numbers, and returns a double."""
    kinds = (ctypes.c_double if isinstance(n, float) else ctypes.c_int64 for n in numbers)
    function = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_void_p, *kinds)(int(address))
    return float(function(bundle.address, *numbers))


def _emit_call_at(context: Any, builder: Any, _: Any, values: Any) -> Any:
    kind = ir.FunctionType(ir.DoubleType(), [value.type for value in values[1:]])
    return builder.call(builder.inttoptr(values[0], kind.as_pointer()), values[1:])


def _compile_as(function: Any, signature_of: Callable[..., Any], emit: Callable[..., Any]) -> None:
    """Let compiled code call a Python function, with `emit` to write the call's code."""

    class Template(templates.AbstractTemplate):  # type: ignore[misc]
        key = staticmethod(function)

        def generic(self, arguments: Any, _: Any) -> Any:
            return signature_of(*arguments)

    templates.infer_global(function, types.Function(Template))
    lower_builtin(function, types.VarArg(types.Any))(emit)


_compile_as(call_at, lambda *given: types.float64(*map(types.unliteral, given)), _emit_call_at)
