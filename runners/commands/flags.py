"""The flags that several commands share."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any

import click

from matheur.errors import warn
from matheur.notices import Notice
from matheur.runners.signals import caught_signals

# The names of `options.Method` again, since importing that would slow `--help`.
METHODS = click.Choice(("auto", "search", "decomposition", "apriori", "exact", "uncoordinated"))
_FLAGS = (
    click.option("--time-limit", type=float, metavar="SECONDS", help="For the whole solve."),
    click.option("--iterations", type=int, metavar="N", help="Search steps for each worker."),
    click.option("--gap", type=float, metavar="PERCENT", help="Stop at this proven gap."),
    click.option("--seed", type=int, default=0, metavar="N", help="Seed of the random numbers."),
    click.option("--workers", type=int, metavar="N", help="Cores to use.  [default: all]"),
    click.option("--bound", is_flag=True, help="Prove a lower bound beside the heuristic."),
    click.option("--formulation", metavar="NAME", help="The exact model.  [default: by size]"),
    click.option("--without", metavar="FAMILY", multiple=True, help="Leave out some inequalities."),
    click.option("--memory-limit", type=float, metavar="MB", help="For the tree.  [default: 2048]"),
    click.option("--elkai/--no-elkai", default=True, help="elkai is for non-commercial use only."),
    click.option("--start", metavar="PLAN", help="Start from this plan."),
    click.option("--freeze", type=int, metavar="N", help="Keep the start's first N periods."),
    click.option("--change-cost", type=float, metavar="X", help="For each visit that changes."),
    click.option("--look-ahead", type=int, metavar="N", help="Leave stock for N more periods."),
    click.option("--cluster", metavar="ADDRESS", help="Run on this Dask scheduler's workers."),
    click.option("--quiet", is_flag=True, help="Show no progress."),
    click.option(
        "--on-signal",
        type=click.Choice(("return", "raise")),
        default="return",
        help="After Ctrl-C or SIGTERM, once the work is saved: exit as usual, or die of it.",
    ),
)
rounding_flag = click.option(
    "--rounding",
    metavar="RULE",
    help="Of lengths in a .vrp or .txt instance: none, nearest, up, down, down-to-tenths, x10-down"
    " or x1000-nearest.  [default: by the file's type]",
)
osrm_flag = click.option("--osrm", metavar="URL", help="Maps follow this OSRM server's roads.")
tiles_flag = click.option("--tiles", metavar="URL", help="The report's map has this background.")
force_flag = click.option(
    "--force", is_flag=True, help="Replace a file that would be refused, or kept as a copy."
)


def solving_flags(work: Callable[..., int]) -> Callable[..., None]:
    """Add the flags of a solve to some work, which takes the signals and returns an exit status."""

    @wraps(work)
    def command(on_signal: str, **flags: Any) -> None:
        with caught_signals() as signals:
            status = work(signals, **flags)
        context = click.get_current_context()
        if on_signal == "raise":  # once the answer is printed
            context.find_root().call_on_close(signals.end_the_process)
        context.exit(status)

    for flag in reversed((rounding_flag, force_flag, *_FLAGS)):
        command = flag(command)
    return command


class WarnsOfRepeats(click.Group):
    """Of a repeated flag the last value counts, since scripts override their defaults so."""

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, arguments = super().resolve_command(ctx, args)
        if command is not None and not isinstance(command, click.Group):
            with suppress(click.UsageError):  # the command reports that itself
                _warn(command, click.Context(command, parent=ctx), arguments)
        return name, command, arguments


def _warn(command: click.Command, context: click.Context, arguments: list[str]) -> None:
    values, _, given = command.make_parser(context).parse_args(list(arguments))
    for flag, times in Counter(given).items():
        if times > 1 and isinstance(flag, click.Option) and not (flag.multiple or flag.is_flag):
            last = f"{flag.opts[0]} {values[str(flag.name)]}"
            message = f"{flag.opts[0]} is given {times} times, and only the last counts: {last}"
            warn(Notice("repeated-flag", message, flag.opts[0]))
