"""The table of settings: the keys of an instance that belong to no record."""

from typing import Any

from matheur.formats.tables import cells
from matheur.formats.tables.grid import heading
from matheur.formats.tables.layouts import HABITS, SETTINGS
from matheur.formats.tables.origins import Origins
from matheur.formats.tables.table import Book, Row
from matheur.validation import suggestion


def read_settings(book: Book, origins: Origins) -> dict[str, Any]:
    """Return the top-level keys, and tell the book how numbers and dates are spelt."""
    rows = _by_name(book)
    for name, meanings in HABITS.items():
        if name in rows and (word := rows[name].get("value", cells.choice)):
            if word in meanings:
                book.stated[name] = meanings[word]
            else:
                rows[name].complain("value", f"should be {' or '.join(list(meanings)[:2])}")
    document: dict[str, Any] = {}
    for name in filter(rows.__contains__, SETTINGS):
        if (value := rows[name].get("value", SETTINGS[name])) is not None:
            document[name] = value
            origins.note_setting(name.replace("distance_", "distance."), rows[name])
    if document.get("periods") == 0:
        rows["periods"].complain("value", "should be 1 or more")
    if "distance_round" in document:
        document["distance"] = {"round": document.pop("distance_round")}
    return document


def _by_name(book: Book) -> dict[str, Row]:
    rows: dict[str, Row] = {}
    known = [*SETTINGS, *HABITS]
    for row in book.rows("settings"):
        name = heading(row.cell("setting"))
        if name not in known:
            row.complain("setting", f'unknown setting "{name:.40}"{suggestion(name, known)}')
        elif name in rows:
            row.complain("setting", f"{name} is set in row {rows[name].number} too")
        else:
            rows[name] = row
    return rows
