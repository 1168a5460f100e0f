"""Each site's risk of running out under a plan, where demand is uncertain."""

from typing import NamedTuple

import numpy as np

from matheur.arrays.solution import to_solution
from matheur.arrays.tables import to_sites
from matheur.checker import check
from matheur.instance import AnyInstance, Instance
from matheur.instance.rules import is_uncertain
from matheur.kernels.model.reserves import cycles_of, is_left_to_a_later_plan
from matheur.notices import Notice
from matheur.plan import Plan
from matheur.wording import counted, listed, period_name

_SLACK = 1.01  # as a factor on the risk that a service level allows


class SiteRisk(NamedTuple):
    """A site's riskiest delivery cycle, which runs from one delivery until the next.

    Attributes:
        site: The site's id.
        chance: That some item runs out in the cycle, from 0 to 1.
        item: The item that is likeliest to.
        first: The cycle's first period.
        last: Its last period.
        service_level: The site's lowest chance of getting through a cycle, with those of its items
            that have no shortage cost. Cycles that a later plan will end do not count.
    """

    site: str
    chance: float
    item: str
    first: int
    last: int
    service_level: float


def site_risks(instance: AnyInstance, plan: Plan) -> list[SiteRisk]:
    """Return the risk of each site that has a `demand_sd`, the highest first."""
    if not isinstance(instance, Instance) or not is_uncertain(instance) or plan.is_absent:
        return []
    check(instance, plan)  # it refuses a plan for another instance
    sites = to_sites(instance)
    cycles = cycles_of(sites, to_solution(instance, plan).moved[: len(sites)])
    by_item = cycles.chance_of_running_out
    chance = 1 - (1 - by_item).prod(axis=1)
    later = is_left_to_a_later_plan(instance.replan_every or 0, instance.periods)
    is_firm = np.isinf(sites.shortage_cost)[cycles.site] & ~later[cycles.last, None]
    level = (1 - by_item * is_firm).prod(axis=1)
    starts, risks = np.searchsorted(cycles.site, np.arange(len(instance.sites) + 1)), []
    for site in np.flatnonzero(sites.variance.any(axis=(1, 2))):
        own = slice(starts[site], starts[site + 1])
        worst = own.start + chance[own].argmax()
        item = instance.items[by_item[worst].argmax()].id
        periods = int(cycles.first[worst]) + 1, int(cycles.last[worst]) + 1
        name, lowest = instance.sites[site].id, float(level[own].min())
        risks.append(SiteRisk(name, float(chance[worst]), item, *periods, lowest))
    return sorted(risks, key=lambda risk: -risk.chance)


def unkept_reserves(instance: AnyInstance, plan: Plan) -> list[Notice]:
    """Return a note if some sites' reserves fall short of the service level."""
    if not isinstance(instance, Instance):
        return []
    allowed = _SLACK * (1 - instance.service_level)
    short = [risk for risk in site_risks(instance, plan) if 1 - risk.service_level > allowed]
    if not short:
        return []
    names = listed([f'"{risk.site}"' for risk in short])
    worst, last = short[0], period_name(short[0].last, instance.dates)
    said = (
        f"The reserves fall short of the service level of {100 * instance.service_level:.10g}% at"
        f' {counted(len(short), "site")}: {names}. The chance that "{worst.site}" runs out by the'
        f" end of {last} is {worst.chance:.1%}. More storage, open days, vehicles or supply would"
        " help, and so may a longer search."
    )
    return [Notice("reserves-short", said, worst.site)]
