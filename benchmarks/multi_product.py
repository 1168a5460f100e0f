"""Proven gaps on the instances with several products, beside those published after an hour.

python -m benchmarks.multi_product DATA [--each N] [--seconds S]
"""

import random
from pathlib import Path
from statistics import mean

import click

import matheur
from benchmarks.common import DATA, header, row, warm_up

# By number of sites: Rodrigues, Santos and Almada-Lobo's (2023) best heuristic, above their bound.
_PUBLISHED = {5: 0.01, 10: 1.21, 20: 2.25, 30: 2.44}


@click.command()
@click.argument("data", type=DATA)
@click.option("--each", default=2, help="Instances of each size, drawn with a fixed seed.")
@click.option("--seconds", default=60.0, help="The time limit of each, on two cores.")
def main(data: Path, each: int, seconds: float) -> None:
    warm_up()
    header("Sites", "Instances", "Mean gap, %", "Worst gap, %", "Published mean, %", "Mean time, s")
    for sites, published in _PUBLISHED.items():
        paths = sorted(data.glob(f"multi-product/PRP*_C{sites}_*.dat"))
        results = [
            matheur.solve(matheur.read(path), time_limit=seconds, bound=True, workers=2, seed=1)
            for path in random.Random(sites).sample(paths, each)
        ]
        gaps = [100.0 if result.gap is None else result.gap for result in results]
        row(sites, each, mean(gaps), max(gaps), published, mean(r.seconds for r in results))


if __name__ == "__main__":
    main()
