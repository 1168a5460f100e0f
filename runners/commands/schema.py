"""`matheur schema`."""

import json
from typing import Literal

import click


@click.command("schema")
@click.argument("kind", type=click.Choice(["instance", "plan"]), default="instance")
def command(kind: Literal["instance", "plan"]) -> None:
    """Print the JSON Schema of instances or of plans."""
    from matheur.formats.schema import json_schema

    click.echo(json.dumps(json_schema(kind), indent=1))
