"""Where a site can join a period's routes: the candidates, priced under every rule."""

import numpy as np

from matheur.kernels.jit import inline
from matheur.kernels.search.native.bundles import Record
from matheur.kernels.search.native.routines import routine
from matheur.kernels.search.parts.route_cost import added_route_cost
from matheur.kernels.search.recreate.candidates import (
    Request,
    costs_are_known,
    detour,
    list_candidates,
    lower_cutoff,
)
from matheur.kernels.search.recreate.frontier import BEATEN, admit, describe
from matheur.kernels.search.recreate.larger_vehicles import add_larger_vehicles
from matheur.kernels.search.recreate.splits import combine_positions, keep_position
from matheur.kernels.search.routes.barred import barred_cost
from matheur.kernels.search.routes.clock import added_time_cost, raise_bounds
from matheur.kernels.search.routes.loads import spare_after, spare_volume
from matheur.kernels.search.routes.stops import may_follow
from matheur.kernels.search.routes.usual_days import added_change_cost
from matheur.kernels.search.routes.usual_vehicles import added_unusual_cost
from matheur.kernels.search.state.changes import change_cost
from matheur.kernels.search.state.draft import OVERLOAD
from matheur.kernels.search.state.orders import is_order
from matheur.kernels.search.state.scratch import EVERY_PERIOD
from matheur.kernels.search.state.state import State

_NO_LIMIT = 1e100  # and not infinite, since it may be multiplied by 0


@routine
def find_options(state: State, site: int, period: int, ample: float, cutoff: float) -> None:
    """List a period's options for a site that has no use for more room than `ample`.

    Those are left out whose place in a route costs the `cutoff` or more.
    """
    found, head, request = state.insertions, state.insertions.head, Request(site, period)
    _begin(state, site, period, ample, cutoff)
    list_candidates(state, site, period)
    if state.rules.windows:
        raise_bounds(state, period, site, head.count)
    if not costs_are_known(state):
        _put_cheapest_last(state, head.count)
    head.cutoff = cutoff
    for number in range(head.count - 1, -1, -1):
        candidate = found.candidates[number]
        if candidate.bound < head.cutoff and not _is_hopeless(state, period, candidate, ample):
            cost = _full_cost(state, request, candidate, head.cutoff)
            if cost < head.cutoff:
                _keep(state, request, candidate, cost, ample)
    if state.rules.splits and head.most_visits > 1:
        combine_positions(state, site, period, state.step.reroutes)
    elif state.step.resizes:
        add_larger_vehicles(state, site, period, ample)
    factor, surcharge = _bias(state, site, period)
    for rank in range(found.counts[period]):
        option = found.options[period, rank]
        option.cost += option.visits * state.roads.sites[site].visit_cost
        option.cost = factor * option.cost + surcharge


@inline
def _begin(state: State, site: int, period: int, ample: float, cutoff: float) -> None:
    found, head, step = state.insertions, state.insertions.head, state.step
    found.counts[period] = found.position_counts[period] = head.count = 0
    head.most_visits = _most_visits(state, site) if state.rules.splits else 1
    head.ample, head.cutoff = min(ample, _NO_LIMIT), cutoff
    head.least_toll, head.most_toll = 0.0, _NO_LIMIT
    is_fixed = step.reroutes or is_order(state, site)
    if is_fixed and head.most_visits == 1 and not step.resizes:  # what lacks is overload
        head.least_toll = state.penalties[OVERLOAD].felt
        head.most_toll = head.least_toll * state.control.heaviest_weight


@inline
def _most_visits(state: State, site: int) -> int:
    """Splitting is slow, and seldom pays at a site that one vehicle can fill."""
    own, step = state.roads.sites[site], state.step
    return int(own.most_visits) if own.is_large or step.reroutes or step.splits_any else 1


@inline
def _put_cheapest_last(state: State, count: int) -> None:
    """It often cuts off all the others."""
    candidates, lowest, cheapest = state.insertions.candidates, np.inf, 0
    for number in range(count):
        cost = candidates[number].bound
        cheapest, lowest = number if cost < lowest else cheapest, min(lowest, cost)
    candidates[count] = candidates[max(count - 1, 0)]
    candidates[max(count - 1, 0)] = candidates[cheapest]
    candidates[cheapest] = candidates[count]


@inline
def _is_hopeless(state: State, period: int, candidate: Record, ample: float) -> bool:
    """Return whether an option beats a place even at its bound, which spares the clock."""
    found, route = state.insertions, state.draft.nodes[period, candidate.after].route
    if found.head.least_toll or not state.rules.timed:
        return False
    spare = min(spare_volume(state, period, route), ample)
    for rank in range(found.counts[period]):
        option = found.options[period, rank]
        is_rival = (
            not state.rules.plants_differ or option.plant == state.vehicles.routes[route].plant
        )
        if is_rival and option.cost <= candidate.bound and option.spare >= spare:
            return True
    return False


@inline
def _full_cost(state: State, request: Request, candidate: Record, cutoff: float) -> float:
    """Add to a place's cost of driving what the other rules ask, until it passes the cutoff."""
    rules, site, period, after = state.rules, request.site, request.period, candidate.after
    cost: float = candidate.cost
    if rules.shared_stops and not may_follow(state, period, site, after):
        return np.inf
    if rules.barred:
        cost += barred_cost(state, period, site, after, candidate.behind)
    if rules.usual_vehicles:
        cost += added_unusual_cost(state, period, site, after)
    if rules.change_costs:
        cost += added_change_cost(state, period, site, after)
    if rules.timed and cost < cutoff:
        cost += added_time_cost(state, period, site, after, candidate.behind, cutoff - cost)
    if rules.own_route_cost and cost < cutoff:
        cost += added_route_cost(state, period, site, after, detour(state, request, after))
    return cost


@inline
def _keep(state: State, request: Request, candidate: Record, cost: float, ample: float) -> None:
    """Keep a place unless another beats it, and lower the cutoff."""
    (site, period), after, head = request, candidate.after, state.insertions.head
    route = state.draft.nodes[period, after].route
    vehicle = state.vehicles.routes[route].vehicle
    spare = min(spare_after(state, period, site, after, vehicle), ample)
    if state.rules.splits and head.most_visits > 1:
        keep_position(state, site, period, after, candidate.behind, cost, spare)
    else:
        rank = admit(state, period, cost, spare, state.vehicles.routes[route].plant, 1)
        if rank != BEATEN:
            option = state.insertions.options[period, rank]
            option.cost, option.spare = cost, spare
            describe(state, option, site, period, after, candidate.behind)
    lower_cutoff(state, cost, max(head.ample - spare, 0.0))


@inline
def cutoff_for(state: State, site: int, period: int, cost: float) -> float:
    """Return the cost of a place that makes an option of some cost."""
    factor, surcharge = _bias(state, site, period)
    return float((cost - surcharge) / factor - state.roads.sites[site].visit_cost)


@inline
def _bias(state: State, site: int, period: int) -> tuple[float, float]:
    """Return the step's factor on the cost of a period's visits, and what is added to that."""
    step = state.step
    factor = 1 - step.discount if step.favoured in (period, EVERY_PERIOD) else 1.0
    surcharge = step.surcharge if step.period == period else 0.0
    return factor, surcharge + change_cost(state, site, period)
