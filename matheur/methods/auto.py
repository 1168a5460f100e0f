"""The default method: the search, with the exact models where measurements show that they pay."""

import math

from matheur.lp.days import Day
from matheur.methods import apriori, decomposition
from matheur.methods.base.run import RoutingRun
from matheur.methods.enumeration import (
    days_to_enumerate,
    improve_by_intervals,
    solve_by_enumeration,
)
from matheur.methods.infeasibility import try_elastic_proof, with_tolerances_if_needed
from matheur.methods.routing import tour_of
from matheur.methods.rules import OF_ONE_TOUR, OF_VISITS, rules_beyond
from matheur.methods.search import method as search
from matheur.methods.search.chain import Chain

_MOST_CELLS_FOR_MZ = 2000  # sites x items x periods; beyond, the search gets there sooner
_RULES_OF_ROUTES = {"duration", "road"}  # the checker's names for what Mz cannot see
_TINY_STEPS = 10_000
# Shares of what is left. The two fallbacks take none of the search's steps, only its time.
_ELASTIC_SHARE, _MZ_SHARE = 0.1, 0.25
_TOUR_SHARE, _APRIORI_SHARE = 0.02, 0.25


def solve(run: RoutingRun) -> None:
    first = search.first_chain(run)
    if (days := days_to_enumerate(run)) is not None:
        first = _try_outright(run, days, first)
    elif run.best is None:
        try_elastic_proof(run.beside(_ELASTIC_SHARE))
    if run.ledger.settled:
        return
    if (tolerant := with_tolerances_if_needed(run)) is not run:
        run, first = tolerant, search.first_chain(tolerant)
    if not rules_beyond(OF_ONE_TOUR, run.instance) and apriori.pays(run):
        # The tour is our own, since elkai's licence forbids commercial use.
        tour = tour_of(run.problem, run.part(_TOUR_SHARE).budget, run.seed())
        apriori.along(run.part(_APRIORI_SHARE), tour, run.best)
        first = search.first_chain(run)
    if run.best is None and not rules_beyond(OF_VISITS, run.instance) and _mz_may_help(run):
        decomposition.loop(run.beside(_MZ_SHARE).fork(), until_a_plan=True)
        if run.best is not None:
            first = search.first_chain(run)
    search.improve(run, first)


def _mz_may_help(run: RoutingRun) -> bool:
    """Mz sees all stock limits at once, where the search meets them one site at a time."""
    nearest = run.ledger.nearest
    broken = {violation.rule for violation in nearest.verdict.violations} if nearest else set()
    return math.prod(run.problem.shape) <= _MOST_CELLS_FOR_MZ and not broken & _RULES_OF_ROUTES


def _try_outright(run: RoutingRun, days: list[Day], first: Chain | None) -> Chain | None:
    """Search briefly and prove; failing that, search longer and let HiGHS look too."""
    for steps, share in ((_TINY_STEPS, 0.25), (5 * _TINY_STEPS, 0.75)):
        search.improve(run.part(0.25, steps).fork(), first)
        if steps > _TINY_STEPS:
            improve_by_intervals(run.part(0.7), days)
        solve_by_enumeration(run.part(share), days, only_prove=steps == _TINY_STEPS)
        if run.ledger.settled:
            return None
        first = search.first_chain(run)
    return first
