"""How the compiled search calls the parts that can be swapped: ruin operators and acceptance.

A user's part is called through its address, so the search needs no compiling for it. Our own have
the same signatures, and small numbers for addresses, which lets them be inlined.
"""

import math
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from matheur.kernels.jit import inline
from matheur.kernels.search.arrays import Record, Records
from matheur.kernels.search.chance import uniform
from matheur.kernels.search.operators import nearest, strings
from matheur.kernels.search.view import View

NEAREST, STRINGS, ANNEALING = range(3)
RUIN_SIGNATURE = types.void(types.voidptr, types.int64, types.int64, types.int64)
ACCEPTANCE_SIGNATURE = types.float64(*[types.float64] * 4)


@inline
def annealing(current: float, best: float, temperature: float, chance: float) -> float:
    """Accept a rise in cost with the probability exp(-rise / temperature)."""
    return current - temperature * math.log(1 - chance)


@inline
def draw_operator(operators: Records, view: View) -> int:
    draw = uniform(view.chance)
    for number in range(len(operators) - 1):
        draw -= operators[number].share
        if draw < 0:
            return number
    return len(operators) - 1


@inline
def call_ruin(address: int, view: View, site: int, period: int, count: int) -> None:
    if address == NEAREST:
        nearest(view, site, period, count)
    elif address == STRINGS:
        strings(view, site, period, count)
    else:
        _call_ruin_at(address, view, site, period, count)


@inline
def highest_accepted(control: Record, current: float, temperature: float, chance: float) -> float:
    """Return the value under which the next step is accepted."""
    if control.acceptance == ANNEALING:
        return annealing(current, control.best_cost, temperature, chance)
    base = control.base_cost  # users think in whole costs
    costs = current + base, control.best_cost + base
    return float(_call_acceptance_at(control.acceptance, *costs, temperature, chance) - base)


def _call(context: Any, builder: Any, signature: Any, address: Any, arguments: list[Any]) -> Any:
    returns = signature.return_type
    kind = ir.FunctionType(
        ir.VoidType() if returns == types.void else context.get_value_type(returns),
        [context.get_value_type(argument) for argument in signature.args],
    )
    return builder.call(builder.inttoptr(address, kind.as_pointer()), arguments)


@intrinsic  # type: ignore[untyped-decorator]
def _call_ruin_at(_: Any, address: Any, view: Any, site: Any, period: Any, count: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: list[Any]) -> Any:
        pointer = builder.bitcast(cgutils.alloca_once_value(builder, values[1]), cgutils.voidptr_t)
        _call(context, builder, RUIN_SIGNATURE, values[0], [pointer, *values[2:]])
        return context.get_dummy_value()

    return types.void(types.int64, view, *RUIN_SIGNATURE.args[1:]), generate


@intrinsic  # type: ignore[untyped-decorator]
def _call_acceptance_at(
    _: Any, address: Any, current: Any, best: Any, temperature: Any, chance: Any
) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: list[Any]) -> Any:
        return _call(context, builder, ACCEPTANCE_SIGNATURE, values[0], values[1:])

    return types.float64(types.int64, *ACCEPTANCE_SIGNATURE.args), generate
