"""How large an instance may be. Past a limit it is refused before any array is made."""

from collections.abc import Iterator, Mapping, Sized

from matheur.errors import InputError

MOST_PERIODS = 1_000
MOST_VALUES = 20_000_000  # the product of the sizes, such as sites x items x periods
MOST_ROWS = {
    "sites": 200_000,
    "orders": 1_000_000,
    "items": 1_000,
    "fleet": 1_000,
    "plants": 10_000,
    "centres": 10_000,
    "trucks": 1_000,
    "lanes": 1_000_000,
}
MOST_ROUTING_PLANTS = 1_000
MOST_SITES_FOR_A_MATRIX = 10_000
_MULTIPLIED = (
    *((table, "items") for table in ("sites", "orders", "plants", "lanes")),
    ("lanes", "trucks"),
)


def refuse_oversize(document: object) -> object:
    """Return an instance's raw fields, or raise if they are past a limit."""
    if isinstance(document, Mapping) and (problems := list(_excesses(document))):
        raise InputError(*problems)
    return document


def beyond_a_matrix(place: str, sites: int, cure: str) -> Iterator[str]:
    """Yield the refusal of something that takes a full matrix, if there are too many sites."""
    if sites > MOST_SITES_FOR_A_MATRIX:
        limit = f"the limit for a matrix is {MOST_SITES_FOR_A_MATRIX:,}"
        yield f"{place}: takes a matrix of {sites:,} sites, and {limit}; {cure}"


def _excesses(document: Mapping[str, object]) -> Iterator[str]:
    sizes = {key: _length(document.get(key)) for key in MOST_ROWS}
    for key, size in sizes.items():
        if size > MOST_ROWS[key]:
            yield f"{key}: has {size:,} entries, and the limit is {MOST_ROWS[key]:,}"
    distance = document.get("distance")
    given = (
        distance.get("matrix")
        if isinstance(distance, Mapping)
        else getattr(distance, "matrix", None)
    )
    for key, matrix in ("distance.matrix", given), ("travel_time", document.get("travel_time")):
        if matrix is not None:
            yield from beyond_a_matrix(key, sizes["sites"], "leave it out, and give coordinates")
    try:
        periods = float(document.get("periods", 1))  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        return  # the field's own check names the cause
    if periods > MOST_PERIODS:
        yield f"periods: is {periods:,.0f}, and the limit is {MOST_PERIODS:,}"
        return
    for first, second in _MULTIPLIED:
        if (values := sizes[first] * sizes[second] * periods) > MOST_VALUES:
            yield f"{first} x {second} x periods is {values:,.0f}, and the limit is {MOST_VALUES:,}"


def _length(table: object) -> int:
    return max(len(table), 1) if isinstance(table, Sized) and not isinstance(table, str) else 1
