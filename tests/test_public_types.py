"""Editors and type checkers know the public interface, and users can import all that it returns."""

import dataclasses
import inspect
import pkgutil
import re
import subprocess
import sys
from typing import get_args, get_origin, get_type_hints

import pydantic

import matheur.parts
from tests.helpers import ROOT

RIGHT = """
import datetime
from typing import assert_type

import numpy as np

from matheur import Centre, Distance, Instance, Item, Lane, Plant, Production, Site, Truck
from matheur import TruckloadInstance, TruckloadPlant, Vehicle

instance = Instance(
    periods=2,
    dates=[datetime.date(2027, 1, 4), "2027-01-05"],
    items=[Item(id="rye", size=2), {"id": "wheat"}],
    production=Production(capacity=[90, None], setup_cost={"rye": 50}),
    plant={"holding_cost": 1},
    sites=[
        Site(id="A", demand=3, closed=[2], vehicles=["van"], max_visits=None),
        Site(id="B", demand=[1, 2.5], latest=np.array([8.0, 9.0])),
        Site(id="C", demand={"rye": 1, "wheat": [2, 3]}, max_stock={"rye": 9, "wheat": None}),
        Site(id="D", demand={"rye": np.ones(2)}),
        {"id": "E", "demand": 1},
    ],
    fleet=[Vehicle(id="van", count=(1, 2), capacity=40)],
    distance=Distance(matrix=np.ones((6, 6))),
)
assert_type(instance.sites, tuple[Site, ...])
assert_type(instance.plant, Plant | None)
assert_type(instance.sites[0].initial, float | dict[str, float])
TruckloadInstance(
    periods=2,
    trucks=[Truck(id="big", capacity=20)],
    plants=[TruckloadPlant(id="P", supply=[20, 0])],
    centres=[Centre(id="C", demand=10)],
    lanes=[Lane(plant="P", centre="C", transit=1)],
)
"""
WRONG = {
    'Site(id="A", demnad=3)': 'Unexpected keyword argument "demnad"',
    "Site(demand=3)": 'Missing named argument "id"',
    'Site(id="A", demand="many")': 'Argument "demand"',
    "Vehicle(capacity=[1, 2])": 'Argument "capacity"',
    'Production(bucket="tiny")': 'Argument "bucket"',
    "Instance(periods=1, sites=[], fleet=[], sped=2)": 'Unexpected keyword argument "sped"',
    "Instance(periods=1, sites=[Vehicle()], fleet=[])": 'incompatible type "Vehicle"',
}


def test_mypy_takes_the_short_forms_and_catches_slips(tmp_path):
    exec(RIGHT, {})
    (snippet := tmp_path / "snippet.py").write_text(RIGHT + "\n".join(WRONG))
    # Only the records are followed, since the solvers would take most of a minute.
    (settings := tmp_path / "mypy.ini").write_text(
        "[mypy]\nstrict = True\nfollow_imports = silent\n"
        "[mypy-matheur.runners.*,matheur.formats.*,matheur.report.*,matheur.explain.*,"
        "matheur.generators.*,matheur.replanning.*,matheur.simulation.*,matheur.result]\n"
        "follow_imports = skip\n"
    )
    flags = f"--config-file={settings}", f"--cache-dir={tmp_path / 'cache'}"
    command = [sys.executable, "-m", "mypy", *flags, snippet]
    said = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False).stdout
    errors = re.findall(r"snippet\.py:(\d+): error: (.*)", said)
    first = RIGHT.count("\n") + 1
    assert [int(line) for line, _ in errors] == [*range(first, first + len(WRONG))], said
    for (_, error), expected in zip(errors, WRONG.values(), strict=True):
        assert expected in error


def test_every_type_that_the_interface_returns_is_in_the_reference():
    paths = re.findall(r"(?m)^::: (\S+)$", (ROOT / "docs" / "api.md").read_text("utf-8"))
    public = [pkgutil.resolve_name(path) for path in paths]
    returned = {kind for value in public for hint in _handed_out(value) for kind in _ours_in(hint)}
    assert {"Result", "Route", "Site", "SiteRisk"} <= {kind.__name__ for kind in returned}
    assert {f"{k.__module__}.{k.__name__}" for k in returned if k not in public} == set()


def _handed_out(value):
    """Yield the type of a function's result, or those of a class's public members."""
    if inspect.isfunction(value):
        yield get_type_hints(value, localns=vars(matheur.parts)).get("return")
    elif inspect.isclass(value):
        if issubclass(value, pydantic.BaseModel):
            yield from (field.annotation for field in value.model_fields.values())
        elif dataclasses.is_dataclass(value) or issubclass(value, tuple):
            hints = get_type_hints(value, localns=vars(matheur.parts))
            yield from (hint for name, hint in hints.items() if name[0] != "_")
        for base in (base for base in value.__mro__ if base.__module__.startswith("matheur")):
            for name, member in vars(base).items():
                inner = (getattr(member, way, None) for way in ("fget", "func", "__func__"))
                if name[0] != "_" and inspect.isfunction(
                    found := next(filter(None, inner), member)
                ):
                    yield from _handed_out(found)


def _ours_in(hint):
    kind = get_origin(hint) or hint
    if inspect.isclass(kind) and kind.__module__.startswith("matheur"):
        yield kind
    for inner in get_args(hint):
        yield from _ours_in(inner)
