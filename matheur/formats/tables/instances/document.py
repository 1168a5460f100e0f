"""Builds the JSON document that the tables describe."""

from matheur.formats.tables.columns.book import Book
from matheur.formats.tables.instances import layouts, levels, past_demand
from matheur.formats.tables.instances.draft import InstanceDraft
from matheur.formats.tables.instances.fleet import Fleet
from matheur.formats.tables.instances.orders.order_book import OrderBook
from matheur.formats.tables.instances.plants import PlantTable, line_of
from matheur.formats.tables.instances.roads import read_matrix
from matheur.formats.tables.instances.series import Amounts
from matheur.formats.tables.periods import closures, lives
from matheur.formats.tables.periods.by_period import ByPeriod, Series
from matheur.formats.tables.periods.calendar import Calendar
from matheur.formats.tables.periods.entries import ByDay, Fields, is_by_the_day, usual_in
from matheur.formats.tables.periods.hours_by_period import read_windows
from matheur.formats.tables.periods.windows import Shifts
from matheur.formats.tables.values.cells import Ids
from matheur.formats.tables.values.times import TIMES_OF_DAY
from matheur.instance.values import for_item


class Document(InstanceDraft):
    def __init__(self, book: Book, settings: Fields, calendar: Calendar) -> None:
        super().__init__(book, settings["problem"])
        self.fields, self._calendar = dict(settings), calendar
        self.from_the_past: set[tuple[str, str, str | None]] = set()  # each site, key and item
        self.resting: set[str] = set()
        self.order_book: OrderBook | None = None
        self._fleet = None if self.problem == "truckload" else Fleet(self)
        self._plants = None if self.problem == "truckload" else PlantTable(self)
        for name, series in layouts.SERIES[self.problem].items() if calendar.periods else ():
            self._read_series(name, series)
        if self._plants and self._fleet:
            self.fields |= self._read_routing(self._plants, self._fleet)
        else:
            self.fields |= self.records
        sizes = {i.get("id", ""): i.get("size", 1.0) for i in self.records.get("items", ())}
        for name, records in self.records.items():
            own = sizes if sizes and name != "product" else {"product": 1.0}
            for record in records:
                levels.set_amounts(book, record, name, own)

    def _read_routing(self, plants: PlantTable, fleet: Fleet) -> Fields:
        book, records, places = self.book, self.records, Ids("site", self.owners(*layouts.PLACES))
        plants.read_item_costs()
        fleet.read_usual(records["sites"], self.fields.pop("unusual_cost", None))
        for name in layouts.BY_ITEM:
            self._read_by_item(name, plants)
        if table := book.tables.get("distances"):
            self.fields.setdefault("distance", {})["matrix"] = read_matrix(table, places)
        if table := book.tables.get("travel_times"):
            self.fields["travel_time"] = read_matrix(table, places)
        if self._calendar.periods:
            shifts = Shifts(self.owners("fleet"), self.fields.get("time_unit"))
            self._read_opening_times(shifts)
            self.resting = fleet.take_days_off(self._calendar, self._periods("routing"))
            if book.rows("orders"):
                self.order_book = OrderBook(self, self._calendar, shifts)
                self.fields["orders"] = self.order_book.orders
            self._read_past_demand()
            for item in records["items"]:
                for key in filter(item.get, lives.LIVES):
                    item[key] = lives.life_in_periods(item.row, key, item[key], self._calendar)
        fields = plants.fields() | {"sites": records["sites"], "fleet": records["fleet"]}
        fields |= {"items": records["items"]} if records["items"] else {}
        return fields | ({"product": records["product"][0]} if records["product"] else {})

    def _periods(self, axis: str | None = None) -> range:
        """Return the periods in which a key has a value."""
        if axis == "production" and self._plants:
            lengths = (line.get("period_length") or 1 for line in self._plants.lines)
            return range(1, self._calendar.periods + 1, max(lengths, default=1))
        step = self.fields.get("routing_period_length") or 1 if axis == "routing" else 1
        return range(step, self._calendar.periods + 1, step)

    def _read_series(self, name: str, series: Series) -> None:
        key, owners, calendar = series.key, self.owners(*series.owners), self._calendar
        for own in owners.values():  # what is used each day is also used on the days off
            if own.get(key) and is_by_the_day(own.row, key, key, calendar):
                daily = ByDay.daily([own[key]] * 7)
                self.put(own, key, None, *daily.resolved(key, calendar, self._periods()))
        if not self.book.rows(name):
            return
        table, ids = self.book[name], Ids(layouts.noun_of(series.owners[-1]), owners)
        amounts = Amounts(table, series, calendar, self._periods(series.by), ids, self.items)
        for (owner, item), entries in amounts.entries().items():
            record = line_of(owners[owner]) if series.by == "production" else owners[owner]
            usual = usual_in(record, key, item)
            self.put(record, key, item, *amounts.value(owner, entries, usual))

    def _read_by_item(self, name: str, plants: PlantTable) -> None:
        column, tables, keys = layouts.BY_ITEM[name]
        owners = self.owners(*tables)
        ids = Ids(column, owners)
        cure = "add up the compartments of one item" if name == "compartments" else "join them"
        for row in self.book.rows(name):
            if column == "plant":
                record = None if (plant := plants.named_in(row)) is None else line_of(plant)
            else:
                record = owners.get(row.named(column, ids) or "")
            item = row.named("item", self.items)
            values = {key: row.get(key, layouts.parser_of(key)) for key in keys if row.has(key)}
            if record is not None and item is not None and row.is_first((id(record), item), cure):
                for key, value in values.items():
                    self.put(record, key, item, value)

    def _read_opening_times(self, shifts: Shifts) -> None:
        calendar, sites, shut = self._calendar, self.owners("sites"), dict[str, ByDay]()
        for site in sites.values():
            if not site.row.faulty and not site.keys().isdisjoint(TIMES_OF_DAY):
                site |= shifts.fitted(site, site, site.row)
        if self.book.rows("windows"):
            table, ids = self.book["windows"], Ids("site", sites)
            source = ByPeriod(table, layouts.WINDOWS, calendar, self._periods(), ids, self.items)
            shut = read_windows(source, sites, self._periods("routing"), shifts)
        for name, place in self.owners(*layouts.PLACES).items():
            if any(closure := closures.read_closure(place.row, calendar)) or name in shut:
                closures.close(place, closure, shut.get(name), calendar)

    def _read_past_demand(self) -> None:
        """Fill in each demand and deviation that no other table gives."""
        if not self.book.rows("past_demand"):
            return
        table, sites, calendar = self.book["past_demand"], self.owners("sites"), self._calendar
        periods = self._periods("routing")
        found = past_demand.forecasts(table, calendar, periods.step, Ids("site", sites), self.items)
        for (name, item), forecast in found.items():
            values = {key: e.resolved(key, calendar, periods) for key, e in forecast.items()}
            typed = {key: sites[name].get(key) for key in ("demand", "demand_sd")}
            given = {key: for_item(v, item, None) if item else v for key, v in typed.items()}
            if "version" in self.fields and past_demand.is_outdated(given, values):
                self.book.warn(
                    "forecast-replaced",
                    table.place,
                    "takes the place of the demand that an earlier forecast left in"
                    " the other tables; to keep a site's own figures, delete its past",
                )
                given = dict.fromkeys(given)
            if not values and given["demand"] is None:
                what = f'"{name}"' + f' and "{item}"' * bool(item)
                cure = 'for a forecast; add an earlier row, or give its demand in "sites"'
                self.book.complain(f"{table.place}: has too little of {what} {cure}")
            for key in (key for key in values if given[key] is None):
                self.put(sites[name], key, item, *values[key])
                self.from_the_past.add((name, key, item))
