"""Which tables an instance has, and their columns. docs/spreadsheets.md describes them."""

from collections.abc import Collection, Iterable, Mapping
from functools import cache
from types import NoneType
from typing import Any, NamedTuple

from matheur.formats.tables.columns import vocabulary
from matheur.formats.tables.columns.headings import Layout
from matheur.formats.tables.columns.table import Parser
from matheur.formats.tables.periods.closures import days_of_the_week
from matheur.formats.tables.values import cells, units
from matheur.formats.tables.values.grid import Grid, heading
from matheur.instance import KEYS
from matheur.instance.keys import FLOW, keys_of
from matheur.instance.records import Item, Plant, Product, Production, Site, Vehicle
from matheur.instance.truckload import Centre, Lane, Truck, TruckloadPlant
from matheur.validation import Record

SETTINGS: dict[str, Parser[Any]] = {
    "problem": cells.choice,  # with "version" first, tables would count as `Book.is_lenient`
    "version": cells.whole,
    "name": cells.text,
    "periods": cells.whole,
    "working_days": days_of_the_week,
    "look_ahead": cells.whole,
    "routing_period_length": cells.whole,
    "storage_check": cells.choice,
    "policy": cells.choice,
    "whole_units": cells.truth,
    "service_level": cells.chance,
    "replan_every": cells.whole,
    "speed": cells.amount,
    "distance_round": cells.choice,
}
# These say how to read the tables, and are no keys of the instance.
READING_SETTINGS: dict[str, Parser[Any]] = {
    "start_date": cells.date,
    "literal": cells.truth,
    "period_unit": cells.unit_of(units.TIME),
    "time_unit": cells.unit_of(units.TIME),
    "distance_unit": cells.unit_of(units.LENGTH),
    "quantity_unit": cells.unit_of(None),
}
HABITS = {
    "decimal_mark": {"point": ".", "comma": ",", ".": ".", ",": ","},
    "date_order": {"day-first": "day-first", "month-first": "month-first"},
}


def _columns(record: type[Record], *first: str, by_item: bool = False) -> tuple[str, ...]:
    """Return a record's keys, or those that only vary by item, in its order after the `first`."""
    keys = (key for key in keys_of(record).values() if key.name not in ("later", "production"))
    own = (key.name for key in keys if not by_item or (key.per_item and not key.by))
    return tuple(dict.fromkeys([*first, *(record.model_fields[n].alias or n for n in own)]))


OF_STOCK = _columns(Site, "initial", "holding_cost", "min_stock", by_item=True)
OF_LINE = _columns(Production, "setup_cost", "unit_cost", by_item=True)
OF_PRODUCTION = _columns(Production, "capacity", *OF_LINE)
HOURS = ("earliest", "latest", "window")  # a window is the other two in one cell

# A table of records has one row for each, and a column for each key that is a single value.
ROUTING_RECORDS = {
    "plant": _columns(Plant),
    "sites": _columns(
        Site,
        *("id", "x", "y", "lat", "lon", "storage", *OF_STOCK, "demand", "supply"),
        *("service_time", "closed", *HOURS, "release"),
    ),
    "items": _columns(Item),
    "fleet": _columns(
        Vehicle,
        *("id", "plant", "count", "capacity", "max_weight", "max_load", "fixed_cost"),
        *("cost_per_distance", "cost_per_time", "max_duration", *HOURS),
    ),
    "production": ("plant", *OF_PRODUCTION),
    "product": _columns(Product),
}
TRUCKLOAD_RECORDS = {
    "plants": _columns(TruckloadPlant),
    "centres": _columns(Centre),
    "trucks": _columns(Truck),
    "lanes": _columns(Lane),
}
SINGLE = ("plant", "production", "product")  # with one plant, these have one row
# A table of values for one record and one item: the column that names the record, and the keys.
BY_ITEM = {
    "stock": ("site", OF_STOCK),
    "compartments": ("vehicle", _columns(Vehicle, by_item=True)),
    "production_items": ("plant", OF_LINE[:3]),
}
MATRICES = ("distances", "travel_times")

