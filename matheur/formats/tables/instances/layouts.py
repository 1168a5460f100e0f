"""Which tables an instance has, and their columns, as they follow from the records' keys."""

from collections.abc import Collection, Iterable, Mapping
from functools import cache, partial
from types import NoneType
from typing import Any

from matheur.formats.tables.columns import vocabulary
from matheur.formats.tables.columns.book import Book
from matheur.formats.tables.columns.headings import Layout
from matheur.formats.tables.columns.table import Parser
from matheur.formats.tables.periods.by_period import Series
from matheur.formats.tables.periods.windows import ENDS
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
_RECORDS = {"distribution": _ROUTING, "assembly": _ROUTING, "truckload": _TRUCKLOAD}
SINGLE = ("plant", "production", "product")  # with one plant, these have one row
MATRICES = ("distances", "travel_times")
PLACES = ("plant", "sites")
# The columns that hold ids, with the instance's key for the records of those.
REFERENCES = {
    kind.model_fields[name].alias or name: key.names
    for kind in (_ROUTING | _TRUCKLOAD).values()
    for name, key in keys_of(kind).items()
    if key.names
} | {"plant": "plant", "initial_setup": "items"}
_NOUNS = {"fleet": "vehicle", "production": "plant"}
USUAL_IDS = {"items": "product", "product": "product", "plant": "plant", "fleet": "vehicle"}


def _is_single(key: Key) -> bool:
    """Whether a cell can hold a key's value."""
    return key.types <= {bool, int, float, str, NoneType}


@cache
def records_of(problem: str) -> dict[str, tuple[str, ...]]:
    """Return the columns of each table of records. A window is two keys in one cell."""
    columns = {}
    for name, kind in _RECORDS[problem].items():
        keys = [
            kind.model_fields[n].alias or n for n, key in keys_of(kind).items() if _is_single(key)
        ]
        after = keys.index("latest") + 1 if "latest" in keys else 0
        keys[after:after] = ["window"] if after else ["plant"] * (name == "production")
        columns[name] = tuple(keys)
    return columns


def _by_item(kind: type[Record]) -> tuple[str, ...]:
    return tuple(name for name, key in keys_of(kind).items() if key.per_item and not key.by)


ROUTING_RECORDS = records_of("distribution")
OF_LINE = _by_item(records.Production)  # these can stand in "items" too
# A table of values for one record and one item: the column that names the record, the tables that
# it may be in, and the keys.
BY_ITEM = {
    "stock": ("site", PLACES, _by_item(records.Site)),
    "compartments": ("vehicle", ("fleet",), _by_item(records.Vehicle)),
    "production_items": ("plant", ("production",), tuple(key for key in OF_LINE if key != "uses")),
}


def _series(problem: str) -> dict[str, Series]:
    """Return a table for each key that goes by period, but for the hours, which share one."""
    found: dict[str, Series] = {}
    for table, kind in _RECORDS[problem].items():
        for name, key in keys_of(kind).items():
            applies = key.only in (None, problem) and (table != "product" or problem == "assembly")
            if applies and (key.by or key.measure == FLOW) and name not in ENDS:
                title, flows = "availability" if name == "count" else name, key.measure == FLOW
                owners = (*found[title].owners, table) if title in found else (table,)
                noun = "site" if table in PLACES else noun_of(table)
                found[title] = Series(
                    name, noun, owners, key.per_item, NoneType in key.types, flows
                )
    return dict(sorted(found.items(), key=lambda entry: not entry[0].startswith("demand")))


def noun_of(table: str) -> str:
    return _NOUNS.get(table) or table.removesuffix("s")


SERIES = {problem: _series(problem) for problem in _RECORDS}
WINDOWS = Series("window", "site", ("sites",))

_PARSERS: dict[str, Parser[Any]] = {
    **dict.fromkeys(("x", "y"), cells.number),
    **dict.fromkeys(("lat", "lon"), cells.degrees),
    **dict.fromkeys(("period_unit", "time_unit"), partial(cells.unit, units.TIME, "h or day")),
    "distance_unit": partial(cells.unit, units.LENGTH, "km or miles"),
    "quantity_unit": partial(cells.unit, None, "kg"),
    "distance_round": cells.choice,
    "service_level": cells.chance,
    "working_days": days.weekdays,
    "start_date": cells.date,
    "literal": cells.truth,
    "version": cells.whole,
}
# With "version" first, tables would count as `Book.is_lenient`.
SETTINGS = (
    *dict.fromkeys(["problem", *(n for n, key in keys_of(Instance).items() if _is_single(key))]),
    "distance_round",
)
# These say how to read the tables.
READING_SETTINGS = ("start_date", "literal", "distance_unit", "quantity_unit")


