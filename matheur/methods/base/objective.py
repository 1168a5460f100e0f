"""What routing plans are ranked by: the checker's cost, and a list of further terms."""

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from matheur.arrays.problem import to_problem, with_change_costs
from matheur.changes import ChangeCost
from matheur.errors import InputError
from matheur.instance import Instance
from matheur.kernels.model.days import paths_of
from matheur.kernels.model.problem import Problem
from matheur.kernels.model.reserves import RiskTerms, risk_cost, risk_terms
from matheur.kernels.model.solution import Solution, Trip
from matheur.kernels.model.stocking_up import cost_of_empty_room, with_closing_values
from matheur.lp.days import is_tiny
from matheur.plan import Plan

if TYPE_CHECKING:
    from matheur.kernels.driver.callbacks import RouteCost


class Term(ABC):
    """A charge that the checker does not know."""

    is_cost = False  # whether the result's cost includes it
    is_lack = False  # whether it is for lacking stock. Beside any other term, no bound is given
    justifies_dearer_plans = True  # than a valid start

    def written_into(self, problem: Problem) -> Problem:
        """Return the problem in which the search pays this term too."""
        return problem

    @abstractmethod
    def of(self, problem: Problem, plan: Plan, solution: Solution) -> float:
        """Return the charge on a valid plan, worked out apart from the search's running sums."""


class Objective:
    def __init__(self, instance: Instance, terms: Sequence[Term] = ()) -> None:
        self.instance, self.terms = instance, terms

    @cached_property
    def problem(self) -> Problem:
        """The arrays that the methods get."""
        problem = to_problem(self.instance)
        for term in self.terms:
            problem = term.written_into(problem)
        return problem

    def charges(self, plan: Plan, solution: Solution) -> dict[Term, float]:
        return {term: term.of(self.problem, plan, solution) for term in self.terms}


class OwnRouteCost(Term):
    """A user's function of each route."""

    is_cost = True

    def __init__(self, function: "RouteCost") -> None:
        self._function = function

    def of(self, problem: Problem, plan: Plan, solution: Solution) -> float:
        from matheur.kernels.driver.callbacks import RouteView

        total, paths = 0.0, defaultdict[Trip, list[list[int]]](list)
        for day in solution.days:  # equal trips may drive on to different plants
            for trip, path in zip(day, paths_of(problem, day), strict=True):
                paths[trip].append(path)
        for trip, drops in zip(solution.trips, solution.loads, strict=True):
            (period, vehicle, stops), path = trip, paths[trip].pop(0)
            sites = np.array(stops, np.int64)
            sites.flags.writeable = False
            length = float(problem.distance[path[:-1], path[1:]].sum())
            load = (drops @ problem.size).sum()
            total += self._function(RouteView(period, vehicle, sites, length, load))
        if not math.isfinite(total):
            raise InputError(f"route_cost: should return a finite number, not {total}")
        return float(total)


class ChangedVisits(Term):
    """The visits that differ from the start's."""

    def __init__(self, instance: Instance, cost: ChangeCost) -> None:
        self._instance, self._cost = instance, cost

    def written_into(self, problem: Problem) -> Problem:
        return with_change_costs(self._instance, problem, self._cost)

    def of(self, problem: Problem, plan: Plan, solution: Solution) -> float:
        return self._cost.of(plan)


class Risk(Term):
    """The reserves that a plan lacks, under uncertain demand."""

    is_lack = True
    _terms: RiskTerms | None = None

    def of(self, problem: Problem, plan: Plan, solution: Solution) -> float:
        if self._terms is None:
            self._terms = risk_terms(problem)
        return risk_cost(problem.sites, self._terms, solution.moved)


class EmptyRoom(Term):
    """The value of the closing stock that the sites lack, when a look-ahead ends."""

    is_lack, justifies_dearer_plans = True, False

    def __init__(self, closing_value: float) -> None:
        self._closing_value = closing_value

    def written_into(self, problem: Problem) -> Problem:
        return problem if is_tiny(problem) else with_closing_values(problem, self._closing_value)

    def of(self, problem: Problem, plan: Plan, solution: Solution) -> float:
        return cost_of_empty_room(problem, solution.moved)
