"""The production routing benchmarks: set A (Archetti et al. 2011) and set B (Boudia et al. 2007).

The files leave some of their sets' conventions unsaid. They are applied here.
"""

from typing import Any

from matheur.errors import InputError
from matheur.formats.lines import Line, by_number, split_lines
from matheur.instance import Instance

_NO_LIMIT = 1e10
_FILLER_FLEET = 2085  # set A's files all give this many vehicles
_SITES_IN_A1 = 14
_HEADER = ("Type", "n", "l", "u", "f", "C", "Q", "k")


def instance_from_prp(text: str, name: str) -> Instance:
    lines = split_lines(text)
    header = _header(lines)
    node_lines, demand_lines = _sections(lines[len(header) :], int(header["n"]))
    periods, set_b = int(header["l"]), header["Type"] == 2
    nodes, demands = by_number(node_lines, "node"), by_number(demand_lines, "node")
    for node in sorted(demands.keys() - nodes.keys()):
        raise demands[node].error(f"holds the demands of node {node}, which has no line of its own")
    (plant,) = (_node(line) for node, line in nodes.items() if node not in demands)
    sites = [_node(nodes[node]) for node in sorted(demands)]
    for site in sites:
        line = demands[int(site["id"])]
        if len(line.words) != periods + 1:
            raise line.error(f"has {len(line.words) - 1} demands, and needs {periods}")
        _, *site["demand"] = line.numbers(["node", *["demand"] * periods])
        if set_b:
            site["holding_cost"] = 0
    capacity, vehicles = _limit(header["C"]), _limit(header["k"])
    if not set_b and vehicles == _FILLER_FLEET:
        vehicles = 1 if len(sites) == _SITES_IN_A1 else None
    vehicle = {"count": vehicles, "capacity": _limit(header["Q"])}
    return Instance(
        name=name,
        periods=periods,
        production={
            "capacity": [0, *[capacity] * (periods - 1)] if set_b else capacity,
            "setup_cost": header["f"],
            "unit_cost": header["u"],
        },
        plant=plant,
        sites=sites,
        fleet=[vehicle | {"cost_per_distance": header.get("mc", 1)}],
        distance={"round": "nearest"},
    )


def _header(lines: list[Line]) -> dict[str, float]:
    header: dict[str, float] = {}
    for line in lines:
        key = line.words[0]
        if not key.isalpha():
            break
        if key not in (*_HEADER, "mc") or key in header or len(line.words) != 2:
            raise line.error(f"should be one of {', '.join(_HEADER)}, mc, once, and its value")
        header[key] = line.value(line.words[1], key)
        if key in ("n", "l"):
            line.whole(header[key], key)
        if key == "Type" and header[key] not in (1, 2):
            raise line.error("Type should be 1 (set A) or 2 (set B)")
    if missing := [key for key in _HEADER if key not in header]:
        raise InputError(f"the header lacks {', '.join(missing)}")
    return header


def _sections(lines: list[Line], sites: int) -> tuple[list[Line], list[Line]]:
    split = next((at for at, line in enumerate(lines) if line.words == ["d"]), None)
    if split is None:
        raise InputError('has no line "d" before the demands')
    nodes, demands = lines[:split], lines[split + 1 :]
    if len(nodes) != sites + 1 or len(demands) != sites:
        found = f"{len(nodes)} node lines stand before it and {len(demands)} demand lines after"
        raise lines[split].error(f"n is {sites}, but {found}")
    return nodes, demands


def _node(line: Line) -> dict[str, Any]:
    words = line.words
    if len(words) != 10 or [words[3], *words[4::2]] != [":", "h", "L", "L0"]:
        raise line.error('should read like "1 89 159 : h 6 L 20 L0 10"')
    values = Line(line.number, words[:3] + words[5::2])
    node, x, y, holding_cost, storage, initial = values.numbers(["node", "x", "y", "h", "L", "L0"])
    stock = {"holding_cost": holding_cost, "storage": _limit(storage), "initial": initial}
    return {"id": str(line.whole(node, "node")), "x": x, "y": y, **stock}


def _limit(value: float) -> float | None:
    return None if value >= _NO_LIMIT else value
