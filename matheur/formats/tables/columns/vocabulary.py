"""The planner's own words for tables and columns, and the rules that cannot be planned with.

A synonym has one meaning in its table, and counts only where the key itself is not there. To
support a new key, give it a column in `layouts`, a measure in `measures`, and move its words here
from `_RULES` to the synonyms.
"""

import re
from collections.abc import Mapping


def _by_word(words_of: Mapping[str, str]) -> dict[str, str]:
    return {word: key for key, words in words_of.items() for word in words.split()}


def _ids(nouns: str) -> str:
    ends = ("", "_name", "_id", "_no", "_number", "_code", "_ref")
    return " ".join(noun + end for noun in nouns.split() for end in ends)


_SITE = _ids("site customer client shop store outlet location tank station supplier account farm")
_PLANT = _ids("plant depot factory warehouse terminal")
_ITEM = _ids("item product article part component sku material")
_VEHICLE = _ids("vehicle truck lorry van tanker") + " vehicle_type truck_type type"
_CENTRE = _ids("centre center dc distribution_centre distribution_center")
_USAGE = "usage consumption sales use forecast demand_rate usage_rate"
_USAGE += "".join(f" {a}_{b}" for a in ("average", "avg") for b in ("demand", "usage", "sales"))
_OF_STOCK = {
    "initial": "opening_stock starting_stock start_stock current_stock stock_now stock_on_hand"
    " on_hand in_stock initial_inventory opening_inventory starting_inventory current_inventory"
    " initial_level current_level opening_level starting_level start_level opening_balance"
    " tank_level fill_level stock_level level dip dip_reading",
    "holding_cost": "holding_costs storage_cost inventory_cost carrying_cost stock_cost",
    "min_stock": "safety_stock minimum_stock min_level minimum_level safety_level buffer_stock"
    " min_inventory minimum_inventory",
    "final_stock": "closing_stock end_stock ending_stock final_inventory ending_inventory",
    "shortage_cost": "stockout_cost stock_out_cost lost_sale_cost lost_sales_cost shortage_penalty",
}
_OF_A_PLACE = _OF_STOCK | {
    "x": "x_coordinate x_coord easting",
    "y": "y_coordinate y_coord northing",
    "storage": "tank_size tank_capacity tank_volume storage_capacity storage_size storage_space"
    " storage_limit max_storage silo_size silo_capacity shelf_space max_level maximum_level"
    " max_inventory maximum_inventory",
    "max_stock": "maximum_stock safe_fill max_fill",
    "closed": "closed_on closed_days days_closed closed_dates closing_days closures closed_periods"
    " not_on no_delivery_days",
    "open_days": "delivery_days delivery_day opening_days days_open open_on",
}
_OF_LINE = {
    "setup_cost": "setup_costs changeover_cost cost_per_setup cost_per_run",
    "unit_cost": "production_cost cost_per_unit",
}
_OF_A_VEHICLE = {
    "id": _VEHICLE,
    "capacity": "payload load_capacity vehicle_capacity truck_capacity tank_size tank_capacity"
    " max_payload",
}
_OF_HOURS = {
    "earliest": "open opens open_from opens_at opening_time earliest_time earliest_arrival"
    " earliest_start earliest_delivery window_from window_start window_open ready_time start_time"
    " deliver_from delivery_from not_before tw_start time_from",
    "latest": "close closes closes_at open_until open_to closing_time latest_time latest_arrival"
    " latest_delivery window_to window_end window_close due_time end_time deliver_by delivery_to"
    " deliver_until not_after tw_end time_to",
    "window": "time_window delivery_window opening_hours opening_times delivery_hours"
    " delivery_times receiving_hours delivery_slot time_slot",
}
_OF_A_SHIFT = {
    "earliest": "shift_start start_time available_from earliest_start earliest_departure",
    "latest": "shift_end end_time finish_time available_until available_to latest_return back_by",
    "window": "time_window shift_times",
}
_TANK = "tank_size tank_capacity tank_volume shelf_space max_level maximum_level maximum_stock"
_ROAD = {"from": "origin", "to": "destination"}
_DRIVE = "time travel_time duration minutes hours drive_time driving_time"
DRIVE_TIMES = tuple(_DRIVE.split())
COLUMNS = {
    "plant": _by_word(_OF_A_PLACE | {"id": _PLANT}),
    "sites": _by_word(
        _OF_A_PLACE
        | _OF_HOURS
        | {
            "id": f"{_SITE} code",
            "storage": _OF_A_PLACE["storage"] + " capacity",
            "demand": _USAGE,
            "demand_sd": "demand_std demand_stdev demand_deviation demand_standard_deviation",
            "service_time": "unloading_time unload_time loading_time stop_time time_per_stop"
            " time_at_stop drop_time service_duration stop_duration service unloading",
            "release": "release_time goods_ready",
            "vehicles": "allowed_vehicles vehicles_allowed allowed_trucks vehicle_types"
            " truck_types",
            "visit_cost": "cost_per_stop cost_per_visit cost_per_drop stop_cost drop_cost",
            "min_drop": "minimum_drop min_drop_size min_delivery minimum_delivery min_order"
            " minimum_order",
            "max_visits": "maximum_visits max_visits_per_day max_deliveries max_drops",
        }
    ),
    "stock": _by_word(
        _OF_STOCK
        | {
            "site": f"{_SITE} {_PLANT} {_CENTRE} id name",
            "item": f"{_ITEM} grade",
            "max_stock": _TANK,
            "initial": _OF_STOCK["initial"] + " quantity qty amount stock inventory",
        }
    ),
    "items": _by_word(
        _OF_LINE
        | {
            "id": f"{_ITEM} code",
            "size": "unit_size size_per_unit",
            "weight": "unit_weight weight_per_unit gross_weight density",
            "shelf_life": "life_on_shelf shop_life",
        }
    ),
    "compartments": _by_word(
        {
            "vehicle": f"{_VEHICLE} id name",
            "item": f"{_ITEM} grade",
            "max_load": "maximum_load capacity size volume compartment_size compartment_capacity",
        }
    ),
    "production_items": _by_word(_OF_LINE | {"plant": _PLANT, "item": _ITEM}),
    "windows": _by_word(
        {
            "site": _SITE,
            "earliest": _OF_HOURS["earliest"] + " from start",
            "latest": _OF_HOURS["latest"] + " to until end",
            "window": _OF_HOURS["window"] + " hours every_period",
        }
    ),
    "fleet": _by_word(
        _OF_A_VEHICLE
        | _OF_A_SHIFT
        | {
            "plant": f"{_PLANT} home_depot home_plant base based_at",
            "max_weight": "maximum_weight weight_limit weight_capacity",
            "max_load": "maximum_load",
            "max_routes": "trips max_trips maximum_trips trips_per_day max_trips_per_day"
            " routes_per_day loads_per_day trips_per_shift",
            "reload_time": "reloading_time loading_time turnaround turnaround_time reload",
            "cost_per_time": "cost_per_hour cost_per_minute hourly_rate hourly_cost rate_per_hour",
            "count": "number_of_vehicles number_of_trucks number_of_vans no_of_vehicles"
            " no_of_trucks vehicle_count number_available how_many quantity qty",
            "fixed_cost": "fixed_costs cost_per_route cost_per_trip cost_per_day day_rate",
            "cost_per_distance": "cost_per_km cost_per_mile cost_per_kilometre cost_per_kilometer"
            " cost_per_100_km cost_per_100_miles"
            " rate_per_km rate_per_mile km_cost km_rate distance_cost",
            "max_duration": "shift shift_length shift_hours max_shift max_hours working_hours"
            " working_day working_time max_time max_route_time max_route_duration maximum_duration",
        }
    ),
    "production": _by_word(
        _OF_LINE | {"plant": _PLANT, "capacity": "production_capacity max_production max_output"}
    ),
    "product": _by_word(_OF_A_PLACE | {"id": _ids("product model"), "demand": _USAGE}),
    "plants": _by_word(_OF_A_PLACE | {"id": _PLANT, "supply": "output production"}),
    "centres": _by_word(_OF_A_PLACE | {"id": _CENTRE, "demand": _USAGE}),
    "trucks": _by_word(_OF_A_VEHICLE | {"cost_per_period": "cost_per_day cost_per_week day_rate"}),
    "lanes": _by_word(
        {
            "from": "origin plant source",
            "to": "destination centre center",
            "transit": "transit_time lead_time",
        }
    ),
    "settings": _by_word({"setting": "parameter name option", "unit": "units"}),
    "distances": _by_word(_ROAD | {"distance": f"{_DRIVE} length"}),
    "travel_times": _by_word(_ROAD | {"time": "distance km miles length"}),
    "series": _by_word(
        {
            "owner": f"{_SITE} {_PLANT} {_CENTRE} {_VEHICLE}".removesuffix(" type"),
            "item": _ITEM,
            "date": "delivery_date due_date",
            "quantity": f"{_USAGE} volume ordered order_quantity units",
        }
    ),
}
# What a heading may say besides a column's name and units, with "per" as "/".
_REMARKS = {
    "id site item vehicle": "unique|text",
    "lat lon": "(in )?(decimal )?(deg|degrees?)|decimal|dd|wgs ?84",
    "date start_date": "(yyyy|dd|mm)( /)? (dd|mm)( /)? (yyyy|yy|dd)",
    "unlimited whole_units": "y(es)? / no?",
    "storage capacity max_weight max_load max_stock max_duration max_routes": "max(imum)?",
    "demand quantity speed service_time": "average|avg|mean",
    "demand demand_sd supply quantity capacity holding_cost count": "/ period",
    "max_duration max_routes max_visits fixed_cost count": "/ (day|period|shift)",
    "capacity max_weight max_load max_duration max_routes fixed_cost": "/ (vehicle|truck|van)",
    "service_time visit_cost min_drop": "/ (stop|visit|drop|delivery)",
    "setup_cost": "/ (setup|set up|run)",
    "earliest latest window release": "24 ?h",
    "periods": "(in )?(days|weeks|months)",
    "periods look_ahead shelf_life plant_life transit lead_time": "(in )?periods",
    "service_level": "(in )?(%|percent)",
}


