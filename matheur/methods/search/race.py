"""Successive halving over new starts: short searches for all, and long ones for the best."""

import math

from matheur.kernels.model.problem import Floats
from matheur.methods.base.run import RoutingRun
from matheur.methods.search.chain import Chain
from matheur.methods.search.cooling import Cooling
from matheur.methods.search.new_start import NewStart, begin_chain
from matheur.methods.search.sharing import share_out

_REPEATS_OF_EACH = 3


def rounds_for(run: RoutingRun, chains: int) -> int:
    thinning = run.options.parameters.race.thinning
    return max(math.ceil(math.log(max(chains / run.workers, 1), thinning) - 1e-9), 1)


def race(run: RoutingRun, starts: list[NewStart], prices: Floats) -> list[Chain]:
    """Begin the chains and thin them out, round by round. Return those of the last round."""
    parameters, later_rounds = run.options.parameters.race, rounds_for(run, len(starts)) - 1
    weight = parameters.first_round_weight
    chains = _first_round(run.part(weight / (weight + later_rounds)), starts, prices)
    cooling = Cooling(parameters.reheat_temperature, parameters.comparing_temperature)
    for left in range(later_rounds, 0, -1):
        going_on = math.ceil(len(chains) / parameters.thinning / run.workers) * run.workers
        chains = sorted(chains, key=lambda chain: chain.rank)[:going_on]
        share_out(run.part(1 / left), chains, lambda chain, own: chain.cool(own, cooling))
    return chains


def _first_round(run: RoutingRun, starts: list[NewStart], prices: Floats) -> list[Chain]:
    """Try the first starts, and then the best of those again, in place of the rest."""

    def begin(start: NewStart, own: RoutingRun) -> tuple[Chain, NewStart]:
        return begin_chain(own, start, prices), start

    share = run.options.parameters.race.repeat_share
    repeats = int(share * len(starts) / run.workers) * run.workers
    tried = share_out(run.part(1 - repeats / len(starts)), starts[: -repeats or None], begin)
    best = sorted(tried, key=lambda entry: entry[0].rank)[: math.ceil(repeats / _REPEATS_OF_EACH)]
    if best:
        tried += share_out(run, [best[n % len(best)][1] for n in range(repeats)], begin)
    return [chain for chain, _ in tried]
