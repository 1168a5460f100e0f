"""The specifications and sections of a VRPLIB file. A section's rows are found by their numbers."""

import re
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from matheur.errors import InputError, refuse
from matheur.formats.lines import Line, by_number
from matheur.instance.limits import MOST_ROUTING_PLANTS, MOST_ROWS
from matheur.validation import suggestion

_MOST_NODES = MOST_ROWS["sites"] + MOST_ROUTING_PLANTS
_KEYWORD = re.compile(r"([a-z]\w*?)([_ ]SECTION)?\b\s*(:?)\s*(.*)", re.IGNORECASE)


class Part(NamedTuple):
    """A specification, whose words are its value, or a section with its rows."""

    head: Line
    rows: list[Line] | None = None


def parts_in(lines: Iterable[Line], known: Collection[str]) -> dict[str, Part]:
    """Return a file's parts by their names in lower case."""
    parts: dict[str, Part] = {}
    rows, lines = None, iter(lines)
    for line in lines:
        match = line.words[0][0].isalpha() and _KEYWORD.fullmatch(" ".join(line.words))
        key = match[1].lower() if match else ""
        if key == "eof":
            if more := next(lines, None):
                raise more.error("stands after EOF; delete it, or move EOF to the end")
        elif match and (match[2] or match[3] or key in known):
            if key in parts and key != "comment":
                raise line.error(f"{key.upper()} stands in line {parts[key].head.number} too")
            head = Line(line.number, match[4].split())
            rows = ([head] if head.words else []) if match[2] else None
            parts[key] = Part(head, rows)
        elif rows is None:
            raise line.error('cannot be read as VRPLIB, whose lines read like "DIMENSION : 51"')
        else:
            rows.append(line)
    names = [name.upper() for name in known]
    unknown = (key for key in parts if key not in known)
    refuse(f"{key.upper():.60}: is not supported{suggestion(key, names)}" for key in unknown)
    return parts


def split_columns(
    head: Line, rows: list[Line], columns: Mapping[str, tuple[int, int]]
) -> dict[str, Part]:
    """Return a section for each range of columns. Each keeps the nodes' numbers."""
    return {
        key: Part(head, [Line(row.number, [row.words[0], *row.words[start:end]]) for row in rows])
        for key, (start, end) in columns.items()
    }


def numbers_in(rows: list[Line], name: str) -> NDArray[np.float64]:
    """Return all the numbers of some rows. Only to place a fault are they read one by one."""
    with suppress(ValueError):
        values = np.array([word for row in rows for word in row.words], dtype=float)
        if np.isfinite(values).all():
            return values
    return np.array([row.value(word, name) for row in rows for word in row.words])


class Sections:
    """A file's parts, with their shapes checked. Nodes are returned as counted from 0."""

    def __init__(self, parts: Mapping[str, Part]) -> None:
        self._parts = parts
        self.nodes = self.whole("dimension", _MOST_NODES)

    @cached_property
    def first_node(self) -> int:
        """The number that the file gives its first node: 1 or 0."""
        return int(all(row.value(row.words[0], "a node") for row in self.lines("demand")))

    def __contains__(self, key: str) -> bool:
        return key in self._parts

    def text(self, key: str) -> str:
        """Return a specification, or an empty text."""
        if self.is_section(key):
            raise self.error(key, f'should be one line, like "{key.upper()} : ..."')
        return " ".join(self._parts[key].head.words) if key in self else ""

    def choice(self, key: str, choices: Collection[str]) -> str:
        """Return a specification that is one of some words, or an empty text."""
        if (word := self.text(key).upper()) not in ("", *choices):
            raise self.error(key, f"should be one of {', '.join(choices)}, not {word!r:.60}")
        return word

    def is_section(self, key: str) -> bool:
        return key in self and self._parts[key].rows is not None

    def error(self, key: str, cause: str) -> InputError:
        name = key.upper() + "_SECTION" * self.is_section(key)
        return self._parts[key].head.error(f"{name}: {cause}")

    def whole(self, key: str, most: int) -> int:
        if key not in self:
            raise InputError(f"{key.upper()}: is required")
        if (value := self._number(key)) % 1 or not 1 <= value <= most:
            raise self.error(key, f"should be a whole number from 1 to {most:,}")
        return int(value)

    def lines(self, key: str) -> list[Line]:
        """Return a section's lines as they stand."""
        if key not in self:
            raise InputError(f"{key.upper()}_SECTION: is required")
        if (rows := self._parts[key].rows) is None:
            raise self.error(key, f"should be a {key.upper()}_SECTION, with rows under it")
        return rows

    def table(self, key: str, columns: int, vehicles: int | None = None) -> NDArray[np.float64]:
        """Return a section that has `columns` numbers for each node, or each of the `vehicles`."""
        shape = "one number" if columns == 1 else f"{columns} numbers"
        shape = f"should have {vehicles or self.nodes} rows of {shape} each, after the row's own"
        rows = self._rows(key, vehicles, shape)
        for row in (row for row in rows if len(row.words) != columns + 1):
            raise row.error(f"{key.upper()}_SECTION: {shape}")
        values = numbers_in(rows, f"{key.upper()}_SECTION: {shape}; each").reshape(len(rows), -1)
        return values[:, 1:] if columns > 1 else values[:, 1]

    def each(self, key: str, default: float | None, vehicles: int | None = None) -> list[Any]:
        """Return a number for each node or vehicle, from a section or from one value for all."""
        if self.is_section(key):
            return list(self.table(key, 1, vehicles).tolist())
        return [self._number(key) if key in self else default] * (vehicles or self.nodes)

    def node_lists(self, key: str, vehicles: int) -> list[frozenset[int]]:
        """Return the nodes that a section lists for each vehicle."""
        rows = self._rows(key, vehicles, f"should have {vehicles} rows")
        return [frozenset(self._node(key, row, word) for word in row.words[1:]) for row in rows]

    def depots(self) -> list[int]:
        """Return the depots' nodes. Unless the file lists them, it is the first."""
        rows = self.lines("depot") if "depot" in self else []
        listed = ((row, word) for row in rows for word in row.words if word != "-1")
        return sorted({self._node("depot", row, word) for row, word in listed}) or [0]

    def _rows(self, key: str, vehicles: int | None, shape: str) -> list[Line]:
        """Return one row for each node or vehicle, in the order of their numbers."""
        count, thing = vehicles or self.nodes, "vehicle" if vehicles else "node"
        rows = by_number(self.lines(key), thing)
        first = int(0 not in rows) if vehicles else self.first_node
        wanted = range(first, first + count)
        for number in (number for number in rows if number not in wanted):
            raise rows[number].error(
                f"the {thing}s count from {first} to {wanted[-1]}, not {number}"
            )
        for number in (number for number in wanted if number not in rows):
            raise self.error(key, f"{shape}, and has none for {thing} {number}")
        return [rows[number] for number in wanted]

    def _node(self, key: str, row: Line, word: str) -> int:
        first = self.first_node
        if (node := row.value(word, "a node") - first) % 1 or not 0 <= node < self.nodes:
            last = first + self.nodes - 1
            raise row.error(f"{key.upper()}_SECTION: should list nodes from {first} to {last}")
        return int(node)

    def _number(self, key: str) -> float:
        return self._parts[key].head.value(self.text(key), key.upper())
