"""What a solve from a start does before and after its method, to keep plans steady."""

from dataclasses import replace

from matheur.changes import ChangeCost, Changes
from matheur.instance import AnyInstance
from matheur.options import Options
from matheur.plan import Plan
from matheur.result import Result


def change_cost_of(
    instance: AnyInstance, options: Options, start: Plan | None
) -> ChangeCost | None:
    """Price changes in the instance's own free periods. Those added to look ahead cost nothing."""
    if start is None or not options.change_cost:
        return None
    periods = range(options.freeze + 1, instance.periods + 1)
    return ChangeCost(options.change_cost, start, periods)


def beside_its_start(result: Result, start: Plan | None, change_cost: ChangeCost | None) -> Result:
    """Add what has changed."""
    if start is None or result.plan is None:
        return result
    charged = change_cost.of(result.plan) if change_cost else None
    return replace(result, changes=Changes.between(start, result.plan, charged))
