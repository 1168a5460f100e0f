"""Schedules of set-ups that are worth a search. My has many near ties, so it offers several."""

from bisect import insort
from collections.abc import Callable, Iterator
from itertools import chain

import numpy as np

from matheur.kernels.model.problem import Flags, Ints
from matheur.kernels.network import Network
from matheur.kernels.visit_costs import guessed_costs
from matheur.lp.highs import Effort
from matheur.lp.lot_sizing import LotPlan, LotSizing, dispatch_costs
from matheur.methods.base.run import RoutingRun

_STEPS_PER_PRICE = 25  # an LP, in ruin-and-recreate steps
_POOLS = 4  # more rank no better, and are slower
_LONGEST_SHIFT = 5  # set-ups in a row that move together


def lot_sizing(run: RoutingRun) -> LotSizing:
    covers = "lot-cover" not in run.options.without
    return LotSizing(run.network, dispatch_costs(run.problem), covers=covers)


def lot_sizing_with_visits(network: Network, pools: int, plants: Ints | None = None) -> LotSizing:
    """Return the slower LP for pricing schedules, in which pools also pay for their visits."""
    visit_costs = guessed_costs(network.distance, network.problem.fleet.cost_per_distance)
    visit_costs = visit_costs[: network.problem.shape[0]]  # without the other plants
    return LotSizing(
        network,
        dispatch_costs(network.problem),
        visit_costs,
        covers=False,
        most_pools=pools,
        plants=plants,
    )


def best_schedule(
    run: RoutingRun, model: LotSizing, share: float, start: Flags | None = None
) -> LotPlan | None:
    """Solve My in a share of the budget, and in ever more of it until there is a schedule."""
    while True:
        effort = run.budget.take(share).effort(gap=1e-3, seed=run.seed())
        schedule, solved = model.choose(effort, start)
        if schedule or solved or share == 1 or run.budget.called_off():
            return schedule
        share = min(3 * share, 1.0)


def open_schedule(network: Network, effort: Effort) -> LotPlan | None:
    """Return My's lots for one output when every set-up is there to use."""
    model = LotSizing(network, dispatch_costs(network.problem), covers=False)
    return model.price(network.problem.line.runs[None], effort)


def ranked_schedules(run: RoutingRun, known: Flags, wanted: int, spread: float) -> list[LotPlan]:
    """Return the best schedules for one output."""
    model, runs = lot_sizing_with_visits(run.network, _POOLS), run.problem.line.runs

    def price(setups: Ints) -> tuple[LotPlan, Ints] | None:
        schedule = model.price(setups[None] > 0, run.budget.effort())
        return schedule and (schedule, (schedule.made[0] > 1e-6).astype(np.int64))

    seeds = (setups[0].astype(np.int64) for setups in chain([known], _even_schedules(run.network)))
    return walk(run, seeds, price, lambda row: neighbours_of_a_row(row, runs), wanted, spread)


def walk(
    run: RoutingRun,
    seeds: Iterator[Ints],
    price: Callable[[Ints], tuple[LotPlan, Ints] | None],
    neighbours: Callable[[Ints], Iterator[Ints]],
    wanted: int,
    spread: float,
) -> list[LotPlan]:
    """Return the best schedules, and none that costs `spread` more than the best.

    A walk over My's LP finds the MIP's optimum sooner than the MIP does, and its near ties too. It
    always prices the next neighbour of the cheapest schedule that has one left. `price` also
    returns the part of a schedule that is used.
    """
    seen, found = set[bytes](), list[tuple[LotPlan, Iterator[Ints]]]()

    def close() -> list[tuple[LotPlan, Iterator[Ints]]]:
        return [entry for entry in found if entry[0].cost <= found[0][0].cost + spread]

    while not run.budget.exhausted:
        offers = chain(seeds, *(others for _, others in close()[: max(wanted, 3)]))
        if (offer := next((s for s in offers if s.tobytes() not in seen), None)) is None:
            break
        seen.add(offer.tobytes())
        run.budget.spend(_STEPS_PER_PRICE * len(run.problem.plants))
        if priced := price(offer):
            schedule, used = priced
            if np.array_equal(used, offer):
                insort(found, (schedule, neighbours(offer)), key=lambda entry: entry[0].cost)
            else:
                seeds = chain([used], seeds)
    return [schedule for schedule, _ in close()[:wanted]]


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


def neighbours_of_a_row(counts: Ints, most: Ints | Flags) -> Iterator[Ints]:
    """Yield set-ups or trucks [period] with some in a row shifted, or one dropped or added."""
    periods = np.flatnonzero(most)
    on = np.repeat(np.arange(len(periods)), counts[periods])

    def schedule(places: Ints) -> Ints:
        within = places[(places >= 0) & (places < len(periods))]
        return np.minimum(np.bincount(periods[within], minlength=len(most)), most)

    order = np.arange(len(on))
    for length in range(1, _LONGEST_SHIFT + 1):
        for first in range(len(on) - length + 1):
            shifted = (order >= first) & (order < first + length)
            yield schedule(on + shifted)
            yield schedule(on - shifted)
    for place in order:
        yield schedule(on[order != place])
    for place in np.flatnonzero(counts[periods] < most[periods]):
        yield schedule(np.append(on, place))
