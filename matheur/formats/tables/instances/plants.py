"""The plants of a routing instance and their production lines, as the tables describe them."""

import re
from collections.abc import Iterator
from functools import partial

from matheur.formats.tables.columns.book import Book
from matheur.formats.tables.columns.table import Column, Row
from matheur.formats.tables.instances.draft import ENDLESS, InstanceDraft, Typed, id_list
from matheur.formats.tables.instances.layouts import OF_LANE, OF_LINE, ids_in, parser_of
from matheur.formats.tables.periods.axes import value_columns
from matheur.formats.tables.periods.entries import Fields
from matheur.formats.tables.values import cells
from matheur.instance.consistency import STOCK_KEYS
from matheur.wording import listed

_CROSS_DOCK = re.compile(r"(?i)\s*(cross|x)[- ]?dock\s*")
_OF_EVERY_LANE = {
    "capacity": f'give what one truck holds, or "{cells.NO_LIMIT}"',
    "trip_cost": "give what one truck costs, or 0",
}


def refuse_several(book: Book, problem: str) -> None:
    causes = {"product": "is a second product, and an assembly plant makes one; keep one row"}
    if problem == "assembly":
        causes["plant"] = "is a second plant, and assembly has one; keep one row"
    if not (several := book.rows("plant") * (len(book.rows("plant")) > 1)):
        cure = 'give the costs of each item in "items"'
        causes["production"] = f'"production" should have one row for each plant; {cure}'
    for row in several:
        row.get("id", cells.text, required=True)
    for name, cause in causes.items():
        for row in book.rows(name)[1:]:
            row.complain(None, cause)
    if any(row.faulty for row in several):
        book.finish()


def _require_limits(lane: Typed) -> None:
    """No lane is free or unlimited unless the planner says so."""
    for key, cure in _OF_EVERY_LANE.items():
        if key not in lane:
            lane.row.complain(key, f"is blank, and a lane needs it; {cure}")
    if lane.get("transit") == 0:
        lane.row.complain("transit", "should be 1 for the same period, 2 for the next, and so on")


def line_of(plant: Fields) -> Fields:
    """Any table that speaks of a plant's production says that there is some."""
    line: Fields = plant.setdefault("production", {})
    return line


