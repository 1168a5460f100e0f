"""The default method."""

from matheur.methods.enumeration import is_tiny, solve_by_enumeration
from matheur.methods.run import RoutingRun


def solve(run: RoutingRun) -> None:
    if is_tiny(run.problem):
        solve_by_enumeration(run)
