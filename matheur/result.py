"""What a solve returns."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from matheur.changes import Changes
from matheur.formats import PathLike, write_plan
from matheur.formats.vrplib.rounding import said_of_rounding
from matheur.instance import AnyInstance
from matheur.instance.slips import input_warnings
from matheur.notices import Notice
from matheur.options import Options
from matheur.partial import PartialPlan
from matheur.plan import Costs, Plan, Status

OPTIMAL_GAP = 0.01  # percent
_PROOF_TOLERANCE = 1e-6  # relative


def is_refuted(bound: float, cost: float) -> bool:
    """Whether a bound is above a valid plan's cost by more than rounding."""
    return bound > cost * (1 + _PROOF_TOLERANCE) + 1e-9


class Progress(NamedTuple):
    """The best cost (infinite before the first plan) and proven bound at one moment."""

    seconds: float
    cost: float
    bound: float | None

    @property
    def gap(self) -> float | None:
        """100 x (cost - bound) / cost, if there are both."""
        if self.bound is None or math.isinf(self.cost):
            return None
        return 100 * (self.cost - self.bound) / self.cost if self.cost > self.bound else 0.0

    @property
    def status(self) -> Status:
        """That of a plan at this cost."""
        return "optimal" if self.gap is not None and self.gap <= OPTIMAL_GAP else "feasible"

    def plus(self, offset: float) -> "Progress":
        """Return the progress where every plan costs a constant more."""
        bound = None if self.bound is None else max(self.bound + offset, 0.0)
        return Progress(self.seconds, self.cost + offset, bound)

    def stated_in(self, plan: Plan, costs: Costs, frozen: int = 0) -> Plan:
        """Return a valid plan with this status, cost and bound, in place of what it claimed."""
        stated: dict[str, Any] = {"status": self.status, "cost": self.cost, "bound": self.bound}
        stated |= {"costs": costs, "reasons": (), "notes": (), "frozen": frozen, "look_ahead": None}
        return plan.model_copy(update=stated)


class OperatorUse(NamedTuple):
    """How often a kind of step was tried, was accepted, and gave its search a new best."""

    name: str
    tried: int
    accepted: int
    improved: int


class Comparison(NamedTuple):
    """What a valid start costs, and what the search charges it and the plan for lacking stock.

    With a look-ahead, the start is carried on through the added periods, and all are counted.
    """

    start_cost: float
    start_risk: float
    risk: float


@dataclass(frozen=True)
class Recipe:
    """What it takes to solve an instance again in the same way.

    Attributes:
        arguments: The keyword arguments of `solve`, with the limit and workers that it chose.
        parts: The names of the parts that were swapped, which must be given again.
        versions: Of matheur, Python and the libraries that compute.
    """

    arguments: dict[str, Any]
    parts: tuple[str, ...]
    versions: dict[str, str]

    @property
    def repeats_exactly(self) -> bool:
        """Whether the run had no time limit, so that no decision of matheur's read the clock."""
        return self.arguments["time_limit"] is None


