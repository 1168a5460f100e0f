"""The last, long search, in stages. Between them workers compare, and quantities are made exact."""

import math
from functools import partial

from matheur.kernels.model.stocking_up import worth_of_full_stores
from matheur.methods.base.run import RoutingRun
from matheur.methods.search.chain import Chain, ranked
from matheur.methods.search.cooling import Cooling
from matheur.methods.search.districts import Searcher, cool_in_districts, district_count, in_threads

_CELLS_PER_STEP = 1.5  # an LP takes a step's time for this many sites x items x periods
_LPS_PER_SETUP = 0.5  # with a smaller budget, the MIP over set-ups seldom gets past its start
_MOST_LP_SHARE, _MOST_REPAIR_SHARE = 0.5, 0.5  # of one stage


def finish(
    run: RoutingRun,
    chains: list[Chain],
    cooling: Cooling,
    steps: float,
    districts: int = 0,
    searcher: Searcher = in_threads,
) -> Chain:
    """Search on from the first chains, and offer the best plan. Return its chain.

    Each worker has a chain, and in the second half all follow the best. If the first chain's plan
    can be cut into `districts`, they share those. `steps` is about what each can afford.
    """
    if not districts:
        districts = 1 if run.budget.exhausted else district_count(run, chains[0])
    parameters, width = run.options.parameters.finish, run.workers if districts == 1 else 1
    count, whole = parameters.stages, parameters.whole_stage_weight if districts > 1 else 1.0
    ends = count // 2, count  # the stages that end a half are never split into districts
    weights = [whole if stage in ends else 1.0 for stage in range(1, count + 1)]
    spacing, affords_a_mip = _lps(run, steps)

    def anneal(stage: int, heat: Cooling, chain: Chain, own: RoutingRun) -> None:
        if stage == count and chain.cost < math.inf:  # it polishes the best
            chain.restart(own, chain.solution())
        if spacing and (count - stage) % spacing == 0:
            chain.requantify(own.part(_MOST_LP_SHARE), affords_a_mip and stage in ends)
        chain.cool(own, heat)

    for stage, weight in enumerate(weights, 1):
        if run.budget.exhausted:
            break
        own = run.part(weight / sum(weights[stage - 1 :]))
        heat = cooling.between((stage - 1) / count, stage / count)
        chains = ranked(chains)[: width if stage <= count // 2 else 1]
        if districts > 1 and stage not in ends:
            cool_in_districts(own, chains[0], districts, heat, stage + 1 in ends, searcher)
            continue
        if districts > 1:  # valid districts can still clash
            chains[0].find_a_valid_plan(own, _MOST_REPAIR_SHARE)
        chains += [chains[0].clone(run) for _ in range(width - len(chains))]
        own.share_out(chains, partial(anneal, stage, heat))
    (best := ranked(chains)[0]).offer(run)
    return best


def _lps(run: RoutingRun, steps: float) -> tuple[int, bool]:
    """Return the stages from one quantity LP to the next, or 0, and whether a MIP is affordable."""
    problem, stages = run.problem, run.options.parameters.finish.stages
    flow_is_exact = problem.shape[1] == 1 and not (problem.collects or problem.loses_sales)
    flow_is_exact &= not problem.lanes.trip_cost.any()  # it never chooses trucks
    flow_is_exact &= not problem.has_returns  # it takes a route's peak for the load at every stop
    # The LP brings no more than the demand needs, and would take any other stock away.
    stocks_up = problem.uncertain or worth_of_full_stores(problem) > 0
    lps = run.options.parameters.finish.lp_share * steps * _CELLS_PER_STEP
    lps /= max(math.prod(problem.shape), 1)
    if lps < 1 or flow_is_exact or run.network.rules.fixed_quantities or stocks_up:
        return 0, False
    affords_a_mip = lps > max(2 * stages, _LPS_PER_SETUP * math.prod(problem.shape[1:]))
    return math.ceil(stages / int(min(lps, stages))), affords_a_mip
