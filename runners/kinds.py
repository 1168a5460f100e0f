"""What a solve does differently for routing and for truckload. `kind_of` is its one dispatch.

Modules are imported when they are needed, since a truckload solve must not load Numba.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Any, Generic, TypeVar

from matheur.arrays.problem import to_problem
from matheur.arrays.solution import to_plan, to_solution
from matheur.changes import ChangeCost
from matheur.errors import InputError
from matheur.instance import AnyInstance, Instance, TruckloadInstance
from matheur.instance.rules import is_uncertain
from matheur.kernels.network import build_network
from matheur.lp.highs import Effort
from matheur.methods.base.ledger import ProofsOnly
from matheur.methods.base.objective import ChangedVisits, EmptyRoom, Objective, OwnRouteCost, Risk
from matheur.methods.base.run import RoutingRun, Run
from matheur.methods.base.swappable import Parts
from matheur.methods.registry import METHODS, require_known_names
from matheur.methods.truckload import options as truckload_options
from matheur.options import Options, without_proofs
from matheur.plan import Plan
from matheur.replanning.look_ahead import tops_up

_REPAIR_SHARE = 0.2  # of the budget, for a start that breaks rules
_TRUCKLOAD_BOUND_SHARE = 0.4  # of the budget, before a user's own method
_NODES_TO_TOP_UP, _GAP_TO_TOP_UP = 20, 1e-3  # with whole units it is a MIP

InstanceT = TypeVar("InstanceT", bound=AnyInstance)


@dataclass
class Kind(ABC, Generic[InstanceT]):
    """One solve's instance and settings. The defaults are for a kind without routes or kernels."""

    instance: InstanceT
    options: Options
    parts: Parts
    change_cost: ChangeCost | None

    @abstractmethod
    def require_usable(self) -> None:
        """Raise `InputError` for the options and parts that cannot apply."""

    @abstractmethod
    def size(self) -> int:
        """Return about how many numbers a plan has."""

    @abstractmethod
    def run(self, run: Run, start: Plan | None) -> None:
        """Spend a run's budget. Its ledger has already been offered the start."""

    def default_time_limit(self) -> float:
        return 60.0

    @property
    def objective(self) -> Objective | None:
        return None

    def own_cost(self, plan: Plan) -> float:
        """Return what the objective adds to the checker's cost of a valid plan."""
        return 0.0

    def load_kernels(self, report: Callable[[float], None], stop: Callable[[], bool]) -> float:
        """Load what this solve needs, and return the seconds spent compiling."""
        return 0.0

    def loader(self) -> Callable[[], float]:
        """Return a function, for any process, that loads all that such solves can need."""
        return float

    def topped_up(self, plan: Plan, seconds: float) -> Plan | None:
        """Return the plan with fuller tanks, if that is free and worth something."""
        return None

    def run_to_share(self, run: Run) -> RoutingRun | None:
        """Return a run whose districts and routes a cluster can share, if there is one."""
        return None

    def options_beside_the_first(self, options: Options) -> Options:
        """Return the options for a cluster's further workers."""
        return options


def kind_of(
    instance: AnyInstance, options: Options, parts: Parts, change_cost: ChangeCost | None = None
) -> Kind[Any]:
    if isinstance(instance, TruckloadInstance):
        return TruckloadKind(instance, options, parts, change_cost)
    return RoutingKind(instance, options, parts, change_cost)


class TruckloadKind(Kind[TruckloadInstance]):
    def require_usable(self) -> None:
        truckload_options.validate(self.instance, self.options)
        if self.parts.route_cost:
            raise InputError("route_cost: a truckload instance has no routes")
        if self.options.change_cost:
            raise InputError(
                "change_cost: a truckload plan has no visits; use freeze to keep trucks"
            )

    def size(self) -> int:
        return (len(self.instance.plants) + len(self.instance.centres)) * self.instance.periods

    def run(self, run: Run, start: Plan | None) -> None:
        from matheur.methods.truckload import method as truckload

        if run.parts.method is None:
            truckload.solve(run, self.instance, start)
            return
        if run.options.wants_bound:
            bounding = replace(run.part(_TRUCKLOAD_BOUND_SHARE), ledger=ProofsOnly(run.ledger))
            truckload.solve(bounding, self.instance, start)
            run.budget.give_back(bounding.budget)
        if not run.ledger.settled:
            run.hand_to(run.parts.method, start)


