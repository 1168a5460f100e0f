"""Validated, immutable instances."""

from matheur.errors import InputError
from matheur.instance.keys import Key, keys_of
from matheur.instance.records import (
    DepotLane,
    Item,
    Order,
    Plant,
    Product,
    Production,
    Site,
    Vehicle,
)
from matheur.instance.routing import Instance
from matheur.instance.truckload import Centre, Lane, Truck, TruckloadInstance, TruckloadPlant
from matheur.validation import suggestion

__all__ = ["KEYS", "AnyInstance", "Instance", "TruckloadInstance", "parse_instance"]

AnyInstance = Instance | TruckloadInstance
_RECORDS = (
    *(Site, Vehicle, Plant, Production, Item, Product),
    *(Centre, TruckloadPlant, Truck, Lane, Order, DepotLane),
)
# Every key by its bare name. Where records share a name, the earliest of them speaks for it.
KEYS: dict[str, Key] = {
    name: key for kind in (Instance, *_RECORDS[::-1]) for name, key in keys_of(kind).items()
}
_PROBLEMS = ("distribution", "assembly", "truckload")


def parse_instance(document: object) -> AnyInstance:
    """Build the kind of instance that a JSON document describes."""
    problem = document.get("problem") if isinstance(document, dict) else None
    if problem is not None and problem not in _PROBLEMS:
        hint = suggestion(str(problem), _PROBLEMS)
        raise InputError(f"problem: should be one of {', '.join(_PROBLEMS)}, not {problem!r}{hint}")
    return TruckloadInstance.parse(document) if problem == "truckload" else Instance.parse(document)
