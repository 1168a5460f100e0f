"""Builds a compiled search from a user's parameters and parts."""

from typing import Any

from matheur.kernels.driver.annealer import Annealer
from matheur.kernels.driver.callbacks import SearchParts
from matheur.kernels.model.problem import Floats
from matheur.kernels.model.solution import Solution
from matheur.kernels.network import Network
from matheur.kernels.search.moves.catalogue import MOVES
from matheur.kernels.search.state.settings import Settings
from matheur.methods.base.run import RoutingRun
from matheur.methods.base.swappable import Parts, name_of
from matheur.parameters import SearchParameters


def search_parts(parts: Parts) -> SearchParts:
    """Return a user's parts of the search, and our own where there are none."""
    ours = SearchParts()
    ruins, acceptance = parts.weighted_ruins or ours.ruins, parts.acceptance or ours.acceptance
    return SearchParts(ruins, acceptance, parts.recreate, parts.route_cost)


def settings_of(parameters: SearchParameters, **changes: Any) -> Settings:
    return Settings(**dict(parameters) | changes)


def move_names(parts: Parts) -> list[str]:
    """Return the names of the rows in a search's tally."""
    operators = (name_of(operator) for operator, _ in search_parts(parts).ruins)
    return [*(move.name for move in MOVES), *operators]


def annealer(
    run: RoutingRun,
    network: Network,
    start: Solution,
    prices: Floats | None = None,
    *,
    discount: float = 0.0,
    fixed_setups: bool = False,
    leaves_out: bool = False,
) -> Annealer:
    """Return a search that has taken in a start, with the `prices` of an earlier one if given."""
    settings = settings_of(run.options.parameters.search)
    search = Annealer(network, settings, search_parts(run.parts), run.seed())
    search.keeps_setups, search.leaves_out = fixed_setups, leaves_out
    if prices is not None:
        search.prices = prices
    search.load(start, discount)
    return search
