"""The compiled search as a plain function of a plan, for methods of one's own."""

import math
from itertools import chain
from numbers import Integral, Real
from typing import Any, Generic, NamedTuple, TypeVar, overload

import numpy as np

from matheur.arrays.problem import to_problem
from matheur.arrays.solution import to_plan, to_solution
from matheur.checker import check
from matheur.errors import InputError
from matheur.instance import Instance
from matheur.kernels.compiling import load_kernels, search_kernels
from matheur.kernels.driver.annealer import Annealer
from matheur.kernels.model.solution import Solution
from matheur.kernels.network import build_network
from matheur.lp.highs import Effort
from matheur.methods.base.swappable import Parts
from matheur.methods.search.annealers import search_parts, settings_of
from matheur.methods.search.repair import possible_setups
from matheur.methods.search.schedules import open_schedule
from matheur.methods.search.starts import open_start, unrouted_start
from matheur.options import Options
from matheur.plan import Plan
from matheur.replanning.starts import usable_start

P = TypeVar("P", Plan, Solution)

_STEPS_AT_ONCE = 2000  # so that Ctrl-C is noticed


class Searched(NamedTuple, Generic[P]):
    """What a call of a `LocalSearch` gives.

    Attributes:
        plan: In the form in which it was given.
        cost: Its cost, with any `route_cost`. It is infinite if the plan breaks a rule.
    """

    plan: P
    cost: float


class LocalSearch:
    """Ruin and recreate at a fixed temperature, on one instance.

    Build it once and call it often. It remembers the penalties that it has learned, and an
    acceptance rule's memory. One object serves one thread at a time.

    Args:
        instance: A distribution or assembly instance.
        seed: The same seed and calls give the same plans.
        parameters: As for `solve`. Only the group `search` counts.
        parts: Its `ruins`, `recreate`, `acceptance` and `route_cost` count.
    """

    def __init__(
        self,
        instance: Instance,
        *,
        seed: int = 0,
        parameters: Any = None,
        parts: Parts | None = None,
    ) -> None:
        if not isinstance(instance, Instance):
            raise InputError(f"LocalSearch needs an instance with routes, not {instance!r:.60}")
        if not isinstance(parts, Parts | None):
            raise InputError(f"parts: should be a `matheur.parts.Records`, not {parts!r:.60}")
        options = Options.parse({"seed": seed, "parameters": parameters or {}})
        self._instance, self._network = instance, build_network(to_problem(instance))
        self._rng, own = np.random.default_rng(options.seed % 2**64), search_parts(parts or Parts())
        load_kernels(search_kernels(own.added_to(self._network.rules)))
        settings = settings_of(options.parameters.search)
        self._search = Annealer(self._network, settings, own, int(self._rng.integers(2**63)))

    @overload
    def __call__(
        self, plan: Plan, steps: int, temperature: float = ..., *, last: bool = ...
    ) -> Searched[Plan]: ...

    @overload
    def __call__(
        self, plan: Solution, steps: int, temperature: float = ..., *, last: bool = ...
    ) -> Searched[Solution]: ...

    def __call__(
        self, plan: Plan | Solution, steps: int, temperature: float = 0.1, *, last: bool = False
    ) -> Searched[Any]:
        """Return the best valid plan on a walk from `plan`, or else the walk's last.

        Args:
            plan: It may break rules. Each site that it leaves out or serves wrongly is planned
                anew before the first step. A `Solution` saves the time to convert and check.
            steps: Of ruin and recreate.
            temperature: In multiples of the cost of driving to a near neighbour. At 0 only
                better plans are accepted.
            last: Return the walk's last plan in any case.
        """
        _require_limits(steps, temperature)
        start, search = self._fitting(self.to_arrays(plan)), self._search
        search.load(start, discount=self._rng.random() * (not start.trips))
        for made in range(0, steps, _STEPS_AT_ONCE):
            search.run(min(steps - made, _STEPS_AT_ONCE), float(temperature))
        if not search.complete:
            return Searched(plan, math.inf)
        found, cost = (
            search.solution(current=last),
            search.current_cost if last else search.best_cost,
        )
        if isinstance(plan, Solution):
            return Searched(found, cost)
        named = self.to_plan(found)
        verdict = check(self._instance, named)
        extra = search.route_costs(current=last)
        return Searched(named, verdict.cost + extra if verdict.feasible else math.inf)

    def blank(self) -> Solution:
        """Return a plan without routes, with every set-up open. A call builds a new plan on it."""
        if start := open_start(self._network):
            return start
        if schedule := open_schedule(self._network, Effort()):
            return unrouted_start(self._network, schedule.setups, schedule.made)
        raise InputError("blank: no lots can meet the demand for the product")

    def to_arrays(self, plan: Plan | Solution) -> Solution:
        """Return a plan in array form."""
        if isinstance(plan, Solution):
            return plan
        if not isinstance(plan, Plan):
            raise InputError(f"plan: should be a Plan or a Solution, not {plan!r:.60}")
        return to_solution(self._instance, usable_start(self._instance, plan)[0])

    def to_plan(self, solution: Solution) -> Plan:
        """Return the plan that arrays stand for. `matheur.check` says whether it is valid."""
        return to_plan(self._instance, self._fitting(solution))

    def _fitting(self, given: Solution) -> Solution:
        """Return a solution that the kernels can read safely, or say what is wrong with it."""
        problem = self._network.problem
        (sites, items, periods), outputs = problem.shape, len(problem.lines[0].setup_cost)
        lots = len(problem.lines) * outputs, periods
        moved, made = (
            _amounts("moved", given.moved, problem.shape),
            _amounts("made", given.made, lots),
        )
        setups = possible_setups(problem, _amounts("setups", given.setups, lots) > 0)
        trips = given.trips
        _require_range("period", [trip.period for trip in trips], periods)
        _require_range("vehicle", [trip.vehicle for trip in trips], len(problem.fleet.count))
        _require_range("plant", [problem.plant_of(trip) for trip in trips], len(problem.plants))
        _require_range("site", list(chain.from_iterable(trip.sites for trip in trips)), sites)
        if {len(given.numbers), len(given.drops)} - {0, len(trips)}:
            raise InputError("plan: `numbers` and `drops` should be empty, or as long as `trips`")
        pairs = zip(given.drops, trips, strict=False)
        drops = tuple(_amounts("drops", drop, (len(trip.sites), items)) for drop, trip in pairs)
        return given._replace(moved=moved, made=made, setups=setups, drops=drops)


def _require_limits(steps: object, temperature: object) -> None:
    if not (isinstance(steps, Integral) and int(steps) >= 0):
        raise InputError(f"steps: should be a whole number from 0 up, not {steps!r:.60}")
    if not (isinstance(temperature, Real) and 0 <= float(temperature) < math.inf):
        raise InputError(f"temperature: should be a number from 0 up, not {temperature!r:.60}")


def _amounts(name: str, given: Any, shape: tuple[int, ...]) -> Any:
    array = np.asarray(given, float)
    if array.shape != shape:
        raise InputError(f"plan: `{name}` should have the shape {shape}, not {array.shape}")
    if not (array.min(initial=0) >= -1e-6 and array.max(initial=0) < math.inf):
        raise InputError(f"plan: `{name}` should be finite, and not negative")
    return array


def _require_range(name: str, numbers: list[int], count: int) -> None:
    array = np.array(numbers)
    if array.size and not (array.dtype.kind in "iu" and array.min() >= 0 and array.max() < count):
        raise InputError(f"plan: each trip's {name} should be a whole number from 0 to {count - 1}")
