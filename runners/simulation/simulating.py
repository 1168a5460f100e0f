"""From a user's arguments to a `Simulation`."""

import math
import warnings
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from joblib import Parallel, delayed
from pydantic import Field

from matheur.errors import InputError, InputWarning
from matheur.formats import PathLike
from matheur.instance import AnyInstance
from matheur.instance.dates import unit_of
from matheur.instance.timeline import timeline_of
from matheur.instance.values import PositiveCount
from matheur.notices import Notice
from matheur.runners.arguments import require_right_types
from matheur.runners.plot_paths import require_plot_path
from matheur.runners.progress import Display, choose_display
from matheur.runners.signals import NAMES, OnSignal, Signals, caught_signals
from matheur.runners.simulation.results import Simulation, notes_on, require_table_path, save_runs
from matheur.runners.simulation.run import SimulatedRun
from matheur.runners.simulation.variants import Overrides, Variant, variant_of
from matheur.runners.workers import cores
from matheur.simulation.demand import actual_demand, customers_of, drawn_demand, forecast
from matheur.validation import Record

_USUAL_ITERATIONS = 20_000
_MOST_VALUES = 200_000_000  # of demand, which all the runs hold at once


class _Size(Record):
    days: Annotated[PositiveCount, Field(le=100_000)]
    runs: Annotated[PositiveCount, Field(le=10_000)]
    jobs: Annotated[PositiveCount, Field(le=1024)] | None = None
    seed: int = 0


def simulate(
    instance: AnyInstance,
    days: int,
    *,
    every: int | None = None,
    actual: Any = None,
    runs: int = 1,
    seed: int = 0,
    variants: Mapping[str, Overrides] | None = None,
    jobs: int | None = None,
    out: PathLike | None = None,
    plot: PathLike | None = None,
    force: bool = False,
    quiet: bool = True,
    on_signal: OnSignal = "return",
    **settings: Any,
) -> Simulation:
    """Plan, carry out the first days against actual or drawn demand, roll on, and repeat.

    Args:
        instance: The first day's instance. Its periods repeat.
        days: The number of periods to carry out in all.
        every: The number of periods between two plans. The default is as few as can be.
        actual: The demand to meet: a table's path, a data frame or a list of rows. What it does
            not list is drawn, from `demand` and `demand_sd`.
        runs: The number of runs of each variant, each with other drawn demand.
        seed: Without a time limit, the same seed, iterations and workers give the same figures.
        variants: Settings by name, each in place of those given here. All meet the same demand.
        jobs: The number of runs at a time. The default is as many as the cores allow.
        out: Where to write the table of runs, as .csv or .xlsx.
        plot: Where to write the plot, as .png, .svg or .pdf.
        force: Whether an output may replace a file that is not of its own kind.
        quiet: Whether to keep progress off standard error.
        on_signal: Ctrl-C and SIGTERM end the simulation with the days that are done, and its files
            are written. The rest is as in `solve`.
        **settings: `horizon`, `reserves`, `top_up`, `wind_down`, `service_level`, `adjust`, and
            the arguments of `solve` that say how to plan. docs/simulation.md describes them.

    Raises:
        InputError: If an argument cannot be used.
    """
    with caught_signals(on_signal) as signals:
        size = _Size.parse({"days": days, "runs": runs, "jobs": jobs, "seed": seed})
        shared = {"instance": instance, "every": every, "seed": seed, **settings}
        require_right_types(instance, out=out, plot=plot)
        if out is not None:
            require_table_path(Path(out), force=force)
        if plot is not None:
            require_plot_path(Path(plot))
        chosen = _variants(shared, variants)
        simulation = _simulated(chosen, size, actual, choose_display(quiet, "simulate"), signals)
        if out is not None:
            save_runs(simulation, Path(out), force=force)
        if plot is not None:
            simulation.plot(plot, force=force)
        signals.result = simulation
    return simulation


def _variants(shared: Overrides, variants: Mapping[str, Overrides] | None) -> list[Variant]:
    if not variants:
        return [variant_of(shared["instance"].name or "as given", shared)]
    entries = variants.values() if isinstance(variants, Mapping) else [None]
    if not all(isinstance(own, Mapping) for own in entries):
        raise InputError('variants: should be settings by name, such as {"weekly": {"every": 7}}')
    chosen = []
    for name, own in variants.items():
        try:
            chosen.append(variant_of(str(name), {**shared, **own}))
        except InputError as error:
            raise error.within(f'the variant "{name}"') from None
    return chosen


def _simulated(
    variants: Sequence[Variant], size: _Size, actual: Any, display: Display, signals: Signals
) -> Simulation:
    if any(v.options.time_limit is None and v.options.iterations is None for v in variants):
        display.say(f"No limit was given: each plan gets {_USUAL_ITERATIONS:,} iterations.")
    runs, unit = _runs(variants, size, actual), _unit_of(variants[0].instance)
    workers = max(variant.options.workers or 1 for variant in variants)
    at_once = min(size.jobs or max(cores() // workers, 1), len(runs))
    # Threads, as in a solve. All runs keep in step, so that they compare whenever they are stopped.
    parallel = Parallel(at_once, backend="threading", batch_size=1)
    unwarned = warnings.catch_warnings(action="ignore", category=InputWarning)
    with parallel, closing(display), unwarned:
        while not signals and (today := min(run.logbook.days for run in runs)) < size.days:
            parallel(delayed(run.advance)(signals) for run in runs if run.logbook.days == today)
            if not signals:
                done = min(run.logbook.days for run in runs)
                display.show(f"{unit} {done} of {size.days}", is_last=done == size.days)
    simulation = Simulation(size.days, tuple(tuple(run.logbook.outcomes) for run in runs), (), unit)
    notes = notes_on(simulation.runs)
    deviations = (forecast(v.instance, size.days, "demand_sd") for v in variants)
    if actual is None and not any(map(np.any, deviations)):
        said = "No site has a demand_sd and no actual demand is given, so all is as forecast."
        notes.append(Notice("as-forecast", said))
    if not simulation.is_complete:
        said = f"Stopped by {NAMES[signals.caught[0]]}. The figures are of the {unit}s done."
        notes.append(Notice("stopped", said))
    return replace(simulation, notes=tuple(notes))


def _unit_of(instance: AnyInstance) -> str:
    """Return what a period is called."""
    return (
        getattr(instance, "period_unit", None) or unit_of(timeline_of(instance).dates) or "period"
    )


def _runs(variants: Sequence[Variant], size: _Size, actual: Any) -> list[SimulatedRun]:
    stocks = sum(math.prod(map(len, customers_of(variant.instance))) for variant in variants)
    if (values := stocks * size.runs * size.days) > _MOST_VALUES:
        what = "variants x runs x sites x items x days"
        raise InputError(f"{what} is {values:,}, and the limit is {_MOST_VALUES:,}")
    runs, workers = [], cores() if len(variants) * size.runs == 1 else 1
    for variant in variants:
        given = np.nan if actual is None else actual_demand(actual, variant.instance, size.days)
        options = variant.options.replace(workers=variant.options.workers or workers)
        if options.time_limit is None and options.iterations is None:
            options = options.replace(iterations=_USUAL_ITERATIONS)
        for number in range(1, size.runs + 1):
            drawn = drawn_demand(variant.instance, size.days, size.seed, number)
            own = variant._replace(options=options.replace(seed=options.seed + number - 1))
            runs.append(SimulatedRun(own, number, np.where(np.isnan(given), drawn, given)))
    return runs
