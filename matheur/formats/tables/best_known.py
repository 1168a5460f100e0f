"""A table of the best known cost of each benchmark instance."""

from pathlib import Path

from matheur.formats.files import in_file
from matheur.formats.tables.columns.book import Book
from matheur.formats.tables.columns.headings import Layout
from matheur.formats.tables.columns.totals import skip_totals_of_values
from matheur.formats.tables.files import csv_files
from matheur.formats.tables.values import cells
from matheur.formats.tables.values.cells import Ids

_COLUMNS = ("instance", "best_known")


def read_best_known(path: Path) -> dict[str, float]:
    """Read a CSV file with the columns `instance` and `best_known`. Its others are ignored."""
    book, costs = Book(), dict[str, float]()
    with in_file(path):
        book.add(
            "costs",
            csv_files.read_file(path, "best known"),
            Layout(_COLUMNS, _COLUMNS, across=True),
        )
        if "costs" not in book.tables:
            book.complain('needs the columns "instance" and "best_known"')
        elif len(book.rows("costs")) > 1:
            skip_totals_of_values(book["costs"], {"instance": Ids("instance", ())})
        for row in (row for row in book.rows("costs") if row.has("best_known")):
            name, cost = (
                row.get("instance", cells.text, required=True),
                row.get("best_known", cells.total),
            )
            if cost is not None and cost < 0:
                row.complain("best_known", f"should be 0 or more, not {cost:g}")
            elif name and cost is not None:
                if costs.get(name, cost) != cost:
                    book.warn(
                        "repeated-row",
                        row.place(None),
                        "gives an instance a second cost, which counts",
                    )
                costs[name] = cost
        book.finish()
    return costs
