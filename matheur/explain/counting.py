"""Counts that prove an instance infeasible. Each function yields sentences, or nothing."""

from collections.abc import Iterator

import numpy as np

from matheur.explain.access import Obstacle
from matheur.explain.omissions import NO_SPEED
from matheur.explain.tally import Tally
from matheur.instance.slips import lacks_speed
from matheur.kernels.model.loads import limits_of
from matheur.kernels.model.problem import EndProduct, Floats, units_in
from matheur.wording import amount, counted, listed


def too_little_made(tally: Tally) -> Iterator[str]:
    """The sites need more than the plant has and can make."""
    line, need, stock = tally.line, tally.need.sum(axis=0), tally.at_plant
    runs = _usable(line.runs.astype(float), int(line.lead_time))
    capacity = _usable(line.capacity, int(line.lead_time))
    made = np.where(runs > 0, units_in(capacity, line.capacity_use[:, None]), 0.0)
    short = tally.exceeds(need, stock + made)
    for item, t, when, needed, _ in tally.faults(short, need, stock + made):
        sources = [f"can make {amount(made[item, t])}"] if line.runs.any() else []
        if stock[item, t] or not sources:
            sources.append(f"has {amount(stock[item, t])} from stock and supply")
        yield (
            f"Through {when} the sites need {needed} of {tally.items[item]}, and"
            f" {tally.plant_name} {' and '.join(sources)}."
        )
    if short.any():
        return
    used = line.capacity_use @ np.maximum(need - stock, 0.0)
    for *_, when, needed, there in tally.shortfalls(used, capacity):
        yield (
            f"Through {when} the items that must be made take {needed} of production capacity,"
            f" and {tally.plant_name} has {there}."
        )
    lacking = tally.exceeds(need, stock) & line.small_bucket
    for _, t, when, *_ in tally.faults(lacking.sum(axis=0) > runs):
        items = np.flatnonzero(lacking[:, t])
        lots = listed([f"{amount(need[n, t] - stock[n, t])} of {tally.items[n]}" for n in items])
        yield (
            f"Through {when} the plant must make {lots}, but the line makes one item at a time"
            f" and has {counted(runs[t], 'production period')}."
        )


def _usable(per_period: Floats, lead_time: int) -> Floats:
    """Return what can have left the plant through each period."""
    return np.cumsum(np.concatenate([np.zeros(lead_time), per_period]))[: len(per_period)]


def too_little_assembled(tally: Tally, product: EndProduct) -> Iterator[str]:
    """The product's demand needs more capacity or components than there are."""
    problem, name = tally.problem, tally.instance.made_items[0]
    need = np.maximum(np.cumsum(product.demand) - product.initial, 0.0)
    for *_, when, needed, made in tally.shortfalls(need, np.cumsum(problem.line.capacity)):
        yield (
            f"Through {when} demand needs {needed} of {name} beyond the stock, and the plant can"
            f" make {made}."
        )
    exists = tally.at_plant + np.maximum(tally.limits.ceiling, 0).sum(axis=0)
    for item, t, when, needed, there in tally.shortfalls(product.uses[:, None] * need, exists):
        yield (
            f"Through {when} the plant must make {amount(need[t])} of {name}, which takes"
            f" {needed} of {tally.items[item]}, and the plant and its suppliers have {there}."
        )


def _loads(tally: Tally) -> Iterator[tuple[str, str, Floats, Floats]]:
    """Yield each limit's key, what it measures, what must move [site, period] and its value."""
    for key, use, most in limits_of(tally.problem):
        if key == "capacity":
            yield "", tally.load, tally.must_move, most
        else:
            what = tally.items[use.argmax()] if key == "max_load" else "weight"
            yield key, f"of {what}", use @ tally.of_each_item, most


def too_small_a_fleet(tally: Tally) -> Iterator[str]:
    """All routes together cannot carry what the sites need, or make the stops."""
    problem = tally.problem
    who = "the suppliers must be relieved of" if problem.collects else "the sites need"
    for key, what, need, limit in _loads(tally):
        why = ", since each visit fills the site" * (problem.order_up_to and not key)
        fleet = f"within its {key} the fleet" if key else "the fleet"
        most = np.cumsum(_of_the_fleet(tally, limit))
        for *_, when, needed, carried in tally.shortfalls(need.sum(axis=0), most):
            yield f"Through {when} {who} {needed} {what}{why}, and {fleet} can carry {carried}."
    stops = _of_the_fleet(tally, problem.fleet.max_stops)
    due = tally.exceeds(_forced(tally), 0.0, one_site=True)
    by_then = tally.exceeds(tally.must_move, 0.0, one_site=True).sum(axis=0)
    by_then = np.maximum(by_then, np.cumsum(due.sum(axis=0)))
    for span, need, most in ("In", due.sum(axis=0), stops), ("Through", by_then, np.cumsum(stops)):
        for *_, when, needed, made in tally.faults((need > most) & (most > 0), need, most):
            yield (
                f"{span} {when} the sites need {needed} stops, and within its max_stops the fleet"
                f" can make {made}."
            )
            return


