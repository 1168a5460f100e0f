"""The parts of a routing instance. Each key is declared here, and nowhere else."""

from collections.abc import Iterable
from typing import Annotated, Literal

from pydantic import Field

from matheur.instance.keys import (
    DISTANCE,
    DROP_IT,
    FLOW,
    LEVEL,
    LINE,
    MONEY,
    PERIOD,
    QUANTITY,
    ROOM,
    TIME,
    WEIGHT,
    Key,
    Topic,
    fact,
    freedom,
    restriction,
)
from matheur.instance.schedules import Scheduled
from matheur.instance.values import (
    Amount,
    Coordinate,
    Count,
    Described,
    Id,
    Ids,
    Listed,
    Matrix,
    Maybe,
    PerItem,
    PerItemAndPeriod,
    PerPeriod,
    PositiveCount,
    Texts,
)
from matheur.validation import FrozenDict

_DROP_WINDOW = "drop the time windows (earliest and latest) of {owners}"
_DROP_SHIFT = "drop the shift (earliest and latest) of {owners}"
_DROP_PAUSE = "drop the pause (pause_from and pause_until) of {owners}"
_DROP_BREAKS = "drop the breaks (break_after_driving and break_after_work) of {owners}"
_BIG_BUCKET = "let the line make several items in a period"
_WRITE_OFF = "take what cannot leave in time off the initial and expiring stock of {owners}"
_CLOSED = (
    "closed_on closed_days days_closed closed_dates closing_days closures closed_periods not_on"
    " no_delivery_days"
)


class Item(Described):
    """Something that vehicles carry."""

    id: Id
    size: Amount = fact(1.0, Topic.STOCK, ROOM / QUANTITY, words="unit_size size_per_unit")
    """The room that one unit takes in vehicles and storage."""
    weight: Amount = fact(
        0.0,
        Topic.SETTING,
        WEIGHT / QUANTITY,
        words="unit_weight weight_per_unit gross_weight density",
    )
    """The weight of one unit, which counts against a vehicle's `max_weight`."""
    shelf_life: PositiveCount | None = restriction(
        None,
        Topic.SHELVES,
        PERIOD,
        words="life_on_shelf shop_life",
        eased=DROP_IT,
        binds=lambda item, instance: item.shelf_life <= instance.periods,
        only="distribution",
    )
    """A site gets no more than it sells in so many periods."""
    plant_life: PositiveCount | None = restriction(
        None,
        Topic.SHELVES,
        PERIOD,
        eased=DROP_IT,
        binds=lambda item, whole: item.plant_life <= whole.periods and whole.production_periods,
        only="distribution",
    )
    """A lot leaves its plant within so many periods."""


class Production(Scheduled):
    """A plant's production line."""

    capacity: PerPeriod[Amount | None] = restriction(
        None,
        Topic.PRODUCTION,
        LINE / PERIOD,
        by="production",
        words="production_capacity max_production max_output",
    )
    """The limit on the sum of quantity x `capacity_use` in a period."""
    capacity_use: PerItem[Amount] = fact(
        1.0, Topic.PRODUCTION, LINE / QUANTITY, only="distribution"
    )
    """How much of the capacity one unit takes."""
    setup_cost: PerItem[Amount] = restriction(
        0.0,
        Topic.PRODUCTION,
        MONEY,
        each="setup",
        words="setup_costs changeover_cost cost_per_setup cost_per_run",
    )
    """The cost of each set-up."""
    unit_cost: PerItem[Amount] = restriction(
        0.0, Topic.PRODUCTION, MONEY / QUANTITY, words="production_cost cost_per_unit"
    )
    """The cost of making one unit."""
    bucket: Literal["big", "small"] = fact(
        "big", Topic.PRODUCTION, only="distribution", eased=_BIG_BUCKET
    )
    """With "small", the line holds one item in a period, and a set-up lasts into the next."""
    period_length: PositiveCount = restriction(1, Topic.PRODUCTION, only="distribution")
    """With p, the line runs in periods 1, 1+p, and so on."""
    lead_time: Annotated[Count, Field(le=1)] = restriction(
        0,
        Topic.PRODUCTION,
        PERIOD,
        only="distribution",
        eased="let a lot leave in the period it is made",
    )
    """With 1, a lot stays at the plant until the next period."""
    uses: PerItem[Amount] = fact(1.0, Topic.PRODUCTION, QUANTITY, only="assembly")
    """In assembly, the components in one product."""
    initial_setup: Id | None = freedom(None, Topic.HANDOVER, only="distribution", eased=_BIG_BUCKET)
    """The item that a small bucket was set up for just before the first period."""


