"""Gives a user's parts the addresses by which the search calls them.

A Numba function is compiled into a C function. Any other is called back through Python.
"""

import ctypes
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from numbers import Integral
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.extending import is_jitted, register_jitable

from matheur.kernels.model.problem import Floats, Ints
from matheur.kernels.search.acceptance import annealing
from matheur.kernels.search.native.lowering import numba_type
from matheur.kernels.search.parts.view import BUILT_IN, NEAREST, STRINGS, PartCalls, View
from matheur.kernels.search.ruin.operators import nearest, strings
from matheur.kernels.search.state.inputs import Rules


class RouteView(NamedTuple):
    """A route that a user's function is asked to price. All numbers count from 0.

    Attributes:
        period: In which it is driven.
        vehicle: Its vehicle's type.
        sites: The instance's sites at which it stops, in order. The array is read-only.
        length: Its distance, from its plant and back.
        load: The volume that it carries.
    """

    period: int
    vehicle: int
    sites: Ints
    length: float
    load: float


@dataclass(frozen=True)
class WithMemory:
    """An acceptance rule that remembers.

    Attributes:
        rule: Takes what any rule takes, and then its memory: an array that it may change.
        size: The length of that array. Each search has its own, which begins as zeros.
    """

    rule: Callable[[float, float, float, float, Floats], float]
    size: int

    def __post_init__(self) -> None:
        if not (callable(self.rule) and isinstance(self.size, Integral) and self.size > 0):
            raise TypeError("WithMemory needs a function, and a whole size from 1 up")

    def __call__(self, *arguments: Any) -> float:
        return self.rule(*arguments)

    @property
    def __name__(self) -> str:
        return str(getattr(self.rule, "__name__", self.rule))


RuinOperator = Callable[[View, int, int, int], None]
RecreateOperator = Callable[[View], None]
Acceptance = Callable[[float, float, float, float], float]
RouteCost = Callable[[RouteView], float]


class SearchParts(NamedTuple):
    """The parts of one search."""

    ruins: Sequence[tuple[RuinOperator, float]] = ((nearest, 1.0), (strings, 1.0))  # and weights
    acceptance: Acceptance | WithMemory = annealing
    recreate: RecreateOperator | None = None
    route_cost: RouteCost | None = None

    @property
    def need_a_matrix(self) -> bool:
        """Whether a user's operator is shown the distances."""
        return bool(self.recreate or {ruin for ruin, _ in self.ruins} - {nearest, strings})

    def added_to(self, rules: Rules) -> Rules:
        own = {"own_recreate": self.recreate, "own_route_cost": self.route_cost}
        return replace(rules, **{name: part is not None for name, part in own.items()})


class _Adapter(NamedTuple):
    """Turns one kind of part into a function of `PartCalls` and some numbers."""

    adapt: Callable[[Any], Callable[..., float]]
    numbers: tuple[type, ...]


def _ruin(operator: RuinOperator) -> Callable[..., float]:
    def call(parts: PartCalls, site: int, period: int, count: int) -> float:
        operator(parts.plan_view, site, period, count)
        return 0.0

    return call


def _recreate(operator: RecreateOperator) -> Callable[..., float]:
    def call(parts: PartCalls) -> float:
        operator(parts.plan_view)
        return 0.0

    return call


def _acceptance(rule: Acceptance) -> Callable[..., float]:
    return lambda _, current, best, temperature, chance: rule(current, best, temperature, chance)


def _remembering(rule: Callable[..., float]) -> Callable[..., float]:
    def call(
        parts: PartCalls, current: float, best: float, temperature: float, chance: float
    ) -> float:
        return rule(current, best, temperature, chance, parts.memory)

    return call


def _route_cost(cost: RouteCost) -> Callable[..., float]:
    def call(
        parts: PartCalls, period: int, vehicle: int, stops: int, length: float, load: float
    ) -> float:
        return cost(RouteView(period, vehicle, parts.shown_sites[:stops], length, load))

    return call


