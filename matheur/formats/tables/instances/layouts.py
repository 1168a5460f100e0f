"""Which tables an instance has, and their columns, as they follow from the records' keys."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cache, partial
from types import NoneType
from typing import Any, get_args, get_origin

from matheur.formats.tables.columns import unread, vocabulary
from matheur.formats.tables.columns.book import Book
from matheur.formats.tables.columns.headings import Layout
from matheur.formats.tables.columns.table import Parser
from matheur.formats.tables.periods.by_period import Series
from matheur.formats.tables.periods.windows import HOURS
from matheur.formats.tables.values import cells, days, units
from matheur.formats.tables.values.grid import Grid, heading
from matheur.instance import KEYS, Instance, records, truckload
from matheur.instance.keys import FLOW, Key, keys_of
from matheur.validation import Record

# A table of records has one row for each, and a column for each of their keys.
_ROUTING: dict[str, type[Record]] = {
    "plant": records.Plant,
    "sites": records.Site,
    "items": records.Item,
    "fleet": records.Vehicle,
    "production": records.Production,
    "product": records.Product,
}
_TRUCKLOAD: dict[str, type[Record]] = {
    "plants": truckload.TruckloadPlant,
    "centres": truckload.Centre,
    "trucks": truckload.Truck,
    "lanes": truckload.Lane,
}
_DISTRIBUTION = _ROUTING | {"lanes": records.DepotLane}
_RECORDS = {"distribution": _DISTRIBUTION, "assembly": _ROUTING, "truckload": _TRUCKLOAD}
SINGLE = ("plant", "production", "product")  # with one plant, these have one row
MATRICES = ("distances", "travel_times")
PLACES = ("plant", "sites")
QUANTITY_OF = "quantity of "  # and then an item, in a heading
COORDINATES = ("x", "y", "lat", "lon")
_IN_A_CELL = {bool, int, float, str, NoneType}
_NAMES = ("description", "driver", "driver_name", "registration")
_NOUNS = {"fleet": "vehicle", "production": "plant"}
USUAL_IDS = {"items": "product", "product": "product", "plant": "plant", "fleet": "vehicle"}


def _titled(kind: type[Record]) -> dict[str, Key]:
    """Return the keys whose values a cell can hold, by their headings."""
    single = {name: key for name, key in keys_of(kind).items() if key.types <= _IN_A_CELL}
    single.pop(unread.INFO, None)  # it has a column for each of its texts
    return {kind.model_fields[name].alias or name: key for name, key in single.items()}


def _is_a_list(annotation: object) -> bool:
    return get_origin(annotation) is tuple or any(map(_is_a_list, get_args(annotation)))


@cache
def records_of(problem: str) -> dict[str, tuple[str, ...]]:
    """Return the columns of each table of records. A window is two keys in one cell."""
    columns = {}
    for name, kind in _RECORDS[problem].items():
        keys = ["plant"] * (name == "production") + [*_titled(kind)]
        if "latest" in keys:
            keys.insert(keys.index("latest") + 1, "window")
        columns[name] = tuple(keys)
    return columns


def _by_item(kind: type[Record]) -> tuple[str, ...]:
    return tuple(name for name, key in keys_of(kind).items() if key.per_item and not key.by)


def _references(problem: str) -> dict[str, str]:
    """Return the columns that hold ids, with the table of those."""
    titled = (entry for kind in _RECORDS[problem].values() for entry in _titled(kind).items())
    renamed = {} if problem == "truckload" else {"plants": "plant"}
    found = {title: renamed.get(key.names, key.names) for title, key in titled if key.names}
    return found | {"plant": "plant", "initial_setup": "items"}


REFERENCES = {problem: _references(problem) for problem in _RECORDS}
LISTS = {  # the columns with several ids in a cell
    name
    for kind in (*_ROUTING.values(), *_TRUCKLOAD.values())
    for name, key in keys_of(kind).items()
    if key.names and _is_a_list(kind.model_fields[name].annotation)
}
ROUTING_RECORDS = records_of("distribution")
OF_ORDER = tuple(key for key in _titled(records.Order) if key != "quantities")
OF_LANE = ROUTING_RECORDS["lanes"][2:]  # these can stand beside a plant's "supplied_from" too
# The columns that say the same as some keys, in other terms.
_RESTATING = {
    "plant": ("open_days", "supplied_from", *OF_LANE),
    "sites": ("open_days", "pause"),
    "fleet": ("overtime_rate", "days_off", "round_trip"),
}
OF_LINE = _by_item(records.Production)  # these can stand in "items" too
# A table of values for one record and one item: the column that names the record, the tables that
# it may be in, and the keys.
BY_ITEM = {
    "stock": ("site", PLACES, _by_item(records.Site)),
    "compartments": ("vehicle", ("fleet",), _by_item(records.Vehicle)),
    "production_items": ("plant", ("production",), OF_LINE),
}


def _series(problem: str) -> dict[str, Series]:
    """Return a table for each key that goes by period, but for the hours, which share one."""
    found: dict[str, Series] = {}
    for table, kind in _RECORDS[problem].items():
        for name, key in keys_of(kind).items():
            applies = key.only in (None, problem) and (table != "product" or problem == "assembly")
            if applies and (key.by or key.measure == FLOW) and name not in HOURS:
                title, flows = "availability" if name == "count" else name, key.measure == FLOW
                owners = (*found[title].owners, table) if title in found else (table,)
                noun = "site" if table in PLACES else noun_of(table)
                found[title] = Series(name, noun, owners, key.per_item, not flows, flows, key.by)
    return dict(sorted(found.items(), key=lambda entry: not entry[0].startswith("demand")))


def noun_of(table: str) -> str:
    return _NOUNS.get(table) or table.removesuffix("s")


SERIES = {problem: _series(problem) for problem in _RECORDS}
WINDOWS = Series("window", "site", ("sites",))

_ENDS = dict.fromkeys(("depot", "base", "home"), "plant")
_ENDS |= dict.fromkeys(("last-customer", "last-drop", "last-delivery", "open"), "last-stop")
_PARSERS: dict[str, Parser[Any]] = {
    **dict.fromkeys(("x", "y"), cells.number),
    **dict.fromkeys(("lat", "lon"), cells.degrees),
    **dict.fromkeys(("period_unit", "time_unit"), partial(cells.unit, units.TIME, "h or day")),
    "distance_unit": partial(cells.unit, units.LENGTH, "km or miles"),
    "quantity_unit": partial(cells.unit, None, "kg"),
    "distance_round": cells.choice,
    "distance_detour": cells.amount,
    "ends": lambda cell, _: _ENDS.get(word := cells.choice(cell), word),
    "service_level": cells.chance,
    "working_days": days.weekdays,
    "start_date": cells.date,
    "literal": cells.truth,
    "version": cells.whole,
}
OF_DISTANCE = {"distance_round": "round", "distance_detour": "detour"}
# With "version" first, tables would count as `Book.is_lenient`.
SETTINGS = (*dict.fromkeys(["problem", *_titled(Instance)]), *OF_DISTANCE)
# These say how to read the tables, or hold for all rows of one.
READING_SETTINGS = ("start_date", "literal", "distance_unit", "quantity_unit", "unusual_cost")


@cache
def parser_of(column: str) -> Parser[Any]:
    """Return how a key's cells are read. A restriction that may be None is a limit."""
    if column in _PARSERS:
        return _PARSERS[column]
    key = KEYS[column]
    if int in key.types:
        return cells.whole_limit if NoneType in key.types else cells.whole
    if bool in key.types:
        return cells.truth
    if float not in key.types:
        return cells.text if str in key.types else cells.choice
    if NoneType in key.types and key.effect == "restricts":
        return cells.limit
    return cells.flow if key.measure == FLOW else cells.amount


