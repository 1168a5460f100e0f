"""The routines that a search needs."""

from collections.abc import Callable
from functools import partial

from matheur.kernels.search import anneal, intake
from matheur.kernels.search.native.bundles import layout
from matheur.kernels.search.native.routines import ROUTINES
from matheur.kernels.search.parts import reinsertion
from matheur.kernels.search.state.inputs import PLAIN_ROUTING, Rules

_ENTRIES = anneal, intake, reinsertion  # importing these declares every routine


def routines_for(rules: Rules | None) -> dict[str, Callable[[], None]]:
    """Return what loads each routine for some rules, or else for any, by its symbol."""
    units = sorted(ROUTINES.values(), key=lambda unit: unit.name)
    if rules is None:
        given = {name: value for name, value in PLAIN_ROUTING if name in layout(Rules)}
        plain = Rules.zeros({}, **given, choice_of_vehicles=True, mixed_fleet=True)
        return {unit.symbol(()): partial(unit.load, ()) for unit in units} | routines_for(plain)
    needed = (unit for unit in units if unit.is_needed(rules))
    return {unit.symbol(rules.known): partial(unit.load, rules.known) for unit in needed}
