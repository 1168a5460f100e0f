"""The last, long search, in stages. Between them workers compare, and quantities are made exact."""

import math
from functools import partial
from typing import NamedTuple

from matheur.kernels.model.stocking_up import worth_of_full_stores
from matheur.methods.base.run import RoutingRun
from matheur.methods.search.chain import Chain, ranked
from matheur.methods.search.cooling import Cooling
from matheur.methods.search.districts import Searcher, cool_in_districts, district_count, in_threads
from matheur.methods.search.sharing import share_out

_CELLS_PER_STEP = 1.5  # an LP takes a step's time for this many sites x items x periods
_LPS_PER_SETUP = 0.5  # with a smaller budget, the MIP over set-ups seldom gets past its start
_MOST_LP_SHARE, _MOST_REPAIR_SHARE, _MOST_COPY_SHARE = 0.5, 0.5, 0.1  # of one stage


class _Stage(NamedTuple):
    cooling: Cooling
    ends_a_half: bool  # it is never split into districts
    exact: bool  # it begins with the quantity LP
    new_setups: bool  # which is then a MIP
    is_last: bool


def finish(
    run: RoutingRun,
    chains: list[Chain],
    cooling: Cooling,
    steps: float,
    districts: int = 0,
    searcher: Searcher = in_threads,
) -> None:
    """Search on from the first chains, and offer the best plan.

    Each worker has a chain, and in the second half all follow the best. If the first chain's plan
    can be cut into `districts`, they share those. `steps` is about what each can afford.
    """
    if not districts:
        districts = 1 if run.budget.exhausted else district_count(run, chains[0])
    stages, width = _stages(run, cooling, steps), run.workers if districts == 1 else 1
    whole = run.options.parameters.finish.whole_stage_weight if districts > 1 else 1.0
    chains, weights = chains[:width], [whole if stage.ends_a_half else 1.0 for stage in stages]
    for number, stage in enumerate(stages):
        if run.budget.exhausted:
            break
        own = run.part(weights[number] / sum(weights[number:]))
        if districts > 1 and not stage.ends_a_half:
            keeps_best = stages[number + 1].ends_a_half
            cool_in_districts(own, chains[0], districts, stage.cooling, keeps_best, searcher)
            continue
        if districts > 1:  # valid districts can still clash
            chains[0].find_a_valid_plan(own, _MOST_REPAIR_SHARE)
        chains = ranked(chains)[: 1 if number >= len(stages) // 2 else width]
        chains += [chains[0].clone(run) for _ in range(width - len(chains))]
        share_out(own, chains, partial(_run_stage, stage))
    ranked(chains)[0].offer(run)


def _stages(run: RoutingRun, cooling: Cooling, steps: float) -> list[_Stage]:
    """Spread the LPs that the budget affords evenly over the stages, counting from the last."""
    parameters, problem = run.options.parameters.finish, run.problem
    count, lps = parameters.stages, 0.0
    flow_is_exact = problem.shape[1] == 1 and not (problem.collects or problem.loses_sales)
    # The LP brings no more than the demand needs, and would take any other stock away.
    stocks_up = problem.uncertain or worth_of_full_stores(problem) > 0
    if not (flow_is_exact or run.network.rules.fixed_quantities or stocks_up):
        lps = parameters.lp_share * steps * _CELLS_PER_STEP / max(math.prod(problem.shape), 1)
    spacing = math.ceil(count / int(min(lps, count))) if lps >= 1 else 0
    affords_a_mip = lps > max(2 * count, _LPS_PER_SETUP * math.prod(problem.shape[1:]))
    return [
        _Stage(
            cooling.between((number - 1) / count, number / count),
            ends_a_half=(is_end := number in (count // 2, count)),
            exact=bool(spacing) and (count - number) % spacing == 0,
            new_setups=is_end and affords_a_mip,
            is_last=number == count,
        )
        for number in range(1, count + 1)
    ]


def _run_stage(stage: _Stage, chain: Chain, run: RoutingRun) -> None:
    chain.repair_a_copy(run, _MOST_COPY_SHARE)
    if stage.is_last and chain.cost < math.inf:  # it polishes the best
        chain.restart(run, chain.solution())
    if stage.exact:
        chain.requantify(run.part(_MOST_LP_SHARE), stage.new_setups)
    chain.cool(run, stage.cooling)
