"""What it costs to swap a part. Each is a copy of our own, so that all runs take the same steps.

python -m benchmarks.parts
"""

from numba import njit

import matheur
from benchmarks.common import header, row, steps_a_second, warm_up
from matheur.parts import Parts, View, annealing, nearest, strings

_STEPS, _REPEATS = 40_000, 3


def same_ruin(view: View, site: int, period: int, count: int) -> None:
    nearest(view, site, period, count)


def same_acceptance(current: float, best: float, temperature: float, chance: float) -> float:
    return annealing(current, best, temperature, chance)


def main() -> None:
    warm_up()
    instance = matheur.generate("realistic", sites=100, periods=6, seed=2)
    swapped = {
        "None": Parts(),
        "A ruin operator, in Numba": Parts(ruins=[njit(same_ruin), strings]),
        "A ruin operator, in Python": Parts(ruins=[same_ruin, strings]),
        "Acceptance, in Numba": Parts(acceptance=njit(same_acceptance)),
        "Acceptance, in Python": Parts(acceptance=same_acceptance),
    }
    runs = {name: [] for name in swapped}
    for name in [*swapped] * _REPEATS:
        options = {"method": "search", "iterations": _STEPS, "workers": 1}
        runs[name].append(matheur.solve(instance, parts=swapped[name], **options))
    header("Swapped", "Steps a second", "Cost")
    for name, results in runs.items():
        row(name, f"{max(map(steps_a_second, results)):,.0f}", f"{results[0].cost:,.2f}")


if __name__ == "__main__":
    main()
