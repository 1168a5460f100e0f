"""A flag that is given twice counts once, and the user is told so."""

from collections import Counter
from contextlib import suppress

import click


class WarnsOfRepeats(click.Group):
    """The last value counts, since scripts override their defaults in that way."""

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
            click.echo(f"warning: {message}", err=True)
