"""The table of settings: the keys of an instance that belong to no record."""

import re
from typing import Any

from matheur.formats.tables import cells, units, vocabulary
from matheur.formats.tables.grid import heading
from matheur.formats.tables.layouts import HABITS, READING_SETTINGS, SETTINGS
from matheur.formats.tables.origins import Origins
from matheur.formats.tables.table import HOW_TO_MAP, IGNORED, Book, Row
from matheur.validation import suggestion


def read_settings(book: Book, origins: Origins, rows: dict[str, Row]) -> dict[str, Any]:
    """Return the settings, and tell the book how numbers and dates are spelt.

    `speed` is left for later, when its unit is known.
    """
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
            if name != "speed" and (value := rows[name].get("value", parser)) is not None:
                document[name] = value
    if "periods" in document:  # "Days" and "horizon (weeks)" say how long a period is
        words = f"{rows['periods'].cell('setting')} {rows['periods'].cell('unit')}"
        spans = [units.UNITS[w] for w in re.findall("day|week|month", words.casefold())]
        document |= {"period_unit": spans[0]} if spans and "period_unit" not in document else {}
    if document.get("periods") == 0:
        rows["periods"].complain("value", "should be 1 or more")
    if "distance_round" in document:
        document["distance"] = {"round": document.pop("distance_round")}
    return document


def setting_rows(book: Book) -> dict[str, Row]:
    """Return the row of each setting that is given."""
    rows: dict[str, Row] = {}
    known = [*SETTINGS, *READING_SETTINGS, *HABITS]
    for row in book.rows("settings"):
        title = row.table.meant(row.cell("setting"))
        names = [
            vocabulary.SETTINGS.get(n, n) for n in (heading(title), *units.names_in(str(title)))
        ]
        name = next(filter(known.__contains__, names), names[0])
        if name == IGNORED:
            continue
        if rule := vocabulary.unsupported(name):
            book.warn(f"{row.place(None)} ({name}): is left out: {rule}")
        elif name not in known:
            hint = suggestion(name, known) or f"; if it is one of {', '.join(known)}, {HOW_TO_MAP}"
            row.complain("setting", f'unknown setting "{name:.40}"{hint}')
        elif name in rows:
            row.complain("setting", f"{name} is set in row {rows[name].number} too")
        else:
            rows[name] = row
    return rows
