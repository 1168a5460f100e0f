"""Seeded random instances. Each has a feasible plan, by construction."""

from matheur.errors import InputError
from matheur.generators.assembly import Assembly
from matheur.generators.buckets import BigBucket, SmallBucket
from matheur.generators.family import Family
from matheur.generators.realistic import Realistic
from matheur.generators.single_vehicle import SingleVehicle
from matheur.generators.truckload import Truckload
from matheur.instance import AnyInstance, parse_instance
from matheur.validation import suggestion

__all__ = ["generate"]

FAMILIES: dict[str, type[Family]] = {
    "single-vehicle": SingleVehicle,
    "assembly": Assembly,
    "big-bucket": BigBucket,
    "small-bucket": SmallBucket,
    "truckload": Truckload,
    "realistic": Realistic,
}


def generate(family: str, *, seed: int = 0, **parameters: object) -> AnyInstance:
    """Draw an instance of a family. docs/generators.md lists the families and their parameters."""
    chosen = family_named(family).parse({"seed": seed} | parameters)
    return parse_instance({"name": " ".join([family, *chosen.words()])} | chosen.document())


def family_named(name: str) -> type[Family]:
    if name not in FAMILIES:
        hint = suggestion(str(name), list(FAMILIES))
        raise InputError(f"family: should be one of {', '.join(FAMILIES)}, not {name!r}{hint}")
    return FAMILIES[name]
