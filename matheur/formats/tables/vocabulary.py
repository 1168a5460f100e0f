"""The planner's own words for tables and columns, and the rules that cannot be planned with.

A synonym has one meaning in its table, and counts only where the key itself is not there. To
support a new key, give it a column in `layouts`, a measure in `measures`, and move its words here
from `UNSUPPORTED` to the synonyms.
"""

from collections.abc import Mapping


def _by_word(words_of: Mapping[str, str]) -> dict[str, str]:
    return {word: key for key, words in words_of.items() for word in words.split()}


def _ids(nouns: str) -> str:
    ends = ("", "_name", "_id", "_no", "_number", "_code", "_ref")
    return " ".join(noun + end for noun in nouns.split() for end in ends)


_SITE = _ids("site customer client shop store outlet location tank station supplier account")
_PLANT = _ids("plant depot factory warehouse terminal")
_ITEM = _ids("item product article part component sku material")
_VEHICLE = _ids("vehicle truck lorry van tanker") + " vehicle_type truck_type type"
_CENTRE = _ids("centre center dc distribution_centre distribution_center")
_USAGE = "usage consumption sales use forecast demand_rate usage_rate average_demand avg_demand"
_OF_STOCK = {
    "initial": "opening_stock starting_stock start_stock current_stock stock_now stock_on_hand"
    " on_hand in_stock initial_inventory opening_inventory starting_inventory current_inventory"
    " initial_level current_level opening_level starting_level start_level opening_balance",
    "holding_cost": "holding_costs storage_cost inventory_cost carrying_cost stock_cost",
    "min_stock": "safety_stock minimum_stock min_level minimum_level safety_level buffer_stock"
    " min_inventory minimum_inventory",
    "shortage_cost": "stockout_cost stock_out_cost lost_sale_cost lost_sales_cost shortage_penalty",
}
_OF_A_PLACE = _OF_STOCK | {
    "x": "x_coordinate x_coord easting",
    "y": "y_coordinate y_coord northing",
    "storage": "tank_size tank_capacity tank_volume storage_capacity storage_size storage_space"
    " storage_limit max_storage silo_size silo_capacity shelf_space max_level maximum_level"
    " max_inventory maximum_inventory max_stock maximum_stock",
    "closed": "closed_on closed_days days_closed closed_dates closing_days closures closed_periods",
}
_OF_LINE = {
    "setup_cost": "setup_costs changeover_cost cost_per_setup cost_per_run",
    "unit_cost": "production_cost cost_per_unit",
}
_OF_A_VEHICLE = {
    "id": _VEHICLE,
    "capacity": "payload load_capacity vehicle_capacity truck_capacity tank_size tank_capacity"
    " max_load maximum_load max_weight max_payload",
}
COLUMNS = {
    "plant": _by_word(_OF_A_PLACE | {"id": _PLANT}),
    "sites": _by_word(
        _OF_A_PLACE
        | {
            "id": f"{_SITE} code",
            "storage": _OF_A_PLACE["storage"] + " capacity",
            "demand": _USAGE,
            "service_time": "unloading_time unload_time loading_time stop_time time_per_stop"
            " time_at_stop drop_time service_duration stop_duration service unloading",
        }
    ),
    "stock": _by_word(
        _OF_STOCK
        | {
            "site": f"{_SITE} {_PLANT} {_CENTRE} id name",
            "item": _ITEM,
            "initial": _OF_STOCK["initial"] + " quantity qty amount stock level inventory",
        }
    ),
    "items": _by_word(_OF_LINE | {"id": f"{_ITEM} code", "size": "unit_size size_per_unit"}),
    "fleet": _by_word(
        _OF_A_VEHICLE
        | {
            "count": "number_of_vehicles number_of_trucks number_of_vans no_of_vehicles"
            " no_of_trucks vehicle_count number_available how_many quantity qty",
            "fixed_cost": "fixed_costs cost_per_route cost_per_trip cost_per_day day_rate",
            "cost_per_distance": "cost_per_km cost_per_mile cost_per_kilometre cost_per_kilometer"
            " cost_per_100_km rate_per_km rate_per_mile km_cost km_rate distance_cost",
            "max_duration": "shift shift_length shift_hours max_shift max_hours working_hours"
            " working_day working_time max_time max_route_time max_route_duration maximum_duration",
        }
    ),
    "production": _by_word(
        _OF_LINE | {"capacity": "production_capacity max_production max_output"}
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
    "roads": _by_word(
        {"from": "origin", "to": "destination", "distance": "miles minutes hours duration length"}
    ),
    "series": _by_word(
        {
            "owner": f"{_SITE} {_PLANT} {_CENTRE} {_VEHICLE}".removesuffix(" type"),
            "item": _ITEM,
            "date": "delivery_date",
            "quantity": f"{_USAGE} volume ordered order_quantity units",
        }
    ),
}
# With several items these are limits for each item, or a second limit beside the room.
FOR_ONE_ITEM = ("max_stock", "maximum_stock", "max_load", "maximum_load", "max_weight")

SETTINGS = _by_word(
    {
        "periods": "days weeks months horizon planning_horizon number_of_periods number_of_days"
        " number_of_weeks planning_days days_to_plan",
        "start_date": "first_date first_day start_day start starts week_commencing week_starting",
        "speed": "average_speed avg_speed driving_speed vehicle_speed truck_speed",
        "name": "title",
    }
)
TABLES = _by_word(
    {
        "plant": "plants depots factory warehouse terminal",
        "sites": "site customer clients shops stores outlets locations tanks stations",
        "fleet": "vehicle trucks lorries vans tankers vehicle_types",
        "items": "products articles parts components skus",
        "demand": "orders forecast sales usage consumption",
        "stock": "inventory opening_stock initial_stock",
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

_BY_HAND = "check the plan against it by hand"
_WINDOWS = "time windows", "limit the routes with max_duration, and check the arrivals by hand"
# The words for a rule, what it is called, and what to do meanwhile.
_RULES = {
    "earliest latest release window window_from window_to window_start window_end time_window"
    " delivery_window open opens close closes open_from open_until opening_time closing_time"
    " opening_hours earliest_time latest_time earliest_arrival latest_arrival ready_time due_time"
    " start_time end_time shift_start shift_end": _WINDOWS,
    "max_routes max_trips trips trips_per_day routes_per_day reload_time": (
        "several routes of one vehicle in a period",
        "multiply count by the trips, and divide max_duration by them",
    ),
    "shelf_life plant_life best_before use_by expiry": (
        "shelf life",
        "keep storage to what sells in that time, or give a holding_cost",
    ),
    "max_stock maximum_stock": ("a limit on each item's stock", "limit their sum with storage"),
    "weight max_weight max_load maximum_load compartments": (
        "a second limit on a load",
        "give the tighter limit as capacity, with each item's size in its unit",
    ),
    "cost_per_time cost_per_hour hourly_rate hourly_cost": (
        "a cost for time",
        "divide it by the speed, and add it to cost_per_distance",
    ),
    "visit_cost cost_per_stop cost_per_visit": (
        "a cost for each stop",
        "add it to the cost by hand",
    ),
    "vehicles allowed_vehicles": ("a choice of vehicles for each site", _BY_HAND),
    "min_drop minimum_drop min_delivery minimum_delivery": ("a least delivery", _BY_HAND),
    "max_visits": ("several visits to a site in a period", "enter the site once for each visit"),
    "final_stock closing_stock end_stock ending_stock": (
        "a stock to end with",
        "add it to the demand of the last period",
    ),
    "look_ahead": ("a look past the last period", "add periods, and carry out only the first"),
    "demand_sd service_level": ("uncertain demand", "keep a reserve with min_stock"),
    "initial_setup": ("a set-up from before the first period", "expect one more setup_cost"),
}
UNSUPPORTED = {word: rule for words, rule in _RULES.items() for word in words.split()}


def unsupported(name: str) -> str | None:
    """Say what a rule is that cannot be planned with, and what to do."""
    if name not in UNSUPPORTED:
        return None
    rule, cure = UNSUPPORTED[name]
    return f"matheur does not support {rule} in tables, so the plan ignores this; {cure}"