class Product(Scheduled):
    """What an assembly plant makes from the components. Its keys mean what a site's do."""

    id: Id = fact("product", Topic.SETTING)
    demand: PerPeriod[Amount] = fact(0.0, Topic.STOCK, FLOW, by="period")
    initial: Amount = fact(0.0, Topic.STOCK, LEVEL)
    storage: Amount | None = restriction(None, Topic.STOCK, ROOM)
    holding_cost: Amount = restriction(0.0, Topic.STOCK, MONEY / QUANTITY / PERIOD)


class Location(Scheduled):
    """A place that holds stock. It lies at `x` and `y`, or at `lat` and `lon` in degrees."""

    id: Id
    x: Coordinate | None = fact(None, Topic.TOURS, DISTANCE, words="x_coordinate x_coord easting")
    y: Coordinate | None = fact(None, Topic.TOURS, DISTANCE, words="y_coordinate y_coord northing")
    lat: Annotated[Coordinate, Field(ge=-90, le=90)] | None = fact(None, Topic.TOURS)
    lon: Annotated[Coordinate, Field(ge=-180, le=360)] | None = fact(None, Topic.TOURS)
    storage: Amount | None = restriction(
        None,
        Topic.STOCK,
        ROOM,
        words="tank_size tank_capacity tank_volume storage_capacity storage_size storage_space"
        " storage_limit max_storage silo_size silo_capacity shelf_space max_level maximum_level"
        " max_inventory maximum_inventory",
    )
    """The limit on the sum of size x stock."""
    initial: PerItem[Amount] = fact(
        0.0,
        Topic.STOCK,
        LEVEL,
        words="opening_stock starting_stock start_stock current_stock stock_now stock_on_hand"
        " on_hand in_stock initial_inventory opening_inventory starting_inventory current_inventory"
        " initial_level current_level opening_level starting_level start_level opening_balance"
        " tank_level fill_level stock_level level dip dip_reading",
    )
    """The stock before the first period."""
    holding_cost: PerItem[Amount] = restriction(
        0.0,
        Topic.STOCK,
        MONEY / QUANTITY / PERIOD,
        words="holding_costs storage_cost inventory_cost carrying_cost stock_cost",
    )
    """The cost of one unit in stock at the end of a period."""
    supply: PerItemAndPeriod[Amount] = fact(0.0, Topic.STOCK, FLOW, by="period")
    """What arrives at no cost, wanted or not."""
    max_stock: PerItem[Amount | None] = restriction(
        None, Topic.SHELVES, LEVEL, words="maximum_stock safe_fill max_fill", eased=DROP_IT
    )
    """The units that fit into an item's own tank or shelf."""
    final_stock: PerItem[Amount] = restriction(
        0.0,
        Topic.HANDOVER,
        LEVEL,
        words="closing_stock end_stock ending_stock final_inventory ending_inventory",
        eased=DROP_IT,
        only="distribution",
    )
    """The least stock at the end of the last period."""
    closed: Listed[PositiveCount] = restriction(
        (), Topic.TOURS, words=_CLOSED, eased="allow visits to closed sites"
    )
    """The periods, counted from 1, in which no vehicle stops here."""
    info: Texts = fact(FrozenDict, Topic.SETTING)
    """Texts for people, such as a name, an address or a gate code. No method reads them."""


