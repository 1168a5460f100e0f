"""Which row of a table holds its headings, and which column each of them means."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from matheur.formats.tables.columns import vocabulary
from matheur.formats.tables.values import cells, measures, times, units
from matheur.formats.tables.values.grid import heading, is_blank

NAMING = ("id", "site", "item", "vehicle", "centre", "product")  # a second such column is a name
NOT_AMOUNTS = {*NAMING, "plant", "from", "to", "closed", "trucks", "truck", "period", "date"}
NOT_AMOUNTS |= {"value", "vehicles", "open_days", "days_off", "first", "last", "status", "ends"}
NOT_AMOUNTS |= {"usual_vehicle", "loads_at", "supplied_from", "round_trip", "orders", "order"}
_BY_NAME, _BY_ALIAS, _BY_SYNONYM = range(3)
_HOURS_AND_DAYS = ("earliest", "first"), ("latest", "last")  # an order's cells show which
_A_DAY = re.compile(r"\d[-/.]\d+[-/.]\d|(?i:^mon(day)?$)")


class Match(NamedTuple):
    """What a heading means."""

    rank: int  # how far it is from the column's own name
    column: str
    label: units.Label


def _is_square(titles: Sequence[Any], rows: Sequence[list[Any]]) -> bool:
    """Whether each row begins with another of the headings, as in a matrix."""
    side = [str(row[0]) for row in rows if row]
    return 1 < len(side) == len({*side} & {*map(str, titles[1:])})


class Layout(NamedTuple):
    """The columns that a table can have."""

    columns: tuple[str, ...]
    required: tuple[str, ...] = ()
    aliases: Mapping[str, str] = {}
    across: bool = False  # whether its other headings are data: periods, ids or items
    synonyms: Mapping[str, str] = {}  # these yield to the aliases, as those do to the columns
    name: str = ""
    unheaded: Callable[[Any], bool] | None = None  # tells a first cell that needs no headings
    # The columns that say what a row is about, each with the tables of the ids in it.
    names: Mapping[str, tuple[str, ...]] = {}
    has_info: bool = False  # whether its names, addresses and notes are kept

    @property
    def is_of_roads(self) -> bool:
        return self.across and "from" in self.columns

    def match(self, cell: object) -> Match | None:
        """Understand a heading whole: as a column's name, and then units that the column takes."""
        if not isinstance(cell, str) or not cell.lstrip(" '\"*_")[:1].isalpha():
            return None
        for name, rest in units.splits(cell):
            if not (found := self.called(name)):
                continue
            rank, column = found
            key = measures.key_of(self.name, column)
            if (label := units.whole_label(vocabulary.without_remarks(column, key, rest))) is None:
                continue
            # A name can hold a unit too, as "cost per km" does. "Trips per day" is only a name.
            measure = key.measure if key else None
            own = measures.fitting(measure, units.label_of_title(name))
            label = units.Label(label.of or own.of, tuple(dict.fromkeys(own.per + label.per)))
            if measures.fits(measure, label):
                plain = rest[:1] in ((), ("(",)) or column in ("distance", "time")
                return Match(rank if plain else _BY_SYNONYM, column, label)
        return None

    def called(self, name: str) -> tuple[int, str] | None:
        if name in self.columns:
            return _BY_NAME, name
        if name in self.aliases:
            return _BY_ALIAS, self.aliases[name]
        return (_BY_SYNONYM, self.synonyms[name]) if name in self.synonyms else None

    def likeness(self, row: Sequence[Any]) -> tuple[bool, int, int]:
        """How much a row looks like the headings. The first of the likeliest rows is them."""
        filled = [n for n, cell in enumerate(row, start=1) if not is_blank(cell)]
        names = {match.column for match in map(self.match, row) if match}
        width = min(filled[-1], len(filled) + 1, 3) if filled else 0  # a matrix has a blank corner
        several = len(filled) > 1 or not self.across
        return names >= set(self.required) and several, len(names), width

    def claims(self, titles: Sequence[Any], rows: Sequence[list[Any]]) -> dict[str, list[int]]:
        """Return the headings that are nearest to each column. Several of them are a fault."""
        matches = {n: match for n, title in enumerate(titles) if (match := self.match(title))}
        if any(_A_DAY.search(str(title)) for title in titles):  # a "Week" beside days is their sum
            matches = {n: m for n, m in matches.items() if m[:2] != (_BY_ALIAS, "period")}
        if self.is_of_roads and _is_square(titles, rows):  # a place may be called "from" or "to"
            matches = {n: m for n, m in matches.items() if n == 0}
        found, ranked = [match.column for match in matches.values()], []
        for index, (rank, column, _) in matches.items():
            under = [row[index] for row in rows if index < len(row) and not is_blank(row[index])]
            if rank < _BY_SYNONYM or self._is_plausible(titles[index], column, found, under):
                other = self._in_context(titles[index], column, found, under)
                ranked.append((_BY_SYNONYM, other, index) if other else (rank, column, index))
        claims: dict[str, list[int]] = {}
        for rank, column, index in ranked:  # "name" stands for "id" only where there is no "id"
            is_a_name = rank == _BY_SYNONYM and column in NOT_AMOUNTS and column in claims
            if rank == min(r for r, c, _ in ranked if c == column) and not is_a_name:
                claims.setdefault(column, []).append(index)
        return claims

    def _in_context(self, title: str, column: str, found: list[str], under: list[Any]) -> str:
        """A "Shift" may hold 6:00-15:00, and a "Payload" beside a capacity limits the weight."""
        timed = column in ("max_duration", "earliest") and "window" in self.columns
        if timed and any(times.ends_of(times.ranges_in(cell)[0]) for cell in under):
            return "window"
        for hour, day in _HOURS_AND_DAYS if "first" in self.columns else ():
            if column in (hour, day) and under:
                if all(
                    times.shows_a_clock(cell) and not _A_DAY.search(str(cell)) for cell in under
                ):
                    return hour * (column == day)
                return day * (column == hour and any(_A_DAY.search(str(cell)) for cell in under))
        weighs = any(name in ("payload", "max_payload") for name, _ in units.splits(title))
        return "max_weight" * (weighs and found.count(column) > 1 and "max_weight" in self.columns)

    def _is_plausible(self, title: str, column: str, found: list[str], under: list[Any]) -> bool:
        """A matrix may have a site called "Origin", and a column "Service" may hold words."""
        if self.is_of_roads:
            return {*found} >= {*self.columns}
        if column in ("earliest", "latest") and {*under} - {0, "0"} in ({1}, {"1"}):
            return False  # these are marks, as under "Open"
        if heading(title) == "level" and "id" in self.columns and not units.label_of(title).of:
            # Beside a place's other columns, a bare number may be its rank or its floor.
            levels = [cell for cell in under if cell not in (0, "0")]
            return bool(levels) and all(map(units.labelled, levels))
        numbers = (re.search(r"\d", str(cell)) or cells.is_unlimited(cell) for cell in under)
        return (
            column in (*NOT_AMOUNTS, "setting", "unit", "window", "pause")
            or not under
            or any(numbers)
        )

    def holds_units(self, row: Sequence[Any], columns: Mapping[str, int]) -> bool:
        """Whether the row under the headings holds their units, with a dash for none."""
        filled = {n: c for n, c in enumerate(row) if not is_blank(c) and str(c).strip() != "-"}
        naming = {index for name, index in columns.items() if name in (*NOT_AMOUNTS, "heading")}
        if naming & filled.keys() or (self.across and 0 in filled):
            return False
        worded = all(isinstance(c, str) and not c.strip()[0].isdigit() for c in filled.values())
        return worded and (not filled or any(units.only_units(str(c)) for c in filled.values()))
