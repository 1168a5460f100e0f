"""Which grid is which table of an instance, and which of their rows are data."""

from collections.abc import Iterable, Mapping
from itertools import zip_longest

from matheur.errors import InputError
from matheur.formats.tables.columns import unread, vocabulary
from matheur.formats.tables.columns.headings import Layout
from matheur.formats.tables.columns.table import HOW_TO_MAP, Book, Table, spelt
from matheur.formats.tables.columns.totals import (
    Column,
    Mention,
    skip_totals_of_records,
    skip_totals_of_values,
)
from matheur.formats.tables.instances import layouts
from matheur.formats.tables.instances.layouts import (
    MATRICES,
    SERIES,
    is_a_plan,
    series_of,
    table_name,
)
from matheur.formats.tables.periods.calendar import value_columns
from matheur.formats.tables.values import cells
from matheur.formats.tables.values.cells import Ids
from matheur.formats.tables.values.grid import Grid, heading, is_blank

_EMPTIED_BY_TIME = (
    "availability",
    "capacity",
    "windows",
    "incoming",
)  # a roll takes out what is over
_USUAL_IDS = {"items": "product", "product": "product", "plant": "plant", "fleet": "vehicle"}


def open_tables(book: Book, grids: Iterable[Grid]) -> str:
    """Find out the kind of problem, and add its tables to the book."""
    grids = list(grids)
    _note_author(book, grids)
    _read_meanings(book, grids)
    named = [(table_name(book.meaning("", grid.name) or grid.name), grid) for grid in grids]
    if is_a_plan(grids) and any(name == "summary" for name, _ in named):
        raise InputError("is a plan, where an instance should be")
    problem = _problem(book, named)
    names = {name for name, grid in named if grid.rows}
    required = layouts.TRUCKLOAD_RECORDS if problem == "truckload" else ("plant", "sites", "fleet")
    for number, (name, grid) in enumerate(named):
        carried = book.is_lenient and vocabulary.was_unread(name)
        if not carried and (meant := _meant_table(name, grid, problem, named)):
            named[number], names = (meant, grid), names | {meant}
    known = layouts.layouts_of(problem, names)
    for name, grid in named:
        if name in known and name not in ("settings", "headings"):
            book.add(name, grid, known[name])
            if not book.rows(name) and not book.problems and name not in _EMPTIED_BY_TIME:
                book.warn(f"{grid.place}: has no rows")
        elif grid.rows and name not in known:
            book.spare.append(grid)
            if not unread.is_for_people(name):
                _leave_out(book, grid, name, known.keys() - names)
    _share_roads(book, known)
    for name in required:
        if name not in book.tables:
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
    book.is_written = "version" in keys
    laid_out = keys == ["version", "problem"] and not template
    book.is_literal = book.is_lenient = laid_out or any(grid.first_rolled for grid in grids)


def _leave_out(book: Book, grid: Grid, name: str, absent: set[str]) -> None:
    nearest = "" if name in vocabulary.TABLES else unread.misspelt(name, absent)
    if nearest or unread.sheet_may_matter(grid):
        hint = nearest or f"it could mean {', '.join(sorted(absent - {'headings'}))}"
        book.not_understood(grid.place, "", grid.name, hint)
    else:
        book.warn(f"{grid.place}: unknown table, which is left out")


def _share_roads(book: Book, known: Mapping[str, Layout]) -> None:
    """A list of roads with a column of distances and one of times is both tables."""
    for name in [name for name in MATRICES if book.rows(name)]:
        table = book[name]
        if book.is_written and len(table.columns) < 3:
            continue  # a matrix may have a place called "to"
        if not table.columns.keys() >= {"from", "to"}:
            continue
        for other in set(MATRICES) - book.tables.keys():
            twin = Table(book, table.grid, known[other])
            if len(twin.columns) == 3 and twin.others != table.others:
                table.others = [n for n in table.others if n not in twin.columns.values()]
                book.tables[other], twin.others = twin, []
        for index in table.others:
            table.leave_out(index, set(table.layout.columns) - table.columns.keys())
        if len(table.columns) < 3:
            book.complain(f'{table.place}: the headings lack "{table.layout.columns[2]}"')
            book.finish()


def ids_in(book: Book, name: str) -> Ids:
    """Return the ids of a table of records, or the one that it has by default."""
    ids = [cells.text(row.cell("id")) for row in book.rows(name) if row.has("id")]
    cure = '; list the items in a table "items"' * (name == "items" and not ids)
    usual = [_USUAL_IDS[name]] if name in _USUAL_IDS else []
    return Ids("vehicle" if name == "fleet" else name.removesuffix("s"), ids or usual, cure)


