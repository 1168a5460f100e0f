"""The a priori tour heuristic: one tour of all sites, a MIP along it, and a polish."""

import importlib
from collections.abc import Sequence

import numpy as np

from matheur.kernels.model.problem import Floats, Problem
from matheur.kernels.model.solution import Solution, Trip, tour_length, trip_cost, visits_of
from matheur.lp.apriori import TourModel, arc_count
from matheur.lp.highs import Effort
from matheur.lp.quantities import best_quantities
from matheur.methods.base.run import RoutingRun
from matheur.methods.infeasibility import with_tolerances_if_needed
from matheur.methods.routing import anneal_routes, route_periods, tour_of
from matheur.notices import Notice

_MOST_ARCS = 1_000_000  # HiGHS would not finish the first LP
_SECONDS_PER_ARC, _STEPS_PER_ARC = 1.2e-3, 40  # of a budget whose quarter solves the MIP
_ARCS_AT_ANY_BUDGET, _LEAST_STEPS_PER_ARC = 20_000, 10  # for its root, which no count cuts short
_QUANTITY_NODES = 100  # for whole units
_POLISH_STEPS = 100  # for each visit
_MOST_FOR_ELKAI = 120  # it cannot be interrupted, and holds the GIL
_LONGEST_ARC = 1e6  # elkai rounds to integers, and aborts the process above about 2e7


def solve(run: RoutingRun) -> None:
    run = with_tolerances_if_needed(run)
    tour = tour_of_all_sites(run.part(0.1))
    start = run.best  # the whole tours would be a start so poor that it slows the MIP
    run.offer(_whole_tours(run, tour))
    routed = along(run, tour, start)
    if run.best is None and not run.problem.symmetric:
        routed = along(run, tour[::-1], start)
    if routed:
        run.offer(routed._replace(trips=tuple(polished(run, trip) for trip in routed.trips)))
    if run.best is None and not run.budget.exhausted:
        run.ledger.note(
            Notice("method-failed", 'No plan was found along the a priori tour. Try "auto".')
        )


def _whole_tours(run: RoutingRun, tour: tuple[int, ...]) -> Solution | None:
    """Visit every open site in every period, so that there is a plan if the MIP is too slow."""
    problem = run.problem
    trips = [
        Trip(period, int(count.argmax()), sites)
        for period, count in enumerate(problem.fleet.count.T)
        if count.any() and (sites := tuple(s for s in tour if problem.sites.open[s, period]))
    ]
    setups = np.tile(problem.line.runs, (len(problem.line.setup_cost), 1))
    return best_quantities(problem, trips, setups, run.budget.take(0.2).effort())


def obstacle(problem: Problem) -> str:
    """Return why the method cannot apply, or nothing."""
    fleet = problem.fleet
    types = (fleet.count > 0).sum(axis=0).max()
    unlimited = np.isinf(fleet.capacity).all() and not problem.timed
    if not types or types > 1 or (fleet.count.max() > 1 and not unlimited):
        return "it drives one route a period, and the fleet is not one vehicle"
    if arc_count(problem) > _MOST_ARCS:
        return f"its MIP would have {arc_count(problem):,} arcs"
    return ""


def pays(run: RoutingRun) -> bool:
    """Return whether a quarter of the budget should solve the MIP: FISP needs no limits to bind."""
    problem, budget, arcs = run.problem, run.budget, arc_count(run.problem)
    unlimited = np.isinf(problem.fleet.capacity).all() and not problem.sites.is_limited.any()
    affordable = (
        min(budget.seconds_left / _SECONDS_PER_ARC, budget.steps_left / _STEPS_PER_ARC) > arcs
    )
    return bool(unlimited and affordable and len(problem.size) == 1 and not obstacle(problem))


def along(run: RoutingRun, tour: tuple[int, ...], start: Solution | None) -> Solution | None:
    """Solve the MIP for a tour, improve each period's route, and offer and return the result."""
    if arc_count(run.problem) > _ARCS_AT_ANY_BUDGET + run.budget.steps_left / _LEAST_STEPS_PER_ARC:
        said = "The MIP along the a priori tour needs more iterations to start."
        run.ledger.note(Notice("too-few-iterations", said))
        return None
    model = TourModel(run.problem, tour)
    found = model.solve(run.budget.take(0.85).effort(seed=run.seed()), start)
    # The MIP may have used up the time, and its trips are worth nothing without their quantities.
    effort = Effort(nodes=_QUANTITY_NODES, interrupted=run.budget.abandoned)
    solution = found and best_quantities(run.problem, found.trips, found.setups, effort)
    if solution is None:
        return None
    run.offer(solution)
    visits = visits_of(run.problem, solution.trips)
    budget = run.budget.take(0.8, _POLISH_STEPS * visits.sum())
    router = run.parts.router or anneal_routes
    trips = route_periods(run.problem, solution, visits, router, budget, run.seed())
    run.offer(routed := solution._replace(trips=trips))
    return routed


def tour_of_all_sites(run: RoutingRun) -> tuple[int, ...]:
    sites = range(run.problem.shape[0])
    return _elkai_tour(run, sites) or tour_of(run.problem, run.budget, run.seed())


def polished(run: RoutingRun, trip: Trip) -> Trip:
    """Return a trip in elkai's order, if that is cheaper."""
    other = trip._replace(sites=_elkai_tour(run, trip.sites) or trip.sites)
    return other if trip_cost(run.problem, other) < trip_cost(run.problem, trip) else trip


def _elkai_tour(run: RoutingRun, sites: Sequence[int]) -> tuple[int, ...] | None:
    if not run.options.elkai or not 3 <= len(sites) <= _MOST_FOR_ELKAI or run.budget.called_off():
        return None
    try:
        elkai = importlib.import_module("elkai")
    except ImportError:
        return None
    nodes = [run.problem.plant_node, *sites]
    order = elkai.DistanceMatrix(_scaled(run.problem.distance[np.ix_(nodes, nodes)])).solve_tsp(
        runs=1
    )
    tour = tuple(nodes[place] for place in order[1:-1])
    return tour if tour_length(run.problem.distance, tour) < np.inf else None


def _scaled(distance: Floats) -> list[list[int]]:
    roads = np.isfinite(distance)
    scaled = np.where(
        roads, distance * (_LONGEST_ARC / (distance[roads].max() or 1.0)), 5 * _LONGEST_ARC
    )
    rows: list[list[int]] = np.round(scaled).astype(int).tolist()
    return rows
