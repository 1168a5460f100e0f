"""The test bed of the assembly routing problem with multi-component suppliers."""

import math
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from matheur.generators.documents import Document, Whole, by_item, numbered, records, whole
from matheur.generators.family import Family, Items, Periods, Sites

_MOST_COMPONENTS_DRAWN = 5
_ROOM_IN_A_RAISED_STORE = 1.1


class Assembly(Family):
    """Suppliers of components, and one product."""

    sites: Sites = 18
    periods: Periods = 6
    items: Annotated[
        Items | None, Field(description="The number of components.  [default: one a site]")
    ] = None

    def document(self) -> Document:
        rng = np.random.default_rng(self.seed)
        count = self.items or self.sites
        items, offers = numbered("C", count), _offers(rng, self.sites, count)
        demand = int(whole(rng, 50, 100))
        size = whole(rng, 1, 2, count)
        supply = whole(rng, 5, demand / 2, *offers.shape) * offers
        initial = whole(rng, 0, demand, *offers.shape) * offers
        holding = whole(rng, 1, 5, *offers.shape) * offers
        storage = (initial + 2 * supply) @ size
        x, y = whole(rng, 0, 1000, self.sites + 1, 2).T

        plant_holding = holding.max(axis=0)
        product = _product(rng, demand, int(plant_holding.sum()))
        lacking = np.maximum(self.periods * (demand - supply.sum(axis=0)) - product["initial"], 0)
        plant_initial = whole(rng, lacking, lacking + demand / 2)
        needed = self._peak_at_plant(product, supply.sum(axis=0), plant_initial, size)
        plant_storage = int(storage.sum())
        if needed > plant_storage:
            plant_storage = math.ceil(_ROOM_IN_A_RAISED_STORE * needed)
        stock = {"storage": storage, "initial": initial, "holding_cost": holding, "supply": supply}
        return {
            "problem": "assembly",
            "periods": self.periods,
            "items": records(items, size=size),
            "production": {
                "capacity": int(whole(rng, demand, 3 * demand)),
                "setup_cost": 30 * product["holding_cost"],
                "unit_cost": product["holding_cost"] / 5,
            },
            "product": product,
            "plant": {
                "id": "plant",
                "x": int(x[0]),
                "y": int(y[0]),
                "storage": plant_storage,
                "initial": by_item(items, plant_initial),
                "holding_cost": by_item(items, plant_holding),
            },
            "sites": records(numbered("S", self.sites), items, x=x[1:], y=y[1:], **stock),
            "fleet": [{"id": "vehicle", "capacity": 2 * int(storage.max())}],
            "distance": {"round": "nearest"},
        }

    def _peak_at_plant(self, product: Document, supply: Whole, initial: Whole, size: Whole) -> int:
        """Return the most room that components take if all is made and collected late.

        A supplier has room for two periods' supply on top of its initial stock.
        """
        period = np.arange(self.periods + 1)[:, None]
        made = np.maximum(period * product["demand"] - product["initial"], 0)
        overflow = np.maximum(period - 2, 0) * supply
        return int((np.maximum(initial + overflow - made, 0) @ size).max())


def _offers(rng: np.random.Generator, sites: int, items: int) -> NDArray[np.bool_]:
    """Say who supplies what. Each supplier has a component, and each component a supplier."""
    if items == sites:
        return np.eye(sites, dtype=bool)
    offers = np.zeros((sites, items), dtype=bool)
    for row in offers:
        count = int(whole(rng, 1, min(items, _MOST_COMPONENTS_DRAWN)))
        row[rng.choice(items, count, replace=False)] = True
    orphans = np.flatnonzero(~offers.any(axis=0))
    offers[rng.integers(sites, size=len(orphans)), orphans] = True
    return offers


def _product(rng: np.random.Generator, demand: int, holding_of_parts: int) -> Document:
    return {
        "id": "product",
        "demand": demand,
        "initial": int(whole(rng, 0, 1.5 * demand)),
        "storage": int(whole(rng, 2 * demand, 3 * demand)),
        "holding_cost": int(whole(rng, holding_of_parts, 1.5 * holding_of_parts)),
    }
