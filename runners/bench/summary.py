"""An experiment's results, as Markdown tables and a chart."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from pathlib import Path
from statistics import fmean

import numpy as np

from matheur.result import money
from matheur.runners.bench.measures import gap_at, primal_gap, primal_integral, signed_rank_test
from matheur.runners.bench.table import RunRow
from matheur.runners.plot_paths import write_plot


class Summary:
    """Where `known` has no cost for an instance, the best of these rows stands in."""

    def __init__(self, rows: Sequence[RunRow], known: Mapping[str, float]) -> None:
        self._rows = rows
        self._methods = list(dict.fromkeys(row.method for row in rows))
        self._runs: dict[str, list[RunRow]] = defaultdict(list)
        for row in rows:
            self._runs[row.instance].append(row)
        self._best: dict[str, float] = {}
        self._horizon: dict[str, float] = {}
        self._stand_ins: set[str] = set()
        for name, runs in self._runs.items():
            costs = [run.cost for run in runs if run.cost is not None]
            if (listed := _look_up(name, known)) is not None:
                self._best[name] = listed
            elif costs:
                self._best[name] = min(costs)
                self._stand_ins.add(name)
            self._horizon[name] = max(run.seconds or 0.0 for run in runs)

    def __str__(self) -> str:
        head = ["instance", "best known", *(f"{method} gap %" for method in self._methods)]
        parts = [markdown(head, map(self._instance_line, self._runs))]
        if self._stand_ins:
            parts.append("* The best of these runs, as no best known cost was given.")
        head = ["method", "runs", "plans", "optimal", "failed", "gap %", "primal integral", "s"]
        parts.append(markdown(head, map(self._method_line, self._methods)))
        if len(self._methods) > 1:
            head = ["first", "second", "pairs", "first wins", "second wins", "Wilcoxon p"]
            pairs = combinations(self._methods, 2)
            parts.append(markdown(head, (self._comparison(*pair) for pair in pairs)))
        return "\n\n".join(parts)

    def plot(self, path: Path, *, force: bool = False) -> None:
        """Draw each method's mean primal gap against time."""
        from matplotlib.figure import Figure

        figure = Figure(layout="constrained")
        axes = figure.add_subplot(xlabel="seconds", ylabel="mean primal gap (%)")
        times = np.linspace(0, max(self._horizon.values()), 300)
        for method in self._methods:
            runs = [(run.history, self._best[run.instance]) for run in self._judged(method)]
            gaps = [100 * fmean([gap_at(*run, at) for run in runs] or [1.0]) for at in times]
            axes.step(times, gaps, where="post", label=method)
        axes.set_yscale("symlog", linthresh=0.1)
        axes.set_ylim(bottom=0)
        axes.legend()
        write_plot(figure, path, force=force)

    def _judged(self, method: str) -> list[RunRow]:
        return [row for row in self._rows if row.method == method and row.instance in self._best]

    def _mean_gap(self, runs: Iterable[RunRow]) -> str:
        pairs = [(run.cost, self._best[run.instance]) for run in runs if run.cost is not None]
        gaps = [100 * (cost - best) / best for cost, best in pairs if best]
        return _mean(gaps + [np.inf if cost else 0.0 for cost, best in pairs if not best])

    def _instance_line(self, name: str) -> list[object]:
        best = money(self._best[name]) if name in self._best else "-"
        runs = ([run for run in self._runs[name] if run.method == m] for m in self._methods)
        return [name, best + "*" * (name in self._stand_ins), *map(self._mean_gap, runs)]

    def _method_line(self, method: str) -> list[object]:
        runs = [row for row in self._rows if row.method == method]
        areas = [
            primal_integral(run.history, self._best[run.instance], self._horizon[run.instance])
            for run in self._judged(method)
        ]
        return [
            method,
            len(runs),
            sum(run.cost is not None for run in runs),
            sum(run.status == "optimal" for run in runs),
            sum(bool(run.error) for run in runs),
            self._mean_gap(runs),
            _mean(areas),
            _mean([run.seconds for run in runs if run.seconds is not None]),
        ]

    def _comparison(self, first: str, second: str) -> list[object]:
        ours, theirs = self._scores(first), self._scores(second)
        differences = [round(ours[pair] - theirs[pair], 9) for pair in ours if pair in theirs]
        wins, losses = sum(d < 0 for d in differences), sum(d > 0 for d in differences)
        p = signed_rank_test(differences)
        return [first, second, len(differences), wins, losses, f"{p:.3g}"]

    def _scores(self, method: str) -> dict[object, float]:
        """Runs on one instance are not independent, so they are one pair, unless it is alone."""
        gaps: dict[object, list[float]] = defaultdict(list)
        for run in self._judged(method):
            costs = (other.cost for other in self._runs[run.instance] if other.cost is not None)
            best = min([self._best[run.instance], *costs])
            pair = run.instance if len(self._best) > 1 else run.seed
            gaps[pair].append(primal_gap(run.cost, best))
        return {pair: fmean(values) for pair, values in gaps.items()}


def markdown(head: Sequence[str], lines: Iterable[Sequence[object]]) -> str:
    """Return a table that reads well both as text and as Markdown."""
    cells = [[str(cell).replace("|", r"\|") for cell in line] for line in (head, *lines)]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    return "\n".join("| " + " | ".join(map(str.ljust, line, widths)) + " |" for line in cells)


def _mean(values: Sequence[float]) -> str:
    return f"{fmean(values):.3f}" if values else "-"


def _look_up(name: str, known: Mapping[str, float]) -> float | None:
    """Match the longest end of the path, with or without its extension."""
    path = Path(name)
    for first in range(len(path.parts)):
        end = Path(*path.parts[first:]).as_posix()
        for key in (end, end.removesuffix(path.suffix)):
            if key in known:
                return known[key]
    return None
