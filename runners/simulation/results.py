"""What a simulation returns: its runs, as a summary, a table and a plot."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean, stdev
from typing import Any

from matheur.errors import InputError
from matheur.formats import PathLike
from matheur.formats.files import read_bytes
from matheur.formats.overwriting import FileKind, Found, require_room, write_file
from matheur.formats.tables.files import csv_files, workbook
from matheur.formats.tables.values.grid import Grid
from matheur.notices import Notice
from matheur.result import money
from matheur.runners.bench.summary import markdown
from matheur.runners.plot_paths import require_plot_path, write_plot
from matheur.simulation.tally import Outcome
from matheur.wording import counted


@dataclass(frozen=True)
class Simulation:
    """The outcome of `simulate`.

    Attributes:
        days: How many were asked for. A run has fewer if a signal stopped it.
        history: For each run of each variant, its sums after each of its plans.
        notes: Sentences on what a reader of the figures should know.
        unit: What the figures' `days` really are: a "day", a "week", a "month" or a "period".
    """

    days: int
    history: tuple[tuple[Outcome, ...], ...] = field(repr=False)
    notes: tuple[Notice, ...] = ()
    unit: str = "period"

    @property
    def runs(self) -> list[Outcome]:
        """A row for each run of each variant, which a data frame takes as it is."""
        return [outcomes[-1] for outcomes in self.history if outcomes]

    @property
    def is_complete(self) -> bool:
        return all(outcomes and outcomes[-1].days == self.days for outcomes in self.history)

    @property
    def means(self) -> dict[str, Outcome]:
        """Each variant's means over its runs. Its two shares are of all the runs together."""
        return {name: _mean(runs) for name, runs in self._by_variant().items()}

    def _by_variant(self) -> dict[str, list[Outcome]]:
        names = dict.fromkeys(run.variant for run in self.runs)
        return {name: [run for run in self.runs if run.variant == name] for name in names}

    def __str__(self) -> str:
        variants, lines = self._by_variant(), list[list[Any]]()
        head = ["variant", "runs", f"{self.unit}s", "cost", f"cost a {self.unit}"]
        head += ["against the first", "fill rate"]
        head += ["stock-outs", "cycles without one", "closing stock"]
        first = next(iter(variants.values()), [])
        for (name, runs), mean in zip(variants.items(), self.means.values(), strict=True):
            daily = [run.cost / run.days for run in runs]
            lines.append(
                [
                    *(name, len(runs), f"{mean.days:g}", money(mean.cost)),
                    money(fmean(daily)) + _standard_error(daily),
                    "-" if runs is first else _against(first, runs),
                    *(f"{mean.fill_rate:.2%}", f"{mean.stock_outs:.1f}"),
                    *(f"{mean.service_level:.1%}", f"{mean.closing_stock:.1f}"),
                ]
            )
        if len(variants) == 1:
            for line in head, *lines:
                del line[5]
        table = markdown(head, lines) if lines else f"No {self.unit} was simulated."
        return "\n".join([table, *self.notes])

    def write(self, path: PathLike, *, force: bool = False) -> None:
        """Write a row for each run, as .csv or .xlsx. A workbook also has the means and history."""
        require_table_path(path := Path(path), force=force)
        save_runs(self, path, force=force)

    def plot(self, path: PathLike, *, force: bool = False) -> None:
        """Draw each run's cost a period as it settles, and its cost against its service."""
        require_plot_path(path := Path(path))
        from matplotlib.figure import Figure

        figure = Figure((10, 4.2), layout="constrained")
        over_time = figure.add_subplot(
            1, 2, 1, xlabel=self.unit, ylabel=f"cost a {self.unit}, so far"
        )
        service = "delivery cycles without a stock-out (%)"
        trade_off = figure.add_subplot(1, 2, 2, xlabel=service, ylabel=f"cost a {self.unit}")
        marks = []
        for number, (name, mean) in enumerate(self.means.items()):
            colour = f"C{number % 10}"
            for own in (own for own in self.history if own and own[0].variant == name):
                daily = [outcome.cost / outcome.days for outcome in own]
                over_time.plot([outcome.days for outcome in own], daily, c=colour, alpha=0.6)
                trade_off.plot(100 * own[-1].service_level, daily[-1], ".", c=colour, alpha=0.5)
            point = 100 * mean.service_level, mean.cost / mean.days
            marks += trade_off.plot(*point, "o", c=colour, markersize=9)
        names = [name.replace("$", r"\$") for name in self.means]  # or they would be formulas
        if marks:
            figure.legend(marks, names, loc="outside right upper", frameon=False)
        write_plot(figure, path, force=force)


