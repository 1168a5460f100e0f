"""The table of settings: the keys of an instance that belong to no record."""

import re
from typing import Any

from matheur.formats.tables.columns import unread, vocabulary
from matheur.formats.tables.columns.headings import Layout, Match
from matheur.formats.tables.columns.table import Book, Row
from matheur.formats.tables.instances.layouts import HABITS, READING_SETTINGS, SETTINGS
from matheur.formats.tables.instances.origins import Origins
from matheur.formats.tables.values import cells, units
from matheur.formats.tables.values.grid import heading

MEASURED = ("speed", "look_ahead")  # these are read once the units are known
_NAMES = Layout((*SETTINGS, *READING_SETTINGS, *HABITS), synonyms=vocabulary.SETTINGS)


def read_settings(book: Book, origins: Origins, rows: dict[str, Row]) -> dict[str, Any]:
    """Return the settings, and tell the book how numbers and dates are spelt."""
    for name, meanings in HABITS.items():
        if name in rows and (word := rows[name].get("value", cells.choice)):
            if word in meanings:
                book.stated[name] = meanings[word]
            else:
                rows[name].complain("value", f"should be {' or '.join(list(meanings)[:2])}")
    document: dict[str, Any] = {}
    for name, parser in (SETTINGS | READING_SETTINGS).items():
        if name in rows:
            origins.note_setting(name.replace("distance_", "distance."), rows[name])
            if name not in MEASURED and (value := rows[name].get("value", parser)) is not None:
                document[name] = value
    book.is_literal = document.get("literal", book.is_literal)
    book.start = document.get("start_date")
    if "periods" in document:  # "Days" and "horizon (weeks)" say how long a period is
        words = f"{rows['periods'].cell('setting')} {rows['periods'].cell('unit')}"
        spans = [units.UNITS[w] for w in re.findall("day|week|month", words.casefold())]
        if len(set(spans)) > 1:
            rows["periods"].complain(None, "names two lengths of a period; keep one")
        document |= {"period_unit": spans[0]} if spans and "period_unit" not in document else {}
    if document.get("periods") == 0:
        rows["periods"].complain("value", "should be 1 or more")
    if "distance_round" in document:
        document["distance"] = {"round": document.pop("distance_round")}
    return document


def setting_rows(book: Book) -> dict[str, Row]:
    """Return the row of each setting that is given."""
    rows: dict[str, Row] = {}
    for row in book.rows("settings"):
        title = row.cell("setting")
        if not (match := match_of(row)):
            if not unread.is_for_people(row.table.meant(title)):
                hint = unread.misspelt(heading(title), _NAMES.columns)
                hint = hint or f"the settings are {', '.join(_NAMES.columns)}"
                book.not_understood(
                    f'{row.place("setting")}, "{title!s:.40}"', "settings", title, hint
                )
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
