"""What a run has found and proven so far. Any worker may write to it."""

import math
import operator
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

from matheur.arrays.solution import to_solution
from matheur.checker import check
from matheur.checker.verdict import Verdict, Violation
from matheur.errors import REFUTED, REFUTES, warn
from matheur.instance import AnyInstance
from matheur.kernels.model.solution import Solution
from matheur.methods.base.objective import Objective, Term
from matheur.methods.base.useless_stops import without_useless_stops
from matheur.methods.rules import rules_beyond_proofs
from matheur.notices import Notice
from matheur.plan import Plan
from matheur.replanning.drivers import with_usual_drivers
from matheur.result import OPTIMAL_GAP, OperatorUse, Progress, is_refuted
from matheur.stopping import Standing
from matheur.wording import listed

_NOISE = 1e-9  # relative
Faults = Callable[[Plan], tuple[Violation, ...]]


class Checked(NamedTuple):
    """A plan with its verdict and, for a routing plan that may be the best, its arrays."""

    plan: Plan
    verdict: Verdict
    solution: Solution | None
    charges: Mapping[Term, float]  # of the objective's terms

    @property
    def own_cost(self) -> float:
        return sum(charge for term, charge in self.charges.items() if term.is_cost)

    @property
    def lack(self) -> float:
        """What it is charged for the stock that it lacks, which is no part of its cost."""
        return sum((charge for term, charge in self.charges.items() if term.is_lack), 0.0)

    @property
    def cost(self) -> float:
        return self.verdict.cost + self.own_cost

    @property
    def objective(self) -> float:
        """What plans are ranked by."""
        return self.verdict.cost + sum(self.charges.values())