def layouts_of(
    problem: str, present: Collection[str] = (), *, lenient: bool = False
) -> dict[str, Layout]:
    """Return the layout of each table. Some synonyms depend on the tables that are `present`."""

    def holds(table: str, word: str, key: str) -> bool:
        is_new = lenient and not {word, key}.isdisjoint(vocabulary.ONCE_UNREAD)
        is_new &= (table, word) not in (
            ("stock", "level"),
            ("windows", "start"),
            ("windows", "end"),
        )
        return not is_new and not (key == "demand" and key in present)  # it is then a remark

    def fitted(name: str, own: Layout) -> Layout:
        later = ("supplied_from", *OF_LANE) if lenient and name == "plant" else ()
        synonyms = {w: k for w, k in own.synonyms.items() if holds(name, w, k) and k not in later}
        return own._replace(
            columns=tuple(c for c in own.columns if c not in later), synonyms=synonyms
        )

    later = ("orders", "drivers") if lenient else ()
    return {name: fitted(name, own) for name, own in _layouts(problem).items() if name not in later}


@cache
def _layouts(problem: str) -> dict[str, Layout]:
    when, item = {"period": (), "date": ()}, {"item": ("items",)}
    known = (*SETTINGS, *READING_SETTINGS, *vocabulary.SETTINGS)
    settings = _layout("settings", {}, ("setting", "value", "unit"), ("setting", "value"))
    found = [
        settings._replace(unheaded=lambda cell: heading(cell) in known),
        _layout("headings", {}, ("table", "heading", "means"), ("heading", "means")),
        _layout("calendar", when, (), ("date",)),
    ]
    for name, columns in records_of(problem).items():
        extra = OF_LINE if name == "items" else _RESTATING.get(name, ())
        naming = {"lanes": ("from", "to"), "production": ("plant",)}.get(name, ())
        required = () if name in (*SINGLE, "fleet") else naming or ("id",)
        names = {column: (REFERENCES[problem][column],) for column in naming}
        words = "depot_lanes" if (problem, name) == ("distribution", "lanes") else name
        has_info = unread.INFO in keys_of(_RECORDS[problem][name])
        found.append(
            _layout(name, names, columns + extra, required, words)._replace(has_info=has_info)
        )
        if name == "fleet":
            own = _layout("drivers", {}, (*columns, *extra, "vehicle"), ("id",))
            found.append(own._replace(has_info=True))
    if problem == "distribution":
        keys = (*OF_ORDER, *COORDINATES, *HOURS, "window", "status", "quantity")
        own = _layout(
            "orders", {"site": ("sites",), **item, **when, "id": ()}, keys, words="orders"
        )
        found.append(own._replace(has_info=True))
    past = {"past_demand": SERIES[problem]["demand"]} if problem == "distribution" else {}
    for name, series in (SERIES[problem] | past).items():
        own = _layout(name, {series.owner_column: series.owners, **item, **when}, ("quantity",))
        found.append(own._replace(aliases={series.key: "quantity", **own.aliases}))
    if problem != "truckload":
        for name, (owner, tables, keys) in BY_ITEM.items():
            required = (owner,) * (name != "compartments")
            found.append(_layout(name, {owner: tables, **item}, keys, required))
        hours = (*HOURS, "pause", "window")
        found.append(_layout("windows", {"site": ("sites",), **when}, hours, ("site",)))
        for name, column in zip(MATRICES, ("distance", "time"), strict=True):
            found.append(_layout(name, {"from": PLACES, "to": PLACES}, (column,)))
    return {layout.name: layout for layout in found}


