"""Instances of the DIMACS challenge on split deliveries: `n Q`, n demands, and the coordinates."""

from matheur.errors import InputError
from matheur.formats.lines import Line
from matheur.formats.vrplib.rounding import with_rounding
from matheur.instance import Instance


def split_delivery_instance(lines: list[Line], name: str, rounding: str | None) -> Instance:
    """Read one period with whole units, and with no limit on vehicles or visits."""
    if (rounding := rounding or "nearest") not in ("none", "nearest", "up", "down"):
        raise InputError(f"rounding: should be none, nearest, up or down, not {rounding!r:.60}")
    header, *rows = lines
    if len(header.words) != 2:
        raise header.error("should hold the number of sites and the capacity of a vehicle")
    count, capacity = header.numbers(["sites", "capacity"])
    sites = header.whole(count, "sites")
    values = [row.value(word, "a demand or coordinate") for row in rows for word in row.words]
    if len(values) != (needed := 3 * sites + 2):
        cause = f"whose demands and coordinates are {needed} numbers, and {len(values)} follow"
        raise header.error(f"announces {sites} sites, {cause}")
    points = zip(values[sites::2], values[sites + 1 :: 2], strict=True)
    depot, *places = ({"id": str(node), "x": x, "y": y} for node, (x, y) in enumerate(points))
    instance = Instance(
        name=name,
        periods=1,
        plant=depot | {"unlimited": True},
        sites=[
            place | {"demand": demand, "storage": 0, "max_visits": None}
            for place, demand in zip(places, values[:sites], strict=True)
        ],
        fleet=[{"capacity": capacity}],
        distance={"round": rounding},
        storage_check="end-of-period",
        whole_units=True,
    )
    return with_rounding(instance, rounding)
