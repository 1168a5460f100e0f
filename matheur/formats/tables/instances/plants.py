"""The plants of a routing instance and their production lines, as the tables describe them."""

from typing import Any

from matheur.formats.tables.columns.table import Book, Row
from matheur.formats.tables.instances.layouts import OF_LINE, OF_PRODUCTION, parser_of, plant_labels
from matheur.formats.tables.instances.opening import ids_in
from matheur.formats.tables.instances.origins import Origins
from matheur.formats.tables.periods.calendar import value_columns
from matheur.formats.tables.values import cells
from matheur.formats.tables.values.cells import Ids
from matheur.instance.consistency import STOCK_KEYS
from matheur.wording import listed

Fields = dict[str, Any]


def refuse_several(book: Book, problem: str) -> None:
    causes = {"product": "is a second product, and an assembly plant makes one; keep one row"}
    if problem == "assembly":
        causes["plant"] = "is a second plant, and assembly has one; keep one row"
    if len(book.rows("plant")) < 2:
        causes["production"] = (
            '"production" should have one row for each plant; give the costs of each item in'
            ' "items"'
        )
    else:
        for row in book.rows("plant"):
            row.get("id", cells.text, required=True)
    for name, cause in causes.items():
        for row in book.rows(name)[1:]:
            row.complain(None, cause)
    if len(book.rows("plant")) > 1 and any(row.faulty for row in book.rows("plant")):
        book.finish()


class Plants:
    """Completes the records of the "plant" table. Each has its line under "production"."""

    def __init__(self, book: Book, origins: Origins, records: list[Fields]) -> None:
        self._book, self._origins, self._ids = book, origins, ids_in(book, "plant")
        self._records = dict(zip(self._ids.known, records or [{}], strict=False))
        labels = plant_labels(self._records, ids_in(book, "sites").known)
        self.by_label = dict(zip(labels, self._records.values(), strict=True))
        self._several = len(self._records) > 1

    @property
    def lines(self) -> list[Fields]:
        return [plant["production"] for plant in self._records.values() if "production" in plant]

    def line_of(self, plant: Fields) -> Fields:
        """Any table that speaks of a plant's production says that there is some."""
        line: Fields = plant.setdefault("production", {})
        return line

    def named_in(self, row: Row) -> Fields | None:
        name = row.named("plant", self._ids) if self._several else next(iter(self._records))
        return self._records.get(name or "")

    def home_of(self, vehicle: Row) -> str | None:
        """Read the plant of a row of "fleet"."""
        if self._several and not vehicle.has("plant"):
            names = listed([f'"{name}"' for name in self._records])
            vehicle.complain(
                None,
                f'needs the plant where it loads; in a column "plant", give one of {names}',
            )
        elif not self._several and vehicle.has("plant") and vehicle.cell("plant") not in self._ids:
            homes = {cells.text(r.cell("plant")) for r in vehicle.table.rows if r.has("plant")}
            if len(homes) > 1 and not self._book.is_lenient:
                vehicle.complain("plant", 'is no row of the table "plant"; add it there')
            return None
        return vehicle.get("plant", self._ids)

    def read_lines(self) -> None:
        first: dict[int, Row] = {}
        positions = {id(plant): number for number, plant in enumerate(self._records.values())}
        for row in self._book.rows("production")[: None if self._several else 1]:
            if (plant := self.named_in(row)) is None:
                continue
            if (earlier := first.setdefault(number := positions[id(plant)], row)) is not row:
                row.complain("plant", f"has its production in row {earlier.number} too")
            given = filter(row.has, OF_PRODUCTION)
            special = {"initial_setup": ids_in(self._book, "items")}
            line = {key: row.get(key, special.get(key) or parser_of(key)) for key in given}
            self.line_of(plant).update(line)
            self._origins.note_line(f"plants[{number}]" if self._several else None, row)

    def lines_for_items(self) -> list[Fields]:
        """Return the lines to which the costs in "items" apply: those given, or else all."""
        stocked = [plant for plant in self._records.values() if not plant.get("unlimited")]
        return self.lines or [self.line_of(plant) for plant in stocked or self._records.values()]

    def read_unlimited(self, problem: str) -> None:
        """Find the plants that say they are unlimited, or have "no limit" to their supply."""
        for row in self._book.rows("plant"):
            stated = row.get("unlimited", cells.truth)
            endless = [key for key in ("supply", "initial") if cells.is_unlimited(row.cell(key))]
            plant = self._records.get(
                cells.text(row.cell("id")), next(iter(self._records.values()))
            )
            if problem != "distribution":
                for key in ["unlimited"] * bool(stated) + endless:
                    row.complain(key, f"a plant with no limit does not apply to {problem}")
            elif stated is not None or endless:
                plant["unlimited"] = bool(stated or endless)
        if problem == "distribution" and self._book.rows("supply"):
            self._read_unlimited_supply()

    def _read_unlimited_supply(self) -> None:
        """Take out of "supply" a plant's rows that say "no limit" throughout, of every item."""
        table, items = self._book["supply"], ids_in(self._book, "items")
        columns: list[str | int] = ["quantity", *value_columns(table)]
        for label, plant in self.by_label.items():
            own = Ids("site", [label])
            rows = [
                row
                for row in table.rows
                if (row.cell("site") in own if row.has("site") else not self._several)
            ]
            filled = [row.cell(column) for row in rows for column in columns if row.has(column)]
            if not filled or not all(map(cells.is_unlimited, filled)):
                continue
            if {row.get("item", items) for row in rows} in ({None}, set(items.known)):
                plant["unlimited"] = True
                table.rows = [row for row in table.rows if row not in rows]

    def fields(self) -> Fields:
        """Return the keys of the instance: `plants`, or `plant` and its `production`."""
        for row, (name, plant) in zip(
            self._book.rows("plant"), self._records.items(), strict=False
        ):
            if plant.get("unlimited"):
                self._keep_no_stock(row, plant)
            elif self._several and plant.keys().isdisjoint(("initial", "supply", "production")):
                self._book.warn(
                    f'{row.place(None)}: "{name}" has no goods to deliver; if it never runs out,'
                    ' add a column "unlimited" with yes, or else give it an initial stock, a'
                    " supply or production"
                )
        if self._several:
            return {"plants": list(self._records.values())}
        (plant,) = self._records.values()
        line = plant.pop("production", None)
        given = {"plant": plant if plant or self._book.rows("plant") else None, "production": line}
        return {key: value for key, value in given.items() if value is not None}

    def _keep_no_stock(self, row: Row, plant: Fields) -> None:
        if plant.pop("production", None) is not None:
            costs = ", ".join(OF_LINE[:2])
            row.complain(
                None,
                "a plant with no limit to its supply needs no production; remove that, with any"
                f' {costs} in "items", or give the supply a limit',
            )
        if keys := [key for key in STOCK_KEYS if plant.pop(key, None)]:
            cause = f"has no limit to its supply and keeps no stock, so {listed(keys)} is left out"
            self._book.warn(f"{row.place(None)}: {cause}")
