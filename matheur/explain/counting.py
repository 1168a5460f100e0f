"""Counts that prove an instance infeasible. Each function yields sentences, or nothing."""

from collections.abc import Iterator

import numpy as np

from matheur.explain.access import Obstacle
from matheur.explain.omissions import NO_SPEED
from matheur.explain.tally import Tally, first_faults
from matheur.instance.slips import lacks_speed
from matheur.kernels.model.problem import Flags, Floats, Product, units_in
from matheur.wording import amount, amounts_apart, counted, listed


def too_little_made(tally: Tally) -> Iterator[str]:
    """The sites need more than the plant has and can make."""
    line, need, stock = tally.line, tally.need.sum(axis=0), tally.at_plant
    runs = _usable(line.runs.astype(float), line.lead_time)
    capacity = _usable(line.capacity, line.lead_time)
    made = np.where(runs > 0, units_in(capacity, line.capacity_use[:, None]), 0.0)
    short = tally.exceeds(need, stock + made)
    for item, t in first_faults(short):
        sources = [f"can make {amount(made[item, t])}"] if line.runs.any() else []
        if stock[item, t] or not sources:
            sources.append(f"has {amount(stock[item, t])} from stock and supply")
        needed, _ = amounts_apart(need[item, t], stock[item, t] + made[item, t])
        yield (
            f"Through {tally.period(t)} the sites need {needed} of"
            f" {tally.items[item]}, and {tally.plant_name} {' and '.join(sources)}."
        )
    if short.any():
        return
    used = line.capacity_use @ np.maximum(need - stock, 0.0)
    for _, t in first_faults(tally.exceeds(used, capacity)):
        needed, there = amounts_apart(used[t], capacity[t])
        yield (
            f"Through {tally.period(t)} the items that must be made take {needed} of"
            f" production capacity, and {tally.plant_name} has {there}."
        )
    lacking = tally.exceeds(need, stock) & line.small_bucket
    for _, t in first_faults(lacking.sum(axis=0) > runs):
        lots = [
            f"{amount(need[item, t] - stock[item, t])} of {tally.items[item]}"
            for item in np.flatnonzero(lacking[:, t])
        ]
        yield (
            f"Through {tally.period(t)} the plant must make {listed(lots)}, but the line makes"
            f" one item at a time and has {counted(runs[t], 'production period')}."
        )


def _usable(per_period: Floats, lead_time: int) -> Floats:
    """Return what can have left the plant through each period."""
    return np.cumsum(np.concatenate([np.zeros(lead_time), per_period]))[: len(per_period)]


def too_little_assembled(tally: Tally, product: Product) -> Iterator[str]:
    """The product's demand needs more capacity or components than there are."""
    problem, name = tally.problem, tally.instance.made_items[0]
    need = np.maximum(np.cumsum(product.demand) - product.initial, 0.0)
    capacity = np.cumsum(problem.line.capacity)
    for _, t in first_faults(tally.exceeds(need, capacity)):
        needed, made = amounts_apart(need[t], capacity[t])
        yield (
            f"Through {tally.period(t)} demand needs {needed} of {name} beyond the stock,"
            f" and the plant can make {made}."
        )
    spare = tally.limits.ceiling
    exists, parts = tally.at_plant + np.maximum(spare, 0).sum(axis=0), product.uses[:, None] * need
    for item, t in first_faults(tally.exceeds(parts, exists)):
        needed, there = amounts_apart(parts[item, t], exists[item, t])
        yield (
            f"Through {tally.period(t)} the plant must make {amount(need[t])} of {name}, which"
            f" takes {needed} of {tally.items[item]}, and the plant and its suppliers have {there}."
        )


def too_small_a_fleet(tally: Tally) -> Iterator[str]:
    """All vehicles together carry too little."""
    problem, moved = tally.problem, tally.must_move.sum(axis=0)
    carried = np.cumsum(problem.fleet_volume)
    what = "the suppliers must be relieved of" if problem.collects else "the sites need"
    why = ", since each visit fills the site" if problem.order_up_to else ""
    for _, t in first_faults(tally.exceeds(moved, carried)):
        needed, most = amounts_apart(moved[t], carried[t])
        yield (
            f"Through {tally.period(t)} {what} {needed} {tally.load}{why}, and the fleet can"
            f" carry {most}."
        )


