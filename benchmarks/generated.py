"""Methods side by side, at the papers' largest sizes.

python -m benchmarks.generated
"""

from typing import Any

import matheur
from benchmarks.common import header, row, solve, warm_up

# The papers' largest sizes, each with the method that `auto` is compared to.
_LARGEST: list[tuple[str, dict[str, Any], str]] = [
    ("assembly", {"sites": 100}, "decomposition"),
    ("big-bucket", {"sites": 35, "items": 8, "periods": 12}, "decomposition"),
    ("small-bucket", {"sites": 35, "items": 8, "periods": 12}, "decomposition"),
    ("big-bucket", {"sites": 20, "items": 8, "periods": 30}, "decomposition"),
    ("small-bucket", {"sites": 20, "items": 8, "periods": 30}, "decomposition"),
    ("single-vehicle", {"sites": 40, "periods": 8}, "apriori"),
]


def main() -> None:
    warm_up()
    header("Instance", "First plan (s)", "`auto`, 10 s", "Other method", "Its cost, 60 s")
    for family, size, other in _LARGEST:
        instance = matheur.generate(family, seed=2, **size)
        name = ", ".join([family, *(f"{value} {key}" for key, value in size.items())])
        auto, theirs = solve(instance, 10), solve(instance, 60, other)
        first = f"{auto.history[0].seconds:.2f}"
        row(name, first, f"{auto.cost:,.0f}", other, f"{theirs.cost:,.0f}")


if __name__ == "__main__":
    main()
