"""The planner's own words for tables and columns, and the rules that cannot be planned with.

An alias yields to the key itself, and a synonym to both. A key's own synonyms stand on its field.
Here are those of ids, and those that hold in one table only.
"""

import re
from collections.abc import Mapping, Sequence
from types import NoneType

from matheur.instance import Instance
from matheur.instance.keys import Key, Measure, keys_of
from matheur.instance.records import DepotLane, Item, Order, Plant, Production, Site, Vehicle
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
_ORDERED = "qty ordered quantity_ordered qty_ordered ordered_qty ordered_quantity order_qty"
_ORDERED += " order_quantity"
_RETURNABLE = "empties crates trays kegs cases pallets cylinders bottles cages containers drums"
_GIVEN_BACK = "{}_back", "{}_returned", "{}_to_collect", "empty_{}", "returned_{}", "return_{}"
_PAUSE = "lunch lunch_break lunch_closure lunch_hour closed_for_lunch closed_between"
_OF_DRIVERS = {
    "plant": _PLANT,
    "window": "time_window shift_times",
    "earliest": "start starts from",
    "latest": "end ends_by finish until",
    "break_time": "break lunch_break",
    "overtime_rate": "overtime_hourly_rate overtime_rate_per_hour overtime_cost_per_hour"
    " overtime_per_hour overtime_pay ot_rate",
    "days_off": "day_off rest_days holidays unavailable not_available off_road",
    "round_trip": "return_to_depot returns_to_depot return_to_base returns_to_base return_to_plant",
}
_TANK = "tank_size tank_capacity tank_volume shelf_space max_level maximum_level maximum_stock"
_ROAD = {"from": "origin", "to": "destination"}
_DRIVE = "time travel_time duration minutes hours drive_time driving_time"
_SHORT = _by_word({"lat": "latitude", "lon": "longitude lng long", "initial": "initial_stock"})
_SHORT |= {"set_up_cost": "setup_cost"}
SYNONYMS = {
    "plant": _synonyms(
        DepotLane,
        Plant,
        id=_PLANT,
        open_days=_OPEN_DAYS,
        supplied_from="supplied_by fed_from fed_by replenished_from source_plant parent_depot",
    ),
    "sites": _synonyms(
        Site,
        id=f"{_SITE} code",
        storage="capacity",
        open_days=_OPEN_DAYS,
        window=_WINDOW,
        pause=_PAUSE,
    ),
    "orders": {word: key for word, key in _synonyms(Site).items() if key in ("earliest", "latest")}
    | _synonyms(
        Order,
        id=_ids("invoice po so delivery job docket document sales_document shipment")
        + " number no ref reference",
        site=f"{_SITE} ship_to ship_to_name ship_to_code ship_to_party name",
        item=f"{_ITEM} grade",
        quantity=keys_of(Order)["quantities"].words + " demand volume",
        date="delivery_date delivery_day deliver_on requested_date requested_delivery_date"
        " wanted_on required_on date_required required_date",
        window=_WINDOW + " slot",
        service_time="duration stop_time time_at_stop",
        returns=" ".join(form.format(pack) for form in _GIVEN_BACK for pack in _RETURNABLE.split()),
        status="order_status line_status",
    ),
    "drivers": _synonyms(Vehicle, id=_ids("driver employee"), vehicle=_VEHICLE, **_OF_DRIVERS),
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
        pause=_PAUSE,
    ),
    "fleet": _synonyms(Vehicle, id=_VEHICLE, **_OF_DRIVERS),
    "production": _synonyms(Production, plant=_PLANT),
    "product": _synonyms(Site, id=_ids("product model")),
    "plants": _synonyms(Plant, TruckloadPlant, id=_PLANT),
    "centres": _synonyms(Site, id=_CENTRE),
    "trucks": _synonyms(Vehicle, Truck, id=_VEHICLE),
    "lanes": _synonyms(Lane, **{"from": "origin plant source", "to": "destination centre center"}),
    "depot_lanes": _synonyms(
        DepotLane,
        **{"from": "origin source from_plant from_depot", "to": "destination to_plant to_depot"},
    ),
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
    "orders": _SHORT
    | _by_word({"id": _ids("order sales_order") + " order_nr order_num", "quantity": _ORDERED})
    | _by_word({"site": "customer", "period": "day week", "item": "sku"}),
    "drivers": _by_word({"id": "driver"}),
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
    "date start_date first last": "(yyyy|dd|mm)( /)? (dd|mm)( /)? (yyyy|yy|dd)",
    "demand quantity speed service_time": "average|avg|mean",
    "quantity": "/ period",
    "earliest latest window release pause pause_from pause_until": "24 ?h",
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
    unusual_cost=keys_of(Site)["unusual_cost"].words,
)
TABLES = _synonyms(
    plant="plants depots factory warehouse terminal",
    sites="site customer clients shops stores outlets locations tanks stations farms",
    fleet="vehicle trucks lorries vans tankers vehicle_types",
    items="products articles parts components skus materials",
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
TABLE_ALIASES |= _synonyms(
    orders="order order_book orderbook open_orders sales_orders customer_orders order_lines backlog"
)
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
    " drivers pause days_off overtime_rate round_trip supplied_from usual_vehicle break_time"
    " break_after_work regular_time start end"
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
    "served_from home_depot": (
        "a plant for each site",
        'list the vehicles of that plant under the site\'s "vehicles"',
    ),
    "holiday holidays closures": ("a list of holidays", 'put their dates under "closed"'),
    "empties returns collections": (
        "goods that come back apart from orders",
        'give them rows in "orders", with a column "returns"',
    ),
}


def unsupported(text: str) -> str | None:
    """Say which rule a name speaks of that tables cannot state, and what to do."""
    name = "_".join(["", *re.findall(r"[^\W_]+", text.casefold()), ""])
    for words, (rule, cure) in _RULES.items():
        if any(f"_{word}_" in name for word in words.split()):
            return f"tables cannot state {rule}, so {cure}"
    return None
