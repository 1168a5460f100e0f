"""The assembly routing report: LP bounds by inequalities, and A1, A2 and exact separation.

python -m benchmarks.paper_assembly
"""

from collections.abc import Iterator
from statistics import fmean

import matheur
from benchmarks.root_bounds import root_bound
from matheur.lp.exact.families import STOCK_FAMILIES
from matheur.runners.bench.summary import markdown

SUPPLIERS, PERIODS, SEEDS = 15, 6, 2
COMPONENTS = 15, 6, 1  # their three classes
KNOWN = {"production-demand", "dispatch", "edge-visit"}  # their (18), (27) and (29)
ALL = KNOWN | set(STOCK_FAMILIES) - {"rounded-capacity"}
ROWS = [
    ("No inequalities", set(), False, "63.0 to 65.9"),
    ("The known ones", KNOWN, False, "70.8 to 76.9"),
    ("All", ALL, False, "88.7 to 90.2"),
    ("All, and cuts by A1", ALL | {"a1"}, True, "439 of 600 proven"),
    ("All, and cuts by A2", ALL | {"a2"}, True, "427 of 600 proven"),
    ("All, and exact separation", ALL | {"min-cut", "subtour"}, True, "none known"),
]


def sample(items: int) -> Iterator[tuple[matheur.Instance, float]]:
    for seed in range(SEEDS):
        size = {"sites": SUPPLIERS, "periods": PERIODS, "items": items}
        instance = matheur.generate("assembly", seed=seed, **size)
        yield instance, matheur.solve(instance, iterations=60_000, workers=1).cost


def main() -> None:
    classes, lines = [list(sample(items)) for items in COMPONENTS], []
    for name, families, subtours, theirs in ROWS:
        shares, rounds = [], []
        for solved in classes:
            roots = [(root_bound(i, families, subtours=subtours), cost) for i, cost in solved]
            shares.append(f"{fmean(100 * root.bound / cost for root, cost in roots):.1f}")
            rounds += [root.rounds for root, _ in roots]
        lines.append([name, *shares, f"{fmean(rounds):.0f}", theirs])
    print(markdown(["LP, % of best plan", "class 1", "class 2", "class 3", "LPs", "theirs"], lines))


if __name__ == "__main__":
    main()
