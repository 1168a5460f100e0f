"""The search against planted plans, over every pair of rules, with equal and unequal amounts.

python -m benchmarks.planted [RULE]... [--rules N] [--sites N]... [--steps N] [--every N] [--jobs N]
"""

from itertools import combinations, product

import click
from joblib import Parallel, delayed

import matheur
from benchmarks.common import header, row
from tests.planted_rules import RULES, go_together, planted_with

_AIM = 1.0  # per cent above the plan


def percent_above(rules: tuple[str, ...], sites: int, amounts: str, seed: int, steps: int) -> float:
    instance, cost = planted_with(rules, sites, amounts == "equal", seed)
    result = matheur.solve(
        instance, method="search", iterations=steps * sites, workers=1, seed=seed
    )
    return 100 * (result.cost / cost - 1)


@click.command()
@click.argument("given", metavar="[RULE]...", type=click.Choice(RULES), nargs=-1)
@click.option("--rules", default=2, help="In each instance: those given, and any others.")
@click.option("--sites", default=[8, 30, 200], multiple=True)
@click.option("--amounts", default=["equal", "unequal"], multiple=True)
@click.option("--seed", default=1)
@click.option("--steps", default=2000, help="For each site.")
@click.option("--every", default=1, help="Take every Nth instance.")
@click.option("--jobs", default=2, help="Instances at a time.")
def main(
    given: tuple[str, ...],
    rules: int,
    sites: tuple[int, ...],
    amounts: tuple[str, ...],
    seed: int,
    steps: int,
    every: int,
    jobs: int,
) -> None:
    """Print each run that has no plan, or is more than 1% above the planted one. Fail if any is."""
    others = combinations([rule for rule in RULES if rule not in given], max(rules - len(given), 0))
    mixes = filter(go_together, (given + more for more in others))
    cases, misses = list(product(mixes, sites, amounts))[::every], 0
    gaps = Parallel(jobs, return_as="generator")(
        delayed(percent_above)(*case, seed, steps) for case in cases
    )
    header("Rules", "Sites", "Amounts", "% above the plan")
    for (mix, *case), gap in zip(cases, gaps, strict=True):
        if gap > _AIM:
            row(" ".join(mix), *case, gap)
            misses += 1
    print(f"\n{misses} of {len(cases)} runs miss.")
    raise SystemExit(bool(misses))


if __name__ == "__main__":
    main()
