"""Instances of the DIMACS challenge on split deliveries: `n Q`, n demands, and the coordinates."""

from matheur.formats.lines import split_lines
from matheur.instance import Instance


def instance_from_split_text(text: str, name: str) -> Instance:
    """Read one period with whole units, and with no limit on vehicles or visits."""
    header, *rows = split_lines(text)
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
    return Instance(
        name=name,
        periods=1,
        plant=depot | {"unlimited": True},
        sites=[
            place | {"demand": demand, "storage": 0, "max_visits": None}
            for place, demand in zip(places, values[:sites], strict=True)
        ],
        fleet=[{"capacity": capacity}],
        distance={"round": "nearest"},
        storage_check="end-of-period",
        whole_units=True,
    )
