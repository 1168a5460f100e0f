"""The models of the decomposition and the a priori tour, to be called one at a time."""

import math
import time
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from matheur.arrays.problem import to_problem
from matheur.arrays.solution import to_plan, to_solution
from matheur.checker import check
from matheur.errors import InputError
from matheur.instance import Instance
from matheur.kernels.model.problem import Flags, Floats
from matheur.kernels.model.solution import Solution, Trip
from matheur.kernels.network import build_network
from matheur.kernels.tasks import Router, VisitCostEstimate
from matheur.kernels.visit_costs import detour_costs, visit_task
from matheur.lp.apriori import TourModel
from matheur.lp.highs import Effort
from matheur.lp.lot_sizing import LotSizing, dispatch_costs
from matheur.lp.quantities import best_quantities
from matheur.lp.visits import VisitChoice
from matheur.methods.apriori import obstacle
from matheur.methods.base.budget import Budget
from matheur.methods.base.swappable import checked_array
from matheur.methods.routing import anneal_routes, route_periods, tour_of
from matheur.methods.rules import OF_EVERY_MODEL, rules_beyond
from matheur.plan import Plan

_STEPS_PER_VISIT = 100


class Models:
    """The models of one instance. Sites, items and periods count from 0, in the instance's order.

    Each method returns None if it finds no solution within `time_limit` seconds.
    """

    def __init__(self, instance: Instance, time_limit: float = math.inf, seed: int = 0) -> None:
        if not isinstance(instance, Instance):
            raise InputError(f"Models needs a routing instance, not {instance!r:.60}")
        if rules := rules_beyond(OF_EVERY_MODEL, instance):
            raise InputError(f"Models does not support {', '.join(rules)}; `matheur.solve` does")
        self._instance, self._problem = instance, to_problem(instance)
        self._network, self._effort = build_network(self._problem), Effort(time_limit, seed=seed)

    def setups(self, unlike: Sequence[ArrayLike] = ()) -> Flags | None:
        """Solve the set-up model, My.

        Return set-ups [output, period] that differ from each in `unlike`.
        """
        model = LotSizing(self._network, dispatch_costs(self._problem))
        for setups in unlike:
            model.exclude(self._setups(setups))
        schedule, _ = model.choose(self._effort)
        return schedule.setups if schedule else None

    def visit_costs(
        self, trips: Sequence[Trip] = (), estimate: VisitCostEstimate = detour_costs
    ) -> Floats:
        """Return [site, period]: what a visit costs beside some trips, or a first guess."""
        costs = estimate(visit_task(self._network, self._trips(trips)))
        return checked_array("estimate", costs, self._problem.sites.open.shape)

    def visits(
        self, setups: ArrayLike, costs: ArrayLike, fleet_share: float = 1.0
    ) -> tuple[Flags, Floats] | None:
        """Solve the visit model, Mz.

        Return the visits [site, period], and what they move [site, item, period]. A period may use
        `fleet_share` of all vehicles' capacity: less makes the loads pack.
        """
        costs = checked_array("costs", costs, self._problem.sites.open.shape)
        most = self._problem.fleet_volume * checked_array("fleet_share", fleet_share, ())
        model = VisitChoice(self._problem, self._setups(setups))
        chosen, _ = model.choose(costs, most, self._effort)
        return (chosen[1], chosen[0].moved) if chosen else None

    def routes(
        self, visits: ArrayLike, moved: ArrayLike, router: Router = anneal_routes
    ) -> tuple[Trip, ...]:
        """Route each period's visits. Where the loads do not pack, a trip is overloaded."""
        problem, effort, nothing = self._problem, self._effort, np.zeros((0, 0))
        visits = checked_array("visits", visits, problem.sites.open.shape) > 0
        loads = Solution((), checked_array("moved", moved, problem.shape), nothing, nothing > 0)
        budget = Budget(time.monotonic() + effort.seconds, _STEPS_PER_VISIT * visits.sum(), bool)
        return route_periods(problem, loads, visits, router, budget, effort.seed)

    def quantities(self, trips: Sequence[Trip], setups: ArrayLike) -> Plan | None:
        """Solve the quantity LP. Return the cheapest valid plan with these trips and set-ups."""
        found = best_quantities(
            self._problem, self._trips(trips), self._setups(setups), self._effort
        )
        plan = to_plan(self._instance, found) if found else None
        if plan is None or not (verdict := check(self._instance, plan)).feasible:
            return None
        return plan.replace(status="feasible", cost=verdict.cost, costs=verdict.costs)

    def along(self, tour: Sequence[int] | None = None) -> Plan | None:
        """Solve the a priori tour MIP, for an order of all sites or for a short tour of our own."""
        problem = self._problem
        if reason := obstacle(problem):
            raise InputError(f"the a priori tour cannot apply, since {reason}")
        if tour is None:
            tour = tour_of(problem, Budget(math.inf, math.inf, bool), self._effort.seed)
        if sorted(tour) != list(range(problem.shape[0])):
            raise InputError(
                f"tour: should list each of the sites 0 to {problem.shape[0] - 1} once"
            )
        found = TourModel(problem, tour).solve(self._effort)
        return self.quantities(found.trips, found.setups) if found else None

    def decisions(self, plan: Plan) -> tuple[tuple[Trip, ...], Flags]:
        """Return a valid plan's trips and set-ups."""
        if not (verdict := check(self._instance, plan)).feasible:
            raise InputError(f"plan: {verdict.violations[0]}")
        solution = to_solution(self._instance, plan)
        return solution.trips, solution.setups

    def _setups(self, setups: ArrayLike) -> Flags:
        line = self._problem.line
        flags = checked_array("setups", setups, (len(line.setup_cost), len(line.runs))) > 0
        return flags & line.runs

    def _trips(self, trips: Sequence[Trip]) -> tuple[Trip, ...]:
        (sites, _, periods), types = self._problem.shape, len(self._problem.fleet.count)
        for number, (period, vehicle, stops) in enumerate(trips):
            known = period in range(periods) and vehicle in range(types)
            if not (known and len(stops) and all(site in range(sites) for site in stops)):
                raise InputError(f"trips[{number}]: needs a period, a vehicle type and sites")
        return tuple(Trip(period, vehicle, tuple(stops)) for period, vehicle, stops in trips)
