"""The planner's own words for tables and columns, and the rules that cannot be planned with.

An alias yields to the key itself, and a synonym to both. A key's own synonyms stand on its field.
Here are those of ids, and those that hold in one table only.
"""

import re
from collections.abc import Mapping, Sequence
from types import NoneType

from matheur.instance import Instance
from matheur.instance.keys import Key, Measure, keys_of
from matheur.instance.records import Item, Plant, Production, Site, Vehicle
from matheur.instance.truckload import Lane, Truck, TruckloadPlant
from matheur.validation import Record


def _by_word(words_of: Mapping[str, str]) -> dict[str, str]:
    return {word: key for key, words in words_of.items() for word in words.split()}


def _synonyms(*records: type[Record], **more: str) -> dict[str, str]:
    """Return the key that each word means: the words of some records' keys, and `more`."""
    keys = (key for record in records for key in keys_of(record).values())
    return {word: key.name for key in keys for word in key.words.split()} | _by_word(more)


def _ids(nouns: str) -> str:
    ends = ("", "_name", "_id", "_no", "_number", "_code", "_ref")
    return " ".join(noun + end for noun in nouns.split() for end in ends)


_SITE = _ids("site customer client shop store outlet location tank station supplier account farm")
_PLANT = _ids("plant depot factory warehouse terminal")
_ITEM = _ids("item product article part component sku material")
_VEHICLE = _ids("vehicle truck lorry van tanker") + " vehicle_type truck_type type"
_CENTRE = _ids("centre center dc distribution_centre distribution_center")
_OPEN_DAYS = "delivery_days delivery_day opening_days days_open open_on"
_WINDOW = (
    "time_window delivery_window opening_hours opening_times delivery_hours delivery_times"
    " receiving_hours delivery_slot time_slot"
)
_TANK = "tank_size tank_capacity tank_volume shelf_space max_level maximum_level maximum_stock"
_ROAD = {"from": "origin", "to": "destination"}
_DRIVE = "time travel_time duration minutes hours drive_time driving_time"
_SHORT = _by_word({"lat": "latitude", "lon": "longitude lng long", "initial": "initial_stock"})
_SHORT |= {"set_up_cost": "setup_cost"}
SYNONYMS = {
    "plant": _synonyms(Plant, id=_PLANT, open_days=_OPEN_DAYS),
    "sites": _synonyms(
        Site, id=f"{_SITE} code", storage="capacity", open_days=_OPEN_DAYS, window=_WINDOW
    ),
    "stock": _synonyms(
        Site,
        site=f"{_SITE} {_PLANT} {_CENTRE} id name",
        item=f"{_ITEM} grade",
        max_stock=_TANK,
        initial="quantity qty amount stock inventory",
    ),
    "items": _synonyms(Production, Item, id=f"{_ITEM} code"),
    "compartments": _synonyms(
        vehicle=f"{_VEHICLE} id name",
        item=f"{_ITEM} grade",
        max_load="maximum_load capacity size volume compartment_size compartment_capacity",
    ),
    "production_items": _synonyms(Production, plant=_PLANT, item=_ITEM),
    "windows": _synonyms(
        Site,
        site=_SITE,
        earliest="from start",
        latest="to until end",
        window=f"{_WINDOW} hours every_period",
    ),
    "fleet": _synonyms(Vehicle, id=_VEHICLE, plant=_PLANT, window="time_window shift_times"),
    "production": _synonyms(Production, plant=_PLANT),
    "product": _synonyms(Site, id=_ids("product model")),
    "plants": _synonyms(Plant, TruckloadPlant, id=_PLANT),
    "centres": _synonyms(Site, id=_CENTRE),
    "trucks": _synonyms(Vehicle, Truck, id=_VEHICLE),
    "lanes": _synonyms(Lane, **{"from": "origin plant source", "to": "destination centre center"}),
    "settings": _by_word({"setting": "parameter name option", "unit": "units"}),
    "distances": _by_word(_ROAD | {"distance": f"{_DRIVE} length"}),
    "travel_times": _by_word(_ROAD | {"time": "distance km miles length"}),
    "series": _synonyms(
        owner=f"{_SITE} {_PLANT} {_CENTRE} {_VEHICLE}".removesuffix(" type"),
        item=_ITEM,
        date="delivery_date due_date",
        quantity=keys_of(Site)["demand"].words + " volume ordered order_quantity units",
    ),
}
_NAMES = "id name site site_id customer supplier"
ALIASES = dict.fromkeys(SYNONYMS, _SHORT | _by_word({"id": f"{_NAMES} vehicle item"})) | {
    "settings": {"key": "setting"},
    "headings": {"key": "means"},
    "windows": _by_word({"site": "id name", "period": "day weekday"}),
    "distances": _by_word({"distance": "km miles"}),
    "travel_times": _by_word({"time": _DRIVE}),
    "series": _by_word({"owner": _NAMES, "quantity": "every_period qty amount", "centre": "center"})
    | _by_word({"period": "day week week_no week_number month", "item": "product"}),
}
_COUNTED = {"site": "site", "item": "item", "initial": "quantity", "max_stock": "max_stock"}
COUNTS = {word: _COUNTED[key] for word, key in SYNONYMS["stock"].items() if key in _COUNTED}
COUNTS |= _synonyms(quantity="initial count counted counted_stock actual")
COUNTS |= _synonyms(max_stock="storage capacity", date="counted_on count_date reading_date")
# What a heading may say besides a column's name and units, with "per" as "/".
_REMARKS = {
    "id site item vehicle": "unique|text",
    "lat lon": "(in )?(decimal )?(deg|degrees?)|decimal|dd|wgs ?84",
    "date start_date": "(yyyy|dd|mm)( /)? (dd|mm)( /)? (yyyy|yy|dd)",
    "demand quantity speed service_time": "average|avg|mean",
    "quantity": "/ period",
    "earliest latest window release": "24 ?h",
    "periods": "(in )?(days|weeks|months|periods)",
    "service_level": "(in )?(%|percent)",
}
_EACH = {"day": "day|period|shift", "vehicle": "vehicle|truck|van", "setup": "setup|set up|run"}
_EACH |= {"stop": "stop|visit|drop|delivery"}


