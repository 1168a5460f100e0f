"""Uncertain demand, for an instance whose demand is taken as the forecast."""

import math

import numpy as np

from matheur.generators.family import Document

_DEVIATIONS, _DAYS = 2.5, 4  # a shop has room for such a reserve, over a cycle of so many days
_OPENING_DAYS = 1  # and begins with one for so many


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
