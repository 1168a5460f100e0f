"""Joins the lines of an order book into orders."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from matheur.formats.tables.columns.table import Column, Row
from matheur.formats.tables.instances.draft import InstanceDraft, Typed, info_in
from matheur.formats.tables.instances.layouts import COORDINATES, ids_in, parser_of, table_name
from matheur.formats.tables.instances.orders.days import OVERDUE, OrderDays, day_in
from matheur.formats.tables.periods.axes import DAY_COLUMNS
from matheur.formats.tables.periods.calendar import Calendar
from matheur.formats.tables.periods.entries import ByDay, Fields
from matheur.formats.tables.periods.windows import HOURS, Shifts, read_hours
from matheur.formats.tables.values import cells
from matheur.formats.tables.values.grid import heading
from matheur.instance.timeline import MOST_LATER
from matheur.wording import counted, period_name

_ADDED = ("returns", "return_weight")
_REPEATED = ("service_time", "carrier_cost")  # an export has these in each line of the order
_SAME_PLACE = 1e-4  # degrees


@dataclass
class Entry:
    """An order as it is typed."""

    row: Row
    stated: Fields = field(default_factory=dict)  # what its lines must agree on
    amounts: dict[str | None, float] = field(default_factory=dict)  # by item
    added: dict[str, float] = field(default_factory=dict)
    info: dict[str, dict[str, None]] = field(default_factory=dict)
    cells: list[tuple[Row, Column]] = field(default_factory=list)  # those of its quantities


class OrderBook:
    """`entries` has each order's lines, by its id."""

    def __init__(self, draft: InstanceDraft, calendar: Calendar, shifts: Shifts) -> None:
        book, self._calendar, self._days = draft.book, calendar, OrderDays(calendar)
        self._table, self._plants, self._shifts = book["orders"], draft.records["plant"], shifts
        self._sites = draft.owners("sites")
        cure = "; add it to the sites, or give its coordinates in this row"
        self._ids = ids_in(book, "sites", cure=cure), draft.items
        self._overdue: dict[str, int] = {}  # the first open period of each site that needs it
        self._slots = defaultdict[str, dict[int, Fields]](dict)  # hours, by site and period
        self.entries: dict[str, Entry] = {}
        for entry in self._joined():
            name = entry.stated.get("id") or self._name_of(entry)
            if self.entries.setdefault(name, entry) is not entry:
                entry.row.complain(None, f'needs a number, since another order is "{name}"')
        orders = (self._order(name, entry) for name, entry in self.entries.items())
        self.orders = [order for order in orders if order is not None]
        self._tell_of_overdue()
        self._set_hours()

    @property
    def timed_sites(self) -> set[str]:
        """The sites whose hours come from their orders."""
        return set(self._slots)

    def _joined(self) -> Iterator[Entry]:
        """Lines with no number are one order if they have the same site and dates."""
        table, found = self._table, dict[object, Entry]()
        lone: Any = {"quantity": {}} if "quantity" in table.columns or not table.wide else {}
        across: Any = lone | {index: dict([named]) for index, named in table.wide.items()}
        for row in table.rows:
            stated, is_counted = self._stated_in(row), False
            amounts = {c: row.get(c, cells.flow) for c in across if row.has(c)}
            if not (table.wide or amounts or any(map(row.has, _ADDED))):
                row.complain("quantity", "is blank; type it, or 0 if nothing is to go")
            for column, amount in (amounts or {"quantity": None}).items():
                named = across.get(column, {})
                own = stated | {role: name for role, name in named.items() if role != "item"}
                if own.keys() != stated.keys() and not amount:
                    continue
                key = own.get("id") or tuple(map(own.get, ("site", *DAY_COLUMNS)))
                entry = found.get(key) or found.setdefault(key, Entry(row))
                self._add(entry, row, own, column, amount, named.get("item"))
                for name in filter(row.has, () if is_counted else _ADDED):
                    entry.added[name] = _sum(entry.added.get(name), row.get(name, cells.flow))
                is_counted = True
        return iter(found.values())

    def _stated_in(self, row: Row) -> Fields:
        columns = self._table.columns
        stated: dict[str, Any] = {
            "id": row.get("id", cells.text),
            "site": row.get("site", self._ids[0]),
        }
        stated |= {key: row.get(key, day_in) for key in DAY_COLUMNS if key in columns}
        stated |= {key: row.get(key, parser_of(key)) for key in _REPEATED if key in columns}
        if not columns.keys().isdisjoint(("window", *HOURS)):
            stated["window"] = read_hours(row) or None
        for key in filter(columns.__contains__, COORDINATES):
            typed = row.get(key, parser_of(key))
            known = self._sites[stated["site"]].get(key) if stated["site"] else None
            if (
                typed is not None
                and known is not None
                and not math.isclose(typed, known, abs_tol=_SAME_PLACE)
            ):
                cure = "give another address a site of its own"
                row.complain(key, f'is not where "{stated["site"]}" lies; {cure}')
        return {key: value for key, value in stated.items() if value is not None}

    def _add(
        self,
        entry: Entry,
        row: Row,
        stated: Fields,
        column: Column,
        amount: float | None,
        item: str | None,
    ) -> None:
        for key, value in stated.items():
            if entry.stated.setdefault(key, value) != value:
                cause = (
                    f"differs from row {entry.row.number}, and the lines of one order must agree"
                )
                row.complain(key if row.has(key) else None, cause)
        entry.cells.append((row, column))
        if amount is not None:
            is_needed = bool(amount) and len(self._ids[1].known) > 1
            item = item or row.get("item", self._ids[1], required=is_needed)
            entry.amounts[item] = _sum(entry.amounts.get(item), amount)
        for key, text in info_in(row).items():
            entry.info.setdefault(key, {})[text] = None

    @staticmethod
    def _name_of(entry: Entry) -> str:
        days = (entry.stated[key] for key in DAY_COLUMNS if key in entry.stated)
        return " ".join(map(str, [entry.stated.get("site", "order"), *dict.fromkeys(days)]))

    def _order(self, name: str, entry: Entry) -> Typed | None:
        row, stated, amounts = entry.row, entry.stated, entry.amounts
        if not (any(amounts.values()) or any(entry.added.values()) or self._table.book.is_written):
            return None
        if row.faulty or not (site := stated.get("site") or row.named("site", self._ids[0])):
            return None
        order = Typed(row, {"id": name, "site": site} | self._periods(entry, site) | entry.added)
        order |= {key: stated[key] for key in _REPEATED if key in stated}
        if amounts:
            order["quantities"] = self._by_item(amounts)
        known = {*self._sites[site].get("info", {}).values()}
        info = {key: "; ".join(texts) for key, texts in entry.info.items()}
        if info := {k: t for k, t in info.items() if t not in known or self._table.book.is_written}:
            order["info"] = info
        if "window" in stated and not row.faulty:
            self._book_slot(order, stated["window"])
        return order

    def _by_item(self, amounts: dict[str | None, float]) -> Any:
        if len(items := self._ids[1].known) > 1:
            return {item: amount for item, amount in amounts.items() if item is not None}
        total = sum(amounts.values())
        return total if None in amounts else dict.fromkeys(items, total)

    def _periods(self, entry: Entry, site: str) -> Fields:
        """A lone date is both ends. Beside one of the ends, a date is the other."""
        row, spans = entry.row, dict[str, tuple[int, int]]()
        for key in filter(entry.stated.__contains__, DAY_COLUMNS):
            try:
                spans[key] = self._days.span(entry.stated[key])
            except ValueError as cause:
                row.complain(key if row.has(key) else entry.cells[0][1], str(cause))
        lone = spans.get("date") or spans.get("period")
        if spans.get("period", lone) != lone:
            row.complain("date", "is not the date of the period beside it")
        is_plain = heading(row.table.titles[row.table.columns.get("date", 0)]) == "date"
        if (
            lone
            and "last" in spans
            and spans["last"] != lone
            and ("first" in spans or not is_plain)
        ):
            row.complain("last", 'is a second day of delivery; add "(ignore)" to one heading')
        start, end = spans.get("first", lone), spans.get("last", lone)
        periods = {"first": start[0]} if start else {}
        if end and end[1] == OVERDUE and periods.get("first", 1) == 1:
            if site not in self._overdue:
                self._overdue[site] = self._days.first_open(self._sites[site], self._plants)
            entry.stated["overdue"] = True
            return periods | {"last": self._overdue[site]}
        if start and end and start[0] > end[1]:
            self._refuse_no_period(row, start, end)
        return periods | ({"last": max(end[1], periods.get("first", 1))} if end else {})

    def _refuse_no_period(self, row: Row, start: tuple[int, int], end: tuple[int, int]) -> None:
        column = next(filter(row.has, DAY_COLUMNS[::-1]), None)
        if start[0] > end[0] or start[1] > end[1]:
            row.complain(column, "is before the order's first day")
        elif start[0] <= self._calendar.periods:
            row.complain(
                column, "is a day with no period; type a working day, or a first and a last"
            )

    def _tell_of_overdue(self) -> None:
        table = self._table
        late = [order for order in self.orders if "overdue" in self.entries[order["id"]].stated]
        is_called_so = (
            table_name(table.book.meaning("", table.grid.name) or table.grid.name) == "orders"
        )
        if late and len(late) == len(self.orders) and not is_called_so:
            cure = 'say in "headings" whether it means orders or past_demand'
            table.book.complain(f"{table.place}: has only orders that are overdue; {cure}")
        elif late:
            others = f" and {counted(len(late) - 1, 'other order')} are" if late[1:] else " is"
            cause = f'"{late[0]["id"]}"{others} overdue, and will go as soon as possible'
            table.book.warn("overdue", late[0].row.place(None), cause)

    def _book_slot(self, order: Typed, hours: Fields) -> None:
        """An order's hours are its site's, on the days on which it may come."""
        site, periods = order["site"], self._calendar.periods
        hours, first = (
            self._shifts.fitted(hours, self._sites[site], order.row),
            order.get("first", 1),
        )
        last = min(order.get("last", max(periods, first)), periods + MOST_LATER)
        for period in range(first, last + 1):
            slot = self._slots[site].setdefault(period, {})
            for key, time in hours.items():
                narrower = max if key in ("earliest", "pause_until") else min
                slot[key] = narrower(
                    (t for t in (time, slot.get(key)) if t is not None), default=None
                )
            if slot.get("latest") is not None and slot.get("earliest", 0) > slot["latest"]:
                day = period_name(period, self._days.dates)
                cause = f'has no time in common with another order of "{site}" in {day}'
                order.row.complain(None, f"{cause}, and a site has one window")
                return

    def _set_hours(self) -> None:
        dates, periods = self._days.dates, range(1, self._calendar.periods + 1)
        for site, slots in self._slots.items():
            for key in HOURS:
                times = {t: slot[key] for t, slot in slots.items() if key in slot}
                later = {dates[t - 1]: time for t, time in times.items() if dates}
                if times:
                    days = ByDay(periods=times, dates=later)
                    days.lay_over(self._sites[site], key, self._calendar, periods)


def _sum(first: float | None, second: float | None) -> float:
    return (second or 0.0) if first is None else round(first + (second or 0.0), 9)
