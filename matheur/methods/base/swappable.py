"""The parts of a solve that a user can swap."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from matheur.errors import InputError
from matheur.kernels.model.problem import Floats
from matheur.methods.base.own import OwnMethod
from matheur.plan import Plan
from matheur.stopping import StoppingRule

if TYPE_CHECKING:  # these load Numba, which a truckload solve does not need
    from matheur.kernels.driver.callbacks import (
        Acceptance,
        RecreateOperator,
        RouteCost,
        RuinOperator,
        WithMemory,
    )
    from matheur.kernels.tasks import Router, VisitCostEstimate
    from matheur.lp.exact.cuts.user import CutSeparator


@dataclass(frozen=True)
class Parts:
    """Each part is a plain function. One that is left out is matheur's own.

    Attributes:
        ruins: Ruin operators, each drawn equally often, or a mapping from operator to weight.
        acceptance: Returns the cost under which a step is accepted. It may be a `WithMemory`.
        stop: Returns True to end the run.
        visit_costs: Estimates what each visit costs, for Mz.
        router: Routes one period, for the decomposition loop and the a priori tour.
        separators: Find cuts for branch-and-cut, beside its own families.
        on_plan: Is called with each better plan, and the seconds since the start.
        method: A whole method, which is called with a `PlanningTask` in place of matheur's.
        recreate: Puts back the sites that a step has removed.
        route_cost: Returns an extra cost for a route, which the result's cost then includes.
    """

    ruins: "Sequence[RuinOperator] | Mapping[RuinOperator, float] | None" = None
    acceptance: "Acceptance | WithMemory | None" = None
    stop: StoppingRule | None = None
    visit_costs: "VisitCostEstimate | None" = None
    router: "Router | None" = None
    separators: "Sequence[CutSeparator]" = ()
    on_plan: Callable[[Plan, float], object] | None = None
    method: OwnMethod | None = None
    recreate: "RecreateOperator | None" = None
    route_cost: "RouteCost | None" = None

    def __post_init__(self) -> None:
        for name in "ruins", "separators":
            if not isinstance(given := getattr(self, name), Sequence | Mapping | None):
                raise InputError(f"{name}: should be a list of functions, not {given!r:.60}")
        for name, part in self._given():
            if not callable(part):
                raise InputError(f"{name}: should be a function, not {part!r:.60}")
        weights = [weight for _, weight in self.weighted_ruins]
        usable = all(isinstance(w, Real) and 0 <= float(w) < math.inf for w in weights)
        if self.ruins is not None and not (usable and sum(weights) > 0):
            raise InputError("ruins: needs an operator, and weights from 0 up that are not all 0")

    @property
    def weighted_ruins(self) -> "list[tuple[RuinOperator, float]]":
        if isinstance(self.ruins, Mapping):
            return list(self.ruins.items())
        return [(operator, 1.0) for operator in self.ruins or ()]

    @property
    def names(self) -> tuple[str, ...]:
        """Each part that was given, as "router: by_pyvrp"."""
        return tuple(f"{field}: {name_of(part)}" for field, part in self._given())

    def _given(self) -> Iterable[tuple[str, object]]:
        for field in fields(self):
            if (value := getattr(self, field.name)) is not None:
                several = field.name in ("ruins", "separators")
                yield from ((field.name, part) for part in (value if several else [value]))


def name_of(part: object) -> str:
    return str(getattr(part, "__name__", None) or repr(part))


def checked_array(place: str, given: ArrayLike, shape: tuple[int, ...]) -> Floats:
    """Return a user's numbers, spread to a shape."""
    try:
        array = np.broadcast_to(np.asarray(given, dtype=float), shape).copy()
    except (TypeError, ValueError):
        raise InputError(f"{place}: should be numbers of the shape {shape}") from None
    if not np.isfinite(array).all():
        raise InputError(f"{place}: should be finite")
    return array