class Plant(Location):
    """Where routes start and end. It lies at `x` and `y`, or at `lat` and `lon` in degrees."""

    id: Id = fact("plant", Topic.SETTING)
    closed: Listed[PositiveCount] = restriction(
        (), Topic.TOURS, words=_CLOSED, eased="open {owners} in every period"
    )
    """The periods, counted from 1, in which no route leaves."""
    unlimited: bool = freedom(False, Topic.STOCK, only="distribution")
    """Whether it has any amount of every item at no cost, and keeps no stock."""
    expiring: PerItemAndPeriod[Amount] = restriction(
        0.0, Topic.SHELVES, FLOW, by="period", eased=_WRITE_OFF, only="distribution"
    )
    """What of the initial stock must leave by the end of each period. It does not repeat."""
    production: Maybe[Production] = fact(None, Topic.PRODUCTION)
    """Its line, if it is an entry of `plants`."""


class Site(Location):
    """A customer, or in assembly a supplier. It lies at `x` and `y`, or at `lat` and `lon`."""

    NULL_IS_A_VALUE = frozenset({"max_visits"})

    supply: PerItemAndPeriod[Amount] = fact(0.0, Topic.STOCK, FLOW, by="period", only="assembly")
    """In assembly, what the supplier makes."""
    demand: PerItemAndPeriod[Amount] = fact(
        0.0,
        Topic.STOCK,
        FLOW,
        by="routing",
        words="usage consumption sales use forecast demand_rate usage_rate average_demand"
        " average_usage average_sales avg_demand avg_usage avg_sales",
        only="distribution",
    )
    """What is used in a period, after that period's delivery."""
    demand_sd: PerItemAndPeriod[Amount] = restriction(
        0.0,
        Topic.UNCERTAINTY,
        FLOW,
        by="routing",
        words="demand_std demand_stdev demand_deviation demand_standard_deviation",
        only="distribution",
    )
    """The standard deviation of demand, against which plans keep reserves."""
    min_stock: PerItem[Amount] = restriction(
        0.0,
        Topic.STOCK,
        LEVEL,
        words="safety_stock minimum_stock min_level minimum_level safety_level buffer_stock"
        " min_inventory minimum_inventory",
        eased="drop the minimum stocks",
    )
    """The least stock at the end of a period."""
    shortage_cost: PerItem[Amount | None] = freedom(
        None,
        Topic.STOCK,
        MONEY / QUANTITY,
        words="stockout_cost stock_out_cost lost_sale_cost lost_sales_cost shortage_penalty",
        only="distribution",
    )
    """The cost of each unit of demand that is lost. Without it, none may be lost."""
    service_time: Amount = restriction(
        0.0,
        Topic.TOURS,
        TIME,
        each="stop",
        words="unloading_time unload_time loading_time stop_time time_per_stop time_at_stop"
        " drop_time service_duration stop_duration service unloading",
    )
    """How long a stop takes."""
    earliest: PerPeriod[Amount] = restriction(
        0.0,
        Topic.CLOCK,
        TIME,
        by="routing",
        words="open opens open_from opens_at opening_time earliest_time earliest_arrival"
        " earliest_start earliest_delivery window_from window_start window_open ready_time"
        " start_time deliver_from delivery_from not_before tw_start time_from",
        eased=_DROP_WINDOW,
    )
    """Service begins no sooner, and a vehicle that comes early waits."""
    latest: PerPeriod[Amount | None] = restriction(
        None,
        Topic.CLOCK,
        TIME,
        by="routing",
        words="close closes closes_at open_until open_to closing_time latest_time latest_arrival"
        " latest_delivery window_to window_end window_close due_time end_time deliver_by"
        " delivery_to deliver_until not_after tw_end time_to",
        eased=_DROP_WINDOW,
    )
    """Service begins no later."""
    release: Amount = restriction(
        0.0,
        Topic.CLOCK,
        TIME,
        words="release_time goods_ready",
        eased="drop the release time of {owners}",
        only="distribution",
    )
    """A route that stops here leaves its plant no sooner."""
    vehicles: Ids = restriction(
        None,
        Topic.ACCESS,
        words="allowed_vehicles vehicles_allowed allowed_trucks vehicle_types truck_types",
        eased="let all vehicles stop at {owners}",
        names="fleet",
        binds=lambda site, instance: any(v.id not in site.vehicles for v in instance.fleet),
    )
    """The ids of the vehicle types that may stop here. By default all may."""
    visit_cost: Amount = restriction(
        0.0,
        Topic.VISITS,
        MONEY,
        each="stop",
        words="cost_per_stop cost_per_visit cost_per_drop stop_cost drop_cost",
    )
    """The cost of each stop."""
    min_drop: Amount = restriction(
        0.0,
        Topic.DROPS,
        ROOM,
        each="stop",
        words="minimum_drop min_drop_size min_delivery minimum_delivery min_order minimum_order",
        eased=DROP_IT,
    )
    """The least room that a stop moves, which is the sum of size x quantity."""
    max_visits: PositiveCount | None = freedom(
        1,
        Topic.TRIPS,
        each="day",
        words="maximum_visits max_visits_per_day max_deliveries max_drops",
    )
    """The most stops in a period. None is no limit."""
    pause_from: PerPeriod[Amount | None] = restriction(
        None,
        Topic.CLOCK,
        TIME,
        by="routing",
        words="pause_start lunch_from lunch_start lunch_break_from break_from break_start",
        eased=_DROP_PAUSE,
    )
    """No service begins strictly between this and `pause_until`, and a vehicle waits."""
    pause_until: PerPeriod[Amount | None] = restriction(
        None,
        Topic.CLOCK,
        TIME,
        by="routing",
        words="pause_to pause_end lunch_until lunch_to lunch_end lunch_break_until break_until"
        " break_to break_end reopens reopens_at",
        eased=_DROP_PAUSE,
    )
    """When the pause ends."""
    usual_vehicle: Id | None = restriction(
        None,
        Topic.HABITS,
        words="usual_driver usual_truck usual_van regular_vehicle regular_driver preferred_vehicle"
        " preferred_driver default_vehicle default_driver",
        names="fleet",
        binds=lambda site, instance: site.unusual_cost and len(instance.fleet) > 1,
    )
    """The id of the vehicle type that it is used to."""
    unusual_cost: Amount = restriction(
        0.0,
        Topic.HABITS,
        MONEY,
        each="stop",
        words="other_vehicle_cost other_driver_cost driver_change_cost",
        binds=lambda site, instance: site.usual_vehicle and len(instance.fleet) > 1,
    )
    """The cost of each stop by a type other than `usual_vehicle`."""


