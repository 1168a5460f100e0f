"""Drives a search through a budget, in batches of steps."""

import math
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

from matheur.kernels.driver.annealer import Annealer
from matheur.methods.base.budget import Budget

_BATCH_SECONDS = 0.02  # kernels cannot be interrupted, so they run this long at a time
_BATCHES = 50  # in a budget, at least, so that the temperature falls smoothly
_MOST_STEPS = 2000  # in a batch
_REPAIR_STEPS = 100
_SOARING_STEPS, _THAWING_STEPS = 2000, 40_000
_PATIENT_STEPS, _LEAST_GAIN = 600, 0.8  # in which the breaches must fall to this share

Tally = Sequence[tuple[int, int, int]]
Count = Callable[[Tally], None]


class Cooling(NamedTuple):
    """A geometric fall in temperature, in multiples of the cost of driving to a neighbour."""

    start: float
    end: float

    def at(self, share: float) -> float:
        return float(self.start * (self.end / self.start) ** share)

    def between(self, first: float, last: float) -> "Cooling":
        return Cooling(self.at(first), self.at(last))


_THAW = Cooling(10.0, 1.0)


def cool(budget: Budget, search: Annealer, cooling: Cooling, count: Count | None = None) -> int:
    """Spend a budget on a search, and hand `count` the tally of each batch. Return the steps."""
    seconds = min(_BATCH_SECONDS, max(budget.seconds_left / _BATCHES, 0.002))
    most = int(min(max(budget.steps_left / _BATCHES, 50), _MOST_STEPS))
    steps, made = 20 if budget.timed else most, 0
    while search.can_run and not budget.exhausted:
        began, steps = time.monotonic(), int(min(steps, budget.steps_left + 1))
        search.run(steps, cooling.at(budget.used))
        budget.spend(steps)
        made += steps
        if budget.timed:
            pace = steps / max(time.monotonic() - began, 1e-6)
            steps = int(min(max(pace * seconds, 5), 4 * steps, most))
        if count:
            count(search.take_tally())
    return made


def repair_draft(budget: Budget, search: Annealer, count: Count | None = None) -> None:
    """Search until no rule is broken, or the budget is spent.

    Soaring prices mend most drafts at once. At such prices any new set-up would seem cheap, so the
    set-ups stay as long as the draft gains without. Where soaring prices stop gaining they have
    frozen the search. Shorter routes then mend long days and missing roads, so it is thawed for a
    while, at prices that are just prohibitive. They do not mend a clash of windows, so with those,
    visits are left out until they find a place.
    """

    def is_open() -> bool:
        return search.can_run and math.isinf(search.best_cost) and not budget.exhausted

    def search_for(steps: int, repair: bool = True) -> None:
        for made in range(0, steps, _REPAIR_STEPS):
            if not is_open():
                return
            search.run(_REPAIR_STEPS, _THAW.end if repair else _THAW.at(made / steps), repair)
            budget.spend(_REPAIR_STEPS)
            if count:
                count(search.take_tally())

    if search.changes_setups:
        nearest, search.keeps_setups = math.inf, True
        while is_open() and search.breach < _LEAST_GAIN * nearest:
            nearest = search.breach
            search_for(_PATIENT_STEPS + len(search.network.roads.sites))
        search.keeps_setups = False
    stalled_draft = search.start
    while is_open():
        before = search.broken_count
        search_for(_SOARING_STEPS)
        if search.broken_count < before or search.leaves_out or not is_open():
            continue
        if search.network.rules.windows:
            stalled_draft, search.leaves_out = search.solution(), True
        else:
            search.forbid_breaches()
            search_for(_THAWING_STEPS, repair=False)
    if search.leaves_out:
        search.leaves_out = False
        if math.isinf(search.best_cost):
            search.load(stalled_draft)