_RUIN, _RECREATE = _Adapter(_ruin, (int,) * 3), _Adapter(_recreate, ())
_ACCEPTANCE, _REMEMBERING = (
    _Adapter(_acceptance, (float,) * 4),
    _Adapter(_remembering, (float,) * 4),
)
_ROUTE_COST = _Adapter(_route_cost, (int, int, int, float, float))
_OWN = {id(nearest): NEAREST, id(strings): STRINGS}  # a user's part need not be hashable


def _adapted(parts: SearchParts) -> list[tuple[_Adapter, Any]]:
    """Return acceptance, the recreate operator, the route cost, and then the ruin operators."""
    rule = parts.acceptance
    acceptance = (_REMEMBERING, rule.rule) if isinstance(rule, WithMemory) else (_ACCEPTANCE, rule)
    ruins = [(_RUIN, operator) for operator, _ in parts.ruins]
    return [acceptance, (_RECREATE, parts.recreate), (_ROUTE_COST, parts.route_cost), *ruins]


def compile_parts(parts: SearchParts) -> None:
    """Compile those parts that are Numba functions, once in a process."""
    for adapter, part in _adapted(parts):
        if is_jitted(part):
            _compiled(adapter, part)


class Callbacks:
    """Keeps one search's callbacks alive, and any error, which cannot pass through the kernels."""

    def __init__(self, calls: PartCalls, parts: SearchParts) -> None:
        self._calls = calls
        self._alive: list[Any] = []
        self._errors: list[BaseException] = []
        record, addresses = calls.calls, [self._address(*entry) for entry in _adapted(parts)]
        record.acceptance, record.recreate, record.route_cost, *ruins = addresses
        weights = np.array([weight for _, weight in parts.ruins])
        calls.ruins["address"], calls.ruins["share"] = ruins, weights / weights.sum()

    def raise_any_error(self) -> None:
        if self._errors:
            raise self._errors[0]
        if self._calls.calls.failed:
            raise RuntimeError(
                "a Numba part raised an error, an acceptance rule returned NaN, or a route's cost "
                "was not finite; without njit, an error shows where it was raised"
            )

    def _address(self, adapter: _Adapter, part: Any) -> int:
        if part is None or (part is annealing and adapter is _ACCEPTANCE):
            return BUILT_IN
        if adapter is _RUIN and id(part) in _OWN:
            return _OWN[id(part)]
        if is_jitted(part):
            return int(_compiled(adapter, part).address)
        function, calls, errors = adapter.adapt(part), self._calls, self._errors

        def guarded(_: int, *numbers: float) -> float:
            try:
                return np.nan if errors else float(function(calls, *numbers))
            except BaseException as error:
                errors.append(error)
                calls.calls.failed = True
                return np.nan

        kinds = (ctypes.c_double if kind is float else ctypes.c_int64 for kind in adapter.numbers)
        self._alive.append(ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_void_p, *kinds)(guarded))
        return int(ctypes.cast(self._alive[-1], ctypes.c_void_p).value or 0)


@cache
def _compiled(adapter: _Adapter, part: Any) -> Any:
    function = register_jitable(adapter.adapt(part))

    @register_jitable  # type: ignore[untyped-decorator]
    def guarded(parts: PartCalls, numbers: tuple[float, ...]) -> float:
        arguments = (parts,) + numbers  # noqa: RUF005 (Numba cannot unpack into a tuple here)
        try:
            return float(function(*arguments))
        except Exception:
            parts.calls.failed = True
            return np.nan

    entries: dict[int, Callable[..., float]] = {  # a C function cannot take `*numbers`
        0: lambda parts: guarded(parts, ()),
        3: lambda parts, a, b, c: guarded(parts, (a, b, c)),
        4: lambda parts, a, b, c, d: guarded(parts, (a, b, c, d)),
        5: lambda parts, a, b, c, d, e: guarded(parts, (a, b, c, d, e)),
    }
    signature = numba.float64(*map(numba_type, (PartCalls, *adapter.numbers)))
    return numba.cfunc(signature)(entries[len(adapter.numbers)])
