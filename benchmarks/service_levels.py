"""Whether plans keep their service level when they are carried out against drawn demand.

python -m benchmarks.service_levels [--sites N] [--days N] [--runs N]
"""

import click

import matheur
from benchmarks.common import header, row

_LEVELS = 0.9, 0.98


@click.command()
@click.option("--sites", default=30)
@click.option("--items", multiple=True, type=int, default=(1, 3))
@click.option("--every", multiple=True, type=int, default=(1, 7), help="Days between plans.")
@click.option("--days", default=84)
@click.option("--runs", default=1)
@click.option("--seed", default=1, help="Of the instance and of the demand.")
@click.option("--rules", is_flag=True, help="Add shifts, closed days and a mixed fleet.")
@click.option("--top-up/--no-top-up", default=True)
@click.option("--iterations", default=4000, help="For each plan.")
@click.option("--jobs", default=1, help="Runs at a time.")
def main(
    sites: int, items: list[int], every: list[int], seed: int, rules: bool, **settings: int
) -> None:
    """Print the share of delivery cycles without a stock-out, and the cost a day."""
    header("Items", "Days between plans", "Level (%)", "Cycles", "Without (%)", "Cost a day")
    for count in items:
        shape = {"sites": sites, "items": count, "periods": 7, "rules": rules}
        instance = matheur.generate("realistic", uncertain=True, seed=seed, **shape)
        for days in every:
            simulation = matheur.simulate(
                instance,
                every=days,
                look_ahead=4,
                variants={level: {"service_level": level} for level in _LEVELS},
                seed=seed,
                method="search",
                **settings,
            )
            for level, mean in zip(_LEVELS, simulation.means.values(), strict=True):
                cycles, share = round(mean.cycles * settings["runs"]), 100 * mean.service_level
                row(count, days, round(100 * level), cycles, share, mean.cost / mean.days)


if __name__ == "__main__":
    main()
