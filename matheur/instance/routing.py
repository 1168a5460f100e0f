"""An instance of distribution or assembly: the problems that have routes."""

from typing import Self

from pydantic import model_validator

from matheur.errors import refuse
from matheur.instance.consistency import inconsistencies
from matheur.instance.fields import RoutingFields
from matheur.instance.limits import refuse_oversize


class Instance(RoutingFields):
    """Production, stock and routes to plan. The fields are the keys of the JSON format."""

    @model_validator(mode="before")
    @classmethod
    def _within_limits(cls, fields: object) -> object:
        return refuse_oversize(fields)

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        refuse(inconsistencies(self))
        return self._with_a_lone_plant() if len(self.plants) == 1 else self

    def _with_a_lone_plant(self) -> Self:
        """Spell a list of one plant as `plant` and `production`, so that there is one form."""
        (plant,) = self.plants
        own = {key: getattr(plant, key) for key in plant.model_fields_set - {"production"}}
        return self.replace(plants=None, plant=own, production=plant.production)
