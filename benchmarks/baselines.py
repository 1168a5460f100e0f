"""`auto` against two baselines that get fifty times as long.

python -m benchmarks.baselines DATA
"""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import click

import matheur
from benchmarks.common import DATA, header, row, solve, warm_up
from examples.pyvrp_router import by_pyvrp
from matheur.parts import Models, RoutingTask, Trip

INSTANCES = (
    "dimacs/L_abs7n100_3_H.dat",
    "dimacs/L_abs7n200_4_L.dat",
    "prp/A_050_ABS10_50_3.prp",
    "prp/A_100_ABS60_100_3.prp",
    "prp/B_050_instance7.prp",
    "prp/B_200_instance7.prp",
)
SECONDS, HEAD_START = 60, 50
_STAGE_SHARE = 1 / 8  # of the time, at most, for one MIP or for all periods' routes
_SHRINK = 0.95


def mip_then_pyvrp(instance: matheur.Instance, seconds: float) -> float:
    """Return the cost of what a practitioner would build from HiGHS and PyVRP.

    MIPs choose the set-ups, visits and quantities, PyVRP routes each period, and an LP corrects the
    quantities. While time remains, the visits are priced by the last routes and chosen again.
    """
    deadline, stage = time.monotonic() + seconds, _STAGE_SHARE * seconds
    models = Models(instance, time_limit=stage, seed=1)
    setups, best, fleet_share = models.setups(), math.inf, 1.0
    trips: Sequence[Trip] = ()
    while setups is not None and time.monotonic() + stage < deadline:
        if not (chosen := models.visits(setups, models.visit_costs(trips), fleet_share)):
            break
        trips = models.routes(*chosen, router=_pyvrp_by_the_clock)
        if plan := models.quantities(trips, setups):
            best = min(best, plan.cost)
        else:
            fleet_share *= _SHRINK
    return best


def _pyvrp_by_the_clock(task: RoutingTask) -> list[tuple[int, list[int]]]:
    return by_pyvrp(replace(task, steps=math.inf))


@click.command()
@click.argument("data", type=DATA)
def main(data: Path) -> None:
    warm_up()
    short = SECONDS / HEAD_START
    header("Instance", f"`auto`, {short} s", "`decomposition`, 60 s", "MIP and PyVRP, 60 s")
    for name in INSTANCES:
        instance = matheur.read(data / name)
        ours = solve(instance, short).cost
        theirs = solve(instance, SECONDS, "decomposition").cost, mip_then_pyvrp(instance, SECONDS)
        above = (f"{cost:,.0f} ({100 * (cost / ours - 1):+.1f}%)" for cost in theirs)
        row(Path(name).stem, f"{ours:,.0f}", *above)


if __name__ == "__main__":
    main()
