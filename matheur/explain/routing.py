"""Why an instance of distribution or assembly has no plan, in the planner's terms."""

from collections import Counter

from matheur.checker.verdict import Verdict, in_a_sentence
from matheur.explain import counting
from matheur.explain.lanes import too_little_brought
from matheur.explain.omissions import omissions
from matheur.explain.orders import undeliverable_orders
from matheur.explain.remedies import Remedies
from matheur.explain.tally import Tally
from matheur.instance import Instance
from matheur.kernels.model.plenty import drowns_deliveries
from matheur.kernels.model.problem import Problem
from matheur.lp.days import every_day, is_tiny
from matheur.lp.highs import Effort
from matheur.notices import Notice
from matheur.wording import MOST_NAMED, counted


def counting_reasons(instance: Instance, problem: Problem) -> list[str]:
    """Return quick proofs that there is no plan. An empty list proves nothing."""
    tally = Tally(instance, problem)
    if of_orders := undeliverable_orders(tally, problem):
        return [*omissions(tally), *of_orders]
    unreached = [*counting.out_of_reach(tally)]
    at_sites = [*counting.demand_above_storage(tally)] if problem.check_on_delivery else []
    at_sites += [*counting.too_few_visits(tally), *counting.too_small_a_tank(tally)]
    # Where one site is the cause, the fleet's total would point the wrong way.
    of_fleet = [] if at_sites else [*counting.too_small_a_fleet(tally)]
    if problem.product:
        reasons = [*counting.too_little_assembled(tally, problem.product)]
    else:
        reasons = [*counting.too_little_made(tally), *counting.plant_overflows(tally)]
        reasons = reasons or [*too_little_brought(tally)]
        at_sites = at_sites if at_sites or unreached else [*counting.runs_dry(tally)]
    reasons += of_fleet or counting.too_many_large_loads(tally)
    at_sites = [*counting.too_little_storage(tally)] or at_sites
    reasons = [*reasons, *at_sites, *unreached]
    return [*omissions(tally), *reasons] if reasons else []


def elastic_reasons(instance: Instance, problem: Problem, effort: Effort) -> list[str]:
    """Return the least changes that would help, if it is proven that there is no plan."""
    if drowns_deliveries(problem):
        return []
    exact = is_tiny(problem) and every_day(problem) is not None
    remedies = Remedies(instance, problem, effort, exact)
    return remedies.sentences(advise=not any(omissions(Tally(instance, problem))))


def describe_nearest(verdict: Verdict) -> list[Notice]:
    """Return notes on what a plan breaks, for when no valid one was found."""
    broken = verdict.violations
    if not broken:
        return []
    kinds = Counter(violation.rule for violation in broken).most_common()
    tally = ", ".join(f"{rule}: {count}" for rule, count in kinds)
    said = f"The nearest plan found breaks {counted(len(broken), 'rule')} ({tally})."
    worst = sorted(broken, key=lambda violation: -violation.amount)[:MOST_NAMED]
    faults = [Notice("nearest-breaks", f"In {in_a_sentence(f)}.", f.site) for f in worst]
    return [Notice("nearest-plan", said), *faults]