_PARSERS: dict[str, Parser[Any]] = {
    **dict.fromkeys(("x", "y"), cells.number),
    **dict.fromkeys(("lat", "lon"), cells.degrees),
    "id": cells.text,
    "bucket": cells.choice,
}


@cache
def parser_of(column: str) -> Parser[Any]:
    """Return how a key's cells are read. A restriction that may be None is a limit."""
    if column in _PARSERS or not (key := KEYS.get(column)):
        return _PARSERS.get(column, cells.amount)
    if int in key.types:
        return cells.whole_limit if NoneType in key.types else cells.whole
    if NoneType in key.types and key.effect == "restricts":
        return cells.limit
    return cells.flow if key.measure == FLOW else cells.amount


class Series(NamedTuple):
    """A table that gives the per-period `key` of the records in the tables `owners`."""

    key: str
    owner_column: str
    owners: tuple[str, ...]
    per_item: bool = False

    @property
    def is_limit(self) -> bool:
        return self.key in ("capacity", "count")


_ROUTING_SERIES = {
    "supply": Series("supply", "site", ("plant", "sites"), per_item=True),
    "capacity": Series("capacity", "plant", ("production",)),
    "availability": Series("count", "vehicle", ("fleet",)),
}
PAST_DEMAND = Series("demand", "site", ("sites",), per_item=True)
SERIES = {
    "distribution": {
        "demand": Series("demand", "site", ("sites",), per_item=True),
        "demand_sd": Series("demand_sd", "site", ("sites",), per_item=True),
        **_ROUTING_SERIES,
    },
    "assembly": {"demand": Series("demand", "product", ("product",)), **_ROUTING_SERIES},
    "truckload": {
        "demand": Series("demand", "centre", ("centres",)),
        "supply": Series("supply", "plant", ("plants",)),
        "incoming": Series("incoming", "centre", ("centres",)),
    },
}

_RECORD_ALIASES = {"latitude": "lat", "longitude": "lon", "lng": "lon", "long": "lon"}
_RECORD_ALIASES |= {"initial_stock": "initial", "set_up_cost": "setup_cost"}
_NAMES_OF_AN_ID = ("id", "name", "site", "site_id", "customer", "supplier", "vehicle", "item")
_TABLE_ALIASES = {
    "customers": "sites",
    "suppliers": "sites",
    "depot": "plant",
    "vehicles": "fleet",
    "centers": "centres",
    "distance": "distances",
    "travel_time": "travel_times",
    "demands": "demand",
    "time_windows": "windows",
}


def series_of(problem: str) -> dict[str, Series]:
    """Return the tables of `SERIES`, and the one that is like them but has other periods."""
    return SERIES[problem] | ({"past_demand": PAST_DEMAND} if problem == "distribution" else {})


def records_of(problem: str) -> Mapping[str, tuple[str, ...]]:
    return TRUCKLOAD_RECORDS if problem == "truckload" else ROUTING_RECORDS


def layouts_of(problem: str, present: Collection[str] = ()) -> dict[str, Layout]:
    """Return the layout of each table. Some synonyms depend on the tables that are `present`."""
    layouts = _layouts(problem)
    for name, layout in layouts.items():
        series = series_of(problem).get(name)
        words = vocabulary.COLUMNS.get("series" if series else name)
        synonyms = {
            word: series.owner_column if series and key == "owner" else key
            for word, key in (words or {}).items()
            if not (key == "demand" and "demand" in present)  # it is then a remark
        }
        synonyms = {word: key for word, key in synonyms.items() if key in layout.columns}
        layouts[name] = layout._replace(synonyms=synonyms, name=name)
    return layouts


def _is_a_setting(cell: Any) -> bool:
    return heading(cell) in (*SETTINGS, *READING_SETTINGS, *vocabulary.SETTINGS)


