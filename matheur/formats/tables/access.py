"""The ways in and out of tables. `matheur.formats` loads this only when a path calls for it."""

import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from matheur.errors import InputError
from matheur.formats.files import in_file
from matheur.formats.old_plans import Use
from matheur.formats.overwriting import write_file
from matheur.formats.tables.files import csv_files, frames, workbook
from matheur.formats.tables.instances.actual_demand import Observed, actual_from_grids
from matheur.formats.tables.instances.counts import counts_from_grids
from matheur.formats.tables.instances.layouts import is_a_plan
from matheur.formats.tables.instances.reading import instance_from_grids
from matheur.formats.tables.instances.writing import instance_to_grids
from matheur.formats.tables.plans.plan_reading import (
    decisions_table,
    plan_from_grids,
    with_own_notes,
)
from matheur.formats.tables.plans.plan_writing import plan_to_grid, plan_to_grids
from matheur.formats.tables.values.grid import Grid
from matheur.instance import AnyInstance
from matheur.instance.parts import StockKey
from matheur.instance.slips import warn_of_slips
from matheur.plan import Plan


def read_instance(path: Path) -> AnyInstance:
    return instance_from_grids(read_grids(path))


def read_grids(path: Path) -> list[Grid]:
    return csv_files.read_folder(path) if path.is_dir() else workbook.read_workbook(path)


def read_counts(source: Any, instance: AnyInstance, gone: Collection[str]) -> dict[StockKey, float]:
    """Read counted stock from a file, a data frame or a list of rows."""
    with _lone_table(source, "stock") as grids:
        return counts_from_grids(grids, instance, gone)


def read_actual(
    source: Any, instance: AnyInstance, places: Sequence[str], items: Sequence[str]
) -> Observed:
    """Read the demand that some places really had, from the same sources."""
    with _lone_table(source, "actual") as grids:
        return actual_from_grids(grids, instance, places, items)


@contextmanager
def _lone_table(source: Any, name: str) -> Iterator[list[Grid]]:
    """Read a frame or a CSV file as the table `name`, or else all of a workbook's sheets."""
    if not isinstance(source, str | os.PathLike):
        yield [frames.grid_from_frame(name, source)]
        return
    with in_file(path := Path(source)):
        if path.suffix.lower() in (".csv", ".tsv", ".txt"):
            yield [csv_files.read_file(path, name)]
        else:
            yield [grid for grid in workbook.read_workbook(path) if not grid.hidden]


def write_instance(instance: AnyInstance, path: Path, *, force: bool) -> None:
    write_grids(instance_to_grids(instance), path, force=force)


def write_grids(grids: list[Grid], path: Path, *, force: bool) -> None:
    if path.suffix.lower() == ".xlsx":
        write_file(path, workbook.workbook_bytes(grids), force=force)
    elif not path.suffix or os.path.isdir(path):  # noqa: PTH112
        csv_files.write_folder(grids, path, force=force)
    else:
        raise InputError(f"{path}: the extension should be .json or .xlsx, or none for a folder")


def read_plan(path: Path, instance: AnyInstance, use: Use) -> Plan:
    if path.suffix.lower() == ".csv":
        grids = [csv_files.read_file(path, decisions_table(instance))]
    else:
        grids = workbook.read_workbook(path)
    return plan_from_grids(grids, instance, use)


def plan_bytes(plan: Plan, instance: AnyInstance, path: Path) -> bytes:
    if path.suffix.lower() == ".csv":
        return csv_files.csv_bytes(plan_to_grid(plan, instance))
    grids = plan_to_grids(plan, instance)
    with suppress(InputError):  # there may be no earlier plan
        if is_a_plan(earlier := workbook.read_workbook(path)):
            grids = with_own_notes(grids, earlier)
    return workbook.workbook_bytes(grids)


def from_tables(tables: Mapping[str, Any]) -> AnyInstance:
    """Build an instance from tables by name: pandas or Polars frames, or lists of dictionaries."""
    if not isinstance(tables, Mapping):
        raise InputError('the tables should be a dictionary, such as {"sites": frame, ...}')
    grids = [frames.grid_from_frame(name, frame) for name, frame in tables.items()]
    return warn_of_slips(instance_from_grids(grids))


def to_tables(
    instance: AnyInstance, plan: Plan | None = None, *, library: frames.Library | None = None
) -> dict[str, Any]:
    """Return an instance's tables by name or, given a `plan`, that plan's.

    They are frames of the `library`, "pandas" or "polars", or else lists of dictionaries.
    """
    grids = instance_to_grids(instance) if plan is None else plan_to_grids(plan, instance)
    return {grid.name: frames.grid_to_frame(grid, library) for grid in grids}