@dataclass(frozen=True)
class Result:
    """The outcome of `solve`. Without a plan, `plan` is None and `cost` is infinite.

    `route_cost` is None unless the solve had that part. It is then how much of `cost` is the
    part's own, and the plan states the rest, which the checker can recompute.

    `changes` says how the plan differs from the start, if there are both. `comparison` says what
    the start costs, if it is valid.

    Without a plan, `nearest` is the one found that breaks the fewest rules, and `partial` is one
    that only leaves demand unserved. Either may be None.

    `ahead` is None unless the solve looked ahead. It is then the result for the longer instance,
    and it alone has that one's bound, gap and history.
    """

    status: Status
    cost: float
    bound: float | None
    ended_by: str
    seconds: float
    reasons: tuple[str, ...]
    notes: tuple[Notice, ...]
    plan: Plan | None = field(repr=False)
    history: tuple[Progress, ...] = field(repr=False)
    instance: AnyInstance = field(repr=False)
    options: Options = field(repr=False)
    operators: tuple[OperatorUse, ...] = field(default=(), repr=False)
    recipe: Recipe | None = field(default=None, repr=False)
    route_cost: float | None = field(default=None, repr=False)
    changes: Changes | None = field(default=None, repr=False)
    nearest: Plan | None = field(default=None, repr=False)
    partial: PartialPlan | None = field(default=None, repr=False)
    ahead: "Result | None" = field(default=None, repr=False)
    comparison: Comparison | None = field(default=None, repr=False)

    @property
    def gap(self) -> float | None:
        """The proven gap in percent, if there are a plan and a bound."""
        return Progress(self.seconds, self.cost, self.bound).gap

    def write(self, path: PathLike, *, force: bool = False) -> None:
        """Write the plan, or without one the status and reasons, in the extension's format.

        An earlier plan is replaced, but any other file only with `force`. Without a plan, the
        earlier one is kept beside it, with ".last-good" in its name.
        """
        write_plan(self.as_written, self.instance, path, self.seconds, force=force)

    def summary(self) -> dict[str, Any]:
        """Return the plain values that `matheur solve --json` prints."""
        ahead, partial = self.ahead if self.plan else None, self.partial
        return self._proven() | {
            "look_ahead": ahead and ahead._proven(),
            "route_cost": self.route_cost,
            "start_cost": self.comparison and self.comparison.start_cost,
            "changes": self.changes and _plain(self.changes),
            "reasons": list(self.reasons),
            "unserved": partial and [entry._asdict() for entry in partial.unserved],
            "unserved_orders": partial and list(partial.orders),
            "ended_by": self.ended_by,
            "seconds": self.seconds,
            "notes": [note.as_dict() for note in (*said_of_rounding(self.instance), *self.notes)],
            "warnings": [warning.as_dict() for warning in input_warnings(self.instance)],
        }

    def _proven(self) -> dict[str, Any]:
        """Return the figures of one horizon."""
        return {
            "status": self.status,
            "periods": self.instance.periods,
            "cost": self.cost if self.plan else None,
            "costs": dict((self.plan and self.plan.costs) or ()),
            "bound": self.bound,
            "gap": self.gap,
        }

    @property
    def as_written(self) -> Plan:
        """The plan with its notes. Without one, an empty plan holds the status and reasons too."""
        plan = self.plan or Plan(status=self.status, bound=self.bound, reasons=self.reasons)
        return plan.model_copy(update={"notes": self.notes})

    @property
    def said_of_changes(self) -> list[str]:
        """The summary's sentences on how the plan differs from the start."""
        if self.changes is None:
            return []
        said = [*self._said_of_the_start(self.changes.cost or 0.0), str(self.changes)]
        if self.changes.cost is not None:
            said.append(
                f"The changes are charged {money(self.changes.cost)}, which is no part of the cost."
                " The search weighed both, so there is no bound."
            )
        return said

    def _said_of_the_start(self, changes: float) -> list[str]:
        if self.comparison is None:
            return []
        (start, start_risk, risk), cost = self.comparison, (self.ahead or self).cost
        subject = "Carried on through the look-ahead, the start" if self.ahead else "The start"
        said = f"{subject} costs {money(start)}, and this plan {money(cost)}."
        if cost > start * (1 + 1e-9):
            said += (
                " But the start lacks reserves: with the cost of that risk it comes to"
                f" {money(start + start_risk)}, and this plan to {money(cost + changes + risk)}."
            )
        return [said]

    def _figures(self, indent: str = "") -> list[tuple[str, str]]:
        """Return the rows that stand beside the cost of the periods that were solved."""
        costs = {"start": self.comparison and self.comparison.start_cost, "bound": self.bound}
        rows = [(indent + name, money(cost)) for name, cost in costs.items() if cost is not None]
        return rows if self.gap is None else [*rows, (f"{indent}gap", f"{self.gap:.2f}%")]

    def __str__(self) -> str:
        rows: list[tuple[str, str]] = [("status", self.status)]
        if self.ahead and self.plan:
            rows += [("with look-ahead", money(self.ahead.cost)), *self.ahead._figures("  ")]
        if self.plan and self.plan.costs:
            rows.append(("cost", money(self.cost)))
            rows += [(f"  {name}", money(amount)) for name, amount in self.plan.costs if amount]
        if self.route_cost is not None:
            rows.append(("  route_cost", money(self.route_cost)))
        rows += [] if self.ahead else self._figures()
        width, left = max(len(text) for _, text in rows), 17 if self.ahead else 14
        lines = [f"{name:<{left}}{text:>{width}}" for name, text in rows]
        if self.status == "unknown":
            lines.append("No plan was found within the limit. One may still exist.")
        if self.route_cost is not None:
            lines.append("The cost includes your own cost on routes, so there is no bound.")
        lines += said_of_rounding(self.instance)
        lines += [*self.said_of_changes, *self.reasons, *self.notes]
        lines += [str(self.partial)] if self.partial else []
        return "\n".join([*lines, f"Ended by {self.ended_by} after {self.seconds:.1f} s."])


def _plain(changes: Changes) -> dict[str, Any]:
    visits = "kept", "added", "dropped", "other_vehicle", "other_quantity", "other_order"
    listed = {key: [visit._asdict() for visit in getattr(changes, key)] for key in visits}
    return listed | {"lots": changes.lots, "cost": changes.cost}


def money(amount: float, thousands: str = "") -> str:
    """Spell a cost with two decimals or, below 1, four digits. `thousands` may be ","."""
    return f"{amount:{thousands}.2f}" if amount >= 1 or amount == 0 else f"{amount:.4g}"
