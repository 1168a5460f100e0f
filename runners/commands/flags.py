"""The flags that `solve` and `bench` share."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

F = TypeVar("F", bound=Callable[..., Any])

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
force_flag = click.option(
    "--force", is_flag=True, help="Replace a file that would be refused, or kept as a copy."
)


def solving_flags(command: F) -> F:
    for flag in reversed(_FLAGS):
        command = flag(command)
    return command
