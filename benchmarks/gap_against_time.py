"""The gap on the large DIMACS instances at each time limit, as a table and as the manual's plot.

python -m benchmarks.gap_against_time DATA
"""

from collections import defaultdict
from pathlib import Path
from statistics import mean

import click
from joblib import Parallel, delayed
from matplotlib.figure import Figure

from benchmarks.common import DATA, header, row
from benchmarks.datasets import entries
from benchmarks.public import measure

LIMITS = 0.3, 1, 3, 10, 60
PLOT = Path(__file__).parents[1] / "docs" / "gap-against-time.png"
_PUBLISHED = 5805, 0.42  # HGS-IRP's seconds and gap


def draw(gaps: dict[str, list[float]]) -> None:
    figure = Figure(figsize=(7, 3.6), layout="constrained")
    ax = figure.subplots()
    for group, found in gaps.items():
        style = {"color": "black", "linewidth": 2.5} if group == "all" else {"linewidth": 1}
        ax.plot(LIMITS, found, marker="o", markersize=4, label=group, **style)
    ax.plot(*_PUBLISHED, "D", color="grey", label="HGS-IRP, on another machine")
    ax.axhline(0, color="grey", linewidth=0.5)
    ax.set(xscale="log", xlabel="Time limit (s)", ylabel="Mean % above the best known")
    ax.legend(frameon=False)
    figure.savefig(PLOT, dpi=110)


@click.command()
@click.argument("data", type=DATA)
@click.option("--jobs", default=2, help="Solves at a time.")
def main(data: Path, jobs: int) -> None:
    """Each limit is a run of its own, since the search cools towards its end."""
    groups, chosen = defaultdict(list), list(entries(data, "dimacs-large"))
    runs = Parallel(jobs, return_as="generator")(
        delayed(measure)(e, t) for e in chosen for t in LIMITS
    )
    header("Instance", *(f"{limit} s" for limit in LIMITS))
    for entry in chosen:
        gaps = [next(runs)[1] for _ in LIMITS]
        row(entry.path.stem, *(f"{gap:.3f}" for gap in gaps))
        for group in entry.group, "all":
            groups[group].append(gaps)
    in_order = sorted(groups, key=lambda group: (group == "all", len(group), group))
    means = {name: [mean(at) for at in zip(*groups[name], strict=True)] for name in in_order}
    for group, gaps in means.items():
        row(group, *(f"{gap:.3f}" for gap in gaps))
    draw(means)


if __name__ == "__main__":
    main()
