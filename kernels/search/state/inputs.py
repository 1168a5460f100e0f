"""What the search reads and never changes. Fields that are read together share a record.

A *place* is a row of the matrices: the sites, and then the plants. A *total* is all that has been
moved of one item to one site, or lost there as a sale, through a period.

Each period has the same *nodes*. First come the visits: node s is site s's first visit, and a
site that may have more has further nodes after all the first ones. Then comes one node for each
route, which stands for its plant. A route is a ring of visits through its own node. Each vehicle
has a *day*, which owns as many routes as it may drive from each plant at which it loads.
"""

import numpy as np
from numpy.typing import NDArray

from matheur.kernels.model.problem import Flags, Floats, Ints
from matheur.kernels.search.native.bundles import Bundle, Known, Records, record, table

# Plain routing is compiled by itself, with these lengths and rules as constants.
PLAIN_ROUTING: Known = tuple(
    {
        **dict.fromkeys(("period", "item", "dimension"), 1),
        **dict.fromkeys(("fixed_quantities", "single_item", "reversible"), True),
        **dict.fromkeys(("timed", "windows", "barred", "splits", "further_routes"), False),
        **dict.fromkeys(("change_costs", "uncertain", "own_route_cost", "own_recreate"), False),
        **dict.fromkeys(("on_sphere", "radius", "has_nowhere"), False),
        **dict.fromkeys(("whole_days", "roaming", "usual_vehicles", "lanes"), False),
        **dict.fromkeys(("orders", "shared_stops", "returns", "unrouted_orders"), False),
    }.items()
)


class Rules(Bundle):
    """What a problem has. The search skips the work, and the compiling, for all the rest."""

    collects: bool  # vehicles carry items to the plant
    whole_units: bool
    order_up_to: bool
    check_on_delivery: bool
    single_item: bool  # one item that is delivered and takes room, so that labels can plan it
    fixed_quantities: bool  # plain vehicle routing: stock and production are left alone
    produces: bool  # some plant has set-ups to choose
    lanes: bool  # trucks run between plants
    reversible: bool  # a route is as good in either direction
    on_sphere: bool  # legs are worked out along great circles
    timed: bool  # a vehicle's day has a limit or a cost in time
    windows: bool  # some site has a window or a release time
    whole_days: bool  # a day's times follow only from the whole of it, as with breaks or pauses
    roaming: bool  # some route may load at another plant than its vehicle's, or not return
    usual_vehicles: bool  # some stop costs more in one type of vehicle than in another
    barred: bool  # some road is missing, or some vehicle may not stop at some site
    splits: bool  # some site may have several visits in a period
    orders: bool  # some site is an order, with more to it than a visit that cannot be avoided
    shared_stops: bool  # some sites have one address
    returns: bool  # some order puts a load on its vehicle
    unrouted_orders: bool  # some order may go by carrier, or be left for later
    further_routes: bool  # some vehicle may drive several routes in a day
    choice_of_vehicles: bool  # it matters which vehicle, or which of its routes, takes a load
    mixed_fleet: bool  # some plant has several types of vehicle
    plants_differ: bool  # it matters to stock or production from which plant a site is served
    change_costs: bool  # it costs to add a visit to the start, or to drop one
    uncertain: bool  # demand is, so that a lack of reserves has a cost
    own_route_cost: bool  # a user adds a cost to each route
    own_recreate: bool  # a user's operator reinserts the removed sites

    @property
    def known(self) -> Known:
        is_plain = all(getattr(self, name, value) == value for name, value in PLAIN_ROUTING)
        return PLAIN_ROUTING if is_plain else ()

    @property
    def has_flow(self) -> bool:
        """Whether the flow can change quantities."""
        return self.lanes or not (self.order_up_to or self.fixed_quantities)


SITE = record(
    service_time="f8",
    handling="f8",  # all the time that it takes, if it continues a stop
    release="f8",
    visit_cost="f8",
    min_drop="f8",
    volume="f8",  # of its demand or supply, over the horizon
    remoteness="f8",  # the way from the nearest plant and back
    nearest_plant="i4",
    most_visits="i4",  # in a period
    second_visit="i4",  # its node. Those of further visits follow it
    address="i4",  # -1 unless it shares one
    mate="i4",  # the next in the ring of the sites at its address
    address_visits="i4",
    is_order="?",
    is_large="?",  # it can take more than any one vehicle brings
)
WINDOW = record(earliest="f8", latest="f8", pause_from="f8", pause_until="f8")
POINT = record(x="f8", y="f8", z="f8")


class Roads(Bundle):
    """The sites and the ways between them."""

    distance: Floats = table("f8", "place", "place")  # [from, to]
    inbound: Floats = table("f8", "place", "place")  # [to, from]
    time: Floats = table("f8", "place", "place")  # [from, to]
    inbound_time: Floats = table("f8", "place", "place")  # [to, from]
    points: Records = table(POINT, "place")  # in place of those four, which are then empty
    radius: float  # of the sphere on which the points lie, or 0 for a plane
    has_nowhere: bool  # whether a last place, at no distance from any, is where open days end
    rounding: float  # is added to a distance that is then rounded down, unless it is 0
    pace: float  # the time for a unit of distance between points
    no_road: float  # distances from this one up stand for missing roads
    time_per_distance: float  # what a day's excess length counts as lateness
    time_noise: float  # times that differ by less are equal
    neighbours: NDArray[np.uint32] = table("u4", "site", "neighbour")  # the nearest first
    sweep: NDArray[np.uint32] = table("u4", "site")  # all sites, each near the one before
    sites: Records = table(SITE, "site")
    windows: Records = table(WINDOW, "period", "site")
    change_cost: Floats = table("f8", "site", "period")  # it stands with a site's first visit
    places: NDArray[np.int32] = table("i4", "node")


