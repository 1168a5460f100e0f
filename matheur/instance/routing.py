"""An instance of distribution or assembly: the problems that have routes."""

from copy import copy
from typing import Any, Self

from pydantic import SerializerFunctionWrapHandler, model_serializer, model_validator

from matheur.errors import refuse
from matheur.instance.consistency import inconsistencies, one_way_to_give_plants
from matheur.instance.fields import RoutingFields
from matheur.instance.limits import refuse_oversize
from matheur.instance.records import Plant


class Instance(RoutingFields):
    """Production, stock and routes to plan. The fields are the keys of the JSON format.

    `plants` always lists the plants. A lone one is also shown, and is written, as `plant` and
    `production`.
    """

    @property
    def all_plants(self) -> tuple[Plant, ...]:
        """The same as `plants`."""
        return self.plants

    def replace(self, **changes: Any) -> Self:
        """Return a validated copy with some fields changed."""
        if plants := changes.get("plants"):
            changes = {"plant": None, "production": None} | changes
            if len(plants) == 1 and isinstance(lone := plants[0], Plant):
                plant = {key: getattr(lone, key) for key in lone.model_fields_set - {"production"}}
                changes |= {"plants": None, "plant": plant, "production": lone.production}
        return super().replace(**changes)

    @model_validator(mode="before")
    @classmethod
    def _within_limits(cls, fields: object) -> object:
        return refuse_oversize(fields)

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        refuse(one_way_to_give_plants(self))
        if self.plant:
            line = {"production": self.production} if self.production else {}
            vars(self)["plants"] = (self.plant.model_copy(update=line),)
        refuse(inconsistencies(self))
        return self if self.plant or self.plants[1:] else self.replace(plants=self.plants)

    @model_serializer(mode="wrap")
    def _in_short(self, dump: SerializerFunctionWrapHandler) -> Any:
        short = copy(self)
        vars(short)["plants"] = () if self.plant else self.plants
        return dump(short)
