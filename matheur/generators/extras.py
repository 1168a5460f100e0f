"""Rules that are added to a finished document, all of which its reference plan keeps."""

import math

import numpy as np

from matheur.generators.documents import Document, Whole

_DEVIATIONS, _DAYS = 2.5, 4  # a shop has room for such a reserve, over a cycle of so many days
_OPENING_DAYS = 1  # and begins with one for so many


def add_load_rules(
    rng: np.random.Generator,
    document: Document,
    delivered: Whole,
    demand: Whole,
    routes: list[list[list[int]]],
) -> None:
    """Add weights, compartments, shelves and rules at a stop, given each day's `routes`.

    `delivered` and `demand` are indexed by site, item and day.
    """
    items = document["items"]
    size = np.array([item["size"] for item in items])
    weight = (size * rng.uniform(4, 12, len(items))).round(1)
    for item, kilograms in zip(items, weight.tolist(), strict=True):
        item["weight"] = kilograms
    loads = np.array(
        [delivered[route, :, day].sum(axis=0) for day, own in enumerate(routes) for route in own]
    ).reshape(-1, len(items))
    _limit_vehicles(document, (loads @ weight).max(initial=1.0), loads[:, -1].max(initial=1))
    lorries = [vehicle["id"] for vehicle in document["fleet"] if vehicle["id"].startswith("lorry")]
    for shop, gets, sells in zip(document["sites"], delivered, demand, strict=True):
        drops, first = size @ gets, items[0]["id"]
        shop["visit_cost"] = int(rng.integers(2, 11))
        if drops.any() and rng.random() < 0.5:
            shop["min_drop"] = math.floor(drops[drops > 0].min() / 2)
        if rng.random() < 0.3:
            fullest = shop["initial"].get(first, 0) + (gets[0] - sells[0]).cumsum().max()
            shop["max_stock"] = {first: math.ceil(1.1 * fullest)}
        if rng.random() < 0.2 and len(lorries) < len(document["fleet"]):
            shop["vehicles"] = lorries


def _limit_vehicles(document: Document, heaviest: float, most_of_last_item: int) -> None:
    """Give the largest vehicles these limits, and the others their share of them."""
    largest = max(vehicle["capacity"] for vehicle in document["fleet"])
    for vehicle in document["fleet"]:
        share = vehicle["capacity"] / largest
        vehicle["max_weight"] = math.ceil(share * heaviest)
        if len(document["items"]) > 1:
            vehicle["max_load"] = {
                document["items"][-1]["id"]: math.ceil(share * most_of_last_item)
            }


def add_uncertainty(document: Document, service_level: float) -> None:
    """Give each demand the deviation of a Poisson count. Every valid plan stays valid."""
    size = {item["id"]: item["size"] for item in document["items"]}
    for site in document["sites"]:
        site["demand_sd"] = {
            item: np.sqrt(demand).round(2).tolist() for item, demand in site["demand"].items()
        }
        for item, demand in site["demand"].items():
            room = math.ceil(_DEVIATIONS * math.sqrt(_DAYS * np.mean(demand)))
            opening = math.ceil(_DEVIATIONS * math.sqrt(_OPENING_DAYS * np.mean(demand)))
            site["initial"][item] = site["initial"].get(item, 0) + opening
            site["storage"] += math.ceil(size[item] * room)
            if item in site.get("max_stock", ()):
                site["max_stock"][item] += room
    document["service_level"] = service_level
