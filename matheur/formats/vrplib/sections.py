"""The parts of a VRPLIB file, as the `vrplib` library finds them, with their shapes checked."""

from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from matheur.errors import InputError
from matheur.instance.limits import MOST_ROUTING_PLANTS, MOST_ROWS
from matheur.validation import suggestion

_MOST_NODES = MOST_ROWS["sites"] + MOST_ROUTING_PLANTS


class Sections:
    """A file's specifications and sections, by their names in lower case."""

    def __init__(self, text: str, known: Collection[str]) -> None:
        from vrplib.parse import parse_vrplib

        try:
            self._parts: dict[str, Any] = parse_vrplib(text, compute_edge_weights=False)
        except (RuntimeError, ValueError, TypeError, LookupError, OverflowError) as error:
            raise InputError(f"cannot be read as VRPLIB: {error!s:.200}") from None
        if unknown := [key for key in self._parts if key not in known]:
            names = [name.upper() for name in known]
            causes = (f"{k.upper():.60}: is not supported{suggestion(k, names)}" for k in unknown)
            raise InputError(*causes)
        self.nodes = self.whole("dimension", _MOST_NODES)

    def __contains__(self, key: str) -> bool:
        return key in self._parts

    def text(self, key: str) -> str:
        """Return a specification, or an empty text."""
        return str(self._parts.get(key, ""))

    def is_section(self, key: str) -> bool:
        return isinstance(self._parts.get(key), list | np.ndarray)

    def whole(self, key: str, most: int) -> int:
        value = self._required(key)
        if not isinstance(value, int) or not 1 <= value <= most:
            raise InputError(f"{key.upper()}: should be a whole number from 1 to {most:,}")
        return value

    def table(self, key: str, rows: int, columns: int) -> NDArray[np.float64]:
        """Return a section that has `rows` rows, each with `columns` numbers after its own."""
        given = self._required(key)
        try:
            values = np.array(given, dtype=float)
        except (ValueError, OverflowError):
            values = np.zeros(0)
        shape = (rows, columns) if columns > 1 else (rows,)
        if key == "edge_weight" and values.size == rows * columns:
            values = values.reshape(shape)  # its lines may break anywhere
        if values.shape != shape or not np.isfinite(values).all():
            numbers = "one number" if columns == 1 else f"{columns} numbers"
            raise InputError(f"{key.upper()}_SECTION: should have {rows} rows of {numbers} each")
        return values

    def each(self, key: str, rows: int, default: float | None) -> list[Any]:
        """Return a number for each node or vehicle, from a section or from one value for all."""
        if self.is_section(key):
            return list(self.table(key, rows, 1).tolist())
        value = self._parts.get(key, default)
        if isinstance(value, str):
            raise InputError(f"{key.upper()}: should be a number, not {value!r:.60}")
        return [value] * rows

    def node_lists(self, key: str, rows: int) -> list[frozenset[int]]:
        """Return the nodes, counted from 0, that each row of a section lists."""
        if not self.is_section(key) or len(self._parts[key]) != rows:
            raise InputError(f"{key.upper()}_SECTION: should have {rows} rows")
        return [frozenset(self._nodes(key, row, first=1)) for row in self._parts[key]]

    def depots(self) -> list[int]:
        """Return the depots' nodes, counted from 0. Unless the file lists them, it is the first."""
        return sorted(set(self._nodes("depot", self._parts.get("depot", 0), first=0))) or [0]

    def _nodes(self, key: str, listed: Any, first: int) -> list[int]:
        numbers, valid = np.ravel(listed).tolist(), range(first, self.nodes + first)
        if not all(isinstance(number, int) and number in valid for number in numbers):
            raise InputError(f"{key.upper()}_SECTION: should list nodes from 1 to {self.nodes}")
        return [number - first for number in numbers]

    def _required(self, key: str) -> Any:
        if key not in self._parts:
            is_specification = key in ("dimension", "vehicles")
            raise InputError(f"{key.upper()}{'' if is_specification else '_SECTION'}: is required")
        return self._parts[key]
