"""Which row of a table holds its headings, and which column each of them means."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from matheur.formats.tables.columns import vocabulary
from matheur.formats.tables.values import units
from matheur.formats.tables.values.cells import is_unlimited
from matheur.formats.tables.values.grid import heading, is_blank
from matheur.formats.tables.values.measures import fits, labelled, measure_of
from matheur.formats.tables.values.time_ranges import ends_of

NOT_AMOUNTS = {"id", "site", "item", "vehicle", "plant", "centre", "product", "from", "to"}
NOT_AMOUNTS |= {"closed", "trucks", "truck", "period", "date", "value", "vehicles", "open_days"}
_BY_NAME, _BY_ALIAS, _BY_SYNONYM = range(3)


class Match(NamedTuple):
    """What a heading means."""

    rank: int  # how far it is from the column's own name
    column: str
    label: units.Label


class Layout(NamedTuple):
    """The columns that a table can have."""

    columns: tuple[str, ...]
    required: tuple[str, ...] = ()
    aliases: Mapping[str, str] = {}
    across: bool = False  # whether its other headings are data: periods, ids or items
    synonyms: Mapping[str, str] = {}  # these yield to the aliases, as those do to the columns
    name: str = ""
    unheaded: Callable[[Any], bool] | None = None  # tells a first cell that needs no headings

    def match(self, cell: object) -> Match | None:
        """Understand a heading whole: as a column's name, and then units that the column takes."""
        if not isinstance(cell, str) or not cell.lstrip(" '\"*_")[:1].isalpha():
            return None
        for name, rest in units.splits(cell):
            if not (found := self.called(name)):
                continue
            rank, column = found
            said = vocabulary.without_remarks(column, " ".join(rest))
            if (label := units.whole_label(said.split())) is None:
                continue
            measured = self.name if column in ("quantity", "distance", "time") else column
            measure = measure_of(self.name, measured)
            # A name can hold a unit too, as "cost per km" does. "Trips per day" is only a name.
            own = units.label_of_title(name)
            per = (unit for unit in own.per if fits(measure, units.Label((), (unit,))))
            of = label.of or tuple(unit for unit in own.of if fits(measure, units.Label((unit,))))
            label = units.Label(of, tuple(dict.fromkeys((*per, *label.per))))
            if fits(measure, label):
                plain = rest[:1] in ((), ("(",)) or column in ("distance", "time")
                return Match(rank if plain else _BY_SYNONYM, column, label)
        return None

    def called(self, name: str) -> tuple[int, str] | None:
        if name in self.columns:
            return _BY_NAME, name
        if name in self.aliases:
            return _BY_ALIAS, self.aliases[name]
        return (_BY_SYNONYM, self.synonyms[name]) if name in self.synonyms else None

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
        matches = [(m.rank, m.column) if m else None for m in map(self.match, titles)]
        if any(re.search(r"\d[-/.]\d+[-/.]\d|(?i:^mon(day)?$)", str(title)) for title in titles):
            # Beside days, a column "Week" holds the sum of a week.
            matches = [None if match == (_BY_ALIAS, "period") else match for match in matches]
        found = {match[1] for match in matches if match}
        for index, match in enumerate(matches):
            cells = [row[index] for row in rows if index < len(row) and not is_blank(row[index])]
            doubtful = match and match[0] == _BY_SYNONYM
            if match and doubtful and not self._is_plausible(titles[index], match[1], found, cells):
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
        names = {name for name, _ in units.splits(str(title))}
        twice = sum(match is not None and match[1] == column for match in matches) > 1
        weighs = twice and "max_weight" in self.columns and not names.isdisjoint(vocabulary.PAYLOAD)
        return "max_weight" if weighs else None

    def _is_plausible(self, title: Any, column: str, found: set[str], cells: list[Any]) -> bool:
        """A matrix may have a site called "Origin", and a column "Service" may hold words."""
        if self.across and "from" in self.columns:
            return found >= set(self.columns)
        if column in ("earliest", "latest") and {*cells} - {0, "0"} in ({1}, {"1"}):
            return False  # these are marks, as under "Open"
        if heading(title) == "level" and "id" in self.columns and not units.label_of(title).of:
            # Beside a place's other columns, a bare number may be its rank or its floor.
            return any(map(labelled, cells)) and all(labelled(c) or c in (0, "0") for c in cells)
        numbers = (re.search(r"\d", str(cell)) or is_unlimited(cell) for cell in cells)
        return column in (*NOT_AMOUNTS, "setting", "unit", "window") or not cells or any(numbers)

    def holds_units(self, cells: Sequence[Any], columns: Mapping[str, int]) -> bool:
        """Whether the row under the headings holds their units, with a dash for none."""
        filled = {n: c for n, c in enumerate(cells) if not is_blank(c) and str(c).strip() != "-"}
        naming = {index for name, index in columns.items() if name in (*NOT_AMOUNTS, "heading")}
        if naming & filled.keys() or (self.across and 0 in filled):
            return False
        worded = all(isinstance(c, str) and not c.strip()[0].isdigit() for c in filled.values())
        return worded and (not filled or any(units.only_units(str(c)) for c in filled.values()))
