"""Schedules of set-ups that are worth a search. My has many near ties, so it offers several."""

from collections.abc import Iterable, Iterator
from itertools import chain, pairwise, zip_longest

import numpy as np

from matheur.kernels.model.problem import Flags, Ints, Problem
from matheur.kernels.network import Network
from matheur.kernels.visit_costs import detour_costs, visit_task
from matheur.lp.highs import Effort
from matheur.lp.lot_sizing import MOST_POOLS, LotSizing, Schedule, dispatch_costs
from matheur.methods.base.budget import Budget
from matheur.methods.base.run import RoutingRun

_STEPS_PER_ROUGH_PRICE, _STEPS_PER_PRICE = 10, 100  # an LP, in ruin-and-recreate steps
_SHORTLIST = 12  # that the first walk hands to the second, at least
_LONGEST_SHIFT = 5  # set-ups in a row that move together


def lot_sizing(run: RoutingRun) -> LotSizing:
    covers = "lot-cover" not in run.options.without
    return LotSizing(run.network, dispatch_costs(run.problem), covers=covers)


def lot_sizing_with_visits(network: Network, pools: int = MOST_POOLS) -> LotSizing:
    """Return the slower LP for pricing schedules, in which pools also pay for their visits."""
    visit_costs = detour_costs(visit_task(network))[:, 0]
    return LotSizing(
        network, dispatch_costs(network.problem), visit_costs, covers=False, most_pools=pools
    )


def best_schedule(
    run: RoutingRun, model: LotSizing, share: float, start: Flags | None = None
) -> Schedule | None:
    """Solve My in a share of the budget, and in ever more of it until there is a schedule."""
    while True:
        effort = run.budget.take(share).effort(gap=1e-3, seed=run.seed())
        schedule, solved = model.choose(effort, start)
        if schedule or solved or share == 1 or run.budget.called_off():
            return schedule
        share = min(3 * share, 1.0)


def open_schedule(network: Network, effort: Effort) -> Schedule | None:
    """Return My's lots for one output when every set-up is there to use."""
    model = LotSizing(network, dispatch_costs(network.problem), covers=False)
    return model.price(network.problem.line.runs[None], effort)


def ranked_schedules(run: RoutingRun, known: Flags, wanted: int, spread: float) -> list[Schedule]:
    """Return the best schedules for one output, by walking over My's LP.

    That finds the MIP's optimum sooner than the MIP does, and its near ties too. A second, slower
    LP also counts visits. Neither ranks well on all instances, so they take turns in the list.
    Each leaves out what it prices more than `spread` above its best.
    """
    network, costs, runs = run.network, dispatch_costs(run.problem), run.problem.line.runs
    seeds = [known, *_even_schedules(network)]
    budget = run.budget.take(0.4)
    rough = _Walk(LotSizing(network, costs, covers=False), runs, budget, _STEPS_PER_ROUGH_PRICE)
    first = rough.walk(seeds, max(wanted, _SHORTLIST))
    run.budget.give_back(budget)
    fine = _Walk(lot_sizing_with_visits(network), runs, run.budget, _STEPS_PER_PRICE)
    second = fine.walk([*(schedule.setups for schedule in first), *seeds[1:6]], wanted)
    close = ([s for s in found if s.cost <= found[0].cost + spread] for found in (second, first))
    in_turns = filter(None, chain.from_iterable(zip_longest(*close)))
    return list({schedule.setups.tobytes(): schedule for schedule in in_turns}.values())[:wanted]


def brought_forward(problem: Problem, setups: Flags, plants: Flags) -> Flags:
    """Return set-ups with those of some plants one running period earlier, where that is free.

    The set-ups of a period move together, so that they still fit the line.
    """
    earlier = setups.reshape(len(plants), -1, setups.shape[1]).copy()
    for plant in np.flatnonzero(plants):
        own = earlier[plant]
        for before, period in pairwise(np.flatnonzero(problem.lines[plant].runs)):
            if not own[:, before].any():
                own[:, before], own[:, period] = own[:, period], False
    return earlier.reshape(setups.shape)


