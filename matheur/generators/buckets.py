"""The test bed of multi-product production routing with decoupled planning periods."""

from dataclasses import dataclass
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from matheur.errors import InputError
from matheur.generators.family import (
    Document,
    Family,
    Items,
    Periods,
    Sites,
    Whole,
    at,
    by_item,
    numbered,
    require_room,
    whole,
)
from matheur.instance.values import PositiveCount


@dataclass
class _Limits:
    """Stocks and limits. Row 0 of `initial` and `storage` is the plant's."""

    initial: Whole
    storage: Whole
    capacity: int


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
        require_room(sites=self.sites, items=self.items, periods=self.periods)
        return self

    def document(self) -> Document:
        rng = np.random.default_rng(self.seed)
        items = numbered("P", self.items)
        demand = whole(rng, 0, 2, self.sites, self.items)
        size, use = whole(rng, 1, 2, 2, self.items)
        limits = self._ample_limits(rng) if self.ample else self._published_limits(rng)
        _trim_to_storage(limits, size)
        # The item that runs out first is listed first, and has the first turn on the line.
        shipped = self._shipped(demand, limits.initial[1:])
        order = np.argsort((shipped <= limits.initial[0]).sum(axis=0), kind="stable")
        demand, size, use = demand[:, order], size[order], use[order]
        limits.initial = limits.initial[:, order]
        self._raise_to_fit(limits, shipped[:, order], size, use)

        holding = np.vstack([whole(rng, 1, 2, self.items), whole(rng, 3, 4, *demand.shape)])
        points = whole(rng, 0, 1500, self.sites + 1, 2)
        plant, *sites = (
            {
                "id": name,
                **at(points[node]),
                "storage": int(limits.storage[node]),
                "initial": by_item(items, limits.initial[node]),
                "holding_cost": by_item(items, holding[node]),
            }
            for node, name in enumerate(["plant", *numbered("S", self.sites)])
        )
        truck = int(whole(rng, 10 * self.items, 20 * self.items))
        return {
            "periods": self.periods,
            "items": [{"id": i, "size": s} for i, s in zip(items, size.tolist(), strict=True)],
            "production": {
                "capacity": limits.capacity,
                "capacity_use": by_item(items, use),
                "setup_cost": by_item(items, whole(rng, 5000, 6000, self.items)),
                "bucket": self.BUCKET,
                "period_length": self.production_period_length,
            },
            "routing_period_length": self.routing_period_length,
            "plant": plant,
            "sites": [
                s | {"demand": by_item(items, d)} for s, d in zip(sites, demand, strict=True)
            ],
            "fleet": [{"id": "truck", "count": self.sites, "capacity": truck}],
            "distance": {"round": "up"},
        }

    def _published_limits(self, rng: np.random.Generator) -> _Limits:
        room = self.periods * self.items * self._scale()
        initial = whole(rng, 0, 1.5 * self.items * self._scale()[:, None], len(room), self.items)
        capacity = int(whole(rng, room[0] / 5, room[0] / 4))
        return _Limits(initial, whole(rng, room / 4, room / 3), capacity)

    def _ample_limits(self, rng: np.random.Generator) -> _Limits:
        room, stock = self.periods * self.items * self._scale(), self.items * self.sites
        initial = whole(rng, 0, 3, len(room), self.items)
        initial[0] = whole(rng, stock, 1.5 * stock, self.items)
        return _Limits(initial, np.append(3 * room[0], room[1:] // 2), int(room[0] // 2))

    def _scale(self) -> Whole:
        """Return the number of sites that each store serves."""
        return np.array([self.sites] + [1] * self.sites)

    def _shipped(self, demand: Whole, initial: Whole) -> Whole:
        """Return what must have left the plant by each period from 0, for each item."""
        rounds = np.arange(self.periods + 1) // self.routing_period_length
        return np.array([np.maximum(done * demand - initial, 0).sum(axis=0) for done in rounds])

    def _raise_to_fit(self, limits: _Limits, shipped: Whole, size: Whole, use: Whole) -> None:
        """Raise the plant's stock and limits just enough to make the items in turn.

        Each lot lasts until the item's next turn. In a big bucket every production period is one.
        """
        length, item = self.production_period_length, np.arange(self.items)
        first, cycle = 0 * item, length
        if self.BUCKET == "small":
            first, cycle = length * item, length * self.items
        turns_had = np.maximum((np.arange(self.periods + 1)[:, None] - 1 - first) // cycle + 1, 0)
        covered = np.minimum(first + turns_had * cycle, self.periods)
        on_hand = np.maximum(shipped[covered, item], limits.initial[0])
        limits.initial[0] = on_hand[0]
        limits.capacity = max(limits.capacity, int((np.diff(on_hand, axis=0) @ use).max()))
        limits.storage[0] = max(limits.storage[0], ((on_hand - shipped) @ size).max())


class BigBucket(_Buckets):
    """Several items, any of which can be made in a period."""

    BUCKET = "big"


class SmallBucket(_Buckets):
    """Several items, one of which can be made in a period."""

    BUCKET = "small"


def _trim_to_storage(limits: _Limits, size: Whole) -> None:
    volume = np.maximum(limits.initial @ size, 1)
    kept = np.minimum(limits.storage, volume)
    limits.initial = limits.initial * kept[:, None] // volume[:, None]
