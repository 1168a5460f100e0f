"""Schedules of set-ups that are worth a search. My has many near ties, so it offers several."""

from collections.abc import Iterator

import numpy as np

from matheur.kernels.network import Network
from matheur.kernels.problem import Flags
from matheur.kernels.solution import needed_setups
from matheur.kernels.visit_costs import first_visit_costs
from matheur.lp.lot_sizing import LotSizing, Schedule, dispatch_costs
from matheur.methods.run import RoutingRun

_FEW_PERIODS = 8  # so few that walking through the schedules beats the MIP
_STEPS_PER_PRICE = 50  # an LP, in ruin-and-recreate steps


def lot_sizing(run: RoutingRun, network: Network, with_visits: bool = False) -> LotSizing:
    visit_cost = first_visit_costs(network) if with_visits else None
    covers = "lot-cover" not in run.options.without and not with_visits
    return LotSizing(network, dispatch_costs(run.problem), visit_cost, covers)


def best_schedule(run: RoutingRun, model: LotSizing, share: float) -> Schedule | None:
    """Solve My in a share of the budget, and in ever more of it until there is a schedule."""
    while True:
        part = run.budget.take(share)
        effort = part.effort(gap=1e-3, seed=run.seed())
        schedule, ended = model.choose(effort)
        if schedule or ended or share == 1 or run.budget.called_off():
            return schedule
        share = min(3 * share, 1.0)


def ranked_schedules(
    run: RoutingRun, network: Network, known: list[Flags], wanted: int
) -> list[Schedule]:
    """Walk from known schedules to their neighbours, the cheapest first, and return the best.

    They are priced by an LP that also counts visits, which would be too slow in the MIP.
    """
    model, runs = lot_sizing(run, network, with_visits=True), run.problem.line.runs
    seen: set[bytes] = set()
    priced: list[Schedule] = []

    def price(setups: Flags) -> None:
        if setups.tobytes() not in seen and not run.budget.exhausted:
            seen.add(setups.tobytes())
            run.budget.spend(_STEPS_PER_PRICE)
            schedule = model.price(setups, run.budget.effort())
            if schedule is None:
                return
            needed = needed_setups(run.problem, schedule.made * (schedule.made > 1e-6))
            if np.array_equal(needed, setups):
                priced.append(schedule)
            else:
                price(needed)

    for setups in known:
        price(setups)
    expanded: set[bytes] = set()
    while not run.budget.exhausted:
        priced.sort(key=lambda schedule: schedule.cost)
        fresh = (s.setups for s in priced[:wanted] if s.setups.tobytes() not in expanded)
        if (centre := next(fresh, None)) is None:
            break
        expanded.add(centre.tobytes())
        for neighbour in _neighbours(centre, runs):
            price(neighbour)
    return sorted(priced, key=lambda schedule: schedule.cost)[:wanted]


def needs_the_mip(run: RoutingRun) -> bool:
    line = run.problem.line
    return len(line.setup_cost) > 1 or line.runs.sum() > _FEW_PERIODS


def _neighbours(setups: Flags, runs: Flags) -> Iterator[Flags]:
    """Yield a one-output schedule with a set-up dropped, some in a row shifted, or one added."""
    periods, on = np.flatnonzero(runs), np.flatnonzero(setups[0, runs])

    def schedule(places: np.ndarray) -> Flags:
        return np.isin(
            np.arange(len(runs)), periods[places[(places >= 0) & (places < len(periods))]]
        )[None]

    for place in on:
        yield schedule(on[on != place])
    for length in range(1, min(len(on), 6) + 1):
        for first in range(len(on) - length + 1):
            moved = (np.arange(len(on)) >= first) & (np.arange(len(on)) < first + length)
            yield schedule(on + moved)
            yield schedule(on - moved)
    for place in np.setdiff1d(np.arange(len(periods)), on):
        yield schedule(np.append(on, place))
