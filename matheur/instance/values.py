"""The kinds of value in an instance, and how their short forms expand."""

import datetime
import re
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, Generic, Protocol, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    PlainSerializer,
    PlainValidator,
    Tag,
    WithJsonSchema,
)

from matheur.instance.dates import Weekday
from matheur.validation import FrozenDict, Record

V = TypeVar("V")
Given = TypeVar("Given")

# HiGHS refuses larger coefficients, and a float no longer counts whole units far beyond.
LARGEST_AMOUNT = 1e15
SECONDS_IN = {"hours": 3600, "minutes": 60, "seconds": 1}  # each `time_unit`
DAYS_IN = {"day": 1, "week": 7, "month": 28}  # each `period_unit`, at least
PER_ITEM = "per item"  # marks such a field

if TYPE_CHECKING:

    class Converted(Generic[Given, V]):
        """Tells a type checker that a field takes the short forms `Given`, and then holds a `V`."""

        def __get__(self, record: object, owner: object) -> V: ...
        def __set__(self, record: object, value: Given) -> None: ...

else:

    class Converted:
        def __class_getitem__(cls, types: tuple[object, object]) -> object:
            return types[1]


class _Array(Protocol):
    def __array__(self) -> NDArray[Any]: ...


class Described(Record):
    """A record whose fields' docstrings describe its keys in the schema."""

    model_config = ConfigDict(use_attribute_docstrings=True)


def _no_truth_value(value: object) -> object:
    if isinstance(value, bool | np.bool_):
        raise ValueError(f"should be a number, not {str(value).lower()}")
    return value


def _python_number(value: object) -> object:
    """An id from an array or a data frame is a NumPy number, which pydantic does not take."""
    return value.item() if isinstance(value, np.integer | np.floating) else value


def _form(value: object) -> str:
    if isinstance(value, Mapping):
        return "<object>"
    return "<list>" if isinstance(value, list | tuple) or np.ndim(value) else "<number>"  # type: ignore[arg-type]


def _keyed_or_bare(value: object) -> str:
    return "<keyed>" if isinstance(value, Mapping) else "<bare>"


def _without_nulls(given: object) -> object:
    if isinstance(given, Mapping):
        return {key: value for key, value in given.items() if value is not None}
    return given


def _day(value: object) -> object:
    if isinstance(value, np.datetime64):
        return str(value.astype("datetime64[D]"))
    # Left to itself, pydantic would take a bare number as seconds since 1970.
    if not isinstance(value, datetime.date) and not re.match(r"\d{4}-", str(value)):
        raise ValueError(f'should be a date such as "2027-01-31", not {value!r:.60}')
    return value


def _in_order(dates: tuple[datetime.date, ...]) -> tuple[datetime.date, ...]:
    for earlier, later in pairwise(dates):
        if later < earlier:
            raise ValueError(f"should be in order, and {later} follows {earlier}")
    return dates


_NUMBER = BeforeValidator(_no_truth_value)
ItemId = Annotated[str, BeforeValidator(_python_number)]  # as the key of an object
Id = Annotated[str, Field(min_length=1), BeforeValidator(_python_number)]
Amount = Annotated[float, Field(ge=0, le=LARGEST_AMOUNT), _NUMBER]
Coordinate = Annotated[float, Field(ge=-LARGEST_AMOUNT, le=LARGEST_AMOUNT), _NUMBER]
Count = Annotated[int, Field(ge=0, le=10**15), _NUMBER]
PositiveCount = Annotated[int, Field(ge=1, le=10**15), _NUMBER]
Day = Annotated[datetime.date, BeforeValidator(_day), PlainSerializer(datetime.date.isoformat)]
_InOrder = Annotated[tuple[Day, ...], AfterValidator(_in_order)]

