"""Which lines of an order book count, what its own headings name, and the sites that it adds."""

import copy
import re
from functools import cache
from typing import Any

from matheur.formats.tables.columns import unread
from matheur.formats.tables.columns.book import Book
from matheur.formats.tables.columns.table import Row, Table
from matheur.formats.tables.instances.layouts import COORDINATES, QUANTITY_OF, ids_in
from matheur.formats.tables.instances.orders.lines import ADDED, day_in
from matheur.formats.tables.periods import axes
from matheur.formats.tables.periods.axes import DAY_COLUMNS
from matheur.formats.tables.values import cells, units
from matheur.formats.tables.values.cells import Ids
from matheur.formats.tables.values.grid import heading
from matheur.wording import counted

_OPEN = (
    "open new confirmed released approved accepted booked firm active pending entered ordered ready"
    " picked picking packed allocated planned scheduled unplanned outstanding overdue late urgent"
    " to_deliver not_delivered undelivered offen"
)
_OFF = (
    f"{unread.IGNORED} cancelled canceled void voided deleted rejected delivered complete completed"
    " done fulfilled closed hold on_hold credit_hold blocked storniert geliefert"
)
_STATUSES = dict.fromkeys(_OPEN.split(), True) | dict.fromkeys(_OFF.split(), False)
_AMOUNT_OF = re.compile(r"(?i)(?:(?:quantity|qty)(?: of)? )?(.*?)(?: qty| quantity)? *(?:\(.*\))?")
_AT_ONCE = ("asap", "overdue", "immediately")


def sort_out(book: Book) -> None:
    """Leave the lines that are to be delivered, and give each column its meaning."""
    table = book["orders"]
    if not table.rows:
        return
    sites, items = ids_in(book, "sites"), ids_in(book, "items")
    _complete_lines(table)
    if table.columns.keys().isdisjoint(("first", "last")):
        table.fill_down("date", ["id", "site"])  # it may stand once for each day
    _keep_open_lines(table)
    if "quantity" not in table.columns or (book.is_written and "item" not in table.columns):
        _find_quantities(table, sites, items)
    if "site" not in table.columns and all(role != "site" for role, _ in table.wide.values()):
        _find_sites(table, sites)
    _require_a_delivery_date(table)
    for index in (index for index in table.others if index not in table.wide):
        unread.leave_out(table, index)
    days = [n for n, (role, _) in table.wide.items() if role == "date"]
    unit = [n for n in table.others if heading(table.titles[n]) in unread.UNIT_HEADINGS]
    table.others = days + unit  # as in a table of demand


def _complete_lines(table: Table) -> None:
    """Repeat what a printed report has only in the first line of each order."""
    own = [key for key in ("id", *DAY_COLUMNS) if key in table.columns]
    shared = [table.columns[key] for key in (*own, "site", "status") if key in table.columns]
    first = None
    for row in table.rows:
        for key in (key for key in own if key != "id" and isinstance(row.cell(key), str)):
            if row.cell(key).strip().casefold() in _AT_ONCE:
                row.respell(table.columns[key], 0)
        is_bare = own and not any(map(row.has, own)) and row.has("item")
        if first and is_bare and (not row.has("site") or row.cell("site") == first.cell("site")):
            row.cells = row.cells + [None] * (len(table.titles) - len(row.cells))
            for index in (index for index in shared if not row.has(index)):
                row.respell(index, first.cell(index))
        else:
            first = row


def _keep_open_lines(table: Table) -> None:
    @cache
    def is_open(cell: Any, _: object) -> bool:
        if (word := heading(table.meant(cell))) not in _STATUSES:
            cure = 'type one of those, or say in "headings" which of them it means'
            raise ValueError(f'"{cells.text(cell):.40}" may be open or cancelled; {cure}')
        return _STATUSES[word]

    rows = table.rows if "status" in table.columns else ()
    if gone := dict.fromkeys(row for row in rows if row.get("status", is_open) is False):
        table.rows = [row for row in table.rows if row not in gone]
        cause = f"leaves {counted(len(gone), 'line')} out, as cancelled, held or delivered"
        kept = {*table.filled("id")}
        if part := next((row for row in gone if row.cell("id") in kept), None):
            cause += f'; "{cells.text(part.cell("id"))}" keeps its other lines'
        table.book.warn("lines-left-out", table.header.place("status"), cause)


