"""The ways to solve that an experiment compares: methods, parts and sets of parameters."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from matheur.options import Options
from matheur.parameters import Parameters
from matheur.runners.bench.table import digest_of
from matheur.runners.parts_file import PartsFile


class Variant(NamedTuple):
    """One way to solve. Its `name` stands in the table's column `method`."""

    name: str
    options: Options
    parts: PartsFile | None


def variants_of(
    options: Options,
    seeds: int,
    methods: Sequence[str],
    parts: Sequence[str],
    parameters: Sequence[str],
) -> list[Variant]:
    """Return every combination of the flags' values, seed by seed."""
    ways, sets = _ways(methods or [options.method], parts), _parameter_sets(parameters)
    return [
        Variant(name + suffix, options.replace(seed=seed, method=method, parameters=values), file)
        for seed in range(options.seed, options.seed + seeds)
        for name, method, file in ways
        for suffix, values in sets
    ]


def _ways(methods: Sequence[str], parts: Sequence[str]) -> list[tuple[str, str, PartsFile | None]]:
    """Return each method alone and with each set of parts. Parts with a method stand alone."""
    files = {_tagged(file.name, file.source): file for file in map(PartsFile.read, parts)}
    whole = {tag: file for tag, file in files.items() if file.load().method is not None}
    ways: list[tuple[str, str, PartsFile | None]] = []
    for method in methods:
        ways.append((method, method, None))
        ways += [(f"{method}+{tag}", method, files[tag]) for tag in files if tag not in whole]
    return [*ways, *((tag, "auto", file) for tag, file in whole.items())]


def _parameter_sets(paths: Sequence[str]) -> list[tuple[str, Parameters]]:
    """Return each set with what it adds to a name. A single set needs no name."""
    sets = [(Path(path).stem, Parameters.read(path)) for path in dict.fromkeys(paths)]
    if len(sets) <= 1:
        return [("", sets[0][1] if sets else Parameters())]
    return [
        ("+" + _tagged(name, values.model_dump_json(exclude_defaults=True)), values)
        for name, values in sets
    ]


def _tagged(name: str, content: str) -> str:
    """Changed content gives another name, and so other runs."""
    return f"{name}.{digest_of(content)[1:5]}"
