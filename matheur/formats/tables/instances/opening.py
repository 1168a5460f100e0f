"""Which grid is which table of an instance."""

import re
from collections.abc import Iterable, Mapping
from itertools import islice, zip_longest

from matheur.errors import InputError
from matheur.formats.tables.columns import unread, vocabulary
from matheur.formats.tables.columns.book import Book, spelt
from matheur.formats.tables.columns.headings import Layout
from matheur.formats.tables.columns.table import HOW_TO_MAP, Table
from matheur.formats.tables.instances import layouts
from matheur.formats.tables.instances.layouts import MATRICES, PLACES, layouts_of, table_name
from matheur.formats.tables.values import cells
from matheur.formats.tables.values.grid import Grid, heading, is_blank
from matheur.instance.timeline import ONLY_ONCE

Named = list[tuple[str, Grid]]
_EMPTIED_BY_TIME = ("availability", "capacity", "windows", "orders", *ONLY_ONCE)  # as by a roll
_FIRM = re.compile(r"due(_date|_by)?|(sales_)?(order|invoice|po|so)_(no|nr|num|number|id|ref)")
_NO_ORDERS = re.compile(
    "history|past|delivered|completed|closed|archive|invoice|cancel|old|last|purchas|supplier"
    "|production|work|transfer|return|collect|empties|quot|claim|credit"
)


def open_tables(book: Book, grids: Iterable[Grid]) -> str:
    """Find out the kind of problem, and add its tables to the book."""
    grids, common = list(grids), layouts_of("distribution")
    _note_author(book, grids)
    _read_meanings(book, grids, common["headings"])
    named = [(table_name(book.meaning("", grid.name) or grid.name), grid) for grid in grids]
    if layouts.is_a_plan(grids) and any(name == "summary" for name, _ in named):
        raise InputError("is a plan, where an instance should be")
    _adopt(named, {w: t for w, t in vocabulary.TABLES.items() if t == "settings"}, common)
    for grid in (grid for name, grid in named if name == "settings"):
        book.add("settings", grid, common["settings"])
    problem = _problem(book, {name for name, grid in named if grid.rows})
    words = vocabulary.TABLES | (vocabulary.TRUCKLOAD_TABLES if problem == "truckload" else {})
    words |= dict.fromkeys(vocabulary.ONCE_UNREAD if book.is_lenient else (), "")
    if "orders" in (own := layouts_of(problem, lenient=book.is_lenient)):
        _find_orders(book, named, own)
    _adopt(named, words, own)
    _adopt(named, {"drivers": "fleet"}, {"fleet": common["fleet"]} if "fleet" in own else {})
    present = {name for name, grid in named if grid.rows}
    known = layouts_of(problem, present, lenient=book.is_lenient)
    for name, grid in named:
        if name in known and name not in ("settings", "headings"):
            book.add(name, grid, known[name])
            if not book.rows(name) and not book.problems and name not in _EMPTIED_BY_TIME:
                book.warn("empty-table", grid.place, "has no rows")
        elif grid.rows and name not in known:
            _leave_out(book, grid, name, known.keys() - present)
    _share_roads(book, known)
    required = [*(layouts.records_of(problem) if problem == "truckload" else (*PLACES, "fleet"))]
    if book.rows("orders") and not book["orders"].columns.keys().isdisjoint(layouts.COORDINATES):
        required.remove("sites")  # the orders may bring all the sites
    for name in (name for name in required if name not in book.tables):
        cure = f"; if another table is that, {HOW_TO_MAP}" * bool(book.spare)
        book.complain(f'there is no "{name}" table, or it is empty{cure}')
    if not all(name in book.tables and not book[name].broken for name in required):
        book.finish()  # without its ids, every row of the other tables would be a problem
    return problem


def _note_author(book: Book, grids: list[Grid]) -> None:
    """matheur writes a version and no blank column. An earlier template had both."""
    rows = {grid.name: grid.rows for grid in grids}
    keys = [cell for row in rows.get("settings", [])[1:3] for cell in row[:1]]
    columns = zip_longest(*rows.get("sites", [])) if "version" in keys else ()
    own = layouts.ROUTING_RECORDS["sites"][1:]
    template = any(title in own and all(map(is_blank, below)) for title, *below in columns)
    named = (cell for row in rows.get("settings", []) for cell in row if cell in layouts.SETTINGS)
    book.is_written = "version" in islice(named, 2)
    laid_out = keys == ["version", "problem"] and not template
    book.is_literal = book.is_lenient = laid_out or any(grid.first_rolled for grid in grids)


