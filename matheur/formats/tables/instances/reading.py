"""From tables to an instance."""

import json
import re
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, NamedTuple

from matheur.errors import InputError
from matheur.formats.tables.columns.table import Book, Parser, Row
from matheur.formats.tables.instances import layouts, levels, omissions
from matheur.formats.tables.instances.conversion import set_scales
from matheur.formats.tables.instances.layouts import (
    BY_ITEM,
    HOURS,
    OF_LINE,
    SERIES,
    Series,
    parser_of,
)
from matheur.formats.tables.instances.opening import drop_totals, ids_in, open_tables
from matheur.formats.tables.instances.orders import check_orders
from matheur.formats.tables.instances.origins import Origins
from matheur.formats.tables.instances.past_demand import forecasts, is_outdated
from matheur.formats.tables.instances.plants import Plants, refuse_several
from matheur.formats.tables.instances.roads import read_matrix
from matheur.formats.tables.instances.series import SeriesReader
from matheur.formats.tables.instances.settings import MEASURED, read_settings, setting_rows
from matheur.formats.tables.periods.calendar import Calendar, find_calendar
from matheur.formats.tables.periods.closures import close, read_closure
from matheur.formats.tables.periods.entries import Entries, is_by_the_day, usual_in
from matheur.formats.tables.periods.hidden import refuse_hidden
from matheur.formats.tables.periods.hours_by_period import read_windows
from matheur.formats.tables.periods.lives import LIVES, life_in_periods
from matheur.formats.tables.periods.stamps import drop_stamps
from matheur.formats.tables.periods.times_of_day import respell_times
from matheur.formats.tables.periods.windows import Shifts, read_hours
from matheur.formats.tables.values import cells
from matheur.formats.tables.values.cells import Ids
from matheur.formats.tables.values.grid import Grid, heading
from matheur.formats.tables.values.units import TIME, UNITS
from matheur.instance import AnyInstance, parse_instance
from matheur.instance.limits import refuse_oversize
from matheur.instance.provenance import Provenance, with_provenance
from matheur.instance.values import DAYS_IN, SECONDS_IN

Fields = dict[str, Any]


class Reading(NamedTuple):
    """An instance, with the tables that it was read from."""

    instance: AnyInstance
    book: Book
    calendar: Calendar
    settings: dict[str, Row]
    from_the_past: set[tuple[str, str, str | None]]  # the site, key and item of each forecast


def instance_from_grids(grids: Iterable[Grid]) -> AnyInstance:
    return read_grids(grids).instance


def read_grids(grids: Iterable[Grid]) -> Reading:
    """Read an instance, or raise `InputError` with all that is wrong, cell by cell."""
    book = Book()
    problem = open_tables(book, grids)
    origins, rows = Origins(book), setting_rows(book)
    settings: Fields = read_settings(book, origins, rows) | {"problem": problem}
    refuse_oversize({name: table.rows for name, table in book.tables.items()})
    drop_totals(book, problem)
    refuse_hidden(book)
    refuse_several(book, problem)
    omissions.refuse_uncounted_vehicles(book)
    omissions.refuse_cost_per_trip(book)
    omissions.refuse_demand_for_parts(book, problem)
    drop_stamps(book)
    calendar = find_calendar(book, SERIES[problem], settings)
    respell_times(book, settings.get("time_unit"))
    chosen = set_scales(book, settings, calendar, rows)
    document = {key: v for key, v in settings.items() if key not in layouts.READING_SETTINGS}
    for key in (key for key in MEASURED if key in rows and rows[key].has("value")):
        document[key] = rows[key].get("value", layouts.SETTINGS[key])
    check_orders(book, calendar.periods if calendar else 1)
    if problem == "distribution" and levels.holds_tanks(
        book, chosen.get("room", chosen.get("quantity"))
    ):
        document.setdefault("storage_check", "on-delivery")
    if problem != "truckload" and (time := chosen.get("time", settings.get("time_unit"))):
        named = (
            name for name, size in SECONDS_IN.items() if time.kind == TIME and time.size == size
        )
        document["time_unit"] = next(named, None)
    if problem != "truckload" and calendar and (span := calendar.unit):
        is_needed = document.get("time_unit") and len(calendar.dates or ()) < 2
        if is_needed or "period_unit" in rows:
            document["period_unit"] = next((n for n in DAYS_IN if span.same_as(UNITS[n])), None)
    reader = _Reader(book, origins, document)
    try:
        instance = parse_instance(levels.with_amounts(book, reader.read(calendar)))
    except InputError as error:
        origins.complain(error.problems)
        book.finish()
        raise
    if not book.problems:
        omissions.warn_of_omissions(book, instance, chosen)
    first = next(iter(book.tables.values()))
    habits = book.stated | {"date_order": first.date_order() or ""}
    unit = str(chosen["quantity"]) if "quantity" in chosen else None
    warnings = book.finish()
    assert calendar is not None
    habits = {key: habit for key, habit in habits.items() if habit}
    provenance = Provenance(warnings, habits, unit)
    return Reading(
        with_provenance(instance, provenance), book, calendar, rows, reader.from_the_past
    )


