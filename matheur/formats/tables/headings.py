"""Which row of a table holds its headings, and which column each of them means."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from matheur.formats.tables import units, vocabulary
from matheur.formats.tables.cells import is_unlimited
from matheur.formats.tables.grid import heading, is_blank
from matheur.formats.tables.measures import suits
from matheur.formats.tables.time_ranges import ends_of

NOT_AMOUNTS = {"id", "site", "item", "vehicle", "plant", "centre", "product", "from", "to"}
NOT_AMOUNTS |= {"closed", "trucks", "truck", "period", "date", "value", "vehicles"}
_BY_NAME, _BY_ALIAS, _BY_SYNONYM = range(3)


class Layout(NamedTuple):
    """The columns that a table can have."""

    columns: tuple[str, ...]
    required: tuple[str, ...] = ()
    aliases: Mapping[str, str] = {}
    across: bool = False  # whether its other headings are data: periods, ids or items
    synonyms: Mapping[str, str] = {}  # these yield to the aliases, as those do to the columns
    name: str = ""
    unheaded: Callable[[Any], bool] | None = None  # tells a first cell that needs no headings

    def match(self, cell: object) -> tuple[int, str] | None:
        """Return how far a heading is from a column's own name, and that column."""
        name = heading(cell)
        if name in self.columns:
            return _BY_NAME, name
        if name in self.aliases:
            return _BY_ALIAS, self.aliases[name]
        if name in self.synonyms:
            return _BY_SYNONYM, self.synonyms[name]
        for bare in units.names_in(cell) if isinstance(cell, str) and name[:1].isalpha() else ():
            key = bare if bare in self.columns else self.aliases.get(bare, self.synonyms.get(bare))
            measured = self.name if key in ("quantity", "distance") else key
            if key and suits(self.name, measured or "", units.label_of(str(cell))):
                return _BY_SYNONYM, key
        return None

    def likeness(self, cells: Sequence[Any]) -> tuple[bool, int, int]:
        """How much a row looks like the headings. The first of the likeliest rows is them."""
        filled = [n for n, cell in enumerate(cells[:200], start=1) if not is_blank(cell)]
        names = {match[1] for n in filled if (match := self.match(cells[n - 1]))}
        width = min(filled[-1], len(filled) + 1, 3) if filled else 0  # a matrix has a blank corner
        several = len(filled) > 1 or not self.across
        return names >= set(self.required) and several, len(names), width

    def columns_in(
        self, titles: Sequence[Any], rows: Sequence[Sequence[Any]]
    ) -> tuple[dict[str, int], list[int], dict[int, str]]:
        """Return the index of each known column, the other columns, and those that repeat one."""
        matches = [self.match(title) for title in titles]
        if any(re.search(r"\d[-/.]\d+[-/.]\d", str(title)) for title in titles):
            # Beside dates, a column "Week" holds the sum of a week.
            matches = [None if match == (_BY_ALIAS, "period") else match for match in matches]
        found = {match[1] for match in matches if match}
        for index, match in enumerate(matches):
            cells = [row[index] for row in rows if index < len(row) and not is_blank(row[index])]
            if match and match[0] == _BY_SYNONYM and not self._is_plausible(match[1], found, cells):
                matches[index] = None
            elif match and (other := self._in_context(titles[index], match[1], matches, cells)):
                matches[index] = _BY_SYNONYM, other
        columns, others, repeated = dict[str, int](), list[int](), dict[int, str]()
        for index, match in enumerate(matches):
            # "name" stands for "id" only where there is no "id".
            nearest = match and match == min(m for m in matches if m and m[1] == match[1])
            if match and nearest and match[1] not in columns:
                columns[match[1]] = index
            elif match and nearest and (match[0] < _BY_SYNONYM or match[1] not in NOT_AMOUNTS):
                repeated[index] = match[1]
            elif not is_blank(titles[index]):
                others.append(index)
        return columns, others, repeated

    def _in_context(
        self, title: Any, column: str, matches: Sequence[tuple[int, str] | None], cells: list[Any]
    ) -> str | None:
        """A "Shift" may hold 6:00-15:00, and a "Payload" beside a capacity limits the weight."""
        timed = column in ("max_duration", "earliest") and "window" in self.columns
        if timed and any(map(ends_of, cells)):
            return "window"
        names = {heading(title), *units.names_in(str(title))}
        twice = sum(match is not None and match[1] == column for match in matches) > 1
        weighs = twice and "max_weight" in self.columns and not names.isdisjoint(vocabulary.PAYLOAD)
        return "max_weight" if weighs else None

    def _is_plausible(self, column: str, found: set[str], cells: list[Any]) -> bool:
        """A matrix may have a site called "Origin", and a column "Service" may hold words."""
        if "distance" in self.columns:
            return found >= set(self.columns)
        numbers = (re.search(r"\d", str(cell)) or is_unlimited(cell) for cell in cells)
        return column in (*NOT_AMOUNTS, "setting", "unit", "window") or not cells or any(numbers)

    def holds_units(self, cells: Sequence[Any], columns: Mapping[str, int]) -> bool:
        """Whether the row under the headings holds their units, with a dash for none."""
        filled = {n: c for n, c in enumerate(cells) if not is_blank(c) and str(c).strip() != "-"}
        naming = {index for name, index in columns.items() if name in NOT_AMOUNTS}
        if naming & filled.keys() or (self.across and 0 in filled):
            return False
        worded = all(isinstance(c, str) and not c.strip()[0].isdigit() for c in filled.values())
        return worded and (not filled or any(units.only_units(str(c)) for c in filled.values()))