class PlantTable:
    """Completes the records of the "plant" table. Each has its line under "production"."""

    def __init__(self, draft: InstanceDraft) -> None:
        self._draft, self._book, self._ids = draft, draft.book, ids_in(draft.book, "plant")
        self._records = dict(zip(self._ids.known, draft.records["plant"], strict=False))
        self._several = len(self._records) > 1
        for vehicle in draft.records["fleet"]:
            if home := self._home_of(vehicle.row):
                vehicle["plant"] = home
        for line in draft.records["production"][: None if self._several else 1]:
            if (plant := self.named_in(line.row)) is not None and line.row.is_first(id(plant)):
                plant["production"] = line
        for label, plant in draft.owners("plant").items():
            self._find_unlimited(label, plant)
        self._lanes = [*draft.records.get("lanes", ()), *self._lanes_beside_plants()]
        self._fed = {lane.get("to") for lane in self._lanes}
        for lane in self._lanes:
            _require_limits(lane)

    def _lanes_beside_plants(self) -> Iterator[Typed]:
        for name, plant in self._records.items():
            row, keys = plant.row, [*filter(plant.row.has, OF_LANE)]
            is_blank = not row.has("supplied_from") or row.cell("supplied_from") == "-"
            sources = None if is_blank else row.get("supplied_from", partial(id_list, self._ids))
            if keys and is_blank:
                cure = 'name the plant that feeds this one in a column "Supplied from"'
                row.complain(
                    keys[0], f'is read as a lane\'s; {cure}, or say in "headings" what it means'
                )
            for source in sources or ():
                stated = {key: row.get(key, parser_of(key)) for key in keys}
                yield Typed(row, {"from": source, "to": name} | stated)
            if sources and any(_CROSS_DOCK.fullmatch(str(row.cell(n))) for n in row.table.groups):
                plant.setdefault("storage", 0.0)

    @property
    def lines(self) -> list[Fields]:
        return [plant["production"] for plant in self._records.values() if "production" in plant]

    def named_in(self, row: Row) -> Fields | None:
        name = row.named("plant", self._ids) if self._several else next(iter(self._records))
        return self._records.get(name or "")

    def _home_of(self, vehicle: Row) -> str | None:
        if self._several and not vehicle.has("plant"):
            names = listed([f'"{name}"' for name in self._records])
            cure = f'in a column "plant", give one of {names}'
            vehicle.complain(None, f"needs the plant where it loads; {cure}")
        elif not self._several and vehicle.has("plant") and vehicle.cell("plant") not in self._ids:
            homes = {*map(cells.text, vehicle.table.filled("plant"))}
            if len(homes) > 1 and not self._book.is_lenient:
                vehicle.complain("plant", 'is no row of the table "plant"; add it there')
            return None
        return vehicle.get("plant", self._ids)

    def _find_unlimited(self, label: str, plant: Typed) -> None:
        """A plant is so if it says so, or has "no limit" to its supply."""
        endless = [key for key in ENDLESS if cells.is_unlimited(plant.row.cell(key))]
        if self._draft.problem == "distribution":
            if self._takes_endless_supply(label) or endless:
                plant["unlimited"] = True
        else:
            for key in ["unlimited"] * bool(plant.pop("unlimited", None)) + endless:
                plant.row.complain(key, "a plant with no limit does not apply to assembly")

    def _takes_endless_supply(self, label: str) -> bool:
        """Take out of "supply" a plant's rows if they say "no limit" throughout, of every item."""
        if not (table := self._book.tables.get("supply")):
            return False
        own, items = cells.Ids("site", [label]), self._draft.items
        columns: list[Column] = ["quantity", *value_columns(table)]
        unnamed = not self._several  # whether a row with no name is this plant's
        rows = {r for r in table.rows if (r.cell("site") in own if r.has("site") else unnamed)}
        filled = [row.cell(column) for row in rows for column in columns if row.has(column)]
        endless = bool(filled) and all(map(cells.is_unlimited, filled))
        if endless := endless and {r.get("item", items) for r in rows} in ({None}, {*items.known}):
            table.rows = [row for row in table.rows if row not in rows]
        return endless

    def read_item_costs(self) -> None:
        """The costs in "items" hold for the lines that are given, or else where no lane leads."""
        for row in self._book.rows("production_items"):
            if (plant := self.named_in(row)) is not None:
                line_of(plant)
        works = [plant for name, plant in self._records.items() if name not in self._fed]
        stocked = [plant for plant in works if not plant.get("unlimited")]
        for row in self._book.rows("items"):
            for key in filter(row.has, OF_LINE):
                value = row.get(key, cells.amount)
                for line in self.lines or [*map(line_of, stocked or works)]:
                    self._draft.put(line, key, cells.text(row.cell("id")), value)

    def fields(self) -> Fields:
        """Return the instance's `lanes`, and its `plants`, or `plant` and its `production`."""
        garages = {v.get("plant") for v in self._draft.records["fleet"] if v.get("loads_at")}
        lanes = {"lanes": self._lanes} if self._lanes else {}
        for name, plant in self._records.items():
            if plant.get("unlimited"):
                self._keep_no_stock(plant)
            elif (
                name not in (*self._fed, *garages)
                and plant.keys().isdisjoint((*ENDLESS, "production"))
                and self._several
            ):
                self._book.warn(
                    "plant-without-goods",
                    plant.row.place(None),
                    f'"{name}" has no goods to deliver; if it never runs'
                    ' out, add a column "unlimited" with yes, or else give it an initial stock, a'
                    " supply or production",
                )
        if self._several:
            return lanes | {"plants": list(self._records.values())}
        (plant,) = self._records.values()
        line = {"production": plant.pop("production")} if "production" in plant else {}
        return lanes | line | ({"plant": plant} if plant or plant.row.number else {})

    def _keep_no_stock(self, plant: Typed) -> None:
        if plant.pop("production", None) is not None:
            plant.row.complain(
                None,
                "a plant with no limit to its supply needs no production; remove that, with any"
                ' setup_cost or unit_cost in "items", or give the supply a limit',
            )
        if keys := [key for key in STOCK_KEYS if plant.pop(key, None)]:
            cause = f"has no limit to its supply and keeps no stock, so {listed(keys)} is left out"
            self._book.warn("stock-of-unlimited-plant", plant.row.place(None), cause)
