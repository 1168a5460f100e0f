"""Ruokokoski et al.: the six formulations, the a priori tour, and the cost of not coordinating.

python -m benchmarks.paper_single_vehicle
"""

from collections.abc import Iterator
from statistics import fmean

import matheur
from benchmarks.root_bounds import root_bound
from matheur.lp.exact.families import COMB_FAMILIES
from matheur.runners.bench.summary import markdown

# Their Table 5, for 15 sites: the LP, and the root after cuts.
BOUNDS = {
    "weak": (72.92, 99.92),
    "esfl": (91.14, 99.71),
    "essp": (91.14, 99.68),
    "esww": (91.14, 99.80),
    "fifl": (92.86, 100.00),
    "fisp": (92.86, 100.00),
}
UNCOORDINATED = {500: 20.14, 1000: 38.14, 2500: 82.72}  # by the side of the map
CLASSES = (1, 3, 0), (1, 5, 25), (3, 5, 50), (1, 3, 75)  # holding costs, and zero demand
CUTS = ("dispatch", "subtour", "edge-visit", *COMB_FAMILIES)


def sample() -> Iterator[tuple[int, matheur.Instance, float]]:
    for side in UNCOORDINATED:
        for number, (least, most, zeros) in enumerate(CLASSES):
            drawn = {"min_holding": least, "max_holding": most, "zero_demand": zeros}
            instance = matheur.generate("single-vehicle", seed=side + number, side=side, **drawn)
            best = matheur.solve(instance, method="exact", time_limit=60, workers=1)
            assert best.status == "optimal"
            yield side, instance, best.cost


def excess(instance: matheur.Instance, optimum: float, method: str) -> float:
    cost = matheur.solve(instance, method=method, iterations=20_000, workers=1).cost
    return 100 * (cost / optimum - 1)


def main() -> None:
    solved, lines = list(sample()), []
    for name, (plain, cut) in BOUNDS.items():
        ours = fmean(root_bound(i, (), name).bound / cost for _, i, cost in solved)
        lines.append([f"{name.upper()}: LP, % of the optimum", f"{100 * ours:.2f}", f"{plain:.2f}"])
        ours = fmean(root_bound(i, CUTS, name, subtours=True).bound / cost for _, i, cost in solved)
        lines.append([f"{name.upper()}: with route cuts", f"{100 * ours:.2f}", f"{cut:.2f}"])
    gaps = [excess(instance, cost, "apriori") for _, instance, cost in solved]
    lines.append(["A priori tour: mean gap, %", f"{fmean(gaps):.2f}", 0.33])
    lines.append(["A priori tour: largest gap, %", f"{max(gaps):.2f}", 4.95])
    for side, theirs in UNCOORDINATED.items():
        ours = fmean(excess(i, cost, "uncoordinated") for s, i, cost in solved if s == side)
        lines.append([f"Not coordinating, side {side}: extra cost, %", f"{ours:.2f}", theirs])
    print(markdown(["", "ours", "theirs"], lines))


if __name__ == "__main__":
    main()
