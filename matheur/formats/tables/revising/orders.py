"""How an order book moves on: served orders leave it, and the others keep their days."""

from collections.abc import Mapping

from matheur.formats.tables.columns.table import Row
from matheur.formats.tables.instances.layouts import COORDINATES
from matheur.formats.tables.instances.orders.lines import Entry
from matheur.formats.tables.periods.axes import DAY_COLUMNS
from matheur.formats.tables.periods.calendar import Calendar
from matheur.formats.tables.revising.sheets import Revision
from matheur.instance import Instance
from matheur.instance.records import Order
from matheur.instance.timeline import timeline_of


def move_orders(
    revision: Revision, entries: Mapping[str, Entry], calendar: Calendar, over: int
) -> None:
    old, new = revision.old, revision.new
    assert isinstance(old, Instance) and isinstance(new, Instance)
    waiting = {order.id: order for order in new.orders}
    served = [entries[order.id] for order in old.orders if order.id not in waiting]
    staying = {row for name in waiting for row, _ in entries[name].cells}
    for row, column in (cell for entry in served for cell in entry.cells):
        for index in [column] if row in staying else range(len(row.cells)):
            revision.set(row, index, None)
    _hand_down(revision, served, [entries[name] for name in waiting])
    for name, order in waiting.items():
        _keep_days(revision, entries[name], order, 0 if calendar.is_of_the_year else over)


def _hand_down(revision: Revision, served: list[Entry], waiting: list[Entry]) -> None:
    """A site's name, its place or a date may have stood only in a row that goes."""
    placed = {e.stated.get("site"): e.row for e in served if any(map(e.row.has, COORDINATES))}
    for entry in waiting if served else ():
        row, table = entry.row, entry.row.table
        typed = Row(table, row.number, table.grid.rows[row.number - 1])
        source = placed.pop(entry.stated.get("site"), row)
        for key, own in (("site", row), ("date", row), *((key, source) for key in COORDINATES)):
            if not typed.has(key) and own.has(key):
                revision.set(typed, key, own.cell(key))


def _keep_days(revision: Revision, entry: Entry, order: Order, over: int) -> None:
    """A date stays as it is. A number counts down, and an order with no end gets its old one."""
    table, stated = entry.row.table, entry.stated
    numbered = (key for key in DAY_COLUMNS if type(stated.get(key)) is int and stated[key])
    days = {key: max(stated[key] - over, 0) for key in numbered}
    if order.last and stated.keys().isdisjoint(("period", "date", "last")):
        dates = timeline_of(revision.new, order.last).dates
        days["last"] = str(dates[order.last - 1]) if dates else order.last
    go_across = any(role == "date" for role, _ in table.wide.values())
    if not go_across and any(stated.get(key) != day for key, day in days.items()):
        named = {} if "id" in stated else {"id": order.id}  # its dates were a part of its name
        for row, _ in entry.cells:
            for key, value in (days | named).items():
                title = {"id": "order"}.get(key, key)
                revision.set(row, revision.column(table, key, title), value)
