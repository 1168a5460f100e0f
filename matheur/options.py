"""What a user can ask of one solve."""

import os
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from matheur.instance.values import Amount, Count, PositiveCount
from matheur.parameters import Parameters
from matheur.validation import Record

Method = Literal["auto", "search", "decomposition", "apriori", "exact", "uncoordinated"]


def _from_a_file(given: object) -> object:
    return Parameters.read(given) if isinstance(given, str | os.PathLike) else given


class Options(Record):
    """The settings of `solve`, which says what each one does."""

    time_limit: Annotated[Amount, Field(gt=0)] | None = None
    iterations: Count | None = None
    gap: Annotated[Amount, Field(le=100)] | None = None
    seed: int = 0
    workers: Annotated[PositiveCount, Field(le=1024)] | None = None
    method: Method = "auto"
    bound: bool = False
    formulation: str | None = None
    without: tuple[str, ...] = ()
    memory_limit: Annotated[Amount, Field(gt=0)] = 2048.0
    elkai: bool = True
    freeze: Count = 0
    change_cost: Amount = 0.0
    look_ahead: Count | None = None  # None leaves it to the instance
    cluster: Annotated[str, Field(min_length=1)] | None = None
    parameters: Annotated[Parameters, BeforeValidator(_from_a_file)] = Field(
        default_factory=Parameters
    )

    if TYPE_CHECKING:  # each value is converted as it is checked

        def __init__(self, **fields: Any) -> None: ...

    @property
    def wants_bound(self) -> bool:
        return self.bound or self.gap is not None or self.method == "exact"


def without_proofs(options: Options, method: Method) -> Options:
    """Return the options for a solve that only looks for a plan."""
    return options.replace(method=method, bound=False, gap=None, formulation=None, without=())
