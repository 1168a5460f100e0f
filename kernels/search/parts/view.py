"""What a user's operator sees of a draft, and how a ruin operator changes it."""

import numpy as np
from numpy.typing import NDArray

from matheur.kernels.jit import inline
from matheur.kernels.model.problem import Floats, Ints
from matheur.kernels.search.native.bundles import (
    Bundle,
    Record,
    Records,
    array,
    record,
    single,
    table,
)
from matheur.kernels.search.state.draft import NO_ROUTE
from matheur.kernels.search.state.random_numbers import uniform
from matheur.kernels.search.state.scratch import EVERY_PERIOD, Ruin

BUILT_IN = 0  # in place of the address of a user's function
NEAREST, STRINGS = 1, 2  # the same for our ruin operators

CALLS = record(
    acceptance="i8",
    recreate="i8",
    route_cost="i8",
    state="i8",  # the address of the search's own state
    failed="?",  # a part has raised an error
    recreating="?",  # a recreate operator is at work
)
OPERATOR = record(address="i8", share="f8")


class View(Bundle):
    """The plan that a step is changing. Its arrays are read-only.

    Sites and periods count from 0, and the plants follow the sites: a lone plant's number is
    `sites`. Where a site has several visits in a period, these arrays show the first. Where it
    has none, `following` and `preceding` still hold some site or plant, which means nothing.
    Each order counts as a site. It stands in for its own if it is the first at one that takes only
    orders, and else follows the instance's sites.

    Attributes:
        sites: The number of sites.
        distance: [from, to], over the sites and plants.
        neighbours: [site, rank]: the nearest other sites.
        route: [period, site]: the number of the route that visits it, or -1.
        following: [period, site]: the site or plant to which the vehicle drives on.
        preceding: [period, site]: the site or plant from which it came.
        volume: [period, site]: what a visit delivers or collects.
    """

    sites: int
    distance: Floats = array("f8", "place", "place")
    neighbours: NDArray[np.uint32] = array("u4", "site", "neighbour")
    route: NDArray[np.int32] = array("i4", "period", "site")
    following: NDArray[np.int32] = array("i4", "period", "site")
    preceding: NDArray[np.int32] = array("i4", "period", "site")
    volume: Floats = array("f8", "period", "site")
    _removed: Ints = array("i8", "site and spare")
    _ruin: Ruin
    _random: NDArray[np.uint64] = table("u8", "one")
    _calls: Record = single(CALLS)


class PartCalls(Bundle):
    """The addresses of the parts that can be swapped, and what they are handed."""

    plan_view: View  # Numba refuses an attribute named `view`
    calls: Record = single(CALLS)
    ruins: Records = table(OPERATOR, "operator")
    memory: Floats = array("f8", "memory", writable=True)  # an acceptance rule's own
    route_sites: Ints = table("i8", "visit and spare")  # of the route that is being priced
    shown_sites: Ints = array("i8", "visit and spare")  # the same, read-only
    pins: NDArray[np.int32] = table("i4", "period", "pinned site")


@inline
def remove(view: View, site: int) -> int:
    """Have a site planned anew, and return how many sites now will be.

    It passes over a plant, a site that is removed already and, in a step that only changes one
    period's routes, a site that has no visit then.
    """
    ruin, head, site = view._ruin, view._ruin.head, np.int64(site)  # type: ignore[assignment]
    is_new = head.open and 0 <= site < view.sites and not ruin.waiting[site]
    if is_new and (head.only_in == EVERY_PERIOD or view.route[head.only_in, site] != NO_ROUTE):
        ruin.waiting[site] = True
        ruin.removals[head.length].site = site
        head.length += 1
    return int(head.length)


@inline
def random(view: View) -> float:
    """Return a number from 0 up to, but not including, 1. The run's seed decides it."""
    return uniform(view._random)


@inline
def is_in_range(view: View, site: int, period: int) -> bool:
    """Return whether a user's numbers stand for a site and a period."""
    return 0 <= site < view.sites and 0 <= period < len(view.route)
