"""`matheur generate`."""

from typing import Any

import click

from matheur.runners.commands.flags import force_flag
from matheur.runners.commands.repeats import WarnsOfRepeats


class _Families(WarnsOfRepeats):
    """Each family is a subcommand, whose options are the family's parameters."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        from matheur.generators import FAMILIES

        return list(FAMILIES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        from matheur.generators import family_named

        family = family_named(cmd_name)
        options: list[click.Parameter] = [
            _option(name, field) for name, field in family.model_fields.items()
        ]
        out = click.Option(["--out"], metavar="INSTANCE", required=True, help="Where to write it.")
        params = [*options, out]
        return force_flag(
            click.Command(cmd_name, callback=_write, params=params, help=family.__doc__)
        )


@click.group("generate", cls=_Families, subcommand_metavar="FAMILY [OPTIONS] --out INSTANCE")
def command() -> None:
    """Write a random instance that has a feasible plan."""


def _option(name: str, field: Any) -> click.Option:
    flag = f"--{name.replace('_', '-')}"
    if field.annotation is bool:
        return click.Option([flag], is_flag=True, help=field.description)
    kind, metavar = (float, "X") if field.annotation is float else (int, "N")
    shown = "" if field.default is None else f"  [default: {field.default}]"
    return click.Option([flag], type=kind, metavar=metavar, help=field.description + shown)


def _write(out: str, force: bool, **options: Any) -> None:
    from matheur.formats import write
    from matheur.generators import generate

    given = {name: value for name, value in options.items() if value is not None}
    write(generate(str(click.get_current_context().info_name), **given), out, force=force)
