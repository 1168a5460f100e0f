"""Look for hangs, crashes and invalid plans: `python -m benchmarks.fuzz_search --count 5000`.

With NUMBA_BOUNDSCHECK=1, every index is checked too.
"""

from collections import Counter

import click

from tests.kernels.search.fuzzing import SOUND, outcomes


@click.command()
@click.option("--first", default=0, help="The first seed.")
@click.option("--count", default=2000, help="The number of instances.")
@click.option("--steps", default=500, help="Of each search.")
@click.option("--patience", default=60, help="The seconds after which an instance has hung.")
def main(first: int, count: int, steps: int, patience: int) -> None:
    tally = Counter[str]()
    for seed, outcome in outcomes(range(first, first + count), steps, patience):
        tally[outcome if outcome in SOUND else "fault"] += 1
        if outcome not in SOUND:
            print(f"Seed {seed}: {outcome}", flush=True)
    print(dict(tally))
    raise SystemExit(bool(tally["fault"]))


if __name__ == "__main__":
    main()