class _Walk:
    """Prices schedules, and then the neighbours of the best, the cheapest first."""

    def __init__(self, model: LotSizing, runs: Flags, budget: Budget, steps: int) -> None:
        self._model, self._runs, self._budget, self._steps = model, runs, budget, steps
        self._seen: set[bytes] = set()
        self._priced: list[Schedule] = []

    def walk(self, seeds: Iterable[Flags], wanted: int) -> list[Schedule]:
        self._price_all(seeds)
        expanded: set[bytes] = set()
        while not self._budget.exhausted:
            leading = self._priced[: max(wanted, 3)]
            fresh = (s.setups for s in leading if s.setups.tobytes() not in expanded)
            if (centre := next(fresh, None)) is None:
                break
            if not self._price_all(_neighbours(centre, self._runs), until_under=leading[0].cost):
                expanded.add(centre.tobytes())
        return self._priced[:wanted]

    def _price_all(self, candidates: Iterable[Flags], until_under: float = -np.inf) -> bool:
        """Return whether it stopped early, at a schedule that costs less than `until_under`."""
        for setups in candidates:
            if self._budget.exhausted:
                break
            self._price(setups)
            self._priced.sort(key=lambda schedule: schedule.cost)
            if self._priced and self._priced[0].cost < until_under:
                return True
        return False

    def _price(self, setups: Flags) -> None:
        if setups.tobytes() in self._seen:
            return
        self._seen.add(setups.tobytes())
        self._budget.spend(self._steps)
        if schedule := self._model.price(setups, self._budget.effort()):
            if np.array_equal(used := schedule.made > 1e-6, setups):
                self._priced.append(schedule)
            else:
                self._price(used)


def _even_schedules(network: Network) -> Iterator[Flags]:
    """Yield schedules whose lots are equally large, the likeliest number of lots first."""
    problem, line = network.problem, network.problem.line
    if product := problem.product:
        lacking, holding = np.cumsum(product.demand) - product.initial, product.holding_cost
    else:
        lacking = network.stocks.bounds["floor"].sum(axis=0)[:, 0] - network.stocks.free_stock[0, 0]
        holding = problem.plant.holding_cost[0]
    lacking, periods = np.maximum.accumulate(lacking.clip(0)), np.flatnonzero(line.runs)
    periods = periods[line.capacity[periods] > 0] if line.capacity.any() else periods
    economic = np.sqrt(holding * lacking[-1] * len(lacking) / (2 * line.setup_cost[0]))
    counts = np.unique(np.geomspace(1, len(periods), 30).round().astype(int))
    for count in sorted(counts, key=lambda count: abs(np.log(count / max(economic, 1)))):
        due = np.searchsorted(lacking, lacking[-1] * np.arange(count) / count, side="right")
        latest = np.searchsorted(periods, due - line.lead_time, side="right") - 1
        yield np.isin(np.arange(len(lacking)), periods[latest.clip(0)])[None]


def _neighbours(setups: Flags, runs: Flags) -> Iterator[Flags]:
    """Yield a schedule with some set-ups in a row shifted, or one dropped or added."""
    periods, on = np.flatnonzero(runs), np.flatnonzero(setups[0, runs])

    def schedule(places: Ints) -> Flags:
        within = places[(places >= 0) & (places < len(periods))]
        return np.isin(np.arange(len(runs)), periods[within])[None]

    order = np.arange(len(on))
    for length in range(1, _LONGEST_SHIFT + 1):
        for first in range(len(on) - length + 1):
            shifted = (order >= first) & (order < first + length)
            yield schedule(on + shifted)
            yield schedule(on - shifted)
    for place in on:
        yield schedule(on[on != place])
    for place in np.setdiff1d(np.arange(len(periods)), on):
        yield schedule(np.append(on, place))
