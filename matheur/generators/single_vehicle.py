"""The test bed of Ruokokoski, Solyalı, Cordeau, Jans and Süral."""  # noqa: RUF002

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from matheur.errors import InputError
from matheur.generators.documents import Document, numbered, records, whole
from matheur.generators.family import Family, Periods, Sites
from matheur.instance.values import Amount


class SingleVehicle(Family):
    """One item and one vehicle, with no limits."""

    SIZES = ("sites", "periods")

    sites: Sites = 15
    periods: Periods = 6
    side: Annotated[Amount, Field(le=1e9, description="The side of the square map.")] = 500
    min_holding: Annotated[Amount, Field(le=1e9, description="A site's least holding cost.")] = 1
    max_holding: Annotated[Amount, Field(le=1e9, description="A site's most holding cost.")] = 3
    zero_demand: Annotated[Amount, Field(le=100, description="Percent of demands that are 0.")] = 0

    @model_validator(mode="after")
    def _range_is_in_order(self) -> Self:
        if self.min_holding > self.max_holding:
            raise InputError(f"min_holding: is above max_holding, {self.max_holding:g}")
        return self

    def document(self) -> Document:
        rng = np.random.default_rng(self.seed)
        x, y = rng.uniform(0, self.side, (self.sites + 1, 2)).round(1).T
        holding = rng.uniform(self.min_holding, self.max_holding, self.sites).round(1)
        demand = whole(rng, 5, 25, self.sites, self.periods)
        demand[rng.uniform(0, 100, demand.shape) < self.zero_demand] = 0
        names = numbered("S", self.sites)
        return {
            "periods": self.periods,
            "production": {"setup_cost": 1000},
            "plant": {"id": "plant", "x": float(x[0]), "y": float(y[0]), "holding_cost": 3},
            "sites": records(names, x=x[1:], y=y[1:], holding_cost=holding, demand=demand),
            "fleet": [{"id": "vehicle", "count": 1}],
            "distance": {"round": "nearest"},
        }
