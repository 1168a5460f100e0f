"""What tables leave unsaid or say in the wrong place, where that changes the plan."""

import re
from collections.abc import Mapping

from matheur.formats.tables import cells
from matheur.formats.tables.calendar import value_columns
from matheur.formats.tables.opening import ids_in
from matheur.formats.tables.table import Book
from matheur.formats.tables.units import LENGTH, TIME, Unit
from matheur.instance import AnyInstance, Instance, places_of
from matheur.instance.rules import is_on_the_globe
from matheur.instance.slips import idle_places, lacks_speed
from matheur.wording import listed


def refuse_demand_for_parts(book: Book, problem: str) -> None:
    """Stop at once, since every other problem would follow from this one."""
    if problem != "assembly":
        return
    parts, product = ids_in(book, "items"), ids_in(book, "product")
    for row in book.rows("demand"):
        for column in filter(row.has, ("item", "product")):
            if row.cell(column) in parts and row.cell(column) not in product:
                row.complain(
                    column,
                    "names a part, but in assembly the demand is for the one product that is made"
                    ' of the parts; name that product in a table "product", give its demand here'
                    " under the heading product, and give each part's number in one product as"
                    ' uses in "items"',
                )
                book.finish()


def warn_of_omissions(book: Book, instance: AnyInstance, units: Mapping[str, Unit]) -> None:
    key, idle = idle_places(instance)
    if idle and len(idle) == len(places_of(instance)):
        book.warn(f'no {key} is given at all; add a column or a table "{key}", or enter 0')
    if book.rows(key) and not book[key].is_by_period:
        columns: list[str | int] = ["quantity", *value_columns(book[key])]
        for row in (row for row in book.rows(key) if not any(map(row.has, columns))):
            book.warn(f"{row.place(None)}: has no amounts, so its {key} is 0; enter them, or a 0")
    if isinstance(instance, Instance):
        _warn_of_weights(book, instance)
        _warn_of_items(book, instance)
        kinds = [units[dimension].kind for dimension in ("distance", "time") if dimension in units]
        # With latitudes and longitudes, any instance gets such a warning.
        if lacks_speed(instance) and kinds == [LENGTH, TIME] and not is_on_the_globe(instance):
            book.warn(
                "distances and times have units, but no speed joins them; give the setting speed"
            )


def warn_of_uncounted_vehicles(book: Book) -> None:
    """A row for each truck is the planner's habit, and a row for each type is the format's."""
    rows = book.rows("fleet")
    for row in () if book.rows("availability") else rows:
        like_one = len(rows) > 1 or re.search(r"\d", str(row.cell("id")))
        if like_one and not row.has("count"):
            book.warn(
                f"{row.place(None)}: has no count, so the plan may use any number of these"
                f" vehicles; if the row is one vehicle, give it a count of 1,"
                f' or else "{cells.NO_LIMIT}"'
            )


def _warn_of_weights(book: Book, instance: Instance) -> None:
    if any("weight" in item.model_fields_set for item in instance.items):
        return
    for row, vehicle in zip(book.rows("fleet"), instance.fleet, strict=True):
        if vehicle.max_weight is not None:
            book.warn(
                f"{row.place('max_weight')}: limits nothing, since no item has a weight; give each"
                ' its weight in "items" or, if the quantities are weights, call this capacity'
            )


def _warn_of_items(book: Book, instance: Instance) -> None:
    given = [site.demand for site in instance.sites if "demand" in site.model_fields_set]
    if book.rows("demand") and given and all(isinstance(demand, dict) for demand in given):
        named = {item for demand in given if isinstance(demand, dict) for item in demand}
        if missing := [f'"{item.id}"' for item in instance.items if item.id not in named]:
            book.warn(f"{book['demand'].place}: has no row for {listed(missing)}; enter it, or a 0")
