"""From tables to an instance: what they say of themselves, then their values, then the doubts."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from matheur.errors import InputError
from matheur.formats.tables.columns.book import Book
from matheur.formats.tables.columns.table import Row
from matheur.formats.tables.instances import data_rows, layouts, levels, omissions, plants
from matheur.formats.tables.instances.conversion import Conversion
from matheur.formats.tables.instances.document import Document
from matheur.formats.tables.instances.opening import open_tables
from matheur.formats.tables.instances.orders import columns as order_columns
from matheur.formats.tables.instances.orders.order_book import OrderBook
from matheur.formats.tables.instances.origins import blame
from matheur.formats.tables.instances.settings import MEASURED, read_settings, setting_rows
from matheur.formats.tables.periods import axes, horizon, times_of_day
from matheur.formats.tables.periods.calendar import Calendar
from matheur.formats.tables.values.grid import Grid
from matheur.formats.tables.values.units import UNDIVIDED, UNITS, Unit
from matheur.instance import AnyInstance, parse_instance
from matheur.instance.dates import working_days_of
from matheur.instance.limits import refuse_oversize
from matheur.instance.provenance import Provenance, with_provenance
from matheur.instance.values import DAYS_IN, SECONDS_IN


class Reading(NamedTuple):
    """An instance, with the tables that it was read from."""

    instance: AnyInstance
    book: Book
    calendar: Calendar
    settings: dict[str, Row]
    from_the_past: set[tuple[str, str, str | None]]  # the site, key and item of each forecast
    units: dict[str, Unit]  # of each dimension that has one
    order_book: OrderBook | None
    new_sites: list[str]  # those that only orders give
    resting: set[str]  # the vehicles with days off


class Survey:
    """All that must be known before a value can be read: the tables, periods and units."""

    def __init__(self, grids: Iterable[Grid]) -> None:
        self.book = book = Book()
        problem = open_tables(book, grids)
        self.rows = setting_rows(book)
        self.settings = settings = read_settings(book, self.rows)
        settings["problem"] = problem
        refuse_oversize({name: table.rows for name, table in book.tables.items()})
        data_rows.drop_totals(book, problem)
        if "orders" in book.tables:
            order_columns.sort_out(book)
        for name, table in book.tables.items():
            data_rows.refuse_hidden(table)
            times_of_day.respell_times(table, settings.get("time_unit"))
            if name in ("demand", "past_demand", "orders"):
                axes.drop_stamps(table)
        plants.refuse_several(book, problem)
        omissions.check_layout(book, problem)
        series = [book[name] for name in layouts.SERIES[problem] if name in book.tables]
        self.calendar = horizon.find_calendar(book, series, settings)
        self.units = Conversion(book, settings, self.calendar, self.rows).chosen
        self.new_sites = order_columns.add_new_sites(book) if "orders" in book.tables else []

    def own_keys(self) -> dict[str, Any]:
        """Return the instance's keys that belong to no record."""
        settings, rows, calendar = self.settings, self.rows, self.calendar
        problem, own = settings["problem"], settings.keys() & layouts.SETTINGS
        keys = {key: settings[key] for key in own if not isinstance(settings[key], Unit)}
        for key in (key for key in MEASURED if key in rows and rows[key].has("value")):
            keys[key] = rows[key].get("value", layouts.parser_of(key))
        if distance := {
            k: keys.pop(name) for name, k in layouts.OF_DISTANCE.items() if name in keys
        }:
            keys["distance"] = distance
        room = self.units.get("room", self.units.get("quantity"))
        if problem == "distribution" and levels.holds_tanks(self.book, room):
            keys.setdefault("storage_check", "on-delivery")
        if problem != "truckload" and (time := self.units.get("time", settings.get("time_unit"))):
            keys["time_unit"] = _name_of(time, SECONDS_IN)
        if calendar.periods:
            keys |= {"periods": calendar.periods, "dates": calendar.dates or None}
            shown = working_days_of(calendar.dates) if calendar.dates else calendar.week
            if calendar.week and {*calendar.week} != {*(shown or ())}:
                keys["working_days"] = calendar.week
            is_needed = "period_unit" in rows or (keys.get("time_unit") and not calendar.dates[1:])
            if is_needed and calendar.unit and problem != "truckload":
                keys["period_unit"] = _name_of(calendar.unit, DAYS_IN)
        refuse_oversize(keys | {name: table.rows for name, table in self.book.tables.items()})
        return keys


def _name_of(unit: Unit, names: Iterable[str]) -> str | None:
    return next((name for name in names if unit.same_as(UNITS[name])), None)


def _are_whole(document: Document) -> bool:
    ordered = (order.get("quantities", 0) for order in document.fields.get("orders", ()))
    return not any(n % 1 for q in ordered for n in (q.values() if isinstance(q, dict) else [q]))


def instance_from_grids(grids: Iterable[Grid]) -> AnyInstance:
    return reading_of(grids).instance


def reading_of(grids: Iterable[Grid], *, lacks_roads: bool = False) -> Reading:
    """Read an instance, or raise `InputError` with all that is wrong, cell by cell.

    If it `lacks_roads`, it gets no matrices, and what its tables have of them is left in the book.
    """
    survey = Survey(grids)
    book, unit = survey.book, survey.units.get("quantity")
    book.known_roads = {} if lacks_roads else None
    document = Document(book, survey.own_keys(), survey.calendar)
    if unit and unit.kind in UNDIVIDED and "orders" in book.tables and _are_whole(document):
        document.fields.setdefault("whole_units", True)
    try:
        instance = parse_instance(document.fields)
    except InputError as error:
        blame(book, error.problems, document.fields, survey.rows)
        book.finish()
        raise
    if not book.problems:
        omissions.check_values(book, instance, survey.units)
    order = next(iter(book.tables.values())).date_order()
    habits = book.stated | ({"date_order": order} if order else {})
    length = survey.units.get("distance")
    provenance = Provenance(book.finish(), habits, unit and str(unit), length and str(length))
    instance = with_provenance(instance, provenance)
    return Reading(
        instance,
        book,
        survey.calendar,
        survey.rows,
        document.from_the_past,
        survey.units,
        document.order_book,
        survey.new_sites,
        document.resting,
    )