class Ledger:
    """The only way from a method to the user, so every plan meets the checker here."""

    def __init__(
        self,
        instance: AnyInstance,
        started: float,
        target_gap: float | None,
        objective: Objective | None = None,  # of a routing instance
        offset: float = 0.0,  # what the user's plan costs more, for its frozen periods
    ) -> None:
        self.instance, self.objective = instance, objective
        self.terms = objective.terms if objective else ()
        self.started, self.offset = started, offset
        self.asked_gap = OPTIMAL_GAP if target_gap is None else target_gap
        self.best: Checked | None = None
        self.nearest: Checked | None = None  # of the plans that break rules, the one with fewest
        self.reasons: tuple[str, ...] = ()  # why there is no plan, if that is proven
        self.notes: list[Notice] = []
        self.history: list[Progress] = []
        self.moves: list[str] = []  # the names of the search's moves
        self.steps = 0.0  # of the search, by all workers
        self.checking_seconds = 0.0  # spent on naming and checking routing plans
        self.last_gain = 0.0, 0.0  # the seconds and steps at the last better plan
        self.news: deque[tuple[Checked, Progress]] | None = None  # each better plan, if wanted
        self.start: Plan | None = None  # whose drivers a plan gets, where that is free
        self.further_faults: Faults | None = None  # which the instance cannot state
        self.dearest = math.inf  # no plan may cost more, whatever stock it holds
        self.closed = False  # once the result has been taken
        self._tally: list[tuple[int, ...]] = []
        self._bound: float | None = None
        self._lock = threading.RLock()
        self._unknown_to_proofs = rules_beyond_proofs(instance)
        if self._unknown_to_proofs:
            said = f"Nothing is proven, since no proof knows {listed(self._unknown_to_proofs)}."
            self.note(Notice("no-proof", said))

    @property
    def cost(self) -> float:
        """What a plan must beat: the best one's cost, with all the objective's terms."""
        return self.best.objective if self.best else math.inf

    @property
    def refuted(self) -> bool:
        """Whether a valid plan has contradicted a proof. All others may share its fault."""
        return REFUTED in self.notes

    @property
    def takes_proofs(self) -> bool:
        """Whether the proofs know all the instance's keys, and none has been refuted."""
        return not (self._unknown_to_proofs or self.refuted)

    @property
    def now(self) -> Progress:
        best, bound = self.best, None if self.refuted else self._bound
        cost = best.cost if best else math.inf
        if best and bound:  # so that the gap also covers plans with a lower risk
            bound = max(bound - best.lack, 0.0)
        return Progress(time.monotonic() - self.started, cost, bound and min(bound, cost))

    @property
    def gap(self) -> float | None:
        """The gap that the user is told."""
        return self.now.plus(self.offset).gap

    @property
    def target_gap(self) -> float:
        """A gap on this instance's own costs that is sure to meet the one that was asked for."""
        if self.offset >= 0:
            return self.asked_gap
        return self.asked_gap * max(1 + self.offset / (self._bound or -self.offset), 0.0)

    @property
    def settled(self) -> bool:
        """Whether there is nothing left to look for."""
        gap = self.gap
        return bool(self.reasons) or (gap is not None and gap <= self.asked_gap + 1e-7)

    def snapshot(self) -> tuple[Checked | None, Progress, tuple[str, ...]]:
        """Return the best plan, the progress and the reasons, all from the same moment."""
        with self._lock:
            return self.best, self.now, self.reasons

    def offer(self, plan: Plan, solution: Solution | None = None, wins_ties: bool = False) -> float:
        """Keep a plan if it is the best valid one. Return its cost: infinity if it is invalid.

        First its useless stops are taken out, and it gets the start's drivers. `solution` is the
        same plan as arrays, if at hand.
        """
        offered = self._checked(plan, solution)
        cost = offered.objective if offered.verdict.feasible else math.inf
        with self._lock:
            if math.isinf(cost):
                if self.nearest is None or _faults(offered) < _faults(self.nearest):
                    self.nearest = offered
            elif offered.cost > self.dearest * (1 + _NOISE):
                pass
            elif cost < self.cost or (wins_ties and cost <= self.cost * (1 + _NOISE)):
                self.best = offered
                self._record()
                self.last_gain = self.history[-1].seconds, self.steps
                if self.news is not None:
                    self.news.append((offered, self.history[-1]))
            elif self.best and cost == self.cost and _text(offered) < _text(self.best):
                self.best = offered  # so that a tie does not go to whichever worker was faster
        return cost

    def _checked(self, plan: Plan, solution: Solution | None) -> Checked:
        tidied, verdict = without_useless_stops(self.instance, plan)
        if self.start and verdict.feasible and verdict.cost <= self.cost * (1 + _NOISE):
            tidied, verdict = self._steadied(self.start, tidied, verdict)
        if self.further_faults and verdict.feasible:
            verdict = replace(verdict, violations=self.further_faults(tidied))
        if tidied is not plan:
            solution = None
        charges = {}
        if self.objective and (self.terms or verdict.cost <= self.cost * (1 + _NOISE)):
            solution = solution or to_solution(self.objective.instance, tidied)
            charges = self.objective.charges(tidied, solution) if verdict.feasible else {}
        return Checked(tidied, verdict, solution, charges)

    def _steadied(self, start: Plan, plan: Plan, verdict: Verdict) -> tuple[Plan, Verdict]:
        has_own_cost = any(term.is_cost for term in self.terms)
        steady = with_usual_drivers(self.instance, start, plan, has_own_cost)
        own = verdict if steady is plan else check(self.instance, steady)
        is_as_good = own.feasible and own.cost <= verdict.cost * (1 + _NOISE)
        return (steady, own) if is_as_good else (plan, verdict)

    def note(self, *notes: Notice) -> None:
        """Add some notes for the user, each only once."""
        with self._lock:
            self.notes += [note for note in notes if note not in self.notes]

    def count_steps(self, steps: float) -> None:
        """Add steps that belong to none of the search's moves."""
        with self._lock:
            self.steps += steps

    def count(self, tally: Sequence[tuple[int, int, int]]) -> None:
        """Add each move's steps, those that were accepted, and its search's new bests."""
        with self._lock:
            rows = zip_longest(self._tally, tally, fillvalue=(0, 0, 0))
            self._tally = [tuple(map(operator.add, *pair)) for pair in rows]
            self.steps += sum(row[0] for row in tally)

    @property
    def operators(self) -> tuple[OperatorUse, ...]:
        rows = zip(self.moves, self._tally, strict=False)
        return tuple(OperatorUse(name, *row) for name, row in rows)

    def standing(self, workers: int) -> Standing:
        now, (seconds, steps) = self.now.plus(self.offset), self.last_gain
        idle = now.seconds - seconds, (self.steps - steps) / workers
        return Standing(now.seconds, self.steps / workers, now.cost, now.gap, *idle)

    def prove(self, bound: float) -> None:
        """Record a proof that no plan costs less than `bound`."""
        with self._lock:
            if not self.takes_proofs or not all(term.is_lack for term in self.terms):
                return
            if math.isfinite(bound) and (self._bound is None or bound > self._bound):
                self._bound = max(bound, 0.0)
                self._record()

    def prove_infeasible(self, reasons: Iterable[str]) -> None:
        """Record a proof that there is no plan, with at least one sentence on why."""
        with self._lock:
            if self.takes_proofs:
                self.reasons = tuple(reasons)
                self._record()

    def refute(self, claim: str) -> None:
        """Drop every proof, and take no more, since a valid plan contradicts a `claim`."""
        self.note(REFUTED)
        with self._lock:
            self._bound, self.reasons = None, ()
            self.history = [point._replace(bound=None) for point in self.history]
        warn(Notice(REFUTED.code, f"{REFUTES} {claim}"), 2, RuntimeWarning)

    def _record(self) -> None:
        self.history.append(self.now)
        if self.best and self.reasons:
            self.refute(f"the proof that there is none: {' '.join(self.reasons)}")
        elif self._bound is not None and is_refuted(self._bound, self.cost):
            self.refute(f"a bound of {self._bound}, since it costs {self.cost}")


class ProofsOnly(Ledger):
    """Keeps its plans to itself, and passes its proofs on to another ledger."""

    def __init__(self, other: Ledger) -> None:
        cost_alone = other.objective and Objective(other.objective.instance)
        super().__init__(other.instance, other.started, other.asked_gap, cost_alone, other.offset)
        self._other, self.notes = other, other.notes

    def prove(self, bound: float) -> None:
        super().prove(bound)
        self._other.prove(bound)

    def prove_infeasible(self, reasons: Iterable[str]) -> None:
        super().prove_infeasible(reasons)
        self._other.prove_infeasible(self.reasons)

    def refute(self, claim: str) -> None:
        self._bound, self.reasons = None, ()
        self._other.refute(claim)


def _faults(checked: Checked) -> tuple[int, float]:
    violations = checked.verdict.violations
    return len(violations), sum(violation.amount for violation in violations)


def _text(checked: Checked) -> str:
    return checked.plan.model_dump_json()
