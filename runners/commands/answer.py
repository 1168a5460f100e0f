"""What a command has to say: lines for people, or with `--json` one object for a program."""

import json
from collections.abc import Iterable
from typing import Any

import click

from matheur.notices import Notice

_KEY = "matheur.answer"
json_flag = click.option(
    "--json",
    is_flag=True,
    expose_value=False,  # `Answer` must know it before the flags are parsed, which may fail
    help="Print the summary, or the errors, as one JSON object.",
)


class Answer:
    """Gathers the object while a command runs."""

    def __init__(self, context: click.Context) -> None:
        context.meta[_KEY] = self
        self.is_json = "--json" in context.args
        self._fields: dict[str, Any] = {"status": "done", "notes": []}
        self._warnings: list[Notice] = []
        self._errors: list[dict[str, str]] = []

    @staticmethod
    def current() -> "Answer":
        answer: Answer = click.get_current_context().meta[_KEY]
        return answer

    def give(self, lines: Iterable[object] = (), **fields: Any) -> None:
        """Say the same as lines and as fields."""
        self._fields |= fields
        for line in () if self.is_json else lines:
            click.echo(line)

    def warn(self, message: Warning | str, *_: object, **__: object) -> None:
        """Take the place of `warnings.showwarning`."""
        said = next(iter(getattr(message, "args", ())), None)
        self._warnings.append(said if isinstance(said, Notice) else Notice("other", str(message)))
        click.echo(f"warning: {message}", err=True)

    def fail(self, code: str, *problems: str) -> None:
        self._fields["status"] = "error"
        self._errors += [{"code": code, "text": problem} for problem in problems]

    def finish(self) -> None:
        if self.is_json:
            warnings = [warning.as_dict() for warning in self._warnings]
            click.echo(json.dumps(self._fields | {"warnings": warnings, "errors": self._errors}))
