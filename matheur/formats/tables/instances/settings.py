"""The table of settings: the keys of an instance that belong to no record."""

import re
from typing import Any

from matheur.formats.tables.columns import unread, vocabulary
from matheur.formats.tables.columns.book import Book
from matheur.formats.tables.columns.headings import Layout, Match
from matheur.formats.tables.columns.table import Row
from matheur.formats.tables.instances.layouts import (
    READING_SETTINGS,
    SETTINGS,
    layouts_of,
    parser_of,
)
from matheur.formats.tables.values import cells, measures, units
from matheur.formats.tables.values.grid import heading

_HABITS = {
    "decimal_mark": {"point": ".", "comma": ",", ".": ".", ",": ","},
    "date_order": {"day-first": "day-first", "month-first": "month-first"},
}
_NAMES = Layout((*SETTINGS, *READING_SETTINGS, *_HABITS), synonyms=vocabulary.SETTINGS)
# These are read once the units are known.
MEASURED = tuple(name for name in _NAMES.columns if measures.measure_of("settings", name))


def read_settings(book: Book, rows: dict[str, Row]) -> dict[str, Any]:
    """Return the settings, and tell the book how numbers and dates are spelt."""
    for name, meanings in _HABITS.items():
        if name in rows and (word := rows[name].get("value", cells.choice)):
            if word in meanings:
                book.stated[name] = meanings[word]
            else:
                rows[name].complain("value", f"should be {' or '.join(list(meanings)[:2])}")
    names = (name for name in rows if name not in (*_HABITS, *MEASURED))
    settings = {n: v for n in names if (v := rows[n].get("value", parser_of(n))) is not None}
    book.is_literal = settings.get("literal", book.is_literal)
    book.start = settings.get("start_date")
    if "periods" in settings:  # "Days" and "horizon (weeks)" say how long a period is
        words = f"{rows['periods'].cell('setting')} {rows['periods'].cell('unit')}"
        spans = re.findall("day|week|month", words.casefold())
        if len(set(spans)) > 1:
            rows["periods"].complain(None, "names two lengths of a period; keep one")
        if spans:
            settings.setdefault("period_unit", units.UNITS[spans[0]])
        if not settings["periods"]:
            rows["periods"].complain("value", "should be 1 or more")
    return settings


def setting_rows(book: Book) -> dict[str, Row]:
    """Return the row of each setting that is given."""
    rows: dict[str, Row] = {}
    for row in book.rows("settings"):
        title = row.cell("setting")
        if not (match := match_of(row)):
            if not unread.is_for_people(row.table.meant(title)):
                hint = unread.misspelt(heading(title), _NAMES.columns)
                if match := layouts_of("distribution")["fleet"].match(title):
                    hint = f'give it as a column {match.column} in "fleet"'
                hint = hint or f"the settings are {', '.join(_NAMES.columns)}"
                place = f'{row.place("setting")}, "{title!s:.40}"'
                book.not_understood(place, "settings", title, hint)
        elif match.column in rows:
            row.complain("setting", f"{match.column} is set in row {rows[match.column].number} too")
        else:
            rows[match.column] = row
    return rows


def match_of(row: Row) -> Match | None:
    """Understand a setting's name whole, together with its "unit"."""
    title = str(row.cell("setting"))
    unit = f" ({row.cell('unit')})" * (row.has("unit") and row.cell("unit") != "-")
    if means := row.table.book.meaning("settings", title):
        return _NAMES.match(f"{means} ({units.label_of(title + unit)})") or _NAMES.match(means)
    match = _NAMES.match(title + unit)
    if match and match.column in MEASURED and not any(match.label):  # a note may give the unit
        noted = (_NAMES.match(f"{title} ({row.cell(n)})") for n in row.table.left_out)
        return next((m for m in noted if m and any(m.label)), match)
    return match