def too_many_large_loads(tally: Tally) -> Iterator[str]:
    """More loads than vehicles are each too large to share one."""
    problem, sites = tally.problem, tally.problem.sites
    forced = problem.size @ (sites.rate * tally.firm[:, :, None]) - sites.storage[:, None]
    first = problem.routing_period_length - 1  # until then, a stock can be above its storage
    forced[:, first] = tally.must_move[:, first]
    large = tally.exceeds(forced, problem.largest_vehicle / 2, one_site=True)
    large[[site.max_visits != 1 for site in tally.instance.sites]] = False
    vehicles = problem.fleet.routes.sum(axis=0)
    what = "route" if (problem.fleet.max_routes > 1).any() else "vehicle"
    for _, t in first_faults((large.sum(axis=0) > vehicles) & (vehicles > 0)):
        loads = [f"{amount(forced[n, t])} at {tally.site(n)}" for n in np.flatnonzero(large[:, t])]
        yield (
            f"In {tally.period(t)} there are {len(loads)} loads, of which no two fit in a vehicle"
            f" of {amount(problem.largest_vehicle[t])}, and {counted(vehicles[t], what)}:"
            f" {listed(loads)}."
        )


def too_few_visits(tally: Tally) -> Iterator[str]:
    """The visits that a site may have cannot move all that it needs."""
    most, what = np.cumsum(tally.visit, axis=1), "needs"
    if tally.problem.collects:
        what = "must be relieved of"
    was_open = np.logical_or.accumulate(tally.problem.sites.open, axis=1)
    short = tally.exceeds(tally.must_move, most, one_site=True) & ~_never_reached(tally).any(
        axis=1, keepdims=True
    )
    for site, t in first_faults(short):
        needed, moved = amounts_apart(tally.must_move[site, t], most[site, t])
        limit = f"one visit a period moves at most {moved}"
        if (visits := tally.instance.sites[site].max_visits) != 1:
            limit = f"{visits} visits a period (max_visits) move at most {moved}"
        if not tally.problem.sites.allows[site].all():
            limit += ", with the vehicles that may stop there"
        if not was_open[site, t]:
            limit = f"no vehicle can visit it by then{tally.access.why_closed(site, range(t + 1))}"
        yield (
            f"Through {tally.period(t)} {tally.site(site)} {what}"
            f" {needed} {tally.load}, and {limit}."
        )


def too_little_storage(tally: Tally) -> Iterator[str]:
    """A site cannot hold what it must keep."""
    problem, sites = tally.problem, tally.problem.sites
    kept = sites.min_stock[:, :, None]
    if not problem.collects:
        kept = np.maximum(kept, tally.limits.idle_stock)
    volume = problem.size @ kept * problem.limited_periods
    for site, t in first_faults(tally.exceeds(volume, sites.storage[:, None], one_site=True)):
        held, storage = amounts_apart(volume[site, t], sites.storage[site])
        yield (
            f"At the end of {tally.period(t)} {tally.site(site)} holds at least {held}"
            f" {tally.load}, and its storage is {storage}."
        )


def demand_above_storage(tally: Tally) -> Iterator[str]:
    """Deliveries must fit in a site's storage, and one period takes more than that."""
    problem, sites = tally.problem, tally.problem.sites
    if not problem.check_on_delivery:
        return
    demand = problem.size @ (sites.rate * tally.firm[:, :, None])
    need = demand + (sites.min_stock @ problem.size)[:, None]
    # Only the initial stock can be above the storage, and only until it is used.
    left = (sites.initial @ problem.size)[:, None] - (np.cumsum(demand, axis=1) - demand)
    most = np.maximum(left, sites.storage[:, None])
    through = np.cumsum(demand, axis=1)  # tolerances add up along the periods
    short = tally.exceeds(need + through, most + through, one_site=True) & (demand > 0)
    for site, t in first_faults(short):
        needed, storage = amounts_apart(need[site, t], sites.storage[site])
        reserve = " with its min_stock" * bool(sites.min_stock[site].any())
        yield (
            f"In {tally.period(t)} {tally.site(site)} needs {needed} {tally.load}{reserve}, but"
            f" its storage is {storage}, and a delivery must fit in it."
        )


