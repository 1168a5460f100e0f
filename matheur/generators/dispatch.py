"""Orders, pauses and depots for a finished document. Its reference plan keeps them all."""

import math

import numpy as np

from matheur.generators.documents import Document, Whole, by_item
from matheur.generators.towns import Floats

_OF_STOCK = (
    *("storage", "initial", "holding_cost", "demand", "demand_sd", "min_stock", "max_stock"),
    "min_drop",
)
_TRUNK_CAPACITY = 2400
_OVERNIGHT = 100  # km, from which on a truck from another works than the nearest takes a night


def add_orders(
    rng: np.random.Generator,
    document: Document,
    delivered: Whole,
    returned: Whole,
    ordering: Whole,
) -> None:
    """Turn the deliveries of the `ordering` shops into orders, half of them for a single day.

    `delivered` is indexed by site, item and day, and `returned` by site and day.
    """
    items, shops = [item["id"] for item in document["items"]], document["sites"]
    weight = np.array([item.get("weight", 0) for item in document["items"]])
    orders: list[Document] = []
    for site in ordering.tolist():
        shops[site] = {key: value for key, value in shops[site].items() if key not in _OF_STOCK}
        for day in np.flatnonzero(delivered[site].any(axis=0)).tolist():
            sooner, later = (rng.integers(0, 3, 2) * (rng.random() < 0.5)).tolist()
            goods, back = delivered[site, :, day], int(returned[site, day])
            order = {"id": f"SO{len(orders) + 1}", "site": shops[site]["id"]}
            order |= {"quantities": by_item(items, goods), "first": max(day + 1 - sooner, 1)}
            order["last"] = min(day + 1 + later, document["periods"])
            order |= {"returns": back} if back else {}
            if back and weight.any():
                order["return_weight"] = min(back, math.floor(weight @ goods))
            orders.append(order)
    document |= {"orders": orders} if orders else {}


def add_carriers(rng: np.random.Generator, document: Document, away: Floats) -> None:
    """Quote for half of the orders without returns, by their room and each site's distance."""
    size = {item["id"]: item["size"] for item in document["items"]}
    distance = {shop["id"]: km for shop, km in zip(document["sites"], away.tolist(), strict=True)}
    for order in document.get("orders", ()):
        if "returns" not in order and rng.random() < 0.5:
            room = sum(size[item] * quantity for item, quantity in order["quantities"].items())
            order["carrier_cost"] = round(10 + room * (0.1 + 0.003 * distance[order["site"]]))


def add_pauses(rng: np.random.Generator, document: Document, windows: Floats) -> None:
    """Open half of the shops that have one of two `windows` in both, with a pause between."""
    (opens, pauses), (resumes, closes) = windows.tolist()
    for shop in document["sites"]:
        if (shop["earliest"], shop["latest"]) != (opens, closes) and rng.random() < 0.5:
            shop.update(earliest=opens, pause_from=pauses, pause_until=resumes, latest=closes)


def add_lanes(document: Document, kilometres: Floats, peaks: Floats) -> None:
    """Feed the last plants from the first, given [works, depot] distances and the largest loads.

    Every other depot is a cross-dock.
    """
    plants, works = document["plants"], len(kilometres)
    document["lanes"] = []
    for number, (depot, peak) in enumerate(zip(plants[works:], peaks.tolist(), strict=True)):
        del depot["production"]
        depot |= {"storage": 0, "initial": {}} if number % 2 == 0 else {}
        for source, km in zip(plants, kilometres[:, number].tolist(), strict=False):
            slow = km > max(_OVERNIGHT, kilometres[:, number].min())
            lane = {"from": source["id"], "to": depot["id"], "transit": 1 + slow}
            lane |= {"capacity": _TRUNK_CAPACITY, "trip_cost": round(60 + 2.4 * km)}
            document["lanes"].append(lane | {"max_per_period": 2 + int(peak // _TRUNK_CAPACITY)})
