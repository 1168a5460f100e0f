"""What a report or a plot is about."""

from dataclasses import dataclass

from matheur.checker import check
from matheur.checker.verdict import Verdict
from matheur.errors import InputError
from matheur.instance import AnyInstance
from matheur.plan import Plan
from matheur.result import Progress, Result

Source = Result | tuple[AnyInstance, Plan]


@dataclass(frozen=True)
class Subject:
    """A plan, with the checker's verdict on it and, straight from a solve, the result."""

    instance: AnyInstance
    plan: Plan
    verdict: Verdict
    result: Result | None

    @property
    def labels(self) -> list[str]:
        """A short name for each period."""
        if self.instance.dates:
            return [f"{date.day} {date:%b}" for date in self.instance.dates]
        return [str(period) for period in range(1, self.instance.periods + 1)]

    def period_name(self, period: int) -> str:
        date = self.instance.dates[period - 1] if self.instance.dates else None
        return f"Period {period}" + (f", {date:%a} {date.day} {date:%b %Y}" if date else "")

    @property
    def is_as_stated(self) -> bool:
        return self.verdict.confirms(self.plan)

    @property
    def gap(self) -> float | None:
        return Progress(0.0, self.verdict.cost, self.plan.bound).gap if self.is_as_stated else None


def subject_of(source: Source) -> Subject:
    match source:
        case Result(instance=instance, as_written=plan):
            return Subject(instance, plan, check(instance, plan), source)
        case (instance, Plan() as plan) if isinstance(instance, AnyInstance):
            return Subject(instance, plan, check(instance, plan), None)
    raise InputError(f"expected a result, or a pair (instance, plan), not {source!r:.60}")
