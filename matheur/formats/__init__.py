"""Instances and plans in files. A file's extension picks its format."""

import os
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from matheur.checker.clock import with_times
from matheur.errors import InputError
from matheur.formats import dimacs, geojson, json_files, multi_product, prp
from matheur.formats.files import PathLike as PathLike
from matheur.formats.files import in_file, read_text
from matheur.formats.old_plans import Use, head_start, renumbered
from matheur.formats.overwriting import FileKind, require_room, write_file
from matheur.formats.plan_files import MAP, PLAN
from matheur.formats.vrplib.instances import instance_from_text
from matheur.formats.vrplib.solutions import plan_from_sol, plan_to_sol, require_vrplib_form
from matheur.instance import AnyInstance
from matheur.instance.slips import warn_of_slips
from matheur.plan import Plan
from matheur.validation import collector_paused

if TYPE_CHECKING:
    from matheur.roads.server import Server

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")  # all are read, and the first is written
_VRPLIB = (".vrp", ".txt", ".ovrp", ".vrpmpd", ".vrpspd", ".vrpspdtw")
_PLAN_EXTENSIONS = (".json", ".xlsx", ".csv", ".txt", ".sol")


@collector_paused()
def read(path: PathLike, *, rounding: str | None = None) -> AnyInstance:
    """Read an instance from a file, or from a folder of CSV files.

    Args:
        path: The file, whose extension picks its format, or the folder.
        rounding: How the lengths of a .vrp or .txt file are rounded: "none", "nearest", "up",
            "down", "down-to-tenths", "x10-down" or "x1000-nearest". The default goes by its type.
    """
    path = Path(path)
    with in_file(path):
        return warn_of_slips(_instance_at(path, rounding))


def _instance_at(path: Path, rounding: str | None) -> AnyInstance:
    if not os.path.exists(path):  # noqa: PTH110 - Path.exists raises on a name that is too long
        raise InputError("cannot be read: there is no such file or folder")
    if rounding is not None and path.suffix.lower() not in _VRPLIB:
        raise InputError("rounding: applies only to VRPLIB, Solomon and split-delivery files")
    if holds_tables(path):
        from matheur.formats.tables import access

        return access.read_instance(path)
    if path.suffix.lower() == ".csv":
        raise InputError("is one table; give the folder that holds all the CSV files")
    if path.suffix.lower() in _VRPLIB:
        return instance_from_text(read_text(path), path.stem, rounding)
    match _extension(path, ".json", ".xlsx", ".xls", ".ods", ".dat", ".prp", ".vrp", ".txt"):
        case ".dat":
            if multi_product.is_multi_product(text := read_text(path)):
                return multi_product.instance_from_multi_product(text, path.stem)
            return dimacs.instance_from_dat(text, path.stem)
        case ".prp":
            return prp.instance_from_prp(read_text(path), path.stem)
    return json_files.instance_from_json(read_text(path))


def holds_tables(path: Path) -> bool:
    is_workbook = path.suffix.lower() in WORKBOOKS and os.path.exists(path)  # noqa: PTH110
    return is_workbook or os.path.isdir(path)  # noqa: PTH112


@collector_paused()
def write(instance: AnyInstance, path: PathLike, *, force: bool = False) -> None:
    """Write an instance as .json, .xlsx or, with no extension, a folder of CSV files.

    What was there is kept under another name, unless `force` is given.
    """
    path = Path(path)
    if path.suffix.lower() == ".json":
        write_file(path, json_files.instance_to_json(instance).encode(), force=force)
    else:
        from matheur.formats.tables import access

        access.write_instance(instance, path, force=force)


def read_plan(path: PathLike, instance: AnyInstance) -> Plan:
    """Read a plan for an instance."""
    return _plan_at(path, instance, "current")


