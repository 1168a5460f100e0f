"""Instances and plans in files. A file's extension picks its format."""

import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from matheur.errors import InputError, InputWarning
from matheur.formats import dimacs, json_files, prp
from matheur.formats.files import read_text, require_writable, write_atomically
from matheur.formats.tables import csv_files, frames, workbook
from matheur.formats.tables.grid import Grid
from matheur.formats.tables.plan_reading import decisions_table, plan_from_grids
from matheur.formats.tables.plan_writing import plan_to_grid, plan_to_grids
from matheur.formats.tables.reading import instance_from_grids
from matheur.formats.tables.writing import instance_to_grids
from matheur.instance import AnyInstance
from matheur.instance.slips import likely_slips
from matheur.plan import Plan

PathLike = str | os.PathLike[str]
_PLAN_EXTENSIONS = (".json", ".xlsx", ".csv", ".txt")


def read(path: PathLike) -> AnyInstance:
    """Read an instance from a file, or from a folder of CSV files."""
    path = Path(path)
    with _in_file(path):
        return _with_warnings(_instance_at(path))


def _instance_at(path: Path) -> AnyInstance:
    if os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises on a name that is too long
        return instance_from_grids(csv_files.read_folder(path))
    if path.suffix.lower() == ".csv":
        raise InputError("is one table; give the folder that holds all the CSV files")
    if not path.suffix and not os.path.exists(path):  # noqa: PTH110
        raise InputError("there is no such file or folder")
    match _extension(path, ".json", ".xlsx", ".xlsm", ".dat", ".prp"):
        case ".xlsx" | ".xlsm":
            return instance_from_grids(workbook.read_workbook(path))
        case ".dat":
            return dimacs.instance_from_dat(read_text(path), path.stem)
        case ".prp":
            return prp.instance_from_prp(read_text(path), path.stem)
    return json_files.instance_from_json(read_text(path))


def write(instance: AnyInstance, path: PathLike) -> None:
    """Write an instance as .json, .xlsx or, with no extension, a folder of CSV files."""
    path = Path(path)
    if path.suffix.lower() == ".json":
        write_atomically(path, json_files.instance_to_json(instance).encode())
    else:
        write_grids(instance_to_grids(instance), path)


def write_grids(grids: list[Grid], path: Path) -> None:
    if path.suffix.lower() == ".xlsx":
        write_atomically(path, workbook.workbook_bytes(grids))
    elif not path.suffix or os.path.isdir(path):  # noqa: PTH112
        csv_files.write_folder(grids, path)
    else:
        raise InputError(f"{path}: the extension should be .json or .xlsx, or none for a folder")


def from_tables(tables: Mapping[str, Any]) -> AnyInstance:
    """Build an instance from tables by name: pandas or Polars frames, or lists of dictionaries."""
    if not isinstance(tables, Mapping):
        raise InputError('the tables should be a dictionary, such as {"sites": frame, ...}')
    grids = [frames.grid_from_frame(name, frame) for name, frame in tables.items()]
    return _with_warnings(instance_from_grids(grids))


def to_tables(
    instance: AnyInstance, plan: Plan | None = None, *, library: frames.Library | None = None
) -> dict[str, Any]:
    """Return an instance's tables by name or, given a `plan`, that plan's.

    They are frames of the `library`, "pandas" or "polars", or else lists of dictionaries.
    """
    grids = instance_to_grids(instance) if plan is None else plan_to_grids(plan, instance)
    return {grid.name: frames.grid_to_frame(grid, library) for grid in grids}


def read_plan(path: PathLike, instance: AnyInstance) -> Plan:
    """Read a plan for an instance."""
    path = Path(path)
    with _in_file(path):
        match _extension(path, *_PLAN_EXTENSIONS):
            case ".xlsx":
                return plan_from_grids(workbook.read_workbook(path), instance)
            case ".csv":
                table = csv_files.read_file(path, decisions_table(instance))
                return plan_from_grids([table], instance)
            case ".txt":
                return dimacs.plan_from_text(read_text(path), instance)
        return json_files.plan_from_json(read_text(path))


def write_plan(plan: Plan, instance: AnyInstance, path: PathLike, seconds: float = 0.0) -> None:
    """Write a plan. DIMACS text also records the `seconds` that it took."""
    path = Path(path)
    require_plan_path(path, instance)
    match path.suffix.lower():
        case ".xlsx":
            data = workbook.workbook_bytes(plan_to_grids(plan, instance))
        case ".csv":
            data = csv_files.csv_bytes(plan_to_grid(plan, instance))
        case ".txt":
            data = dimacs.plan_to_text(instance, plan, seconds).encode()
        case _:
            data = json_files.plan_to_json(plan, instance.dates).encode()
    write_atomically(path, data)


def require_plan_path(path: PathLike, instance: AnyInstance) -> None:
    """Raise unless a plan for the instance can be written there."""
    path = Path(path)
    with _in_file(path):
        if _extension(path, *_PLAN_EXTENSIONS) == ".txt":
            dimacs.require_dimacs_form(instance)
    require_writable(path)


def require_apart(outputs: Sequence[PathLike | None], inputs: Sequence[PathLike]) -> None:
    """Raise if an output would replace an input, or become a table of an input folder."""
    sources = {Path(os.path.realpath(path)) for path in inputs}
    for output in filter(None, outputs):
        target = Path(os.path.realpath(output))
        if target in sources or (target.parent in sources and csv_files.is_table(target)):
            raise InputError(f"{output}: would overwrite an input; choose another name")


def _with_warnings(instance: AnyInstance) -> AnyInstance:
    for slip in likely_slips(instance):
        warnings.warn(slip, InputWarning, stacklevel=3)
    return instance


def _extension(path: Path, *known: str) -> str:
    if path.suffix.lower() not in known:
        raise InputError(f"the extension should be {', '.join(known[:-1])} or {known[-1]}")
    return path.suffix.lower()


@contextmanager
def _in_file(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.within(path) from None