def without_remarks(column: str, words: str) -> str:
    remarks = (remark for columns, remark in _REMARKS.items() if column in columns.split())
    return re.sub(rf"(?<!\S)({'|'.join(('optional', 'required', *remarks))})(?!\S)", "", words)


# Beside another column for the capacity, these are the limit on weight.
PAYLOAD = ("payload", "max_payload")

SETTINGS = _by_word(
    {
        "periods": "days weeks months horizon planning_horizon number_of_periods number_of_days"
        " number_of_weeks planning_days days_to_plan",
        "start_date": "first_date first_day start_day start starts week_commencing week_starting",
        "speed": "average_speed avg_speed driving_speed vehicle_speed truck_speed",
        "look_ahead": "lookahead",
        "name": "title",
    }
)
TABLES = _by_word(
    {
        "plant": "plants depots factory warehouse terminal",
        "sites": "site customer clients shops stores outlets locations tanks stations farms",
        "fleet": "vehicle trucks lorries vans tankers vehicle_types",
        "items": "products articles parts components skus",
        "demand": "orders forecast sales usage consumption",
        "past_demand": "sales_history demand_history usage_history past_sales",
        "stock": "inventory opening_stock initial_stock",
        "windows": "opening_hours opening_times delivery_windows",
        "settings": "parameters options",
        "distances": "distance_matrix",
        "travel_times": "travel_time_matrix time_matrix driving_times drive_times",
    }
)
TRUCKLOAD_TABLES = _by_word(
    {
        "plants": "plant factories depots",
        "centres": "distribution_centres distribution_centers dcs warehouses",
        "trucks": "fleet truck_types vehicle_types",
    }
)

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