class Order(Described):
    """What a customer has asked for. It is delivered whole, at one stop, and enters no stock."""

    id: Id
    site: Annotated[Id, Key("states", Topic.SETTING, names="sites")]
    """The id of the site that gets it."""
    quantities: PerItem[Amount] = fact(
        0.0, Topic.ORDERS, QUANTITY, words="quantity qty ordered order_quantity amount units"
    )
    """What is delivered."""
    first: PositiveCount = restriction(
        1,
        Topic.ORDERS,
        words="first_period first_day first_date earliest_date earliest_day from_date not_before"
        " deliver_from delivery_from earliest_delivery_date available_from",
        eased="let {owners} be delivered sooner (first)",
    )
    """The first period in which it may be delivered."""
    last: PositiveCount | None = freedom(
        None,
        Topic.ORDERS,
        words="last_period last_day last_date latest_date latest_day to_date not_after due due_date"
        " due_by deadline deliver_by required_by needed_by latest_delivery_date delivery_due",
    )
    """The last such period, by default the later of `periods` and `first`.

    If it lies past the horizon, the order may be left for later, at no cost.
    """
    service_time: Amount = restriction(
        0.0,
        Topic.ORDERS,
        TIME,
        words="unloading_time unload_time handling_time extra_time service unloading",
        eased=DROP_IT,
    )
    """What it adds to the time of the stop that serves it."""
    returns: Amount = restriction(
        0.0,
        Topic.ORDERS,
        ROOM,
        words="empties empties_back returned pickup pick_up collect to_collect collection backhaul"
        " empties_to_collect returns_to_collect returnables",
        eased=DROP_IT,
    )
    """The room of what the stop takes back. It stays on board to the end of the route."""
    return_weight: Amount = restriction(
        0.0,
        Topic.ORDERS,
        WEIGHT,
        words="returns_weight empties_weight pickup_weight collection_weight",
        eased=DROP_IT,
    )
    """The weight of what the stop takes back."""
    carrier_cost: Amount | None = freedom(
        None,
        Topic.ORDERS,
        MONEY,
        words="carrier carrier_price carrier_rate courier_cost haulier_cost freight_cost"
        " outsourcing_cost third_party_cost",
    )
    """What a carrier asks for the whole order. Without it, no carrier takes it."""
    info: Texts = fact(FrozenDict, Topic.SETTING)
    """Texts for people, such as a note for the driver. No method reads them."""

    @property
    def title(self) -> str:
        """What a sentence calls it."""
        return f'order "{self.id}" for "{self.site}"'

    def goods(self, items: Iterable[str]) -> dict[str, float]:
        """Return the quantity of each item that it has, given the ids of all items."""
        if isinstance(self.quantities, dict):
            return self.quantities
        return dict.fromkeys(items if self.quantities else (), self.quantities)

    def last_of(self, periods: int) -> int:
        """Return `last`, or its default in a horizon of so many periods."""
        return self.last or max(periods, self.first)

    def periods_in(self, periods: int) -> range:
        """Return those of so many periods in which it may be delivered."""
        return range(self.first, min(self.last_of(periods), periods) + 1)

    def is_due_in(self, periods: int) -> bool:
        """Return whether a plan of so many periods must deliver it."""
        return self.last_of(periods) <= periods


