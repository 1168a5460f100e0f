"""Branch-and-cut, alone or beside a heuristic. docs/bounds.md describes it."""

import threading
from collections.abc import Callable

from matheur.methods import auto
from matheur.methods.base.run import RoutingRun
from matheur.methods.exact.prover import Prover

Heuristic = Callable[[RoutingRun], None]

_OPENING_SECONDS, _OPENING_STEPS = 2e-3, 100  # of the first search, for each demand figure
_LONGEST_TURN = 0.2  # of a heuristic, as a share of what is left


def solve(run: RoutingRun) -> None:
    """Aim at a proof. Between the tree's turns the heuristic gets shorter ones, and all grow."""
    prover = Prover(run)
    prover.enumerate_trips(run.budget)
    share, long_turns = _opening_share(run), 0
    while long_turns < 2 and not prover.finished and not run.budget.exhausted:
        long_turns += share == _LONGEST_TURN
        if run.budget.timed and run.workers > 1 and not prover.can_split:
            _side_by_side(run.part(share), auto.solve, prover, 1)
            if not prover.can_split:  # the root is work for one, so the others search on
                share = min(1.5 * share, _LONGEST_TURN)
                continue
        else:
            auto.solve(run.part(share))
        prover.advance(run.budget.take(min(8 * share, 0.7)), lambda: run.workers)
        share = min(3 * share, _LONGEST_TURN)
    prover.advance(run.budget, lambda: run.workers)
    if not run.budget.exhausted:
        _unless_settled(run, auto.solve)


def solve_with_bound(run: RoutingRun, method: Heuristic) -> None:
    """Run a heuristic and the tree: side by side, or in turns where that cannot be repeated."""
    # A better plan from the tree must not replace a baseline's, or that of a user's own method.
    is_baseline = run.options.method == "uncoordinated" or run.parts.method is not None
    prover, share = Prover(run, shares_plans=not is_baseline), _opening_share(run)
    prover.enumerate_trips(run.budget)
    # A short search first gives the tree a cutoff, and often all that a proof needs.
    opens = not is_baseline and share < _LONGEST_TURN / 2

    def search(run: RoutingRun) -> None:
        if opens:
            _unless_settled(run.part(share), method)
        _unless_settled(run, method)

    if run.budget.timed and run.workers > 1:
        _side_by_side(run, search, prover, run.workers // 2)
        return
    if opens:
        _unless_settled(run.part(share), method)
        prover.advance(run.budget.take(0.2), lambda: run.workers)
    _unless_settled(run if prover.finished else run.part(0.6), method)
    prover.advance(run.budget, lambda: run.workers)


def _opening_share(run: RoutingRun) -> float:
    size = 30 + run.problem.sites.rate.any(axis=2).sum() * run.problem.shape[2]
    seconds, steps = run.budget.seconds_left, run.budget.steps_left
    if not seconds or not steps:
        return _LONGEST_TURN
    share = max(_OPENING_SECONDS * size / seconds, _OPENING_STEPS * size / steps)
    return min(float(share), _LONGEST_TURN)


def _unless_settled(run: RoutingRun, method: Heuristic) -> None:
    if not run.ledger.settled and not run.budget.called_off():
        method(run)


def _side_by_side(run: RoutingRun, method: Heuristic, prover: Prover, provers: int) -> None:
    """Give some workers to the tree, and all of them once the heuristic has ended."""
    searching, proving = run.fork(run.workers - provers), run.budget.copy()
    ended = threading.Event()

    def search() -> None:
        try:
            method(searching)
        finally:
            ended.set()

    def prove() -> None:
        prover.advance(proving, lambda: run.workers if ended.is_set() else provers)

    run.side_by_side([search, prove])
