"""Keeps a command from writing over a planner's work."""

import io
import json
import os
import zipfile
from contextlib import suppress
from pathlib import Path

from matheur.errors import InputError
from matheur.formats.files import read_bytes, read_text

_CURE = "choose another name, or replace it with --force (in Python, force=True)"


def require_no_work_under_plan(path: Path) -> None:
    """Raise if a plan would replace an instance, or any other workbook than a plan."""
    if not os.path.isfile(path):  # noqa: PTH113 - Path.is_file raises on a name that is too long
        return
    if path.suffix.lower() == ".json":
        holds_work = _is_instance_json(path)
    elif path.suffix.lower() in (".xlsx", ".csv"):
        from matheur.formats.tables import access

        holds_work = access.holds_other_than_a_plan(path)
    else:
        return
    if holds_work:
        raise InputError(f"{path}: exists, and is not a plan; {_CURE}")


def require_no_work_under_instance(path: Path, command: str) -> None:
    """Raise if a workbook is there, unless the same command wrote it and nobody saved it since."""
    if path.suffix.lower() != ".xlsx" or not os.path.isfile(path):  # noqa: PTH113
        return
    data = read_bytes(path)
    if data and not data.endswith(_stamp(command)):
        raise InputError(f"{path}: exists, and may hold work that would be lost; {_CURE}")


def stamped(workbook: bytes, command: str) -> bytes:
    """Name the command in the archive's comment, which a spreadsheet program drops as it saves."""
    data = io.BytesIO(workbook)
    with zipfile.ZipFile(data, "a") as archive:
        archive.comment = _stamp(command)
    return data.getvalue()


def _stamp(command: str) -> bytes:
    return f"As written by matheur {command}.".encode()


def _is_instance_json(path: Path) -> bool:
    with suppress(ValueError, RecursionError):
        document = json.loads(read_text(path))
        return isinstance(document, dict) and not {"sites", "centres"}.isdisjoint(document)
    return False