class Vehicle(Scheduled):
    """A type of vehicle. A vehicle's day is all its routes in one period."""

    NULL_IS_A_VALUE = frozenset({"max_routes"})

    id: Id = fact("vehicle", Topic.SETTING)
    count: PerPeriod[Count | None] = restriction(
        None,
        Topic.TOURS,
        by="routing",
        each="day",
        words="number_of_vehicles number_of_trucks number_of_vans no_of_vehicles no_of_trucks"
        " vehicle_count number_available how_many quantity qty",
    )
    """How many there are. None is any number."""
    capacity: Amount | None = restriction(
        None,
        Topic.TOURS,
        ROOM,
        each="vehicle",
        words="payload load_capacity vehicle_capacity truck_capacity tank_size tank_capacity"
        " max_payload",
    )
    """The limit on the sum of size x quantity on a route."""
    fixed_cost: Amount = restriction(
        0.0,
        Topic.TOURS,
        MONEY,
        each="day vehicle",
        words="fixed_costs cost_per_route cost_per_trip cost_per_day day_rate",
    )
    """The cost of each day on which a vehicle drives."""
    cost_per_distance: Amount = fact(
        1.0,
        Topic.TOURS,
        MONEY / DISTANCE,
        words="cost_per_km cost_per_mile cost_per_kilometre cost_per_kilometer cost_per_100_km"
        " cost_per_100_miles rate_per_km rate_per_mile km_cost km_rate distance_cost",
    )
    """The cost of each unit of a route's length."""
    max_duration: Amount | None = restriction(
        None,
        Topic.TOURS,
        TIME,
        each="day vehicle",
        words="shift shift_length shift_hours max_shift max_hours working_hours working_day"
        " working_time max_time max_route_time max_route_duration maximum_duration",
    )
    """The longest time from a day's first departure to its last return."""
    plant: Id | None = fact(
        None, Topic.SETTING, words="home_depot home_plant base based_at", names="plants"
    )
    """The id of the plant at which its day starts and ends, where there are several."""
    earliest: Amount = restriction(
        0.0,
        Topic.CLOCK,
        TIME,
        words="shift_start start_time available_from earliest_start earliest_departure",
        eased=_DROP_SHIFT,
    )
    """It first leaves no sooner."""
    latest: Amount | None = restriction(
        None,
        Topic.CLOCK,
        TIME,
        words="shift_end end_time finish_time available_until available_to latest_return back_by",
        eased=_DROP_SHIFT,
    )
    """It is last back no later."""
    max_routes: PositiveCount | None = freedom(
        1,
        Topic.TRIPS,
        each="day vehicle",
        words="trips max_trips maximum_trips trips_per_day max_trips_per_day routes_per_day"
        " loads_per_day trips_per_shift",
    )
    """The most routes in a day. None is no limit."""
    reload_time: Amount = restriction(
        0.0,
        Topic.CLOCK,
        TIME,
        words="reloading_time loading_time turnaround turnaround_time reload",
        binds=lambda vehicle, instance: vehicle.max_routes != 1 or vehicle.loads_at,
    )
    """The time that each loading takes, except a day's first at the vehicle's own plant."""
    cost_per_time: Amount = restriction(
        0.0,
        Topic.CLOCK,
        MONEY / TIME,
        words="cost_per_hour cost_per_minute hourly_rate hourly_cost rate_per_hour",
    )
    """The cost of each unit of a day's duration."""
    max_weight: Amount | None = restriction(
        None,
        Topic.LOADS,
        WEIGHT,
        each="vehicle",
        words="maximum_weight weight_limit weight_capacity",
        eased=DROP_IT,
        binds=lambda vehicle, whole: (
            any(item.weight for item in whole.items) or any(o.return_weight for o in whole.orders)
        ),
    )
    """The limit on the sum of weight x quantity on a route."""
    max_load: PerItem[Amount | None] = restriction(
        None, Topic.LOADS, QUANTITY, each="vehicle", words="maximum_load", eased=DROP_IT
    )
    """The units that fit into an item's own compartment."""
    max_stops: PositiveCount | None = restriction(
        None,
        Topic.LOADS,
        each="route trip vehicle",
        words="maximum_stops stop_limit stops_per_route stops_per_trip max_drops maximum_drops"
        " drops_per_route drops_per_trip max_customers max_deliveries",
        eased=DROP_IT,
    )
    """The most stops on a route."""
    max_distance: Amount | None = restriction(
        None,
        Topic.LOADS,
        DISTANCE,
        each="day vehicle",
        words="maximum_distance distance_limit range daily_range driving_range battery_range"
        " max_km max_miles max_mileage max_daily_distance max_daily_km max_daily_miles",
        eased=DROP_IT,
    )
    """The most distance in a day, over all its routes."""
    max_driving: Amount | None = restriction(
        None,
        Topic.CLOCK,
        TIME,
        each="day vehicle",
        words="maximum_driving max_driving_time max_driving_hours max_drive_time driving_limit"
        " daily_driving_limit driving_hours",
        eased=DROP_IT,
    )
    """The most travel time in a day."""
    break_time: Amount = restriction(
        0.0,
        Topic.CLOCK,
        TIME,
        words="break_length break_duration rest_time rest_break rest_duration",
    )
    """How long a break takes. Without it, a plan has no breaks."""
    break_after_driving: Annotated[Amount, Field(gt=0)] | None = restriction(
        None,
        Topic.CLOCK,
        TIME,
        words="driving_before_break driving_between_breaks max_continuous_driving"
        " break_after_driving_hours max_driving_before_break",
        eased=_DROP_BREAKS,
    )
    """The most travel time between two breaks, or a break and an end of the day."""
    break_after_work: Annotated[Amount, Field(gt=0)] | None = restriction(
        None,
        Topic.CLOCK,
        TIME,
        words="break_after break_after_working work_before_break work_between_breaks"
        " max_continuous_work",
        eased=_DROP_BREAKS,
    )
    """Likewise, the most work. That is driving, service and reloading, but not waiting."""
    regular_time: Amount | None = restriction(
        None,
        Topic.CLOCK,
        TIME,
        each="day vehicle",
        words="regular_hours normal_hours standard_hours contract_hours contracted_hours"
        " overtime_after",
    )
    """The part of a day's duration that is no overtime."""
    overtime_cost: Amount = restriction(
        0.0,
        Topic.CLOCK,
        MONEY / TIME,
        words="overtime_premium overtime_surcharge overtime_extra",
        binds=lambda vehicle, instance: vehicle.regular_time is not None,
    )
    """What each unit of a day's duration beyond `regular_time` costs on top of `cost_per_time`."""
    pace: Annotated[Amount, Field(gt=0)] = freedom(
        1.0, Topic.CLOCK, words="time_factor travel_time_factor driving_time_factor"
    )
    """Multiplies its travel times."""
    ends: Literal["plant", "last-stop"] = freedom(
        "plant", Topic.TRIPS, words="ends_at day_ends route_ends finishes_at", only="distribution"
    )
    """With "last-stop", a day ends when its last service does, and the way back is not driven."""
    loads_at: Ids = freedom(
        None,
        Topic.PLANTS,
        words="load_at loading_plants loading_depots loading_points terminals",
        only="distribution",
        names="plants",
        binds=lambda v, whole: len(whole.plants) > 1 and set(v.loads_at) != {v.plant},
    )
    """The ids of the plants at which its routes may load. By default that is its own `plant`."""
    info: Texts = fact(FrozenDict, Topic.SETTING)
    """Texts for people, such as a driver's name or a number plate. No method reads them."""