def _of_the_fleet(tally: Tally, limit: Floats) -> Floats:
    """Return [period]: the sum of a limit [type] over all the routes that can be driven."""
    routes = tally.problem.fleet.routes
    return np.asarray((np.where(routes > 0, limit[:, None], 0.0) * routes).sum(axis=0))


def _forced(tally: Tally) -> Floats:
    """Return [site, period]: the volume that must be moved in that very period."""
    forced = tally.demand - tally.problem.sites.storage[:, None]
    first = tally.problem.routing_period_length - 1  # until then, a stock can be above its storage
    forced[:, first] = tally.must_move[:, first]
    return forced


def too_many_large_loads(tally: Tally) -> Iterator[str]:
    """More loads than vehicles are each too large to share one."""
    problem, forced = tally.problem, _forced(tally)
    large = tally.exceeds(forced, problem.largest_vehicle / 2, one_site=True)
    large[[site.max_visits != 1 for site in tally.sites]] = False
    vehicles = problem.fleet.routes.sum(axis=0)
    what = "route" if (problem.fleet.max_routes > 1).any() else "vehicle"
    for _, t, when, *_ in tally.faults((large.sum(axis=0) > vehicles) & (vehicles > 0)):
        loads = [f"{amount(forced[n, t])} at {tally.site(n)}" for n in np.flatnonzero(large[:, t])]
        yield (
            f"In {when} there are {len(loads)} loads, of which no two fit in a vehicle"
            f" of {amount(problem.largest_vehicle[t])}, and {counted(vehicles[t], what)}:"
            f" {listed(loads)}."
        )


def too_few_visits(tally: Tally) -> Iterator[str]:
    """The visits that a site may have cannot move the volume, the weight or an item it needs."""
    sites, verb = tally.problem.sites, "must be relieved of" if tally.problem.collects else "needs"
    for key, what, need, limit in _loads(tally):
        most = np.cumsum(tally.most_in_visits(limit), axis=1)
        counts = tally.reached if key else ~tally.unreached.any(axis=1, keepdims=True)
        short = tally.exceeds(need, most, one_site=True) & counts
        for site, t, when, needed, moved in tally.faults(short, need, most):
            but = f"one visit a period moves at most {moved}"
            if (visits := tally.sites[site].max_visits) != 1:
                but = f"{visits} visits a period (max_visits) move at most {moved}"
            but += ", with the vehicles that may stop there" * (not sites.allows[site].all())
            if key:
                but = f"within the vehicles' {key} its visits move at most {moved}"
            elif not sites.open[site, : t + 1].any():
                but = "no vehicle can visit it by then"
                but += tally.access.why_closed(site, range(t + 1))
            yield f"Through {when} {tally.site(site)} {verb} {needed} {what}, and {but}."


def too_little_storage(tally: Tally) -> Iterator[str]:
    """A site cannot hold what it must keep."""
    problem, sites = tally.problem, tally.problem.sites
    kept = sites.min_stock[:, :, None]
    if not problem.collects:
        kept = np.maximum(kept, tally.limits.idle_stock)
    volume, storage = problem.size @ kept * problem.limited_periods, sites.storage[:, None]
    overflows = tally.exceeds(volume, storage, one_site=True)
    for site, _, when, held, most in tally.faults(overflows, volume, storage):
        yield (
            f"At the end of {when} {tally.site(site)} holds at least {held} {tally.load}, and its"
            f" storage is {most}."
        )


def too_small_a_tank(tally: Tally) -> Iterator[str]:
    """A customer's `max_stock` is below what it holds anyway, or needs between two visits."""
    problem, sites, idle = tally.problem, tally.problem.sites, tally.limits.idle_stock
    for item in np.flatnonzero(np.isfinite(sites.max_stock).any(axis=0) & (not problem.collects)):
        tank, name = sites.max_stock[:, item, None], tally.items[item]
        held = np.maximum(idle[:, item], sites.min_stock[:, item, None]) * problem.limited_periods
        overflows = tally.exceeds(held, tank, one_site=True)
        for site, _, when, least, most in tally.faults(overflows, held, tank):
            yield (
                f"At the end of {when} {tally.site(site)} holds at least {least} of {name}, and"
                f" its max_stock is {most}."
            )
        room = tank - idle[:, item] - sites.rate[:, item] * problem.check_on_delivery
        taken = np.maximum.accumulate(np.where(tally.access.possible, room.clip(0), 0.0), axis=1)
        need, initial = tally.need[:, item], sites.initial[:, item, None]
        short = tally.exceeds(need + initial, taken + initial, one_site=True) & tally.reached
        short &= ~overflows.any(axis=1, keepdims=True)
        for site, _, when, needed, most in tally.faults(short, need, taken):
            yield (
                f"Through {when} {tally.site(site)} needs {needed} of {name}, and its max_stock"
                f" of {amount(tank[site, 0])} lets it take {most} by then."
            )