ORDER = record(omission_cost="f8", has_carrier="?", first="i4", end="i4")  # of its periods


class Orders(Bundle):
    """Only the entries of the sites that are orders mean anything."""

    terms: Records = table(ORDER, "site")
    goods: Floats = table("f8", "site", "item")
    brings: Floats = table("f8", "site", "dimension")  # the load of those goods
    returns: Floats = table("f8", "site", "dimension")
    carrier_cost: Floats = table("f8", "site", "period")
    open_plants: Flags = table("?", "plant", "period")


VEHICLE_TYPE = record(
    fixed_cost="f8",
    cost_per_time="f8",
    max_duration="f8",
    earliest="f8",
    reload_time="f8",
    max_stops="f8",
    max_distance="f8",
    max_driving="f8",
    cost_per_distance="f8",
    pace="f8",
    regular_time="f8",
    overtime_cost="f8",
    break_time="f8",
    break_after_driving="f8",
    break_after_work="f8",
    minds_duration="?",
    has_only_breaks="?",  # no pause or other plant is hidden from its segments
    home="i4",  # the places at which its day starts and ends
    end="i4",
    most_routes="i4",
    first_day="i4",
)
ROUTE_OWNER = record(cost_per_distance="f8", pace="f8", day="i4", vehicle="i4", plant="i4")
DAY_OWNER = record(vehicle="i4", first_route="i4")


class Vehicles(Bundle):
    """The fleet. A load has a *dimension* for volume, and one for each further limit.

    Each dimension is scaled to count like volume, so that one price of overload serves all.
    """

    types: Records = table(VEHICLE_TYPE, "vehicle")
    count: Ints = table("i8", "period", "vehicle")
    back_by: Floats = table("f8", "period", "vehicle")
    routes: Records = table(ROUTE_OWNER, "route")
    days: Records = table(DAY_OWNER, "day")
    capacity: Floats = table("f8", "vehicle", "dimension")
    use: Floats = table("f8", "dimension", "item")  # by one unit
    allowed: Flags = table("?", "site", "vehicle")
    is_near: Flags = table("?", "site", "vehicle")  # it loads at a plant that usually serves there
    unusual_cost: Floats = table("f8", "site", "vehicle")
    # Where, among a day's routes, those from a plant begin. It is -1 if they cannot load there.
    offsets: Ints = table("i8", "period", "vehicle", "plant")


CALENDAR = record(
    least_volume="f8",  # of all items' totals
    most_volume="f8",
    ample_volume="f8",  # a visit has no use for more room in its vehicle
    open="?",
)
BOUND = record(
    floor="f8",  # on the total
    ceiling="f8",
    unit_cost="f8",  # of moving a unit now, with its holding until the horizon's end
    loss_cost="f8",  # of losing a sale, on the same terms
)
RISK = record(
    needed="f8",  # the total that leaves no stock, at the mean demand
    variance="f8",  # of all demand so far
    safety_factor="f8",  # these three are the `RiskTerms` of a cycle that ends in the period
    price="f8",
    tolerated="f8",
)
ITEM = record(unit_size="f8", shortage_size="f8")  # the second is never 0, and prices a shortage
PLANT = record(
    storage="f8",
    lead_time="i4",
    first_lane="i4",  # the lanes from this one to `end_lane` - 1 lead to it
    end_lane="i4",
    small_bucket="?",
    produces="?",
)
LANE = record(
    capacity="f8",
    trip_cost="f8",
    origin="i4",
    destination="i4",
    delay="i4",
    turns_back="?",  # it runs against `plant_order`, so that only the flow loads it
)
PLANT_ITEM = record(
    holding_cost="f8",
    unit_cost="f8",  # at a depot, that of a unit from a works
    setup_cost="f8",
    capacity_use="f8",
    max_stock="f8",
    life="i4",  # the periods within which a lot must leave, or 0 for no limit
    starts_set_up="?",
)
PLANT_FLOOR = record(stock="f8", carried="f8")  # the least at a period's end, and through it


class Stocks(Bundle):
    """What the stock rules ask of the totals, and what the plants have and can make."""

    calendar: Records = table(CALENDAR, "site", "period")
    bounds: Records = table(BOUND, "site", "period", "item")
    risks: Records = table(RISK, "uncertain site", "period", "item")
    items: Records = table(ITEM, "item")
    handles: Flags = table("?", "item", "site")  # whether the item is worth moving there
    item_counts: Ints = table("i8", "site")  # how many are
    item_lists: Ints = table("i8", "site", "item")  # which, in the order of packing
    plants: Records = table(PLANT, "plant")
    plant_items: Records = table(PLANT_ITEM, "plant", "item")
    plant_floors: Records = table(PLANT_FLOOR, "plant", "item", "period")
    plant_order: Ints = table("i8", "plant")  # each sender before its depots
    lanes: Records = table(LANE, "lane")
    most_trucks: Ints = table("i8", "lane", "period")
    line_capacity: Floats = table("f8", "plant", "period")
    free_stock: Floats = table("f8", "plant", "item", "period")  # if nothing were made or carried
    period_length: int  # of production
    outward: float  # 1 if vehicles carry items away from the plant, and -1 if to it
    noise: float  # quantities that differ by less are equal
