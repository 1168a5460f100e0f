"""From the entries of an order book to the records of orders."""

import math
from typing import Any

from matheur.formats.tables.instances.draft import InstanceDraft, Typed
from matheur.formats.tables.instances.layouts import COORDINATES, ids_in, table_name
from matheur.formats.tables.instances.orders.days import OVERDUE, OrderDays
from matheur.formats.tables.instances.orders.lines import REPEATED, Entry, Lines
from matheur.formats.tables.instances.orders.slots import Slots
from matheur.formats.tables.periods.calendar import Calendar
from matheur.formats.tables.periods.windows import Shifts
from matheur.wording import counted

_SAME_PLACE = 1e-4  # degrees


class OrderBook:
    """`entries` has each order's lines by its id, and `timed_sites` got hours from theirs."""

    def __init__(self, draft: InstanceDraft, calendar: Calendar, shifts: Shifts) -> None:
        self._draft, self._book, self._sites = draft, draft.book, draft.owners("sites")
        cure = "; add it to the sites, or give its coordinates in this row"
        self._ids, self._days = ids_in(draft.book, "sites", cure=cure), OrderDays(calendar)
        self._first_open: dict[str, int] = {}
        self._overdue: list[Typed] = []
        self.entries = Lines(draft.book["orders"], self._ids, draft.items).entries()
        orders = (self._order(name, entry) for name, entry in self.entries.items())
        self.orders = [order for order in orders if order is not None]
        self._tell_of_overdue()
        slots = Slots(self._sites, calendar, self._days.dates, shifts)
        for order in self.orders:
            if hours := self.entries[order["id"]].stated.get("window"):
                slots.book(order, hours)
        self.timed_sites = slots.give_to_sites()

    def _order(self, name: str, entry: Entry) -> Typed | None:
        row, stated, is_written = entry.row, entry.stated, self._book.is_written
        if not (any(entry.amounts.values()) or any(entry.added.values()) or is_written):
            return None
        if row.faulty or not (site := stated.get("site") or row.named("site", self._ids)):
            return None
        self._require_same_place(entry, site)
        order = Typed(row, {"id": name, "site": site} | self._days.of(entry) | entry.added)
        order |= {key: stated[key] for key in REPEATED if key in stated}
        order |= {"quantities": self._by_item(entry.amounts)} if entry.amounts else {}
        known = () if is_written else (site, *self._sites[site].get("info", {}).values())
        texts = {key: "; ".join(texts) for key, texts in entry.info.items()}
        if info := {key: text for key, text in texts.items() if text not in known}:
            order["info"] = info
        if order.get("last") == OVERDUE:
            if site not in self._first_open:
                plants = self._draft.records["plant"]
                self._first_open[site] = self._days.first_open(self._sites[site], plants)
            order["last"] = self._first_open[site]
            self._overdue.append(order)
        return order

    def _require_same_place(self, entry: Entry, site: str) -> None:
        for key in (key for key in COORDINATES if key in entry.stated):
            known = self._sites[site].get(key)
            if known is not None and not math.isclose(
                entry.stated[key], known, abs_tol=_SAME_PLACE
            ):
                cure = "give another address a site of its own"
                entry.row.complain(key, f'is not where "{site}" lies; {cure}')

    def _by_item(self, amounts: dict[str | None, float]) -> Any:
        if len(items := self._draft.items.known) > 1:
            return {item: amount for item, amount in amounts.items() if item is not None}
        total = sum(amounts.values())
        return total if None in amounts else dict.fromkeys(items, total)

    def _tell_of_overdue(self) -> None:
        book, late, table = self._book, self._overdue, self._book["orders"]
        called = table_name(book.meaning("", table.grid.name) or table.grid.name)
        if late and len(late) == len(self.orders) and called != "orders":
            cure = 'say in "headings" whether it means orders or past_demand'
            book.complain(f"{table.place}: has only orders that are overdue; {cure}")
        elif late:
            others = f" and {counted(len(late) - 1, 'other order')} are" if late[1:] else " is"
            cause = f'"{late[0]["id"]}"{others} overdue, and will go as soon as possible'
            book.warn("overdue", late[0].row.place(None), cause)
