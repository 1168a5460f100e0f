"""Instances and plans in files. A file's extension picks its format."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from matheur.errors import InputError
from matheur.formats import dimacs, json_files, prp
from matheur.formats.files import read_text, require_writable, write_atomically
from matheur.instance import AnyInstance
from matheur.plan import Plan

PathLike = str | os.PathLike[str]


def read(path: PathLike) -> AnyInstance:
    """Read an instance."""
    path = Path(path)
    with _in_file(path):
        match _extension(path, ".json", ".dat", ".prp"):
            case ".dat":
                return dimacs.instance_from_dat(read_text(path), path.stem)
            case ".prp":
                return prp.instance_from_prp(read_text(path), path.stem)
        return json_files.instance_from_json(read_text(path))


def write(instance: AnyInstance, path: PathLike) -> None:
    """Write an instance."""
    path = Path(path)
    with _in_file(path):
        _extension(path, ".json")
    write_atomically(path, json_files.instance_to_json(instance).encode())


def read_plan(path: PathLike, instance: AnyInstance) -> Plan:
    """Read a plan for an instance."""
    path = Path(path)
    with _in_file(path):
        if _extension(path, ".json", ".txt") == ".txt":
            return dimacs.plan_from_text(read_text(path), instance)
        return json_files.plan_from_json(read_text(path))


def write_plan(plan: Plan, instance: AnyInstance, path: PathLike, seconds: float = 0.0) -> None:
    """Write a plan. DIMACS text also records the `seconds` that it took."""
    path = Path(path)
    require_plan_path(path, instance)
    if path.suffix.lower() == ".txt":
        text = dimacs.plan_to_text(instance, plan, seconds)
    else:
        text = json_files.plan_to_json(plan)
    write_atomically(path, text.encode())


def require_plan_path(path: PathLike, instance: AnyInstance) -> None:
    """Raise unless a plan for the instance can be written there."""
    path = Path(path)
    with _in_file(path):
        if _extension(path, ".json", ".txt") == ".txt":
            dimacs.require_dimacs_form(instance)
    require_writable(path)


def _extension(path: Path, *known: str) -> str:
    if path.suffix.lower() not in known:
        raise InputError(f"the extension should be {' or '.join(known)}")
    return path.suffix.lower()


@contextmanager
def _in_file(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.within(path) from None