@collector_paused()
def _plan_at(path: PathLike, instance: AnyInstance, use: Use) -> Plan:
    with in_file(path := Path(path)):
        if path.suffix.lower() in (*WORKBOOKS, ".csv"):
            from matheur.formats.tables import access

            return access.read_plan(path, instance, use)
        if path.suffix.lower() == ".geojson":
            raise InputError(geojson.NOT_READ)
        match _extension(path, *_PLAN_EXTENSIONS):
            case ".txt":
                return dimacs.plan_from_text(read_text(path), instance)
            case ".sol":
                return plan_from_sol(read_text(path), instance)
        plan = json_files.plan_from_json(text := read_text(path))
        if use == "current" or not instance.dates:
            return plan
        return renumbered(plan, head_start(json_files.dated_periods(text), instance), use)


# These plans may name sites, vehicles or items that the instance has lost since.
read_past_plan = partial(_plan_at, use="past")
read_start_plan = partial(_plan_at, use="start")  # it may also be for other dates altogether


def write_plan(
    plan: Plan,
    instance: AnyInstance,
    path: PathLike,
    seconds: float = 0.0,
    *,
    force: bool = False,
    osrm: str | None = None,
) -> None:
    """Write a plan. DIMACS text records the `seconds` that it took, and GeoJSON follows `osrm`.

    An earlier plan is replaced, but any other file only with `force`.
    """
    require_plan_path(path, instance, force=force)
    if osrm and kind_of_plan(Path(path)) is not MAP:
        raise InputError(f"osrm: {path} is no map; only a report and GeoJSON follow the roads")
    save_plan(plan, instance, Path(path), seconds, force=force, osrm=osrm)


@collector_paused()
def save_plan(
    plan: Plan,
    instance: AnyInstance,
    path: Path,
    seconds: float = 0.0,
    *,
    force: bool = False,
    osrm: "str | Server | None" = None,
) -> None:
    """Write a plan whose path was tried before the work. A file that has come since is kept."""
    match path.suffix.lower():
        case ".xlsx" | ".csv":
            from matheur.formats.tables import access

            data = access.plan_bytes(plan, instance, path)
        case ".txt":
            data = dimacs.plan_to_text(instance, plan, seconds).encode()
        case ".sol":
            data = plan_to_sol(instance, plan).encode()
        case ".geojson":
            data = geojson.plan_to_geojson(instance, plan, osrm).encode()
        case _:
            data = json_files.plan_to_json(with_times(instance, plan), instance.dates).encode()
    good = not (plan.is_absent or plan.reasons)
    write_file(path, data, kind_of_plan(path), force=force, good=good)


def kind_of_plan(path: Path) -> FileKind:
    return MAP if path.suffix.lower() == ".geojson" else PLAN


def require_plan_path(path: PathLike, instance: AnyInstance, *, force: bool = False) -> None:
    """Raise unless a plan for the instance can be written there."""
    path = Path(path)
    with in_file(path):
        match _extension(path, *_PLAN_EXTENSIONS, ".geojson"):
            case ".geojson":
                geojson.require_coordinates(instance)
            case ".txt":
                dimacs.require_dimacs_form(instance)
            case ".sol":
                require_vrplib_form(instance)
    require_room(path, kind_of_plan(path), force=force)


def require_apart(outputs: Sequence[PathLike | None], inputs: Sequence[PathLike | None]) -> None:
    """Raise if an output would take the place of an input, or of another output."""
    taken = [(Path(os.path.realpath(path)), "an input") for path in filter(None, inputs)]
    for output in filter(None, outputs):
        target = Path(os.path.realpath(output))
        for other, name in taken:
            if _overlaps(target, other) or _overlaps(other, target):
                raise InputError(f"{output}: would overwrite {name}; choose another name")
        taken.append((target, "another output"))


def _overlaps(path: Path, other: Path) -> bool:
    """Whether a path is the other under any spelling, or a table of that folder."""
    if not _is_same(path.parent, other):
        return _is_same(path, other)
    from matheur.formats.tables.files.csv_files import is_table

    return is_table(path)


def _is_same(path: Path, other: Path) -> bool:
    with suppress(OSError):
        return path.samefile(other)
    return path == other


def _extension(path: Path, *known: str) -> str:
    if path.suffix.lower() not in known:
        raise InputError(f"the extension should be {', '.join(known[:-1])} or {known[-1]}")
    return path.suffix.lower()