class DepotLane(Described):
    """Trucks from the plant `origin` to the plant `destination`. JSON says "from" and "to"."""

    NULL_IS_A_VALUE = frozenset({"max_per_period"})

    origin: Annotated[Id, Field(alias="from"), Key("states", Topic.SETTING, names="plants")]
    destination: Annotated[Id, Field(alias="to"), Key("states", Topic.SETTING, names="plants")]
    transit: PositiveCount = fact(
        1,
        Topic.LANES,
        PERIOD,
        words="transit_time",
        eased="cut the {key} of the lane from {owners} to 1",
    )
    """What leaves in t arrives in t + `transit` - 1, and can leave again in that period."""
    capacity: Amount | None = restriction(
        None,
        Topic.LANES,
        ROOM,
        each="vehicle trip",
        words="truck_capacity truck_size payload load_capacity lane_capacity trunk_capacity"
        " trailer_capacity",
        eased="give the lane from {owners} a larger {key}",
    )
    """The limit on the sum of size x quantity in one truck, which need not be full."""
    trip_cost: Amount = restriction(
        0.0,
        Topic.LANES,
        MONEY,
        each="vehicle trip",
        words="cost_per_trip cost_per_truck cost_per_load truck_cost trunk_cost lane_cost",
    )
    """The cost of each truck that leaves."""
    max_per_period: Count | None = fact(
        1, Topic.LANES, words="max_trucks trucks_per_day trucks_per_period max_trips trips_per_day"
    )
    """The most trucks that leave in a period. None is no limit."""


class Distance(Described):
    """Where distances come from."""

    detour: Annotated[Amount, Field(gt=0, le=1e6)] = fact(1.0, Topic.TOURS)
    """Multiplies distances from coordinates, before they are rounded."""
    round: Literal["none", "nearest", "up", "down"] = fact("none", Topic.TOURS)
    """How distances from coordinates are rounded."""
    matrix: Matrix = fact(None, Topic.TOURS, DISTANCE)
    """Rows are from and columns are to, with the plants first. None is no road."""
