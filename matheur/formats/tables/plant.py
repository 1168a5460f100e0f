"""What a planner's tables may say of the plant, and that has no key in an instance."""

from matheur.formats.tables import cells
from matheur.formats.tables.calendar import value_columns
from matheur.formats.tables.layouts import OF_LINE
from matheur.formats.tables.opening import ids_in
from matheur.formats.tables.table import Book

_SEVERAL = {
    "plant": "is a second plant, and matheur plans the routes of one; keep one row, and make an"
    " instance for each other plant, with its own sites and vehicles",
    "production": '"production" should have one row; give the costs of each item in "items"',
    "product": "is a second product, and an assembly plant makes one; keep one row",
}


def refuse_several(book: Book) -> None:
    for name, cause in _SEVERAL.items():
        for row in book.rows(name)[1:]:
            row.complain(None, cause)


def unlimited_cells(book: Book, problem: str) -> dict[str, list[str]]:
    """Return the tables, with their columns, which say that the plant has any amount."""
    if problem != "distribution":
        for row in book.rows("plant"):
            if row.get("unlimited", cells.truth):
                row.complain("unlimited", f"does not apply to {problem}")
        return {}
    found: dict[str, list[str]] = {}
    for row in book.rows("plant")[:1]:
        keys = [key for key in ("supply", "initial") if cells.is_unlimited(row.cell(key))]
        stated = row.get("unlimited", cells.truth)
        if keys or stated:
            found["plant"] = keys
    if _is_all_unlimited(book):
        found["supply"] = []
    costed = any(row.has(key) for row in book.rows("items") for key in OF_LINE)
    if found and (costed or book.rows("production") or book.rows("capacity")):
        book.complain(
            f"{book[next(iter(found))].place}: a plant with no limit to its supply needs no"
            " production; remove one of the two"
        )
    return found


def _is_all_unlimited(book: Book) -> bool:
    """Whether the "supply" table says "no limit" throughout, and of every item."""
    if not (rows := book.rows("supply")):
        return False
    columns: list[str | int] = ["quantity", *value_columns(book["supply"])]
    filled = [row.cell(column) for row in rows for column in columns if row.has(column)]
    if not filled or not all(map(cells.is_unlimited, filled)):
        return False
    items, plant = ids_in(book, "items"), ids_in(book, "plant")
    at_plant = all(not row.has("site") or row.cell("site") in plant for row in rows)
    return at_plant and {row.get("item", items) for row in rows} in ({None}, set(items.known))