_PerPeriod = Annotated[
    Annotated[V, Tag("<number>")] | Annotated[tuple[V, ...], Tag("<list>")],
    Discriminator(
        _form,
        custom_error_type="per_period",
        custom_error_message="should be a number or a list of numbers",
    ),
]
_PerItem = Annotated[
    Annotated[V, Tag("<bare>")]
    | Annotated[
        dict[ItemId, V], BeforeValidator(_without_nulls), AfterValidator(FrozenDict), Tag("<keyed>")
    ],
    Discriminator(_keyed_or_bare),
    PER_ITEM,
]
_Entries: TypeAlias = Sequence[V] | _Array
PerPeriod: TypeAlias = Converted[V | _Entries[V], _PerPeriod[V]]
PerItem: TypeAlias = Converted[V | Mapping[str, V], _PerItem[V]]
PerItemAndPeriod: TypeAlias = Converted[
    V | _Entries[V] | Mapping[str, V | _Entries[V]], _PerItem[_PerPeriod[V]]
]
Listed: TypeAlias = Converted[Collection[V], tuple[V, ...]]
Ids: TypeAlias = Converted[Collection[str] | None, tuple[Id, ...] | None]
Dates: TypeAlias = Converted[Collection[datetime.date | str] | None, _InOrder | None]
Weekdays: TypeAlias = Converted[Collection[str] | None, tuple[Weekday, ...] | None]
Texts: TypeAlias = Converted[
    Mapping[str, str],
    Annotated[dict[str, str], BeforeValidator(_without_nulls), AfterValidator(FrozenDict)],
]
# A record may also be given as a dictionary of its keys.
One: TypeAlias = Converted[V | Mapping[str, Any], Annotated[V, "a record"]]
Maybe: TypeAlias = Converted[V | Mapping[str, Any] | None, V | None]
Many: TypeAlias = Converted[Sequence[V | Mapping[str, Any]], tuple[V, ...]]


def for_item(value: V | dict[str, V], item: str, default: V) -> V:
    """Return one item's share of a per-item value."""
    return value.get(item, default) if isinstance(value, dict) else value


def by_period(value: V | tuple[V, ...], periods: int) -> tuple[V, ...]:
    """Return a per-period value with one entry for each period."""
    return value if isinstance(value, tuple) else (value,) * periods


def for_item_by_period(value: Any, item: str, periods: int) -> tuple[float, ...]:
    """Return one item's amount in each period, from a per-item, per-period value."""
    return by_period(for_item(value, item, 0.0), periods)


def differs(value: Any, default: Any) -> bool:
    """Whether some item's or period's entry is not the default. A list of names is one value."""
    if value == default:
        return False
    if isinstance(value, dict):
        return any(differs(entry, default) for entry in value.values())
    return not (isinstance(value, tuple) and value) or value.count(default) < len(value)


class RoadMatrix:
    """A read-only square matrix, rows from and columns to, in which infinity is no road."""

    def __init__(self, rows: Any) -> None:
        self.values: NDArray[np.float64] = _square_array(rows)
        self.values.flags.writeable = False

    def rows(self) -> list[list[float | None]]:
        """Return the matrix as JSON holds it."""
        rows: list[list[float | None]] = self.values.tolist()
        for start, end in np.argwhere(np.isinf(self.values)).tolist():
            rows[start][end] = None
        return rows

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RoadMatrix) and np.array_equal(self.values, other.values)

    def __hash__(self) -> int:
        return hash(self.values.tobytes())

    def __reduce__(self) -> tuple[Any, ...]:
        return RoadMatrix, (self.values,)


def _square_array(rows: Any) -> NDArray[np.float64]:
    if isinstance(rows, RoadMatrix):
        return rows.values
    if _form(rows) != "<list>":
        raise ValueError("should be a list of rows")
    if hasattr(rows, "__array__"):
        rows = np.asarray(rows)
    for number, row in enumerate(rows):
        if _form(row) != "<list>" or len(row) != len(rows):
            raise ValueError(f"row [{number}] should be a list of {len(rows)} entries")
    values = np.empty((len(rows), len(rows)))
    for number, row in enumerate(rows):
        numeric = isinstance(row, np.ndarray) and row.dtype.kind in "fiu"
        numeric = numeric or {*map(type, row)} == {float}
        values[number] = row if numeric else [_road(entry) for entry in row]
    usable = (values >= 0) & ((values <= LARGEST_AMOUNT) | np.isinf(values))
    if not usable.all():
        start, end = np.argwhere(~usable)[0]
        raise ValueError(
            f"entry [{start}][{end}] should be null or a number from 0 to {LARGEST_AMOUNT:g},"
            f" not {rows[start][end]!r:.60}"
        )
    return values


def _road(entry: Any) -> float:
    if type(entry) is float:
        return entry
    try:
        return np.inf if entry is None else float(_no_truth_value(entry))  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        return np.nan


_ROW_SCHEMA = {"type": "array", "items": {"type": ["number", "null"], "minimum": 0}}
_Matrix = Annotated[
    RoadMatrix,
    PlainValidator(lambda rows: RoadMatrix(rows)),
    PlainSerializer(lambda matrix: matrix.rows()),
    WithJsonSchema({"type": "array", "items": _ROW_SCHEMA}),
]
Matrix: TypeAlias = Converted[
    Collection[Collection[float | None]] | RoadMatrix | None, _Matrix | None
]