@cache
def parser_of(column: str) -> Parser[Any]:
    """Return how a key's cells are read. A restriction that may be None is a limit."""
    if column in _PARSERS:
        return _PARSERS[column]
    key = KEYS[column]
    if int in key.types:
        return cells.whole_limit if NoneType in key.types else cells.whole
    if float not in key.types:
        return (
            cells.truth if bool in key.types else cells.text if str in key.types else cells.choice
        )
    if NoneType in key.types and key.effect == "restricts":
        return cells.limit
    return cells.flow if key.measure == FLOW else cells.amount


def layouts_of(
    problem: str, present: Collection[str] = (), *, lenient: bool = False
) -> dict[str, Layout]:
    """Return the layout of each table. Some synonyms depend on the tables that are `present`."""

    def holds(table: str, word: str, key: str) -> bool:
        unread = lenient and word in vocabulary.ONCE_UNREAD and (table, word) != ("stock", "level")
        return not unread and not (key == "demand" and key in present)  # it is then a remark

    return {
        name: own._replace(synonyms={w: k for w, k in own.synonyms.items() if holds(name, w, k)})
        for name, own in _layouts(problem).items()
    }


@cache
def _layouts(problem: str) -> dict[str, Layout]:
    layouts: dict[str, Layout] = {}
    when: dict[str, tuple[str, ...]] = {"period": (), "date": ()}
    names: dict[str, tuple[str, ...]]

    def add(
        name: str, columns: Iterable[str], words: str = "", owner: str = "", **more: Any
    ) -> None:
        def of_its_columns(known: Mapping[str, Mapping[str, str]]) -> dict[str, str]:
            keys = {
                w: owner if k == "owner" else k for w, k in known.get(words or name, {}).items()
            }
            return {word: key for word, key in keys.items() if key in columns}

        aliases = more.pop("aliases", {}) | of_its_columns(vocabulary.ALIASES)
        synonyms = of_its_columns(vocabulary.SYNONYMS)
        layouts[name] = Layout(
            tuple(columns), aliases=aliases, synonyms=synonyms, name=name, **more
        )

    known = (*SETTINGS, *READING_SETTINGS, *vocabulary.SETTINGS)
    add(
        "settings",
        ("setting", "value", "unit"),
        required=("setting", "value"),
        unheaded=lambda cell: heading(cell) in known,
    )
    add("headings", ("table", "heading", "means"), required=("heading", "means"))
    add("calendar", when, required=("date",), names=when)
    for name, columns in records_of(problem).items():
        extra = OF_LINE if name == "items" else ("open_days",) * ("closed" in columns)
        required = ("from", "to") if name == "lanes" else ("id",) * (name not in (*SINGLE, "fleet"))
        names = {
            key: (REFERENCES[key],)
            for key in columns
            if "id" not in columns and key in ("plant", "from", "to")
        }
        add(name, (*columns, *extra), required=required, names=names)
    past = {"past_demand": SERIES[problem]["demand"]} if problem == "distribution" else {}
    for name, series in (SERIES[problem] | past).items():
        names = {series.owner_column: series.owners, "item": ("items",), **when}
        add(
            name,
            (*names, "quantity"),
            "series",
            series.owner_column,
            aliases={series.key: "quantity"},
            across=True,
            names=names,
        )
    if problem == "truckload":
        return layouts
    for name, (owner, tables, keys) in BY_ITEM.items():
        names = {owner: tables, "item": ("items",)}
        add(name, (*names, *keys), required=(owner,) * (name != "compartments"), names=names)
    names = {"site": ("sites",), **when}
    add("windows", (*names, *ENDS, "window"), required=("site",), across=True, names=names)
    names = {"from": PLACES, "to": PLACES}
    add("distances", (*names, "distance"), across=True, names=names)
    add("travel_times", (*names, "time"), across=True, names=names)
    return layouts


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
    is_an_instance = names >= {"sites", "fleet"} or "lanes" in names
    return not is_an_instance and not names.isdisjoint(("routes", "shipments"))


def ids_in(book: Book, *tables: str) -> cells.Ids:
    """Return the ids in some tables of records. One that lists none has its usual id."""
    ids: list[str] = []
    for name in ("plant" if table == "production" else table for table in tables):
        own = [*map(cells.text, book[name].filled("id"))] if name in book.tables else []
        ids += own or filter(None, [USUAL_IDS.get(name)])
    cure = '; list the items in a table "items"' * (tables == ("items",) and not own)
    return cells.Ids(noun_of(tables[-1]), ids, cure)


def plant_labels(plants: Iterable[str], sites: Collection[str]) -> list[str]:
    """Return what tables call each plant: its id, in brackets if a site has that id too."""
    labels: list[str] = []
    for label in plants:
        while label in sites or label in labels:
            label = f"({label})"
        labels.append(label)
    return labels


TABLE_NAMES = frozenset(name for problem in _RECORDS for name in _layouts(problem))
