"""What the checker finds, and the tolerances that it allows."""

import math
from collections import defaultdict
from dataclasses import dataclass, field

from matheur.plan import Costs, Plan


@dataclass(frozen=True)
class Violation:
    """A broken rule: where, when, and by how much."""

    rule: str
    site: str | None
    period: int
    amount: float
    message: str

    def __str__(self) -> str:
        return f"period {self.period}: {self.message}"


@dataclass(frozen=True)
class Verdict:
    """A plan's recomputed costs and broken rules.

    `stock[site, item]` is the stock at the end of each period. The plant's is in `plant_stock`,
    by item, and an assembled product's in `product_stock`.
    """

    costs: Costs
    violations: tuple[Violation, ...]
    stock: dict[tuple[str, str], list[float]] = field(repr=False)
    plant_stock: dict[str, list[float]] = field(repr=False)
    product_stock: list[float] = field(repr=False)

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

    def __init__(self) -> None:
        self.costs: defaultdict[str, float] = defaultdict(float)
        self.violations: list[Violation] = []
        self.stock: dict[tuple[str, str], list[float]] = {}
        self.plant_stock: dict[str, list[float]] = {}
        self.product_stock: list[float] = []

    def broken(self, rule: str, site: str | None, period: int, amount: float, message: str) -> None:
        self.violations.append(Violation(rule, site, period, amount, message))

    def at_most(
        self, rule: str, site: str | None, period: int, what: str, value: float, limit: float | None
    ) -> None:
        """Require that `value`, described by `what`, is within a limit, if there is one."""
        if limit is not None and value > limit + limit_tolerance(limit):
            excess = value - limit
            message = f"{what} is {value:.10g}, which is {excess:.10g} over the limit {limit:.10g}"
            self.broken(rule, site, period, excess, message)

    def at_least(
        self,
        rule: str,
        site: str,
        period: int,
        what: str,
        stock: float,
        floor: float,
        throughput: float,
    ) -> None:
        """Require that a stock, through which `throughput` passes in all, keeps its floor."""
        if stock < floor - 1e-5 - 1e-9 * throughput:
            rule, lack = rule if floor else "stock-out", floor - stock
            message = f"{what} is {stock:.10g}, which is {lack:.10g} under {floor:.10g}"
            self.broken(rule, site, period, lack, message)

    def verdict(self) -> Verdict:
        violations = tuple(sorted(self.violations, key=lambda violation: violation.period))
        costs = Costs(**self.costs)
        return Verdict(costs, violations, self.stock, self.plant_stock, self.product_stock)


def limit_tolerance(limit: float) -> float:
    return 1e-5 + 1e-6 * limit
