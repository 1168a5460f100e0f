"""The default method: the search, with the exact models where measurements show that they pay."""

import math

from matheur.methods import apriori, decomposition
from matheur.methods.base.run import RoutingRun
from matheur.methods.enumeration import improve_by_windows, may_enumerate, solve_by_enumeration
from matheur.methods.infeasibility import try_elastic_proof
from matheur.methods.search import method as search
from matheur.methods.search.contender import Contender
from matheur.methods.tours import tour_of_all_sites

_MOST_CELLS_FOR_MZ = 2000  # sites x items x periods; beyond, the search gets there sooner
_TINY_STEPS = 10_000


def solve(run: RoutingRun) -> None:
    first = search.first_contender(run)
    if may_enumerate(run):
        first = _try_outright(run, first)
    elif run.best is None:
        try_elastic_proof(run.part(0.15))
    if run.ledger.settled:
        return
    if apriori.pays(run):
        apriori.along(run.part(0.25), tour_of_all_sites(run.part(0.02)), run.best)
        first = search.first_contender(run)
    if run.best is None and math.prod(run.problem.shape) <= _MOST_CELLS_FOR_MZ:
        # Mz sees all stock limits at once, where the search meets them one site at a time.
        decomposition.loop(run.part(0.3), until_a_plan=True)
        if run.best is not None:
            first = search.first_contender(run)
    search.improve(run, first)


def _try_outright(run: RoutingRun, first: Contender | None) -> Contender | None:
    """Search briefly and prove; failing that, search longer and let HiGHS look too."""
    for steps, share in ((_TINY_STEPS, 0.25), (5 * _TINY_STEPS, 0.75)):
        search.improve(run.part(0.25, steps).fork(), first)
        if steps > _TINY_STEPS:
            improve_by_windows(run.part(0.7))
        solve_by_enumeration(run.part(share), only_prove=steps == _TINY_STEPS)
        if run.ledger.settled:
            return None
        first = search.first_contender(run)
    return first
