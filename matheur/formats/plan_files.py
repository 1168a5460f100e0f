"""Tells by its content whether a file holds a plan, in any of the formats."""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from matheur.formats.files import ZIP_SIGNATURE, read_bytes, read_text
from matheur.formats.json_files import plan_from_json
from matheur.formats.overwriting import FileKind, Found


class _TextForm(NamedTuple):
    start: str
    delivery: re.Pattern[str]
    whole: re.Pattern[str]


_DIMACS = _TextForm(
    "Day 1",
    re.compile(r"\nRoute \d+: 0 - \S+ \("),
    re.compile(r"(?:Day \d+\n(?:Route \d+: 0 - .*\n)*+)++(?:[-+.e\dinf]+\n){4}.*\n[.\d]+\n"),
)
_VRPLIB = _TextForm(
    "Route #",
    re.compile(r"Route #\d+: \d"),
    re.compile(r"(?:Route #\d+:[ \d]*\n)*+(?:Cost: [-+.e\dinf]+|Status: (?:infeasible|unknown))\n"),
)


def _plan_in(path: Path) -> Found | None:
    if read_bytes(path).startswith(ZIP_SIGNATURE):
        from matheur.formats.tables.plans.plan_likeness import plan_in_workbook

        return plan_in_workbook(path)
    text = read_text(path).replace("\r\n", "\n").lstrip()
    if text.startswith("{"):
        plan = plan_from_json(text)
        written = plan.model_fields_set >= {"version", "status", "routes"}
        return Found(written, good=not (plan.is_absent or plan.reasons))
    for form in _DIMACS, _VRPLIB:
        whole, good = form.whole.fullmatch(text), form.delivery.search(text)
        if whole or (good and text.startswith(form.start)):
            return Found(bool(whole), good=bool(good))
    from matheur.formats.tables.plans.plan_likeness import plan_in_csv

    return plan_in_csv(path)


def _map_in(path: Path) -> Found | None:
    """A map starts with a plant. A GIS that saves it lays its lines out anew."""
    with suppress(ValueError, LookupError, TypeError, AttributeError, RecursionError):
        features = json.loads(text := read_text(path))["features"]
        if features[0]["properties"].keys() >= {"kind", "plant"}:
            kinds = {feature["properties"].get("kind") for feature in features}
            lines = [json.dumps(feature, ensure_ascii=False) for feature in features]
            whole = kinds <= {"plant", "route", "stop"} and ",\n".join(lines) in text
            return Found(whole, good="route" in kinds)
    return None


PLAN = FileKind("a plan", _plan_in)
MAP = FileKind("a map of a plan's routes", _map_in)
