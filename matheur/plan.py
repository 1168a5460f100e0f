"""A plan: the decisions, and what its author states about them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import AfterValidator, ConfigDict, Field

from matheur.instance.values import Amount, Count, Id, Key, PositiveCount
from matheur.validation import FrozenDict, Record

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


class _PlanRecord(Record):
    # Other tools annotate plans. A misspelt decision still fails, as a missing key.
    model_config = ConfigDict(extra="ignore")


class Lot(_PlanRecord):
    """One set-up, and what is made on it."""

    period: PositiveCount
    item: Id
    quantity: Amount


class Stop(_PlanRecord):
    """A visit, with the quantity of each item that is delivered or collected."""

    site: Id
    quantities: Annotated[dict[Key, Amount], AfterValidator(FrozenDict)]


class Route(_PlanRecord):
    """One vehicle's trip from the plant and back."""

    period: PositiveCount
    vehicle: Id
    stops: tuple[Stop, ...]


class Shipment(_PlanRecord):
    """Full trucks of one type that leave a plant for a centre."""

    period: PositiveCount
    plant: Id = Field(alias="from")
    centre: Id = Field(alias="to")
    truck: Id
    count: Count = 1


class Costs(_PlanRecord):
    """A plan's cost, itemised."""

    setup: float = 0.0
    production: float = 0.0
    holding: float = 0.0
    transport: float = 0.0
    shortage: float = 0.0

    @property
    def total(self) -> float:
        return self.setup + self.production + self.holding + self.transport + self.shortage


class Plan(_PlanRecord):
    """The fields are the keys of the JSON format. The checker trusts only the decisions."""

    version: Literal[1] = 1
    status: Status = "unknown"
    cost: float | None = None
    bound: float | None = None
    costs: Costs | None = None
    production: tuple[Lot, ...] = ()
    routes: tuple[Route, ...] = ()
    shipments: tuple[Shipment, ...] = ()
    reasons: tuple[str, ...] = ()
    frozen: Count = 0  # status and bound hold among plans that agree in this many first periods

    if TYPE_CHECKING:  # parts may be given as plain lists and dictionaries

        def __init__(self, **fields: Any) -> None: ...

    @property
    def is_absent(self) -> bool:
        """Whether this only records that a solve ended with no plan."""
        decided = self.production or self.routes or self.shipments
        stated = "status" in self.model_fields_set and self.status in ("infeasible", "unknown")
        return stated and not decided

    def after(self, periods: int) -> "Plan":
        """Return the decisions after the first `periods`, numbered as `roll_forward` does."""
        return Plan(
            **{
                key: [e.replace(period=e.period - periods) for e in entries if e.period > periods]
                for key, entries in self.decisions().items()
            }
        )

    def decisions(self) -> dict[str, Sequence[Lot | Route | Shipment]]:
        return {"production": self.production, "routes": self.routes, "shipments": self.shipments}
