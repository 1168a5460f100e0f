"""Keeps the options of a period that no other beats in both cost and room."""

from matheur.kernels.jit import inline
from matheur.kernels.search.native.bundles import Record
from matheur.kernels.search.routes.stops import least_drop
from matheur.kernels.search.state.draft import OVERLOAD
from matheur.kernels.search.state.scratch import ANY_VEHICLE
from matheur.kernels.search.state.state import State

BEATEN = -1


@inline
def admit(state: State, period: int, cost: float, spare: float, plant: int, visits: int) -> int:
    """Drop the options that a new one beats. Return the rank for the caller to fill, or `BEATEN`.

    If there are too many, the one with the least room gives way.
    """
    found, options, kept, tightest = state.insertions, state.insertions.options, 0, 0
    for rank in range(found.counts[period]):
        option = options[period, rank]
        is_rival = not state.rules.plants_differ or option.plant == plant
        if is_rival and option.cost <= cost and option.spare >= spare and option.visits <= visits:
            return BEATEN
        if not is_rival or option.cost < cost or option.spare > spare or option.visits < visits:
            if kept != rank:
                options[period, kept] = option
            if options[period, kept].spare < options[period, tightest].spare:
                tightest = kept
            kept += 1
    found.counts[period] = min(kept + 1, options.shape[1])
    return kept if kept < options.shape[1] else tightest


@inline
def describe(state: State, option: Record, site: int, period: int, after: int, behind: int) -> None:
    """Fill in all of an option for one visit, but for its cost and room."""
    route, following = (
        state.draft.nodes[period, after].route,
        state.draft.nodes[period, after].following,
    )
    option.least = least_drop(state, site, state.roads.places[after], following)
    option.plant = state.vehicles.routes[route].plant
    option.weight = state.weights[period, state.vehicles.routes[route].day, OVERLOAD]
    option.after, option.behind, option.visits, option.vehicle = after, behind, 1, ANY_VEHICLE
