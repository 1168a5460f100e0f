"""Planning under uncertain demand. Only the search knows reserves, so the models get the means.

Both problems have the same valid plans and the same `cost`. So a plan for the means is a fallback,
and what is proven about them holds here too.
"""

from collections.abc import Callable
from dataclasses import replace

from matheur.kernels.model.reserves import at_the_means
from matheur.methods import auto
from matheur.methods.base.ledger import ProofsOnly
from matheur.methods.base.run import RoutingRun
from matheur.methods.search import method as search
from matheur.notices import Notice

_BOUND_SHARE, _FALLBACK_SHARE = 0.4, 0.5  # of what is left
_OF_THE_BOUND = Notice(
    "bound-without-reserves",
    "The bound is proven for plans without reserves, and lowered by this plan's cost of risk. So"
    " the gap includes all that the reserves cost.",
)


def solve(run: RoutingRun) -> None:
    """Search. If the first draft is no plan, `auto` finds one for the means, or a proof of none."""
    first = search.first_chain(run)
    if run.best is None and run.options.method != "search":
        _on_means(run, _FALLBACK_SHARE, auto.solve)
        if run.ledger.settled:
            return
        first = search.first_chain(run) if run.best else first
    search.improve(run, first)


def solve_with_bound(run: RoutingRun, method: Callable[[RoutingRun], None]) -> None:
    """Spend a share of the budget on the exact method, and the rest on another."""
    from matheur.methods.exact import method as exact

    _on_means(run, _BOUND_SHARE, exact.solve)
    if run.ledger.now.bound is not None:
        run.ledger.note(_OF_THE_BOUND)
    if not run.ledger.settled:
        method(run)


def _on_means(run: RoutingRun, share: float, method: Callable[[RoutingRun], None]) -> None:
    ledger = ProofsOnly(run.ledger)
    own = replace(run.part(share).with_problem(at_the_means(run.problem)), ledger=ledger)
    method(own)
    run.budget.give_back(own.budget)
    if ledger.best and run.best is None and run.parts.method is None:
        run.ledger.offer(ledger.best.plan)
