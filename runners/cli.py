"""The `matheur` command."""

import os
import sys
import threading
import time
import warnings
from contextlib import redirect_stdout
from typing import Any

import click

from matheur.errors import InputError
from matheur.runners.commands.answer import Answer
from matheur.runners.commands.files import (
    check,
    convert,
    generate,
    init,
    report,
    roads,
    roll,
    schema,
)
from matheur.runners.commands.flags import WarnsOfRepeats
from matheur.runners.commands.solving import bench, compile, simulate, solve
from matheur.wording import each_once

BAD_INPUT = 2
_SETTINGS = {"help_option_names": ["-h", "--help"]}
_COMMANDS = [
    solve,
    check,
    report,
    init,
    convert,
    roads,
    roll,
    simulate,
    generate,
    bench,
    schema,
    compile,
]


class _Commands(WarnsOfRepeats):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        ctx.obj = time.monotonic() if ctx.obj is None else ctx.obj
        answer = Answer(ctx)
        try:
            # A user's own parts may print, and standard output is for the object alone.
            with (
                warnings.catch_warnings(),
                redirect_stdout(sys.stderr if answer.is_json else sys.stdout),
            ):
                warnings.showwarning = answer.warn
                return super().invoke(ctx)
        except InputError as error:
            answer.fail(error.code, *(problems := each_once(error.problems)))
            for problem in problems:
                click.echo(f"error: {problem}", err=True)
            raise click.exceptions.Exit(BAD_INPUT) from None
        except click.exceptions.Exit:
            raise
        except click.ClickException as error:
            answer.fail("usage", error.format_message())
            raise
        except BaseException as error:
            answer.fail("stopped" if isinstance(error, KeyboardInterrupt) else "crash", repr(error))
            raise
        finally:
            answer.finish()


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
