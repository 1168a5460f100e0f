"""The report on decoupled periods: what the inequalities give, and cost shares by period length.

python -m benchmarks.paper_buckets
"""

import numpy as np

import matheur
from benchmarks.root_bounds import root_bound
from matheur.lp.exact.families import HEURISTIC_FAMILIES, STOCK_FAMILIES
from matheur.runners.bench.summary import markdown

SEEDS, BUDGET = 1, {"iterations": 5000, "workers": 1}
_SEARCH_STEPS = 60_000
ALL = {*STOCK_FAMILIES, "dispatch", "edge-visit"}
LENGTH = {"big-bucket": "production_period_length", "small-bucket": "routing_period_length"}
# Bounds without and with (6 items, their Tables 3 and 6), the heuristic's change in cost, and the
# shares of production, stock and transport for 12 periods and 10 sites (their Tables 8 and 9).
THEIRS = {
    ("big-bucket", 1): ("65.6 / 95.1", "-4.0", "64.5 / 12.9 / 22.7"),
    ("big-bucket", 2): ("75.4 / 95.9", "-", "64.5 / 12.9 / 22.6"),
    ("big-bucket", 3): ("81.1 / 97.3", "-", "64.5 / 13.1 / 22.5"),
    ("small-bucket", 1): ("49.7 / 86.4", "-0.4", "63.9 / 14.3 / 21.8"),
    ("small-bucket", 2): ("65.8 / 90.4", "-", "63.5 / 14.9 / 21.6"),
    ("small-bucket", 3): ("76.5 / 94.3", "-", "62.0 / 13.2 / 24.7"),
}


def measure(instance: matheur.Instance) -> np.ndarray:
    """Return the two bounds, the heuristic's change and the three shares, in percent."""
    strong = matheur.solve(instance, method="decomposition", **BUDGET)
    plain = matheur.solve(instance, method="decomposition", without=HEURISTIC_FAMILIES, **BUDGET)
    searched = matheur.solve(instance, iterations=_SEARCH_STEPS, workers=1)
    best = min(strong, plain, searched, key=lambda result: result.cost)
    costs = best.plan.costs
    bounds = root_bound(instance, ()).bound, root_bound(instance, ALL).bound
    parts = costs.setup + costs.production, costs.holding, costs.transport
    return 100 * np.array([*bounds, strong.cost - plain.cost, *parts]) / best.cost


def main() -> None:
    lines = []
    for (family, length), theirs in THEIRS.items():
        size = {"items": 6, LENGTH[family]: length}
        sample = [matheur.generate(family, seed=seed, **size) for seed in range(SEEDS)]
        figures = [measure(instance) for instance in sample]
        means = [f"{mean:.1f}" for mean in np.mean(figures, axis=0)]
        ours = " / ".join(means[:2]), means[2], " / ".join(means[3:])
        pairs = zip(ours, theirs, strict=True)
        lines.append([f"{family}, {length}", *(cell for pair in pairs for cell in pair)])
    head = ["period length", "bound", "theirs", "heuristic", "theirs", "shares", "theirs"]
    print(markdown(head, lines))


if __name__ == "__main__":
    main()
