"""Gives ruin operators and acceptance rules the addresses by which the search calls them."""

import ctypes
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.extending import intrinsic, is_jitted

from matheur.kernels.search import part_calls
from matheur.kernels.search.operators import nearest, strings
from matheur.kernels.search.view import View

RuinOperator = Callable[[View, int, int, int], None]
Acceptance = Callable[[float, float, float, float], float]

_OWN = {  # by identity, since a user's part need not be hashable
    id(nearest): part_calls.NEAREST,
    id(strings): part_calls.STRINGS,
    id(part_calls.annealing): part_calls.ANNEALING,
}
_C_RUIN = ctypes.CFUNCTYPE(None, ctypes.c_void_p, *[ctypes.c_int64] * 3)
_C_ACCEPTANCE = ctypes.CFUNCTYPE(*[ctypes.c_double] * 5)


class SearchParts(NamedTuple):
    """The parts of one search."""

    ruins: Sequence[tuple[RuinOperator, float]] = ((nearest, 1.0), (strings, 1.0))  # and weights
    acceptance: Acceptance = part_calls.annealing


def parts_or_ours(
    ruins: Sequence[tuple[RuinOperator, float]], acceptance: Acceptance | None
) -> SearchParts:
    """Return a user's parts, and our own where there are none."""
    return SearchParts(ruins or SearchParts().ruins, acceptance or SearchParts().acceptance)


class Callbacks:
    """Keeps one search's callbacks alive, and any error, which cannot pass through the kernel."""

    def __init__(self, view: View) -> None:
        self._view = view
        self._alive: list[Any] = []
        self._errors: list[BaseException] = []

    def ruin_address(self, operator: RuinOperator) -> int:
        if id(operator) in _OWN:
            return _OWN[id(operator)]
        if is_jitted(operator):
            return int(_compiled_ruin(operator, numba.typeof(self._view)).address)
        view = self._view
        return self._address(_C_RUIN, lambda _, *where: operator(view, *where), None)

    def acceptance_address(self, rule: Acceptance) -> int:
        if id(rule) in _OWN:
            return _OWN[id(rule)]
        if is_jitted(rule):
            return int(_compiled_acceptance(rule).address)
        return self._address(_C_ACCEPTANCE, lambda *values: float(rule(*values)), -np.inf)

    def raise_any_error(self) -> None:
        if self._errors:
            raise self._errors[0]
        if self._view.ruin.failed[0]:
            raise RuntimeError(
                "a Numba part raised an error, or an acceptance rule returned NaN; "
                "without njit it shows where"
            )

    def _address(self, kind: Any, function: Callable[..., Any], fallback: float | None) -> int:
        errors = self._errors

        def guarded(*arguments: Any) -> Any:
            try:
                return fallback if errors else function(*arguments)
            except BaseException as error:
                errors.append(error)
                return fallback

        self._alive.append(kind(guarded))
        return int(ctypes.cast(self._alive[-1], ctypes.c_void_p).value or 0)


@cache
def _compiled_ruin(operator: RuinOperator, view_type: Any) -> Any:
    @intrinsic  # type: ignore[untyped-decorator]
    def view_at(_: Any, pointer: Any) -> Any:
        def generate(context: Any, builder: Any, _: Any, values: list[Any]) -> Any:
            kind = context.get_value_type(view_type)
            view = builder.load(builder.bitcast(values[0], kind.as_pointer()))
            context.nrt.incref(builder, view_type, view)
            return view

        return view_type(pointer), generate

    def call(pointer: Any, site: int, period: int, count: int) -> None:
        view = view_at(pointer)
        try:
            operator(view, site, period, count)
        except Exception:
            view.ruin.failed[0] = True

    return numba.cfunc(part_calls.RUIN_SIGNATURE)(call)


@cache
def _compiled_acceptance(rule: Acceptance) -> Any:
    def call(current: float, best: float, temperature: float, chance: float) -> float:
        try:
            return rule(current, best, temperature, chance)
        except Exception:
            return np.nan

    return numba.cfunc(part_calls.ACCEPTANCE_SIGNATURE)(call)
