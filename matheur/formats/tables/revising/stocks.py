"""The state in which a rolled instance starts: stocks, set-ups, loads on the road and vehicles."""

from typing import Any

from matheur.formats.tables.columns.table import Row
from matheur.formats.tables.instances.layouts import SERIES, ids_in, plant_labels
from matheur.formats.tables.instances.levels import old_counts
from matheur.formats.tables.revising.sheets import Revision
from matheur.formats.tables.values.cells import NO_LIMIT, Ids
from matheur.formats.tables.values.grid import Shown
from matheur.instance import Instance
from matheur.instance.provenance import provenance_of
from matheur.instance.timeline import ONLY_ONCE, parts_over
from matheur.instance.values import for_item


def restock(revision: Revision) -> None:
    for start in (revision.new.dates or ())[:1]:
        for row, index, day in old_counts(revision.book, start):
            revision.set(row, index, str(row.cell(index)).replace(day, str(start)))
    if isinstance(revision.new, Instance):
        _restock_places(revision, revision.new)
        _keep_set_ups(revision, revision.new)
    for key, series in SERIES[revision.new.problem].items():
        if key in ONLY_ONCE:
            for row in (row for row in revision.book.rows(series.owners[0]) if row.has(key)):
                revision.set(row, key, None)
            revision.replace_table(key)
    for name in "product", "plants", "centres":
        for row, before, after in revision.records(name):
            if before.initial != after.initial:
                _set_level(revision, row, after.initial, before.initial)


def add_arrivals(revision: Revision, over: int) -> None:
    """Goods on the road have become supply, which a table by period must then hold."""
    moved = parts_over(revision.old, over, revision.new.periods)["plants"]
    changed = False
    for (row, _, after), before in zip(revision.records("plant"), moved, strict=True):
        if after.supply != before.supply:
            changed = True
            if row.has("supply"):
                revision.set(row, "supply", None)
    if changed:
        revision.replace_table("supply")


def recount_fleet(revision: Revision, *, days_off_suffice: bool) -> None:
    table = revision.book.tables.get("availability")
    if table and (table.left_out or table.remarks):
        return  # it has notes, which only another layout would keep
    for row, before, after in revision.records("fleet"):
        schedule = after.schedule("count")
        count = schedule.usual if schedule and schedule.has_usual else after.count
        is_stated = "count" in row.table.columns or not (schedule or isinstance(count, tuple))
        if count != before.count and is_stated:
            typed = NO_LIMIT if count is None else count
            column = revision.column(row.table, "count", "count")
            revision.set(row, column, None if isinstance(count, tuple) else typed)
    resting = revision.resting if days_off_suffice else ()
    revision.replace_table("availability", without=resting)


def _restock_places(revision: Revision, rolled: Instance) -> None:
    book = revision.book
    items, sites = ids_in(book, "items"), ids_in(book, "sites").known
    places = {after.id: (row, before, after) for row, before, after in revision.records("sites")}
    labels = plant_labels((plant.id for plant in rolled.plants), sites)
    places |= dict(zip(labels, revision.records("plant"), strict=False))
    ids, several, unlisted = Ids("site", places), len(items.known) > 1, []
    old: Any = revision.old
    only_orders = {site.id for site in old.sites if old.takes_only_orders(site)}
    listed = {(row.get("site", ids), row.named("item", items)): row for row in book.rows("stock")}
    for name, (record, before, after) in places.items():
        for item in () if getattr(after, "unlimited", False) else items.known:
            quantity, row = for_item(after.initial, item, 0.0), listed.get((name, item))
            was = for_item(before.initial, item, 0.0)
            if row is None and several:
                is_idle = name in only_orders and not (quantity or was)
                unlisted += [] if is_idle else [(name, item, quantity)]
            elif quantity != was:
                own = row if row and (row.has("initial") or several) else record
                _set_level(revision, own, quantity, was)
    if table := book.tables.get("stock"):
        for name, item, quantity in unlisted:
            item_column = revision.column(table, "item", "item")
            _set_level(
                revision, revision.append(table, {"site": name, item_column: item}), quantity
            )
    else:
        revision.write("stock", [["site", "item", _title(revision)], *map(list, unlisted)])


def _set_level(revision: Revision, row: Row, quantity: float, was: float = 0.0) -> None:
    scale = row.table.scales.get((None, row.table.columns.get("initial", -1)))
    column = revision.column(row.table, "initial", _title(revision))
    held = cell.number if isinstance(cell := row.cell(column), Shown) else cell
    in_own_unit = isinstance(cell, Shown) or (scale and scale.is_share)
    if in_own_unit and was and isinstance(held, float):
        revision.set(row, column, held * quantity / was)
    elif in_own_unit:  # an empty tank does not show its unit's size, and text has no format
        unit = provenance_of(revision.old).quantity_unit or ""
        revision.set(row, column, f"{quantity:.4f} {unit}".strip())
    else:
        revision.set(row, column, quantity / (scale.factor if scale else 1))


def _title(revision: Revision) -> str:
    unit = provenance_of(revision.old).quantity_unit
    return f"initial ({unit})" if unit else "initial"


def _keep_set_ups(revision: Revision, rolled: Instance) -> None:
    plants = ids_in(revision.book, "plant")
    for row in revision.book.rows("production"):
        name = row.named("plant", plants) if len(rolled.plants) > 1 else None
        line = rolled.plants[rolled.plant_number(name)].production
        if line and (line.initial_setup or row.has("initial_setup")):
            column = revision.column(row.table, "initial_setup", "initial_setup")
            revision.set(row, column, line.initial_setup)