def drop_totals(book: Book, problem: str) -> None:
    """Take the rows of totals out of every table."""
    references = {name: c for name, c in _references(book, problem).items() if name in book.tables}
    for name, columns in references.items():
        first, *beside = (column for column in columns if isinstance(column, str))
        if (
            name in series_of(problem)
            and (index := book[name].unknown_first_column(first)) is not None
        ):
            owners = Ids("", (i for owner in columns[first] for i in ids_in(book, owner).known))
            by_name = index not in value_columns(book[name])
            if by_name and any(
                isinstance(r.cell(index), str) and r.cell(index) in owners for r in book.rows(name)
            ):
                book[name].take_as(index, first)
        if name not in ("calendar", "production", *MATRICES):
            book[name].fill_down(first, beside)
    for name in layouts.records_of(problem).keys() & book.tables.keys() - references.keys():
        mentions: list[Mention] = [
            (book[table], column)
            for table, columns in references.items()
            for column, owners in columns.items()
            if name in owners
        ]
        mentions += [(book["plants"], "trucks")] if name == "trucks" else []
        mentions += [(book["fleet"], "plant")] if name == "plant" else []
        skip_totals_of_records(book[name], mentions)
    for name, columns in references.items():
        naming = {
            column: Ids("", (i for o in owners for i in ids_in(book, o).known)) if owners else None
            for column, owners in columns.items()
        }
        skip_totals_of_values(book[name], naming)


def _references(book: Book, problem: str) -> dict[str, dict[Column, tuple[str, ...]]]:
    """Return the columns that name each table's rows, with the tables of the ids in them."""
    places = ("plant", "sites")
    when: dict[Column, tuple[str, ...]] = {"period": (), "date": ()}
    references: dict[str, dict[Column, tuple[str, ...]]] = {
        "calendar": when,
        "stock": {"site": places, "item": ("items",)},
        "lanes": {"from": ("plants",), "to": ("centres",)},
        "compartments": {"vehicle": ("fleet",), "item": ("items",)},
        "production_items": {"plant": ("plant",), "item": ("items",)},
        "windows": {"site": ("sites",), **when},
    }
    if "production" in book.tables and "plant" in book["production"].columns:
        references["production"] = {"plant": ("plant",)}
    for name, series in series_of(problem).items():
        owners = tuple("plant" if owner == "production" else owner for owner in series.owners)
        references[name] = {series.owner_column: owners, "item": ("items",), **when}
    for name in filter(book.rows, MATRICES):
        references[name] = {"from": places, "to": places}
        if "from" not in book[name].columns:
            first = book.rows(name)[0].cells
            references[name][next(n for n, c in enumerate(first) if not is_blank(c))] = places
    return references


def _read_meanings(book: Book, grids: list[Grid]) -> None:
    book.takes_headings = True
    for grid in (grid for grid in grids if table_name(grid.name) == "headings"):
        book.add("headings", grid, layouts.layouts_of("distribution")["headings"])
    rows = [
        [row.get(c, cells.text, required=c != "table") for c in ("table", "heading", "means")]
        for row in book.rows("headings")
    ]
    book.meanings |= {
        ("", spelt(own)): means for table, own, means in rows if own and means and not table
    }
    for table, own, means in rows:
        if table and own and means:
            name = table_name(book.meaning("", table) or table)
            for meant in (name, vocabulary.TABLES.get(name), vocabulary.TRUCKLOAD_TABLES.get(name)):
                book.meanings[meant or name, spelt(own)] = means


def _problem(book: Book, named: list[tuple[str, Grid]]) -> str:
    layout = layouts.layouts_of("distribution")["settings"]
    for number, (name, grid) in enumerate(named):
        if vocabulary.TABLES.get(name) == "settings" and _meant_table(
            name, grid, "distribution", named
        ):
            named[number] = name, grid = "settings", grid
        if name == "settings":
            book.add("settings", grid, layout)
    names = {name for name, grid in named if grid.rows}
    problem = (
        "truckload" if "lanes" in names else "assembly" if "product" in names else "distribution"
    )
    for row in book.rows("settings"):
        if heading(row.cell("setting")) == "problem":
            problem = row.get("value", Ids("kind of problem", SERIES)) or problem
    return problem


def _meant_table(name: str, grid: Grid, problem: str, named: list[tuple[str, Grid]]) -> str | None:
    """Return the table that a planner's own name stands for, if the instance is in need of it.

    A sheet "Orders" or "Products" may as well be a list that is kept beside the tables.
    """
    known, present = layouts.layouts_of(problem), {n: g for n, g in named if g.rows}
    meant = (vocabulary.TRUCKLOAD_TABLES if problem == "truckload" else {}).get(name)
    meant = meant or vocabulary.TABLES.get(name)
    if name in known or meant not in known or meant in present or not grid.rows:
        return None

    def columns(grid: Grid, layout: Layout) -> set[str]:
        return set(Table(Book(), grid._replace(rows=grid.rows[:30]), layout).columns)

    elsewhere = {key for n, g in present.items() if n in known for key in columns(g, known[n])}
    own = columns(grid, known[meant])
    if meant == "items":
        lists = (g for n, g in present.items() if vocabulary.TABLES.get(n) in ("demand", "stock"))
        needed = "item" in elsewhere or any("item" in columns(g, known["demand"]) for g in lists)
    elif meant == "stock":
        needed = own >= {"site", "initial"} and "initial" not in elsewhere
    elif meant == "plant":
        needed = True
    elif meant == "windows":
        needed = "site" in own
    else:
        needed = meant not in elsewhere and (meant != "settings" or own >= {"setting", "value"})
    return meant if needed else None
