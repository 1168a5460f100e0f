"""What the families of generated instances share."""

import math
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from matheur.errors import InputError
from matheur.generators.documents import Document
from matheur.instance.limits import MOST_PERIODS, MOST_ROWS, MOST_VALUES
from matheur.instance.values import Count, PositiveCount
from matheur.validation import Record

Sites = Annotated[PositiveCount, Field(le=MOST_ROWS["sites"], description="The number of sites.")]
Periods = Annotated[PositiveCount, Field(le=MOST_PERIODS, description="The number of periods.")]
Items = Annotated[PositiveCount, Field(le=MOST_ROWS["items"], description="The number of items.")]


class Family(Record):
    """A family's fields are its parameters, and the options of its command."""

    NAMED_ONLY_IF_CHOSEN: ClassVar[frozenset[str]] = frozenset()
    SIZES: ClassVar[tuple[str, ...]] = ("sites", "items", "periods")

    seed: Annotated[Count, Field(description="Seed of the random numbers.")] = 0

    @model_validator(mode="after")
    def _fits_in_memory(self) -> Self:
        amounts = math.prod(getattr(self, key) or dict(self)["sites"] for key in self.SIZES)
        if amounts > MOST_VALUES:
            what = " x ".join(self.SIZES)
            raise InputError(f"{what}: is {amounts:,}, and can be {MOST_VALUES:,}")
        return self

    def words(self) -> list[str]:
        """Return the parameters, as an instance's name records them."""
        fields = type(self).model_fields
        unsaid = {key: fields[key].default for key in self.NAMED_ONLY_IF_CHOSEN}
        return [f"{key}={value}" for key, value in self if value != unsaid.get(key)]

    def document(self) -> Document:
        """Draw the instance, as JSON would hold it."""
        raise NotImplementedError
