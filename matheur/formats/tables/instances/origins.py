"""The row that each part of an instance came from, so that its faults name a cell."""

import re
from collections.abc import Iterable

from matheur.formats.tables.columns.table import Book, Row


class Origins:
    def __init__(self, book: Book) -> None:
        self._book = book
        self._records: dict[str, tuple[Row, str]] = {}
        self._settings: dict[str, Row] = {}

    def note(self, table: str, index: int, row: Row, name: str | None) -> None:
        self._records[f"{table}[{index}]"] = self._records[table] = row, name or ""

    def note_line(self, plant: str | None, row: Row) -> None:
        self._records[f"{plant}.production" if plant else "production"] = row, ""

    def note_setting(self, key: str, row: Row) -> None:
        self._settings[key] = row

    def complain(self, problems: Iterable[str]) -> None:
        """Add the problems of a JSON document to the book, save those that follow from others."""
        earlier = list(self._book.problems)
        faulty = {id(row) for row, _ in self._records.values() if row.faulty}
        broken_roads = "distances" in self._book.tables
        for problem in problems:
            path, _, cause = problem.partition(": ")
            if path in self._settings:
                self._settings[path].complain("value", cause)
            elif located := self._locate(problem):
                row, column, cause = located
                if id(row) not in faulty and not (broken_roads and "distance.matrix" in cause):
                    row.complain(column, cause.replace("distance.matrix", '"distances" table'))
            elif problem == "product: is required in assembly":
                self._book.complain('there is no "product" table, which assembly needs')
            elif not earlier or path != "periods":
                self._book.complain(problem)

    def _locate(self, problem: str) -> tuple[Row, str | None, str] | None:
        match = re.match(r"(\w+\[\d+\]|plant|production|product)(?=[ .:])", problem)
        if not match or match[0] not in self._records:
            return None
        row, name = self._records[match[0]]
        rest = problem[match.end() :]
        rest = rest.removeprefix(f' ("{name}")').removeprefix(f' ("{name:.60}")')
        path, _, cause = rest.partition(": ")
        if path.startswith(".production") and f"{match[0]}.production" in self._records:
            row, path = self._records[f"{match[0]}.production"][0], path.removeprefix(".production")
        key = re.match(r"\.(\w+)", path)
        cause = "does not apply here" if cause.startswith("unknown key") else cause
        return row, key[1] if key else None, cause
