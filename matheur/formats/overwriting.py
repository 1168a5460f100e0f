"""Keeps a plan from being written over an instance or a planner's own workbook."""

import json
import os
from contextlib import suppress
from pathlib import Path

from matheur.errors import InputError
from matheur.formats.files import read_text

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


def _is_instance_json(path: Path) -> bool:
    with suppress(ValueError, RecursionError):
        document = json.loads(read_text(path))
        return isinstance(document, dict) and not {"sites", "centres"}.isdisjoint(document)
    return False