class RoutingKind(Kind[Instance]):
    """Distribution and assembly."""

    def require_usable(self) -> None:
        require_known_names(self.instance, self.options)

    def size(self) -> int:
        instance = self.instance
        return len(instance.sites) * instance.periods * (3 + len(instance.items)) // 4

    def default_time_limit(self) -> float:
        if self.options.wants_bound:
            return super().default_time_limit()
        least = 1.5 if len(self.instance.sites) <= 10 else 5.0  # starting up can take over a second
        return float(min(max(least, round(self.size() / 50)), 120))

    @cached_property
    def objective(self) -> Objective:
        instance, options, route_cost = self.instance, self.options, self.parts.route_cost
        uncertain = is_uncertain(instance)
        # Only the search knows the value of closing stock, and no proof does.
        stocks_up = tops_up(instance) and self._searches and not (options.wants_bound or uncertain)
        terms = (
            OwnRouteCost(route_cost) if route_cost else None,
            Risk() if uncertain else None,
            EmptyRoom(options.parameters.look_ahead.closing_value) if stocks_up else None,
            ChangedVisits(instance, self.change_cost) if self.change_cost else None,
        )
        return Objective(instance, [term for term in terms if term])

    def own_cost(self, plan: Plan) -> float:
        charges = self.objective.charges(plan, to_solution(self.instance, plan))
        return sum(charge for term, charge in charges.items() if term.is_cost)

    def load_kernels(self, report: Callable[[float], None], stop: Callable[[], bool]) -> float:
        from matheur.runners.compiling import load_for

        return load_for(self.objective.problem, self.options, self.parts, report, stop)

    def loader(self) -> Callable[[], float]:
        from matheur.runners.compiling import load_all

        return partial(load_all, self.options.wants_bound)

    def run(self, run: Run, start: Plan | None) -> None:
        from matheur.methods import infeasibility, reserves
        from matheur.methods.search.annealers import move_names
        from matheur.methods.search.repair import repair

        run, uncertain = self._routing_run(run), self.objective.problem.uncertain
        run.ledger.moves = move_names(run.parts)
        if run.best is None and infeasibility.prove_by_counting(run):
            return
        method: Callable[[RoutingRun], None]
        if run.parts.method is not None:
            method = partial(Run.hand_to, method=run.parts.method, start=start)
        else:
            method = reserves.solve if uncertain else METHODS[run.options.method].solve
            if run.best is None and start is not None:
                repair(run.part(_REPAIR_SHARE), to_solution(self.instance, start))
        if run.options.wants_bound and uncertain:
            reserves.solve_with_bound(run, method)
        elif run.options.wants_bound and run.options.method != "exact":
            from matheur.methods.exact.method import solve_with_bound

            solve_with_bound(run, method)
        else:
            method(run)
        if run.best is None:
            infeasibility.explain(run)

    def topped_up(self, plan: Plan, seconds: float) -> Plan | None:
        instance = self.instance
        if self.parts.route_cost or self.parts.method or not tops_up(instance):
            return None
        from matheur.lp.topping_up import topped_up

        effort = Effort(seconds, _NODES_TO_TOP_UP, _GAP_TO_TOP_UP)
        fuller = topped_up(to_problem(instance), to_solution(instance, plan), effort)
        return to_plan(instance, fuller) if fuller else None

    def run_to_share(self, run: Run) -> RoutingRun | None:
        return self._routing_run(run) if self._searches else None

    def options_beside_the_first(self, options: Options) -> Options:
        # More trees would repeat the first.
        return without_proofs(options, "auto" if options.method == "exact" else options.method)

    @property
    def _searches(self) -> bool:
        return self.options.method in ("auto", "search") and self.parts.method is None

    def _routing_run(self, run: Run) -> RoutingRun:
        instance, problem = self.instance, self.objective.problem
        network = cache(partial(build_network, problem))
        return RoutingRun(**vars(run), instance=instance, problem=problem, build_network=network)
