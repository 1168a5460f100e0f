"""Air Liquide's tank networks: how soon a plan serves the tanks, and how far it then settles.

python -m benchmarks.tanks DATA [--every N] [--first N]
"""

from pathlib import Path

import click

import matheur
from benchmarks.common import DATA, header, row, solve, warm_up

_LIMITS = 2, 20, 90


@click.command()
@click.argument("data", type=DATA)
@click.option("--every", default=1, help="Take every Nth instance.")
@click.option("--first", default=0, help="Skip this many instances at the start.")
def main(data: Path, every: int, first: int) -> None:
    """Print each run's cost, with the part of it that is lost sales in brackets."""
    warm_up()
    header("Network", *(f"{limit} s" for limit in _LIMITS), "20 s, % above 90 s")
    for path in sorted(data.glob("gas/*.json"))[first::every]:
        results = [solve(matheur.read(path), limit) for limit in _LIMITS]
        cells = [f"{r.cost:,.0f} ({r.plan.costs.shortage:,.0f})" if r.plan else "" for r in results]
        row(path.stem, *cells, 100 * (results[1].cost / results[2].cost - 1))


if __name__ == "__main__":
    main()