def _layout(
    name: str, names: Any, keys: tuple[str, ...], required: tuple[str, ...] = (), words: str = ""
) -> Layout:
    """Return a table with the columns that name its rows, then the keys, and the words for them."""
    columns, is_series = tuple(dict.fromkeys([*names, *keys])), "quantity" in keys

    def own(by_table: Mapping[str, Mapping[str, str]]) -> dict[str, str]:
        meanings = by_table.get(words or ("series" if is_series else name), {})
        meanings = {word: columns[0] if key == "owner" else key for word, key in meanings.items()}
        return {word: key for word, key in meanings.items() if key in columns}

    across, aliases = is_series or name in (*MATRICES, "windows"), own(vocabulary.ALIASES)
    return Layout(columns, required, aliases, across, own(vocabulary.SYNONYMS), name, names=names)


def table_name(title: str) -> str:
    """Return the table that the whole of a sheet's or a file's name means. It may end in units."""
    measured = ("demand", "demand_sd", "past_demand", "supply", *MATRICES)
    for name, rest in units.splits(title):
        name = vocabulary.TABLE_ALIASES.get(name, name)
        if vocabulary.TABLES.get(name, name) in measured and units.whole_label(rest) is not None:
            return name
    name = heading(f"{title} ()")
    return vocabulary.TABLE_ALIASES.get(name, name)


def is_a_plan(grids: Iterable[Grid]) -> bool:
    names = {table_name(grid.name) for grid in grids}
    names |= {vocabulary.TABLES.get(name, name) for name in names}
    is_an_instance = ("fleet" in names and bool(names & {"sites", "orders"})) or "lanes" in names
    return not is_an_instance and not names.isdisjoint(("routes", "shipments"))


def ids_in(book: Book, *tables: str, cure: str = "") -> cells.Ids:
    """Return the ids in some tables of records. One that lists none has its usual id."""
    ids: list[str] = []
    for name in ("plant" if table == "production" else table for table in tables):
        own = [*map(cells.text, book[name].filled("id"))] if name in book.tables else []
        ids += own or filter(None, [USUAL_IDS.get(name)])
    cure += '; list the items in a table "items"' * (tables == ("items",) and not own)
    return cells.Ids(noun_of(tables[-1]), ids, cure, partial(_other_names, book, tables))


def _other_names(book: Book, tables: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Yield the names and numbers that records have beside their ids, each before the id."""
    for table in filter(None, map(book.tables.get, tables)):
        for index in (*table.info, *table.left_out):
            match = table.layout.match(title := table.titles[index])
            if (match and match.column == "id") or heading(title) in _NAMES:
                rows = (row for row in table.rows if row.table is table and row.has(index))
                yield from (
                    (cells.text(row.cell(index)), cells.text(row.cell("id")))
                    for row in rows
                    if row.has("id")
                )


def plant_labels(plants: Iterable[str], sites: Collection[str]) -> list[str]:
    """Return what tables call each plant: its id, in brackets if a site has that id too."""
    labels: list[str] = []
    for label in plants:
        while label in sites or label in labels:
            label = f"({label})"
        labels.append(label)
    return labels


TABLE_NAMES = frozenset(name for problem in _RECORDS for name in _layouts(problem))
