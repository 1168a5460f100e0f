"""Clients with a pickup or a prize. Each has one order, whose id is the client's."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from matheur.formats.lines import Line
from matheur.formats.vrplib.sections import Part, Sections, split_columns

KEYS = ("backhaul", "prize", "pickup_and_delivery")
# LKH-3's columns, after the node and a demand that it does not use.
_COLUMNS = {"time_window": (2, 4), "service_time": (4, 5), "backhaul": (5, 6), "demand": (6, 7)}
_VALUES = ["node", "demand", "earliest", "latest", "service time", "pickup", "delivery"]
_NO_WINDOW = [0, 10_000_000]


def with_pickups(parts: dict[str, Part]) -> dict[str, Part]:
    """Return a file's parts, with LKH-3's one section as those that say the same."""
    if not (section := parts.get("pickup_and_delivery")):
        return parts
    rows: list[Line] = Sections(parts).lines("pickup_and_delivery")
    values = [row.numbers(_VALUES) for row in rows]
    own = split_columns(section.head, rows, _COLUMNS)
    if all(row[2:4] == _NO_WINDOW for row in values):
        del own["time_window"]
    if not any(row[4] for row in values):
        del own["service_time"]
    for key in own.keys() & parts.keys():
        raise parts[key].head.error(f"{key.upper()} stands in PICKUP_AND_DELIVERY_SECTION too")
    return parts | own


def as_orders(file: Sections, sites: list[dict[str, Any]], scale: int) -> list[dict[str, Any]]:
    """Take the sites' demand out, as orders. A client whose prize is 0 must be visited."""
    returns, prizes = (file.table(k, 1) if k in file else np.zeros(file.nodes) for k in KEYS[:2])
    orders = []
    for site in sites:
        node = int(site["id"]) - file.first_node
        order = {"id": site["id"], "site": site["id"], "quantities": site.pop("demand")}
        stated = {"returns": returns[node], "carrier_cost": prizes[node] * scale}
        orders.append(order | {key: float(value) for key, value in stated.items() if value})
    return orders


def deliveries_first(file: Sections, matrix: NDArray[np.float64], order: list[int]) -> None:
    """Close the roads on which a route would collect before it delivers, or deliver nothing."""
    collects, delivers = (file.table(key, 1)[order] > 0 for key in ("backhaul", "demand"))
    for node in np.array(order)[collects & delivers]:
        cause = f"node {node + file.first_node} has a demand too; make the TYPE VRPSPD"
        raise file.error("backhaul", cause)
    matrix[np.ix_(collects, delivers)] = np.inf
    matrix[np.ix_(np.isin(order, file.depots()), collects)] = np.inf