def _layouts(problem: str) -> dict[str, Layout]:
    layouts = {
        "settings": Layout(
            ("setting", "value", "unit"),
            ("setting", "value"),
            {"key": "setting"},
            unheaded=_is_a_setting,
        ),
        "headings": Layout(("table", "heading", "means"), ("heading", "means"), {"key": "means"}),
        "calendar": Layout(("period", "date"), ("date",)),
    }
    for name, columns in records_of(problem).items():
        more = OF_LINE if name == "items" else ("open_days",) * ("closed" in columns)
        layouts[name] = _of_records(name, (*columns, *more))
    for name, series in series_of(problem).items():
        owner = series.owner_column
        aliases = dict.fromkeys(("id", "name", "site", "site_id", "customer", "supplier"), owner)
        aliases |= dict.fromkeys((series.key, "every_period", "qty", "amount"), "quantity")
        aliases |= dict.fromkeys(("day", "week", "week_no", "week_number", "month"), "period")
        aliases |= {"center": "centre", "product": "item"}
        layouts[name] = Layout((owner, "item", "period", "date", "quantity"), (), aliases, True)
    if problem != "truckload":
        for name, (owner, keys) in BY_ITEM.items():
            required = () if name == "compartments" else (owner,)
            layouts[name] = Layout((owner, "item", *keys), required, _RECORD_ALIASES)
        aliases = {"id": "site", "name": "site", "day": "period", "weekday": "period"}
        layouts["windows"] = Layout(("site", "period", "date", *HOURS), ("site",), aliases, True)
        aliases = dict.fromkeys(("km", "miles"), "distance")
        layouts["distances"] = Layout(("from", "to", "distance"), (), aliases, True)
        aliases = dict.fromkeys(vocabulary.DRIVE_TIMES, "time")
        layouts["travel_times"] = Layout(("from", "to", "time"), (), aliases, True)
    return layouts


def _of_records(name: str, columns: tuple[str, ...]) -> Layout:
    aliases = _RECORD_ALIASES | dict.fromkeys(_NAMES_OF_AN_ID, "id")
    required = ("from", "to") if name == "lanes" else () if name in (*SINGLE, "fleet") else ("id",)
    return Layout(columns, required, {k: v for k, v in aliases.items() if v in columns})


def table_name(title: str) -> str:
    """Return the table that the whole of a sheet's or a file's name means. It may end in units."""
    measured = ("demand", "demand_sd", "past_demand", "supply", *MATRICES)
    for name, rest in units.splits(title):
        name = _TABLE_ALIASES.get(name, name)
        if vocabulary.TABLES.get(name, name) in measured and units.whole_label(rest) is not None:
            return name
    name = heading(f"{title} ()")
    return _TABLE_ALIASES.get(name, name)


def is_a_plan(grids: Iterable[Grid]) -> bool:
    names = {table_name(grid.name) for grid in grids}
    names |= {vocabulary.TABLES.get(name, name) for name in names}
    return (
        bool(names & {"routes", "shipments"})
        and not names >= {"sites", "fleet"}
        and "lanes" not in names
    )


def plant_label(plant: str, sites: Collection[str]) -> str:
    """Return what tables call the plant: its id, in brackets if a site has that id too."""
    return plant_label(f"({plant})", sites) if plant in sites else plant


def plant_labels(plants: Iterable[str], sites: Collection[str]) -> list[str]:
    labels: list[str] = []
    for plant in plants:
        labels.append(plant_label(plant, {*sites, *labels}))
    return labels


_EVERY_LAYOUT = [(name, layout) for kind in SERIES for name, layout in layouts_of(kind).items()]
TABLE_NAMES = frozenset(name for name, _ in _EVERY_LAYOUT)
HEADINGS = frozenset(
    word
    for _, layout in _EVERY_LAYOUT
    for word in (*layout.columns, *layout.aliases, *layout.synonyms)
)