def notes_on(runs: Sequence[Outcome]) -> list[Notice]:
    notes = []
    if makeshift := sum(run.makeshift_plans for run in runs):
        said = (
            f"For {makeshift} of {counted(sum(run.plans for run in runs), 'plan')}, none was found"
            " that keeps every rule, so one that meets as much demand as it can took its place."
        )
        notes.append(Notice("makeshift-plans", said))
    if any(run.lost and not run.shortage for run in runs):
        said = "Demand that is lost costs nothing where there is no shortage_cost."
        notes.append(Notice("free-shortage", said, "shortage_cost"))
    return notes


def save_runs(simulation: Simulation, path: Path, *, force: bool) -> None:
    """Write runs whose path was tried before the work. A file that has come since is kept."""
    history = [outcome for outcomes in simulation.history for outcome in outcomes]
    tables = {"runs": simulation.runs, "means": [*simulation.means.values()], "history": history}
    grids = [Grid(name, [[*Outcome._fields], *map(_cells, tables[name])]) for name in tables]
    is_csv = path.suffix.lower() == ".csv"
    data = csv_files.csv_bytes(grids[0]) if is_csv else workbook.workbook_bytes(grids)
    write_file(path, data, _RUNS, force=force)


def require_table_path(path: Path, *, force: bool) -> None:
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"{path}: the extension should be .csv or .xlsx")
    require_room(path, _RUNS, force=force)


def _runs_in(path: Path) -> Found | None:
    saved = read_bytes(path).startswith(b"PK")  # by a spreadsheet, with whatever was added there
    grids = workbook.read_workbook(path) if saved else [csv_files.read_file(path, "runs")]
    for titles, *rows in (grid.rows for grid in grids if grid.rows):
        if tuple(titles[: len(Outcome._fields)]) == Outcome._fields:
            plain = all(
                len(row) == len(Outcome._fields) and str(row[1]).isdecimal() for row in rows
            )
            return Found(plain and not saved)
    return None


_RUNS = FileKind("a table of simulated runs", _runs_in)


def _mean(runs: Sequence[Outcome]) -> Outcome:
    means: dict[str, Any] = {
        key: fmean(getattr(run, key) for run in runs) for key in Outcome._fields[2:]
    }
    means["fill_rate"] = 1 - means["lost"] / means["demand"] if means["demand"] else 1.0
    good = fmean(run.cycles * run.service_level for run in runs)
    means["service_level"] = good / means["cycles"] if means["cycles"] else 1.0
    return Outcome(runs[0].variant, 0, **means)


def _against(first: Sequence[Outcome], runs: Sequence[Outcome]) -> str:
    """Compare run by run, since each pair met the same demand."""
    daily = {run.run: run.cost / run.days for run in first}
    pairs = [(daily[run.run], run.cost / run.days) for run in runs if run.run in daily]
    if not pairs or not (base := fmean(theirs for theirs, _ in pairs)):
        return "-"
    percents = [100 * (ours - theirs) / base for theirs, ours in pairs]
    return f"{fmean(percents):+.2f}%" + _standard_error(percents)


def _standard_error(values: Sequence[float]) -> str:
    return f" +-{stdev(values) / math.sqrt(len(values)):.2f}" if len(values) > 1 else ""


def _cells(outcome: Outcome) -> list[Any]:
    return [round(cell, 6) if isinstance(cell, float) else cell for cell in outcome]