def demand_above_storage(tally: Tally) -> Iterator[str]:
    """Deliveries must fit in a site's storage, and one period takes more than that."""
    problem, sites, demand = tally.problem, tally.problem.sites, tally.demand
    need = demand + (sites.min_stock @ problem.size)[:, None]
    # Only the initial stock can be above the storage, and only until it is used.
    left = (sites.initial @ problem.size)[:, None] - (np.cumsum(demand, axis=1) - demand)
    most = np.maximum(left, sites.storage[:, None])
    through = np.cumsum(demand, axis=1)  # tolerances add up along the periods
    short = tally.exceeds(need + through, most + through, one_site=True) & (demand > 0)
    for site, _, when, needed, storage in tally.faults(short, need, sites.storage[:, None]):
        reserve = " with its min_stock" * bool(sites.min_stock[site].any())
        yield (
            f"In {when} {tally.site(site)} needs {needed} {tally.load}{reserve}, but"
            f" its storage is {storage}, and a delivery must fit in it."
        )


def runs_dry(tally: Tally) -> Iterator[str]:
    """A customer runs out although it is kept as full as its storage and the vehicles allow."""
    problem, sites, demand = tally.problem, tally.problem.sites, tally.demand
    need = demand + np.outer(sites.min_stock @ problem.size, problem.limited_periods)
    level, most = (sites.initial * tally.firm) @ problem.size, np.empty_like(demand)
    for t in range(problem.shape[2]):
        most[:, t] = level + tally.visit[:, t]
        if problem.check_on_delivery:
            most[:, t] = np.minimum(most[:, t], np.maximum(level, sites.storage))
        if problem.limited_periods[t]:
            level = np.minimum(most[:, t] - demand[:, t], sites.storage)
    through = np.cumsum(demand, axis=1)  # tolerances add up along the periods
    short = tally.exceeds(need + through, most + through, one_site=True)
    for site, t, when, needed, had in tally.faults(short, need, most):
        visit = f"a visit brings at most {amount(tally.visit[site, t])}"
        if np.isinf(tally.visit[site, t]) or most[site, t] == sites.storage[site]:
            visit = "a delivery must fit in it" if problem.check_on_delivery else visit
        if not sites.open[site, t]:
            visit = "no vehicle can visit it then"
            if t + 1 not in tally.sites[site].closed:
                visit += tally.access.why_closed(site, range(t, t + 1))
        elif not tally.access.possible[site, t]:
            visit = f"it can have no visit then: {tally.access.why_not(site, t)}"
        yield (
            f"In {when} {tally.site(site)} needs {needed} {tally.load} and"
            f" can have {had}: its storage is {amount(sites.storage[site])}, and {visit}."
        )


def plant_overflows(tally: Tally) -> Iterator[str]:
    """More arrives at a distributing plant than it can store and send."""
    problem, sites = tally.problem, tally.problem.sites
    room = tally.limits.most_volume
    leaves = np.minimum(np.maximum(room, 0).sum(axis=0), np.cumsum(problem.fleet_volume))
    arrives, storage = problem.size @ tally.at_plant, float(tally.plant.storage)
    held = (sites.initial @ problem.size).sum()  # the sites' tolerances are relative to this too
    for _, t, when, *_ in tally.shortfalls(arrives + held, leaves + storage + held):
        yield (
            f"Through {when} {tally.plant_name} has {amount(arrives[t])} {tally.load}"
            f" from stock and supply. It can store {amount(storage)}, and send at most"
            f" {amount(leaves[t])}."
        )


def out_of_reach(tally: Tally) -> Iterator[str]:
    """A site needs a visit, and no vehicle can stop there although it is open."""
    is_open, access = tally.problem.sites.open, tally.access
    faults = [*tally.faults(tally.unreached)]
    last = {site: int(np.flatnonzero(is_open[site, : t + 1])[-1]) for site, t, *_ in faults}
    too_slow = Obstacle.DURATION, Obstacle.WINDOW, Obstacle.SHIFT
    if lacks_speed(tally.instance) and any(access.obstacle[at] in too_slow for at in last.items()):
        yield NO_SPEED
    for site, t, when, *_ in faults:
        yield (
            f"{tally.site(site)} needs a visit by {when}, for"
            f" {amount(tally.must_move[site, t])} {tally.load}, but"
            f" {access.why_not(site, last[site])}."
        )