def _find_quantities(table: Table, sites: Ids, items: Ids) -> None:
    """Items, sites or days may go across. Or the one column of amounts is headed by its unit."""
    undated = table.columns.keys().isdisjoint(DAY_COLUMNS)
    days = {*axes.period_columns(table), *axes.weekday_columns(table).values()} if undated else ()
    for index in table.others:
        title = cells.text(table.titles[index])
        bare = _AMOUNT_OF.fullmatch(title)
        names = title.removeprefix(QUANTITY_OF), bare[1] if bare else title
        item = next((name for name in names if name in items), None)
        if item is not None and "item" not in table.columns:
            table.wide[index] = "item", table.header.get(index, lambda *_, name=item: items(name))
        elif title in sites and "site" not in table.columns:
            table.wide[index] = "site", table.header.get(index, sites)
        elif index in days and not unread.is_for_people(title):
            table.wide[index] = "date", table.header.get(index, day_in)
    measured = [n for n in table.others if _is_a_unit(table.titles[n]) and not table.wide]
    if len(measured) == 1:
        (index,) = measured
        table.titles[index] = f"quantity ({units.label_of(table.titles[index])})"
        table.take_as(index, "quantity")
    elif not (table.wide or table.book.is_written or table.columns.keys() & ADDED):
        cure = 'what is ordered again and again is demand, so give it that meaning in "headings"'
        table.lacks(f'"quantity", or a column for each item or date ({cure})')


def _is_a_unit(title: Any) -> bool:
    if not isinstance(title, str) or heading(title) in unread.UNIT_HEADINGS:
        return False
    name = re.sub(r"(?i)^(total |no\.? of |number of )?(weight|volume)?", "", title)
    label = units.whole_label(units.words_of(name))
    kinds = {unit.kind for unit in label.of} if label and not label.per else set()
    return len(kinds) == 1 and kinds.isdisjoint((units.TIME, units.LENGTH, *units.CURRENCIES))


def _find_sites(table: Table, sites: Ids) -> None:
    """With no column of sites, the ids are sites' or each order has a place of its own."""
    names = table.filled("id")
    if names and all(name in sites for name in names):
        table.columns["site"] = table.columns.pop("id")
    elif names and not table.columns.keys().isdisjoint(COORDINATES):
        table.columns["site"] = table.columns["id"]
    elif len(sites.known) != 1:
        table.lacks('"site"')
        table.book.finish()


def _require_a_delivery_date(table: Table) -> None:
    """The day on which an order was placed is left out, so it must not be the only one."""
    is_dated = any(role == "date" for role, _ in table.wide.values())
    for index in () if is_dated or table.columns.keys() & DAY_COLUMNS else table.others:
        if heading(table.titles[index]) == "order_date":
            hint, header = 'if the goods are wanted on that day, it means "date"', table.header
            table.book.not_understood(header.place(index), "orders", header.cell(index), hint)


def add_new_sites(book: Book) -> list[str]:
    """Let an order with coordinates bring its own site. Return the ids of those."""
    table, known = book["orders"], ids_in(book, "sites")
    placed = [key for key in COORDINATES if key in table.columns]
    view = copy.copy(table)  # the same cells, as a table of sites
    view.columns = {"id": table.columns.get("site", -1), **{k: table.columns[k] for k in placed}}
    view.left_out, view.groups, view.info, view.remarks = [], [], {}, []
    new: dict[str, Row] = {}
    for row in table.rows if placed else ():
        if row.has("site") and any(map(row.has, placed)) and row.cell("site") not in known:
            name = cells.text(row.cell("site")).casefold()
            new.setdefault(name, Row(view, row.number, row.cells))
    view.rows = [new[name] for name in sorted(new)]  # so that no order's removal reorders them
    if book.rows("sites"):
        book["sites"].rows += view.rows
    elif view.rows or "sites" not in book.tables:
        book.tables["sites"] = view
    return [*map(cells.text, view.filled("id"))]
