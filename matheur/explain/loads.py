"""Counts of weights, compartments and tanks that prove an instance infeasible."""

from collections.abc import Iterator

import numpy as np

from matheur.explain.tally import Tally, first_faults
from matheur.kernels.model.loads import limits_of
from matheur.kernels.model.problem import Floats
from matheur.wording import amount, amounts_apart


def too_much_for_one_site(tally: Tally) -> Iterator[str]:
    """The vehicles that may stop at a site cannot carry the weight or an item that it needs."""
    problem = tally.problem
    for key, what, use, limit in _limits(tally):
        need, most = use @ tally.of_each_item, np.cumsum(tally.most_in_visits(limit), axis=1)
        short = tally.exceeds(need, most, one_site=True) & tally.reached
        for site, t in first_faults(short):
            needed, moved = amounts_apart(need[site, t], most[site, t])
            verb = "must be relieved of" if problem.collects else "needs"
            yield (
                f"Through {tally.period(t)} {tally.site(site)} {verb} {needed} of {what}, and"
                f" within the vehicles' {key} its visits move at most {moved}."
            )


def too_much_for_the_fleet(tally: Tally) -> Iterator[str]:
    """All routes together cannot carry the weight or an item that the sites need."""
    problem, routes = tally.problem, tally.problem.fleet.routes
    who = "the suppliers must be relieved of" if problem.collects else "the sites need"
    for key, what, use, limit in _limits(tally):
        need = use @ tally.of_each_item.sum(axis=0)
        most = np.cumsum((np.where(routes > 0, limit[:, None], 0.0) * routes).sum(axis=0))
        for _, t in first_faults(tally.exceeds(need, most)):
            needed, carried = amounts_apart(need[t], most[t])
            yield (
                f"Through {tally.period(t)} {who} {needed} of {what}, and within its {key} the"
                f" fleet can carry {carried}."
            )


def _limits(tally: Tally) -> Iterator[tuple[str, str, Floats, Floats]]:
    """Yield each limit's key, what it measures, its use [item] and its value [vehicle type]."""
    for key, use, most in limits_of(tally.problem)[1:]:
        yield key, tally.items[use.argmax()] if key == "max_load" else "weight", use, most


def too_small_a_tank(tally: Tally) -> Iterator[str]:
    """A customer's `max_stock` is below what it holds anyway, or needs between two visits."""
    problem, sites, idle = tally.problem, tally.problem.sites, tally.limits.idle_stock
    for item in np.flatnonzero(np.isfinite(sites.max_stock).any(axis=0) & (not problem.collects)):
        tank, name = sites.max_stock[:, item, None], tally.items[item]
        held = np.maximum(idle[:, item], sites.min_stock[:, item, None]) * problem.limited_periods
        overflows = tally.exceeds(held, tank, one_site=True)
        for site, t in first_faults(overflows):
            least, most = amounts_apart(held[site, t], tank[site, 0])
            yield (
                f"At the end of {tally.period(t)} {tally.site(site)} holds at least {least} of"
                f" {name}, and its max_stock is {most}."
            )
        room = tank - idle[:, item] - sites.rate[:, item] * problem.check_on_delivery
        taken = np.maximum.accumulate(np.where(tally.access.possible, room.clip(0), 0.0), axis=1)
        need, initial = tally.need[:, item], sites.initial[:, item, None]
        short = tally.exceeds(need + initial, taken + initial, one_site=True) & tally.reached
        for site, t in first_faults(short & ~overflows.any(axis=1, keepdims=True)):
            needed, most = amounts_apart(need[site, t], taken[site, t])
            yield (
                f"Through {tally.period(t)} {tally.site(site)} needs {needed} of {name}, and its"
                f" max_stock of {amount(tank[site, 0])} lets it take {most} by then."
            )