def without_remarks(column: str, key: Key | None, words: Sequence[str]) -> list[str]:
    """Return the words after a column's name, but for those that only say what its key is."""
    remarks = ["optional", "required"]
    remarks += (remark for columns, remark in _REMARKS.items() if column in columns.split())
    if key and words:
        measure, each = key.measure or Measure(""), key.each.split()
        is_a_limit = NoneType in key.types and (key.effect == "restricts" or key.name[:4] == "max_")
        remarks += (f"/ ({_EACH.get(noun, noun)})" for noun in each)
        remarks += ["max(imum)?"] * is_a_limit + ["y(es)? / no?"] * (bool in key.types)
        remarks += ["/ period"] * ("period" in measure.per)
        remarks += ["(in )?periods"] * (measure.of == "period")
        remarks += ["(?<=% )(full|of (tank|capacity|storage))"] * measure.is_level
    return re.sub(rf"(?<!\S)({'|'.join(remarks)})(?!\S)", "", " ".join(words)).split()


SETTINGS = _synonyms(
    Instance,
    periods="days weeks months horizon planning_horizon number_of_periods number_of_days"
    " number_of_weeks planning_days days_to_plan",
    start_date="first_date first_day start_day start starts week_commencing week_starting",
    name="title",
    distance_detour="detour detour_factor road_factor circuity circuity_factor",
)
TABLES = _synonyms(
    plant="plants depots factory warehouse terminal",
    sites="site customer clients shops stores outlets locations tanks stations farms",
    fleet="vehicle trucks lorries vans tankers vehicle_types",
    items="products articles parts components skus",
    demand="orders forecast sales usage consumption",
    past_demand="sales_history demand_history usage_history past_sales",
    stock="inventory opening_stock initial_stock",
    windows="opening_hours opening_times delivery_windows",
    settings="parameters options",
    distances="distance_matrix",
    travel_times="travel_time_matrix time_matrix driving_times drive_times",
)
TABLE_ALIASES = _synonyms(sites="customers suppliers", plant="depot", fleet="vehicles")
TABLE_ALIASES |= _synonyms(centres="centers", demand="demands", windows="time_windows")
TABLE_ALIASES |= _synonyms(distances="distance", travel_times="travel_time")
TRUCKLOAD_TABLES = _synonyms(
    plants="plant factories depots",
    centres="distribution_centres distribution_centers dcs warehouses",
    trucks="fleet truck_types vehicle_types",
)

# Releases left these out, whatever they held, and carried them along into the tables they wrote.
ONCE_UNREAD = (
    f"{_OPEN_DAYS} tank_level fill_level stock_level level dip dip_reading safe_fill max_fill"
    " not_on no_delivery_days average_usage average_sales avg_usage avg_sales time_from time_to"
    " due_date sales_history demand_history usage_history past_sales"
).split()


# The words for a rule, what it is called, and what to do meanwhile.
_RULES = {
    "best_before use_by expiry": (
        "dates of expiry",
        'give each item a shelf_life in periods, in the table "items"',
    ),
    "compartments": (
        "a list of compartments",
        'give the room for each item in a table "compartments", with vehicle, item and max_load',
    ),
    "break breaks rest drivers": (
        "drivers and their breaks",
        'give their hours in "fleet", and take the breaks off max_duration',
    ),
    "supplied_from served_from": (
        "a plant for each site",
        'list the vehicles of that plant under the site\'s "vehicles"',
    ),
    "lunch": ("a closure at midday", "give the morning or the afternoon as the window"),
    "holiday holidays closures": ("a list of holidays", 'put their dates under "closed"'),
    "orders": (
        "firm orders beside other demand",
        'add their quantities to the table "demand", on their dates',
    ),
    "empties returns": ("goods that come back", "leave room for them in the capacity"),
}


def unsupported(text: str) -> str | None:
    """Say which rule a name speaks of that tables cannot state, and what to do."""
    name = "_".join(["", *re.findall(r"[^\W_]+", text.casefold()), ""])
    for words, (rule, cure) in _RULES.items():
        if any(f"_{word}_" in name for word in words.split()):
            return f"tables cannot state {rule}, so {cure}"
    return None
