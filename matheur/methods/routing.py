"""Each period's vehicle routing problem, for given visits and quantities."""

from matheur.kernels.annealer import Annealer
from matheur.kernels.network import Network
from matheur.kernels.problem import Flags
from matheur.kernels.search.settings import Settings
from matheur.kernels.solution import Solution
from matheur.methods.cooling import Heat, cool
from matheur.methods.run import RoutingRun

_SETTINGS = Settings(keep_quantities=True, feasible_share=0.7)
_HEAT = Heat(1.0, 0.02)


def route(
    run: RoutingRun, network: Network, loads: Solution, visits: Flags
) -> tuple[Solution, Flags]:
    """Route the visits [site, period], starting from whatever trips `loads` has.

    Also return [period]: whether a vehicle there is still overloaded or late.
    """
    search = Annealer(network, loads, run.seed(), _SETTINGS, visits)
    cool(run.budget, search, _HEAT)
    return loads._replace(trips=search.solution().trips), search.broken_periods()
