"""Turns the problems of a document into those of the cells that it came from."""

import re
from collections.abc import Iterable
from typing import Any

from matheur.formats.tables.columns.book import Book
from matheur.formats.tables.columns.table import Row
from matheur.formats.tables.instances.draft import Typed


def blame(book: Book, problems: Iterable[str], document: Any, settings: dict[str, Row]) -> None:
    """Add problems to the book, save those that follow from earlier ones."""
    located = [(problem, *_origin(problem, document)) for problem in problems]
    faulty, earlier = {row for _, row, _ in located if row and row.faulty}, bool(book.problems)
    for problem, row, rest in located:
        path, _, cause = rest.partition(": ")
        if row and row not in faulty:
            key = re.match(r"\.(\w+)", path)
            cause = "does not apply here" if cause.startswith("unknown key") else cause
            if "distance.matrix" not in cause or "distances" not in book.tables:
                row.complain(key and key[1], cause.replace("distance.matrix", '"distances" table'))
        elif setting := settings.get(path.replace(".", "_")):
            setting.complain("value", cause)
        elif problem == "product: is required in assembly":
            book.complain('there is no "product" table, which assembly needs')
        elif not row and not (earlier and path == "periods"):
            book.complain(problem)


def _origin(problem: str, document: Any) -> tuple[Row | None, str]:
    """Follow the path at the start of a problem to the last record on it. Return the rest too."""
    row, record, rest = None, document, f".{problem}"
    while step := re.match(r"\.(\w+)(?:\[(\d+)\])?", rest):
        found: Any = record.get(step[1])
        found = found[int(step[2])] if step[2] and isinstance(found, list) else found
        if not isinstance(found, Typed) or not found.row.number:
            break
        row, record, name = found.row, found, found.get("id") or ""
        rest = rest[step.end() :].removeprefix(f' ("{name}")').removeprefix(f' ("{name:.60}")')
    return row, rest if row else problem
