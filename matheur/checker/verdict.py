"""What the checker finds, and the tolerances that it allows."""

import datetime
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from matheur.plan import Costs, Plan
from matheur.wording import amount, amounts_apart

_OF_THE_TIME_OF_DAY = "window", "shift"
TRANSPORT = "distance", "time", "overtime", "vehicles", "stops", "carrier", "trucks"


@dataclass(frozen=True)
class Violation:
    """A broken rule: where, when, and by how much. It has a `date` if the instance has dates."""

    rule: str
    site: str | None
    period: int
    amount: float
    message: str
    date: datetime.date | None = field(default=None, compare=False)

    def __str__(self) -> str:
        return f"period {self.period}: {self.message}" + (f", on {self.date}" if self.date else "")


def in_a_sentence(violation: Violation) -> str:
    """Return a violation as it reads after the word "in"."""
    date = f" ({violation.date})" if violation.date else ""
    return f"period {violation.period}{date} {violation.message}"


@dataclass(frozen=True)
class Verdict:
    """A plan's recomputed costs and broken rules.

    `stock[site, item]` is the stock at the end of each period. The plants' is in
    `stock_by_plant[plant][item]`, and summed over them in `plant_stock[item]`. An assembled
    product's is in `product_stock`. `transport` splits that cost into "distance", "time",
    "overtime", "vehicles", "stops", "carrier", and "trucks" on lanes.
    """

    costs: Costs
    violations: tuple[Violation, ...]
    stock: dict[tuple[str, str], list[float]] = field(repr=False)
    plant_stock: dict[str, list[float]] = field(repr=False)
    product_stock: list[float] = field(repr=False)
    stock_by_plant: dict[str, dict[str, list[float]]] = field(default_factory=dict, repr=False)
    transport: dict[str, float] = field(default_factory=dict, repr=False)

    def confirms(self, plan: Plan) -> bool:
        """Whether a plan is valid and costs what it says, so that its status still applies."""
        same = plan.cost is not None and math.isclose(
            plan.cost, self.cost, rel_tol=1e-6, abs_tol=1e-9
        )
        return same and self.feasible

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def cost(self) -> float:
        return self.costs.total


class Audit:
    """Collects costs, stocks and violations while a plan is replayed."""

    def __init__(self, dates: Sequence[datetime.date] | None) -> None:
        self._dates = dates
        self.costs: defaultdict[str, float] = defaultdict(float)
        self._transport = dict.fromkeys(TRANSPORT, 0.0)
        self.violations: list[Violation] = []
        self.stock: dict[tuple[str, str], list[float]] = {}
        self.stock_by_plant: dict[str, dict[str, list[float]]] = {}
        self.product_stock: list[float] = []

    def charge(self, **parts: float) -> None:
        """Add some parts of the cost of transport."""
        self.costs["transport"] += sum(parts.values())
        for name, cost in parts.items():
            self._transport[name] += cost

    def broken(self, rule: str, site: str | None, period: int, amount: float, message: str) -> None:
        date = self._dates[period - 1] if self._dates else None
        self.violations.append(Violation(rule, site, period, amount, message, date))

    def at_most(
        self, rule: str, site: str | None, period: int, what: str, value: float, limit: float | None
    ) -> None:
        """Require that `value`, described by `what`, is within a limit, if there is one."""
        if limit is not None and value > limit + tolerance_of(rule, limit):
            excess, (found, most) = value - limit, amounts_apart(value, limit)
            message = f"{what} is {found}, which is {amount(excess)} over the limit {most}"
            self.broken(rule, site, period, excess, message)

    def verdict(self) -> Verdict:
        violations = tuple(sorted(self.violations, key=lambda violation: violation.period))
        plants, total = self.stock_by_plant, dict[str, list[float]]()
        for item in next(iter(plants.values()), ()):
            by_period = zip(*(stock[item] for stock in plants.values()), strict=True)
            total[item] = [sum(levels) for levels in by_period]
        stocks = self.stock, total, self.product_stock, plants
        return Verdict(Costs(**self.costs), violations, *stocks, self._transport)


def limit_tolerance(limit: float) -> float:
    return 1e-5 + 1e-6 * limit


def tolerance_of(rule: str, limit: float) -> float:
    """Return by how much a rule's limit may be passed. A timestamp is large, but no less exact."""
    most = 1e-5 + 0.1 if rule in _OF_THE_TIME_OF_DAY else math.inf
    return min(limit_tolerance(limit), most)