class _Reader:
    """Builds the JSON document that the tables describe."""

    def __init__(self, book: Book, origins: Origins, settings: Fields) -> None:
        self._book, self._origins, self._document = book, origins, settings
        self._problem: str = settings["problem"]
        self._records: dict[str, list[Fields]] = {}
        self.from_the_past: set[tuple[str, str, str | None]] = set()

    def read(self, calendar: Calendar | None) -> Fields:
        book, document = self._book, self._document
        document |= {"periods": calendar.periods, "dates": calendar.dates} if calendar else {}
        document |= (
            {"working_days": calendar.working_days} if calendar and calendar.working_days else {}
        )
        refuse_oversize(document | {name: table.rows for name, table in book.tables.items()})
        for name, columns in layouts.records_of(self._problem).items():
            if name != "production":
                self._read_records(name, columns)
        if self._problem == "truckload":
            self._read_all_series(calendar)
            return document | self._records
        self._read_routing(calendar)
        for row, item in zip(book.rows("items"), self._records["items"], strict=False):
            for key in LIVES:
                if calendar and item.get(key):
                    item[key] = life_in_periods(row, key, item[key], calendar)
        records, product = self._records, self._records["product"]
        document |= self._plants.fields() | {"sites": records["sites"], "fleet": records["fleet"]}
        document |= {"items": records["items"]} if records["items"] else {}
        return document | ({"product": product[0]} if product else {})

    def _ids(self, name: str) -> Ids:
        return ids_in(self._book, name)

    @cached_property
    def _plants(self) -> Plants:
        return Plants(self._book, self._origins, self._records["plant"])

    def _read_records(self, name: str, columns: tuple[str, ...]) -> None:
        trucks, fleet = self._ids("trucks"), self._ids("fleet")
        special: dict[str, Parser[Any]] = {
            "from": self._ids("plants"),
            "to": self._ids("centres"),
            "trucks": lambda cell, _: _id_list(cell, trucks),
            "vehicles": lambda cell, _: None if _means_all(cell, fleet) else _id_list(cell, fleet),
        }
        rows, first = self._book.rows(name), dict[object, Row]()
        listed_as = "plants" if name == "plant" and len(rows) > 1 else name
        self._records[name] = []
        for row in rows[:1] if name == "product" else rows:
            given = [key for key in columns if row.has(key) and not _is_read_apart(name, row, key)]
            record = {key: row.get(key, special.get(key) or parser_of(key)) for key in given}
            record |= read_hours(row)
            if name == "fleet" and (home := self._plants.home_of(row)):
                record["plant"] = home
            if record.get("id") and (earlier := first.setdefault(record["id"], row)) is not row:
                row.complain("id", f'"{record["id"]}" is the id in row {earlier.number} too')
            else:
                self._origins.note(listed_as, len(self._records[name]), row, record.get("id"))
                self._records[name].append(record)

    def _read_routing(self, calendar: Calendar | None) -> None:
        book, document, plants = self._book, self._document, self._plants
        plants.read_unlimited(self._problem)
        plants.read_lines()
        self._read_all_series(calendar)
        self._read_line_items()
        places = self._owners(("plant", "sites"))
        ids, fleet = Ids("site", places), self._owners(("fleet",))
        self._read_by_item(
            "stock", lambda row: places.get(row.get("site", ids, required=True) or "")
        )
        vehicles = Ids("vehicle", fleet)
        self._read_by_item(
            "compartments", lambda row: fleet.get(row.named("vehicle", vehicles) or "")
        )
        if "distances" in book.tables:
            document.setdefault("distance", {})["matrix"] = read_matrix(book["distances"], ids)
        if "travel_times" in book.tables:
            document["travel_time"] = read_matrix(book["travel_times"], ids)
        if calendar:
            self._read_opening_times(calendar)
        if calendar and book.rows("past_demand"):
            self._read_past_demand(calendar)

    def _read_past_demand(self, calendar: Calendar) -> None:
        """Fill in each demand and deviation that no other table gives."""
        table, sites = self._book["past_demand"], self._owners(("sites",))
        ids = {"owners": Ids("site", sites), "items": self._ids("items")}
        step = self._document.get("routing_period_length") or 1
        periods = range(step, calendar.periods + 1, step)
        for name, item, forecast in forecasts(table, calendar, step, ids):
            site = sites[name]
            values = {key: e.resolved(key, calendar, periods) for key, e in forecast.items()}
            given = {key: site.get(key) for key in ("demand", "demand_sd")}
            given = {
                k: v.get(item) if isinstance(v, dict) and item else v for k, v in given.items()
            }
            if "version" in self._document and is_outdated(given, values):
                self._book.warn(
                    f"{table.place}: takes the place of the demand that an earlier forecast left in"
                    " the other tables; to keep a site's own figures, delete its past"
                )
                given = dict.fromkeys(given)
            if not values and given["demand"] is None:
                what = f'"{name}"' + f' and "{item}"' * bool(item)
                self._book.complain(
                    f"{table.place}: has too little of {what} for a forecast; add an earlier row,"
                    ' or give its demand in "sites"'
                )
            for key in (key for key in values if given[key] is None):
                self._put(site, key, item, *values[key])
                self.from_the_past.add((name, key, item))

    def _read_line_items(self) -> None:
        """A plant's own values for an item take the place of those in "items"."""
        plants = self._plants

        def line_in(row: Row) -> Fields | None:
            return None if (plant := plants.named_in(row)) is None else plants.line_of(plant)

        for row in self._book.rows("production_items"):
            line_in(row)
        for row in self._book.rows("items"):
            for key in filter(row.has, OF_LINE):
                for line in plants.lines_for_items():
                    self._put(line, key, cells.text(row.cell("id")), row.get(key, cells.amount))
        self._read_by_item("production_items", line_in)

    def _read_by_item(self, name: str, record_in: Callable[[Row], Fields | None]) -> None:
        items, seen = self._ids("items"), dict[object, Row]()
        for row in self._book.rows(name):
            record, item = record_in(row), row.named("item", items)
            values = {key: row.get(key, parser_of(key)) for key in BY_ITEM[name][1] if row.has(key)}
            if record is None or item is None:
                continue
            if (earlier := seen.setdefault((id(record), item), row)) is not row:
                cure = "; add up the compartments of one item" * (name == "compartments")
                row.complain(None, f"gives again what row {earlier.number} gives{cure}")
            for key, value in values.items():
                self._put(record, key, item, value)

    def _read_opening_times(self, calendar: Calendar) -> None:
        book, sites, shut = self._book, self._owners(("sites",)), dict[str, Entries]()
        shifts = Shifts(self._owners(("fleet",)), self._document.get("time_unit"))
        for row in book.rows("sites"):
            site = sites.get(cells.text(row.cell("id")), {})
            if not row.faulty and not site.keys().isdisjoint((*HOURS, "release")):
                site |= shifts.fitted(site, site, row)
        if book.rows("windows"):
            step = self._document.get("routing_period_length") or 1
            periods = range(step, calendar.periods + 1, step)
            shut = read_windows(book["windows"], sites, calendar, periods, shifts)
        plants = dict(zip(self._ids("plant").known, self._records["plant"], strict=False))
        for table, places in ("plant", plants), ("sites", sites):
            for row in book.rows(table):
                name = cells.text(row.cell("id")) if row.has("id") else "plant"
                closure, hours = (
                    read_closure(row, calendar),
                    shut.get(name) if table == "sites" else None,
                )
                if (any(closure) or hours) and name in places:
                    close(places[name], closure, hours, calendar)

    def _owners(self, names: tuple[str, ...]) -> dict[str, Fields]:
        owners: dict[str, Fields] = {}
        for name in names:
            if name in ("plant", "production"):
                owners |= self._plants.by_label
            else:
                usual = (
                    next(iter(self._ids(name).known), "") if name in ("fleet", "product") else ""
                )
                owners |= {record.get("id") or usual: record for record in self._records[name]}
        return owners

    def _read_all_series(self, calendar: Calendar | None) -> None:
        for name, series in SERIES[self._problem].items():
            if calendar:
                self._read_daily_rates(series, calendar)
            if calendar and self._book.rows(name):
                self._read_series(name, series, calendar)

    def _read_daily_rates(self, series: Series, calendar: Calendar) -> None:
        """What is used each day is also used on the days that are no periods."""
        key, table, periods = series.key, series.owners[0], range(1, calendar.periods + 1)
        for row, record in zip(self._book.rows(table), self._records.get(table, ()), strict=False):
            if record.get(key) and is_by_the_day(row, key, key, calendar):
                daily = Entries.daily([record[key]] * 7)
                self._put(record, key, None, *daily.resolved(key, calendar, periods))

    def _read_series(self, name: str, series: Series, calendar: Calendar) -> None:
        step, of_a_line = 1, series.key == "capacity"
        if of_a_line:
            step = max((line.get("period_length") or 1 for line in self._plants.lines), default=1)
        elif series.key in ("demand", "demand_sd", "count"):
            step = self._document.get("routing_period_length") or 1
        periods = range(1 if of_a_line else step, calendar.periods + 1, step)
        owners = self._owners(series.owners)
        ids = {"owners": Ids(series.owner_column, owners), "items": self._ids("items")}
        reader = SeriesReader(self._book[name], series, calendar, periods, ids)
        for (owner, item), entries in reader.entries().items():
            record = self._plants.line_of(owners[owner]) if of_a_line else owners[owner]
            usual = usual_in(record, series.key, item)
            self._put(record, series.key, item, *reader.value(owner, entries, usual))

    def _put(
        self, record: Fields, key: str, item: str | None, value: object, later: Fields | None = None
    ) -> None:
        """Set one item's value and schedule. A bare value that was there stays for the others."""
        if later or "later" in record:
            items = self._item_ids if item else [None]
            kept = [s for s in record.get("later") or () if s["key"] != key]
            for old in (s for s in record.get("later") or () if s["key"] == key and item):
                shares = [old["item"]] if old.get("item") else items
                kept += [old | {"item": other} for other in shares if other != item]
            record["later"] = [*kept, *([later | {"item": item}] if later else ())] or None
        if item is None:
            record[key] = value
            return
        if not isinstance(bare := record.get(key), dict):
            record[key] = {} if bare is None else dict.fromkeys(self._item_ids, bare)
        record[key][item] = value

    @cached_property
    def _item_ids(self) -> list[str]:
        return list(self._ids("items").known)


def _is_read_apart(table: str, row: Row, key: str) -> bool:
    endless = (
        table == "plant" and key in ("supply", "initial") and cells.is_unlimited(row.cell(key))
    )
    return endless or key in ("closed", "unlimited", "plant", *HOURS)


def _means_all(cell: object, ids: Ids) -> bool:
    return cell not in ids and (heading(cell) in ("all", "any") or cell == "-")


def _id_list(cell: object, ids: Ids) -> list[str]:
    """Read "small, large", or a JSON list where an id holds a comma."""
    text = cells.text(cell)
    if text in ids.known:
        return [text]
    if re.fullmatch(r'\[\s*(".*")?\s*\]', text, re.DOTALL) and text.count("[") < 100:
        return [ids(part) for part in json.loads(text)]
    return [ids(part) for part in re.split("[,;|]", text) if part.strip()]
