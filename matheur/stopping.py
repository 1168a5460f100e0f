"""When a solve ends. A rule is any function of the run's `Standing` that returns True to stop."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from numbers import Real
from typing import NamedTuple

from matheur.errors import InputError


class Standing(NamedTuple):
    """Where a run stands. Steps are those of the search, for each worker."""

    seconds: float
    steps: float
    cost: float  # infinite before the first plan
    gap: float | None  # proven, in percent
    idle_seconds: float  # since the last better plan
    idle_steps: float


StoppingRule = Callable[[Standing], bool]


class Rule(ABC):
    """The base of matheur's own rules, which combine with any other by `|` and `&`."""

    @abstractmethod
    def __call__(self, standing: Standing) -> bool: ...

    def __or__(self, other: StoppingRule) -> "Rule":
        return _Joined(any, (self, other))

    def __and__(self, other: StoppingRule) -> "Rule":
        return _Joined(all, (self, other))

    __ror__, __rand__ = __or__, __and__


@dataclass(frozen=True)
class _Limit(Rule):
    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if not (isinstance(value, Real) and float(value) >= 0):
                place = f"{type(self).__name__}: {field.name}"
                raise InputError(f"{place}: should be a number from 0 up, not {value!r:.60}")


@dataclass(frozen=True)
class TimeLimit(_Limit):
    """Stop after so many seconds, as `time_limit` does."""

    seconds: float

    def __call__(self, standing: Standing) -> bool:
        return standing.seconds >= self.seconds


@dataclass(frozen=True)
class WorkLimit(_Limit):
    """Stop after so many steps, as `iterations` does."""

    steps: int

    def __call__(self, standing: Standing) -> bool:
        return standing.steps >= self.steps


@dataclass(frozen=True)
class GapLimit(_Limit):
    """Stop at a proven gap, as `gap` does."""

    percent: float

    def __call__(self, standing: Standing) -> bool:
        return standing.gap is not None and standing.gap <= self.percent


@dataclass(frozen=True)
class NoImprovement(_Limit):
    """Stop once there is a plan, and no better one has come for so many seconds or steps."""

    seconds: float = math.inf
    steps: float = math.inf

    def __call__(self, standing: Standing) -> bool:
        idle = standing.idle_seconds >= self.seconds or standing.idle_steps >= self.steps
        return idle and standing.cost < math.inf


@dataclass(frozen=True)
class _Joined(Rule):
    holds: Callable[[Iterable[bool]], bool]  # any or all
    rules: tuple[StoppingRule, ...]

    def __call__(self, standing: Standing) -> bool:
        return self.holds(rule(standing) for rule in self.rules)


def alternatives(rule: StoppingRule) -> list[StoppingRule]:
    """Return the rules that each end a run by themselves."""
    if isinstance(rule, _Joined) and rule.holds is any:
        return [each for part in rule.rules for each in alternatives(part)]
    return [rule]


def watches_the_gap(rule: StoppingRule) -> bool:
    if isinstance(rule, _Joined):
        return any(map(watches_the_gap, rule.rules))
    return isinstance(rule, GapLimit)