def runs_dry(tally: Tally) -> Iterator[str]:
    """A customer runs out although it is kept as full as its storage and the vehicles allow."""
    problem, sites = tally.problem, tally.problem.sites
    demand = problem.size @ (sites.rate * tally.firm[:, :, None])
    need = demand + np.outer(sites.min_stock @ problem.size, problem.limited_periods)
    level, most = (sites.initial * tally.firm) @ problem.size, np.empty_like(demand)
    for t in range(problem.shape[2]):
        most[:, t] = level + tally.visit[:, t]
        if problem.check_on_delivery:
            most[:, t] = np.minimum(most[:, t], np.maximum(level, sites.storage))
        if problem.limited_periods[t]:
            level = np.minimum(most[:, t] - demand[:, t], sites.storage)
    through = np.cumsum(demand, axis=1)  # tolerances add up along the periods
    for site, t in first_faults(tally.exceeds(need + through, most + through, one_site=True)):
        visit = f"a visit brings at most {amount(tally.visit[site, t])}"
        if np.isinf(tally.visit[site, t]) or most[site, t] == sites.storage[site]:
            visit = "a delivery must fit in it" if problem.check_on_delivery else visit
        if not sites.open[site, t]:
            visit = "no vehicle can visit it then"
            if t + 1 not in tally.instance.sites[site].closed:
                visit += tally.access.why_closed(site, range(t, t + 1))
        elif not tally.access.possible[site, t]:
            visit = f"it can have no visit then: {tally.access.why_not(site, t)}"
        needed, had = amounts_apart(need[site, t], most[site, t])
        yield (
            f"In {tally.period(t)} {tally.site(site)} needs {needed} {tally.load} and"
            f" can have {had}: its storage is {amount(sites.storage[site])}, and {visit}."
        )


def plant_overflows(tally: Tally) -> Iterator[str]:
    """More arrives at a distributing plant than it can store and send."""
    problem, sites = tally.problem, tally.problem.sites
    room = tally.limits.most_volume
    leaves = np.minimum(np.maximum(room, 0).sum(axis=0), np.cumsum(problem.fleet_volume))
    arrives, storage = problem.size @ tally.at_plant, tally.plant.storage
    held = (sites.initial @ problem.size).sum()  # the sites' tolerances are relative to this too
    for _, t in first_faults(tally.exceeds(arrives + held, leaves + storage + held)):
        yield (
            f"Through {tally.period(t)} {tally.plant_name} has {amount(arrives[t])} {tally.load}"
            f" from stock and supply. It can store {amount(storage)}, and send at most"
            f" {amount(leaves[t])}."
        )


def out_of_reach(tally: Tally) -> Iterator[str]:
    """A site needs a visit, and no vehicle can stop there although it is open."""
    is_open, access = tally.problem.sites.open, tally.access
    faults = list(first_faults(_never_reached(tally)))
    last = {site: int(np.flatnonzero(is_open[site, : t + 1])[-1]) for site, t in faults}
    too_slow = Obstacle.DURATION, Obstacle.WINDOW, Obstacle.SHIFT
    if lacks_speed(tally.instance) and any(access.obstacle[at] in too_slow for at in last.items()):
        yield NO_SPEED
    for site, t in faults:
        yield (
            f"{tally.site(site)} needs a visit by {tally.period(t)}, for"
            f" {amount(tally.must_move[site, t])} {tally.load}, but"
            f" {access.why_not(site, last[site])}."
        )


def _never_reached(tally: Tally) -> Flags:
    """Return [site, period]: whether a site has needed a visit and been open, all in vain."""
    was_open = np.logical_or.accumulate(tally.problem.sites.open, axis=1)
    return np.asarray(
        tally.exceeds(tally.must_move, 0.0, one_site=True) & was_open & ~tally.reached
    )
