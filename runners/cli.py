"""The `matheur` command."""

import os
import sys
import threading
import time
import warnings
from typing import Any

import click

from matheur.errors import InputError
from matheur.runners.commands.files import check, convert, generate, init, report, roll, schema
from matheur.runners.commands.flags import WarnsOfRepeats
from matheur.runners.commands.solving import bench, compile, simulate, solve
from matheur.wording import each_once

BAD_INPUT = 2
_SETTINGS = {"help_option_names": ["-h", "--help"]}
_COMMANDS = [solve, check, report, init, convert, roll, simulate, generate, bench, schema, compile]


class _Commands(WarnsOfRepeats):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        ctx.obj = time.monotonic() if ctx.obj is None else ctx.obj
        try:
            with warnings.catch_warnings():
                warnings.showwarning = _show_warning
                return super().invoke(ctx)
        except InputError as error:
            for problem in each_once(error.problems):
                click.echo(f"error: {problem}", err=True)
            ctx.exit(BAD_INPUT)


@click.group(cls=_Commands, commands=_COMMANDS, context_settings=_SETTINGS)
@click.version_option(package_name="matheur", prog_name="matheur")
def cli() -> None:
    """Plan production, stock and vehicle routes together."""


def main() -> None:
    try:
        cli(obj=time.monotonic(), prog_name="matheur")
    except SystemExit as end:
        if any(t is not threading.current_thread() and not t.daemon for t in threading.enumerate()):
            # HiGHS is past its time limit, and Python would wait for it. All is written by now.
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(end.code if isinstance(end.code, int) else 0)
        raise


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    click.echo(f"warning: {message}", err=True)
