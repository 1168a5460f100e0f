"""The routines that a search needs."""

from matheur.kernels.search import anneal, intake
from matheur.kernels.search.native.routines import ROUTINES, Routine
from matheur.kernels.search.parts import reinsertion
from matheur.kernels.search.state.inputs import Rules

_ENTRIES = anneal, intake, reinsertion  # importing these declares every routine


def routines_for(rules: Rules | None) -> list[Routine]:
    """Return those for some rules, or else all, in the order of their folders and files."""
    needed = (unit for unit in ROUTINES.values() if rules is None or unit.is_needed(rules))
    return sorted(needed, key=lambda unit: unit.name)
