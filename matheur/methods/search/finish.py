"""The last, long search, in stages. Between them workers compare, and quantities are made exact."""

import math
from functools import partial
from typing import NamedTuple

from matheur.kernels.model.stocking_up import worth_of_full_stores
from matheur.methods.base.run import RoutingRun
from matheur.methods.search.chain import Chain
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


def finish(run: RoutingRun, chains: list[Chain], cooling: Cooling, steps: float) -> None:
    """Search on from the first chains, and hand in the best plan.

    `steps` is about what each worker can afford, which decides how often the quantity LP is run.
    """
    if not run.budget.exhausted and (districts := district_count(run, chains[0])) > 1:
        finish_in_districts(run, chains[0], districts, cooling, steps, in_threads)
    else:
        _best(_side_by_side(run, chains[: run.workers], _stages(run, cooling, steps))).hand_in(run)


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


def _side_by_side(run: RoutingRun, chains: list[Chain], stages: list[_Stage]) -> list[Chain]:
    """Give each worker a chain. In the second half, all follow the best."""
    for number, stage in enumerate(stages):
        if run.budget.exhausted:
            break
        if number >= len(stages) // 2:
            chains = [_best(chains)]
        chains += [chains[0].clone(run) for _ in range(run.workers - len(chains))]
        share_out(run.part(1 / (len(stages) - number)), chains, partial(_run_stage, stage))
    return chains


def finish_in_districts(
    run: RoutingRun,
    leader: Chain,
    districts: int,
    cooling: Cooling,
    steps: float,
    searcher: Searcher,
) -> None:
    """Let the workers share one chain's districts, and hand in its best plan."""
    stages = _stages(run, cooling, steps)
    whole_weight = run.options.parameters.finish.whole_stage_weight
    weights = [whole_weight if stage.ends_a_half else 1.0 for stage in stages]
    for number, stage in enumerate(stages):
        if run.budget.exhausted:
            break
        own = run.part(weights[number] / sum(weights[number:]))
        if stage.ends_a_half:
            leader.find_a_valid_plan(own, _MOST_REPAIR_SHARE)  # valid districts can still clash
            _run_stage(stage, leader, own)
        else:
            keeps_best = stages[number + 1].ends_a_half
            cool_in_districts(own, leader, districts, stage.cooling, keeps_best, searcher)
    leader.hand_in(run)


def _run_stage(stage: _Stage, chain: Chain, run: RoutingRun) -> None:
    chain.repair_a_copy(run, _MOST_COPY_SHARE)
    if stage.is_last and chain.cost < math.inf:  # it polishes the best
        chain.restart(run, chain.solution())
    if stage.exact:
        chain.requantify(run.part(_MOST_LP_SHARE), stage.new_setups)
    chain.cool(run, stage.cooling)


def _best(chains: list[Chain]) -> Chain:
    return min(chains, key=lambda chain: chain.rank)
