"""Routines: kernels that are compiled and cached one by one, and linked when they are loaded.

A `helper` is compiled into each of its callers. A routine is called through a pointer instead, so
routines compile in parallel, and one that an instance has no use for is not compiled at all. Its
annotations give its one signature: bundles, `int`, `float` and `bool`.
"""

import ctypes
import inspect
import threading
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing import templates
from numba.extending import lower_builtin

from matheur.kernels.jit import kernel
from matheur.kernels.search.native.bundles import Bundle, bundle_at
from matheur.kernels.search.native.lowering import numba_type

F = TypeVar("F", bound=Callable[..., Any])
B = TypeVar("B", bound=Bundle)

ROUTINES: dict[Callable[..., Any], "Routine"] = {}  # by the function that callers see
_LOADING = threading.Lock()


class Routine:
    """One routine's machine code, and the pointer through which others call it."""

    def __init__(self, function: Callable[..., Any], is_needed: Callable[[Any], bool]) -> None:
        self.name = f"{function.__module__}.{function.__name__}"
        self.is_needed = is_needed
        self.kernel: Any = kernel(function)
        notes = inspect.signature(function)
        arguments = (numba_type(argument.annotation) for argument in notes.parameters.values())
        self.signature = numba_type(notes.return_annotation)(*arguments)
        self._pointer = ctypes.c_void_p()
        llvmlite.binding.add_symbol(self.name, ctypes.addressof(self._pointer))

    @property
    def is_loaded(self) -> bool:
        return bool(self._pointer.value or numba.config.DISABLE_JIT)

    def load(self) -> None:
        """Read the machine code from the cache, or else compile it."""
        with _LOADING:
            if not self.is_loaded:
                self.kernel.compile(self.signature)
                self.kernel.disable_compile()
                [compiled] = self.kernel.overloads.values()
                entry = compiled.fndesc.llvm_func_name
                self._pointer.value = compiled.library.get_pointer_to_function(entry)

    def emit_call(self, context: Any, builder: Any, values: Sequence[Any]) -> Any:
        convention, returns, takes = (
            context.call_conv,
            self.signature.return_type,
            self.signature.args,
        )
        pointer = builder.module.globals.get(self.name) or cgutils.add_global_variable(
            builder.module, cgutils.voidptr_t, self.name
        )
        address = builder.load(pointer)
        with cgutils.if_unlikely(builder, cgutils.is_null(builder, address)):
            convention.return_user_exc(builder, RuntimeError, (f"{self.name} is not loaded",))
        callee = builder.bitcast(address, convention.get_function_type(returns, takes).as_pointer())
        status, result = convention.call_function(builder, callee, returns, takes, values)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return result


def routine_if(is_needed: Callable[[Any], bool]) -> Callable[[F], F]:
    """Declare a routine that is called only under some `Rules`, and compiled only for those."""

    def declare(function: F) -> F:
        unit = Routine(function, is_needed)

        @wraps(function)
        def call(*arguments: Any) -> Any:
            if not unit.is_loaded:
                unit.load()
            return unit.kernel(*arguments)

        ROUTINES[call] = unit
        _compile_as(call, lambda *_: unit.signature, lambda c, b, _, v: unit.emit_call(c, b, v))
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

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        result = cgutils.alloca_once_value(builder, cgutils.false_bit)
        for number, unit in enumerate(units):
            with builder.if_then(builder.icmp_signed("==", values[0], values[0].type(number))):
                builder.store(unit.emit_call(context, builder, values[1:]), result)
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
