"""Lists what programs can rely on. `python -m tests.public_surface` prints it for a release."""

import dataclasses
import importlib
import inspect
import json
from typing import get_args

import click
import pydantic

import matheur.parts
from matheur.options import Options
from matheur.runners.cli import cli

# What the manual names outside `matheur` and `matheur.parts`.
ELSEWHERE = {
    "matheur.generators": ["generate"],
    "matheur.parameters": ["SearchParameters", "RaceParameters", "DecompositionParameters"],
    "matheur.result": ["OperatorUse", "Recipe", "Progress"],
}
# The manual leaves these fields of a view to `remove` and `random`.
UNDOCUMENTED = {
    "matheur.parts.View.ruin",
    "matheur.parts.View.only_in",
    "matheur.parts.View.chance",
}


def surface():
    """Return a line for each public name, member, argument, key, flag and choice."""
    plots = importlib.import_module("matheur.report.plots")
    modules = ELSEWHERE | {
        "matheur": matheur.__all__,
        "matheur.parts": matheur.parts.__all__,
        plots.__name__: [name for name, _ in inspect.getmembers(plots, _is_ours_in(plots))],
    }
    lines = set(_of_command("matheur", cli))
    for module, names in modules.items():
        for name in names:
            lines.update(_of(f"{module}.{name}", getattr(importlib.import_module(module), name)))
    return sorted(lines - UNDOCUMENTED)


def _is_ours_in(module):
    return lambda value: (
        inspect.isfunction(value)
        and value.__module__ == module.__name__
        and not value.__name__.startswith("_")
    )


def _of(name, value):
    yield name
    if inspect.isfunction(value):
        yield from _arguments(name, value)
    elif inspect.isclass(value) and issubclass(value, pydantic.BaseModel):
        yield from _keys(name, value)
        yield from _members(name, value)
    elif inspect.isclass(value):
        if dataclasses.is_dataclass(value):
            yield from (f"{name}.{field.name}" for field in dataclasses.fields(value))
        if not issubclass(value, BaseException) and name != "matheur.parts.View":
            yield from _arguments(name, value)
        yield from _members(name, value)


def _members(name, kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("matheur")]
    for member in {member for base in ours for member in vars(base)}:
        if not member.startswith(("_", "model_")) and member.islower():
            yield f"{name}.{member}"
            if inspect.isfunction(value := getattr(kind, member)) or inspect.ismethod(value):
                yield from _arguments(f"{name}.{member}", value)


def _arguments(name, function):
    for position, given in enumerate(inspect.signature(function).parameters.values()):
        if given.kind is given.VAR_KEYWORD and name == "matheur.solve":
            yield from (f"{name}({key}=)" for key in Options.model_fields)
            yield from (f"{name}({key}) is optional" for key in Options.model_fields)
        elif given.kind not in (given.VAR_KEYWORD, given.VAR_POSITIONAL):
            yield f"{name}({given.name}=)"
            if given.kind is not given.KEYWORD_ONLY:
                yield f"{name}({given.name}) is argument {position}"
            if given.default is not given.empty:
                yield f"{name}({given.name}) is optional"


def _keys(name, annotation):
    if inspect.isclass(annotation) and issubclass(annotation, pydantic.BaseModel):
        for key, field in annotation.model_fields.items():
            yield f"{name}.{key}"
            yield from _keys(f"{name}.{key}", field.annotation)
    for inner in get_args(annotation):
        yield from _keys(name, inner)


def _of_command(name, command):
    yield f"$ {name}"
    for flag in command.params:
        for spelling in (
            (*flag.opts, *flag.secondary_opts) if isinstance(flag, click.Option) else ()
        ):
            yield f"$ {name} {spelling}"
            yield from (f"$ {name} {spelling} {c}" for c in getattr(flag.type, "choices", ()))
    if isinstance(command, click.Group):
        context = click.Context(command)
        for inner in command.list_commands(context):
            yield from _of_command(f"{name} {inner}", command.get_command(context, inner))


if __name__ == "__main__":
    print(json.dumps(surface(), indent=0))
