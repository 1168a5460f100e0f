"""The report's charts, drawn with Matplotlib: `pip install matheur[plots]`.

Each function takes a `Result` or a pair `(instance, plan)`, draws on `ax` or on a new figure, and
returns the axes.
"""

import numpy as np

from matheur.errors import InputError
from matheur.report import charts, colours
from matheur.report.atlas import atlas_of
from matheur.report.charts import Chart
from matheur.report.subject import Source, subject_of
from matheur.validation import suggestion

try:
    from matplotlib.axes import Axes
except ImportError as error:
    raise ImportError("the plots need Matplotlib: pip install 'matheur[plots]'") from error

__all__ = [
    "plot_costs",
    "plot_loads",
    "plot_production",
    "plot_progress",
    "plot_routes",
    "plot_stock",
]
_MOST_NAMES = 40


def plot_costs(source: Source, ax: Axes | None = None) -> Axes:
    """The cost's shares."""
    subject = subject_of(source)
    ax, shares = _axes(ax, f"Cost {subject.verdict.cost:,.2f}"), charts.cost_shares(subject)[::-1]
    bars = ax.barh(
        [name for name, _ in shares], [cost for _, cost in shares], color=colours.OTHERS[0]
    )
    ax.bar_label(bars, [f"{cost / subject.verdict.cost:.0%}" for _, cost in shares], padding=3)
    ax.margins(x=0.12)
    return ax


def plot_routes(source: Source, period: int = 1, ax: Axes | None = None) -> Axes:
    """The map of one period's routes or trucks."""
    subject = subject_of(source)
    if period not in range(1, subject.instance.periods + 1):
        raise InputError(f"period: should be 1 to {subject.instance.periods}, not {period!r}")
    ax, atlas = _axes(ax, subject.period_name(period)), atlas_of(subject)
    few = len(atlas.places) <= _MOST_NAMES
    ax.plot(*atlas.points.T, "o", color="#b4bdc8", markersize=4 if few else 1.5)
    for tour in (tour for tour in atlas.tours if tour.period == period):
        for path in tour.paths:
            line = atlas.points[path].T
            ax.plot(*line, color=tour.colour, marker="o", markersize=5 if few else 2)
    ax.plot(*atlas.points[: atlas.plants].T, "s", color="black")
    for place, (x, y) in zip(atlas.places, atlas.points, strict=True) if few else ():
        name = _literal(subject.called(place.id))
        ax.annotate(name, (x, y), (0, 6), textcoords="offset points", ha="center")
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()
    return ax


def plot_production(source: Source, ax: Axes | None = None) -> Axes:
    """The production schedule against capacity, summed over the plants."""
    return _bars(charts.production_chart(subject_of(source)), ax)


def plot_loads(source: Source, ax: Axes | None = None) -> Axes:
    """Each period's loads against the capacity of the vehicles used."""
    return _bars(charts.load_chart(subject_of(source)), ax)


def plot_stock(source: Source, site: str, ax: Axes | None = None) -> Axes:
    """The stock of a site, plant, centre or assembled product against its limits."""
    subject = subject_of(source)
    stocks = {store.record.id: store for store in subject.stores}
    if site not in stocks:
        raise InputError(f'site: there is no "{site}"{suggestion(str(site), list(stocks))}')
    return _bars(charts.volume_chart(subject, stocks[site]), ax)


def plot_progress(source: Source, ax: Axes | None = None) -> Axes:
    """The cost and the bound against time. Only a `Result` has them."""
    subject = subject_of(source)
    if subject.result is None:
        raise InputError("a plan holds no timings; give the result of `solve`")
    ax, lines = _axes(ax, "Cost and bound against time"), charts.progress_lines(subject)
    for colour, (name, steps) in zip(colours.OTHERS, lines.items(), strict=False):
        ax.step(*np.array(steps).T, where="post", color=colour, label=name)
    ax.set_xlabel("seconds")
    if lines:
        ax.legend()
    return ax


def _bars(chart: Chart, ax: Axes | None) -> Axes:
    ax, count = _axes(ax, chart.title), len(chart.labels)
    periods, base = np.arange(1, count + 1), np.zeros(count)
    for colour, (name, values) in zip(chart.colours, chart.layers, strict=False):
        # A label that starts with an underscore would be hidden.
        ax.bar(periods, values, bottom=base, color=colour, label=f" {_literal(name)}")
        base = base + values
    for colour, (name, limit) in zip(colours.LIMITS, chart.limits, strict=False):
        if any(value is not None for value in limit):
            levels = np.array(limit, dtype=float)
            ax.hlines(levels, periods - 0.5, periods + 0.5, colour, "dashed", label=f" {name}")
    every = -(-count // 8)
    ax.set_xticks(periods[::every], chart.labels[::every])
    ax.set_ylim(0, 1.08 * chart.top)
    if chart.layers:
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.08), ncols=3, frameon=False)
    return ax


def _axes(ax: Axes | None, title: str) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(layout="constrained").add_subplot()
    ax.set_title(_literal(title))
    return ax


def _literal(text: str) -> str:
    """Keep text between dollar signs from being read as mathematics."""
    return text.replace("$", r"\$")
