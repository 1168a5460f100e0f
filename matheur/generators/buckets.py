"""The test bed of multi-product production routing with decoupled planning periods."""

from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from matheur.errors import InputError
from matheur.generators.documents import Document, Whole, by_item, numbered, records, whole
from matheur.generators.family import Family, Items, Periods, Sites
from matheur.instance.values import PositiveCount


class _Buckets(Family):
    BUCKET: ClassVar[str]

    sites: Sites = 10
    periods: Periods = 12
    items: Items = 4
    production_period_length: Annotated[
        PositiveCount, Field(description="Periods in one production period.")
    ] = 1
    routing_period_length: Annotated[
        PositiveCount, Field(description="Periods in one routing period.")
    ] = 1
    ample: Annotated[bool, Field(description="More capacity and storage than the paper's.")] = False

    @model_validator(mode="after")
    def _lengths_fit(self) -> Self:
        if min(self.production_period_length, self.routing_period_length) > 1:
            raise InputError(
                "routing_period_length: cannot be above 1 when production_period_length is"
            )
        for key in ("production_period_length", "routing_period_length"):
            if self.periods % (length := getattr(self, key)):
                raise InputError(f"{key}: {length} does not divide the {self.periods} periods")
        return self

    def document(self) -> Document:
        rng = np.random.default_rng(self.seed)
        items = numbered("P", self.items)
        demand = whole(rng, 0, 2, self.sites, self.items)
        size, use = whole(rng, 1, 2, 2, self.items)
        initial, storage, capacity = self._limits(rng)
        volume = np.maximum(initial @ size, 1)
        initial = initial * np.minimum(storage, volume)[:, None] // volume[:, None]
        # The item that runs out first is listed first, and has the first turn on the line.
        rounds = np.arange(self.periods + 1) // self.routing_period_length
        shipped = np.array([np.maximum(n * demand - initial[1:], 0).sum(axis=0) for n in rounds])
        order = np.argsort((shipped <= initial[0]).sum(axis=0), kind="stable")
        demand, initial, shipped = demand[:, order], initial[:, order], shipped[:, order]
        size, use = size[order], use[order]
        # The plant's stock and limits are raised just enough to make the items in turn.
        on_hand = np.maximum(self._made_in_turn(shipped), initial[0])
        initial[0], storage[0] = on_hand[0], max(storage[0], ((on_hand - shipped) @ size).max())
        capacity = max(capacity, int((np.diff(on_hand, axis=0) @ use).max()))

        holding = np.vstack([whole(rng, 1, 2, self.items), whole(rng, 3, 4, *demand.shape)])
        x, y = whole(rng, 0, 1500, self.sites + 1, 2).T
        stock = {"storage": storage, "initial": initial, "holding_cost": holding}
        plant, *sites = records(["plant", *numbered("S", self.sites)], items, x=x, y=y, **stock)
        for site, own in zip(sites, demand, strict=True):
            site["demand"] = by_item(items, own)
        truck = int(whole(rng, 10 * self.items, 20 * self.items))
        return {
            "periods": self.periods,
            "items": records(items, size=size),
            "production": {
                "capacity": capacity,
                "capacity_use": by_item(items, use),
                "setup_cost": by_item(items, whole(rng, 5000, 6000, self.items)),
                "bucket": self.BUCKET,
                "period_length": self.production_period_length,
            },
            "routing_period_length": self.routing_period_length,
            "plant": plant,
            "sites": sites,
            "fleet": [{"id": "truck", "count": self.sites, "capacity": truck}],
            "distance": {"round": "up"},
        }

    def _limits(self, rng: np.random.Generator) -> tuple[Whole, Whole, int]:
        """Draw the initial stocks and the storages, the plant's first, and the capacity."""
        scale = self.items * np.array([self.sites] + [1] * self.sites)  # by the sites it serves
        room = self.periods * scale
        if self.ample:
            initial = whole(rng, 0, 3, len(room), self.items)
            initial[0] = whole(rng, scale[0], 1.5 * scale[0], self.items)
            return initial, np.append(3 * room[0], room[1:] // 2), int(room[0] // 2)
        initial = whole(rng, 0, 1.5 * scale[:, None], len(room), self.items)
        capacity = int(whole(rng, room[0] / 5, room[0] / 4))
        return initial, whole(rng, room / 4, room / 3), capacity

    def _made_in_turn(self, shipped: Whole) -> Whole:
        """Return what is made by each period from 0, given what must have left by then.

        Each lot lasts until the item's next turn. In a big bucket every production period is one.
        """
        length, item = self.production_period_length, np.arange(self.items)
        first, cycle = 0 * item, length
        if self.BUCKET == "small":
            first, cycle = length * item, length * self.items
        turns_had = np.maximum((np.arange(self.periods + 1)[:, None] - 1 - first) // cycle + 1, 0)
        covered = np.minimum(first + turns_had * cycle, self.periods)
        return np.asarray(shipped[covered, item])


class BigBucket(_Buckets):
    """Several items, any of which can be made in a period."""

    BUCKET = "big"


class SmallBucket(_Buckets):
    """Several items, one of which can be made in a period."""

    BUCKET = "small"