def _read_meanings(book: Book, grids: list[Grid], layout: Layout) -> None:
    book.takes_headings = True
    for grid in (grid for grid in grids if table_name(grid.name) == "headings"):
        book.add("headings", grid, layout)
    rows = [
        [row.get(c, cells.text, required=c != "table") or "" for c in layout.columns]
        for row in book.rows("headings")
    ]
    for table, own, means in sorted(rows, key=lambda row: bool(row[0])):  # a table may be renamed
        name = table and table_name(book.meaning("", table) or table)
        for meant in (name, vocabulary.TABLES.get(name), vocabulary.TRUCKLOAD_TABLES.get(name)):
            book.meanings[meant or name, spelt(own)] = means


def _problem(book: Book, present: set[str]) -> str:
    problem = "assembly" if "product" in present else "distribution"
    meant = {(vocabulary.TABLES | vocabulary.TRUCKLOAD_TABLES).get(name, name) for name in present}
    has_sites = "sites" in meant or ("orders" in present and "centres" not in meant)
    has_sites &= "centres" not in present
    problem = "truckload" if "lanes" in present and not has_sites else problem
    for row in book.rows("settings"):
        if heading(row.cell("setting")) == "problem":
            problem = row.get("value", cells.Ids("kind of problem", layouts.SERIES)) or problem
    return problem


def _find_orders(book: Book, named: Named, known: Mapping[str, Layout]) -> None:
    """A table with order numbers or due dates holds orders, unless it is given another meaning."""
    for number, (name, grid) in enumerate(named):
        meant = name if name in known else vocabulary.TABLES.get(name, "demand")
        is_open = not (
            book.meaning("", grid.name) or _NO_ORDERS.search(name) or unread.is_for_people(name)
        )
        is_spare = name != "demand" and any(other == "orders" for other, _ in named)
        if meant != "demand" or is_spare or not is_open:
            continue
        texts = (c for row in grid.rows[:30] for c in row[:200] if isinstance(c, str))
        titles = (book.meaning("orders", t) or book.meaning("demand", t) or t for t in texts)
        if any(_FIRM.fullmatch(heading(title.replace("#", " no"))) for title in titles):
            sample = Table(Book(), grid._replace(rows=grid.rows[:30]), known["orders"])
            if name == "demand" or sample.columns.keys() & {"site", *layouts.COORDINATES}:
                named[number] = "orders", grid


def _adopt(named: Named, words: Mapping[str, str], known: Mapping[str, Layout]) -> None:
    """Give each sheet with a planner's own name that of the table which it stands for."""
    for number, (name, grid) in enumerate(named):
        present, meant = {n: g for n, g in named if g.rows}, words.get(name, "")
        is_free = grid.rows and name not in known and meant in known.keys() - present.keys()
        if is_free and _is_needed(meant, grid, present, known):
            named[number] = meant, grid


def _is_needed(
    meant: str, grid: Grid, present: dict[str, Grid], known: Mapping[str, Layout]
) -> bool:
    """A sheet "Sales" or "Products" may as well be a list that is kept beside the tables."""

    def columns(grid: Grid, name: str) -> set[str]:
        return set(Table(Book(), grid._replace(rows=grid.rows[:30]), known[name]).columns)

    elsewhere = {key for n, other in present.items() if n in known for key in columns(other, n)}
    if meant == "items":
        lists = (g for n, g in present.items() if vocabulary.TABLES.get(n) in ("demand", "stock"))
        is_wide = (
            "orders" in present
            and "orders" in known
            and "quantity" not in columns(present["orders"], "orders")
        )
        return "item" in elsewhere or is_wide or any("item" in columns(g, "demand") for g in lists)
    needs = {"stock": {"site", "initial"}, "windows": {"site"}, "settings": {"setting", "value"}}
    is_given = {"stock": "initial"}.get(meant, meant) in elsewhere - {"plant"}
    return not is_given and columns(grid, meant) >= needs.get(meant, set())


def _leave_out(book: Book, grid: Grid, name: str, absent: set[str]) -> None:
    book.spare.append(grid)
    if unread.is_for_people(name):
        return
    nearest = "" if name in vocabulary.TABLES else unread.misspelt(name, absent)
    if nearest or unread.sheet_may_matter(grid):
        hint = nearest or f"it could mean {', '.join(sorted(absent - {'headings'}))}"
        book.not_understood(grid.place, "", grid.name, hint)
    else:
        book.warn("unknown-table", grid.place, "unknown table, which is left out")


def _share_roads(book: Book, known: Mapping[str, Layout]) -> None:
    """A list of roads with a column of distances and one of times is both tables."""
    for name in [name for name in MATRICES if book.rows(name)]:
        table = book[name]
        if not table.columns.keys() >= {"from", "to"}:
            continue
        for other in set(MATRICES) - book.tables.keys():
            twin = Table(book, table.grid, known[other])
            if len(twin.columns) == 3 and twin.others != table.others:
                table.others = [n for n in table.others if n not in twin.columns.values()]
                book.tables[other], twin.others = twin, []
        for index in table.others:
            unread.leave_out(table, index)
        if len(table.columns) < 3:
            book.complain(f'{table.place}: the headings lack "{table.layout.columns[2]}"')
            book.finish()
