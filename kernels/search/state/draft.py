"""A draft: a plan in the making, which may break some rules at a price."""

from matheur.kernels.model.problem import Flags, Floats
from matheur.kernels.search.native.bundles import Bundle, Record, Records, record, single, table

NO_ROUTE = -1

# The rules that a draft may break. Each has a row in `Draft.breaches`, and a penalty.
OVERLOAD = 0  # in units of volume
LATENESS = 1  # past a window, the end of a shift or a day's longest duration, in units of time
BARRED = 2  # drives on missing roads, and stops by vehicles that may not stop there
PLANT_LIMITS = 3  # a plant's stock is below 0 or above its storage, in units of volume
RULE_COUNT = 4

NODE = record(
    next="i4",
    previous="i4",
    following="i4",  # the place of the next node
    preceding="i4",
    route="i4",
    plant="i2",  # that serves a visit. It outlasts the route, as the visit's quantities do
    is_absent="?",  # it is due, but a repair has left it out for now
    leg="f8",  # the distance to the next node
    volume="f8",
)
ROUTE = record(
    length="f8",
    own_cost="f8",  # a user's, or NaN if that has to be asked again
    overload="f8",  # at its peaks, where there are returns
    shared_cost="f8",  # the visit costs that its `joins` do not pay
    stops="i4",  # its visits
    joins="i4",  # those of them that continue a stop
    barred="i4",
    earlier="i4",  # the routes before and after it in its day, if it has stops
    later="i4",
)
DAY = record(
    duration="f8",
    lateness="f8",
    change_cost="f8",  # of its visits that had another vehicle in the start, or another order
    unusual_cost="f8",  # of its stops at sites that are used to another type
    approach="f8",  # the distance to where its first route loads
    driving="f8",  # these three are counted only where days are followed whole
    work="f8",
    longest="f8",  # of its services and reloads
    first="i4",  # of its routes that have stops
    routes="i4",
)
# Lost sales stand with a site's first visit. An order without a route has its cost as `lost`, in
# the period in which a carrier moves its goods.
AMOUNT = record(moved="f8", lost="f8")
STORE = record(
    carried="f8",  # away, by vehicles and on lanes
    received="f8",  # on lanes, by then
    required="f8",  # how much must have been made by then
    made="f8",
    stock="f8",
    price="f8",  # of one more unit
    attainable="f8",  # the most that could have left by then, with these set-ups
    set_up="?",
)
FEED = record(
    covered="f8",  # what the plant's `carried` was when its arrivals were last adapted
    lacking="f8",  # what no truck brings. It counts as received
    room="f8",  # how much more its trucks could bring for the period
    backed="f8",  # how much of that their senders have
    spare="f8",  # how much more could leave, in all
)
TRANSFER = record(volume="f8", trucks="i8", used="i8")  # the trucks on offer, and those with a load
LINE = record(used="f8", stock_volume="f8")
COSTS = record(transport="f8", sites="f8", plants="f8", risk="f8", absence="f8", absentees="i8")
BREACH = record(excess="f8", count="i8")  # the count is exact where the sum gathers rounding errors


class Draft(Bundle):
    """Routes, quantities and lots, with their costs."""

    nodes: Records = table(NODE, "period", "node")
    routes: Records = table(ROUTE, "period", "route")
    loads: Floats = table("f8", "period", "route", "dimension")
    days: Records = table(DAY, "period", "day")
    amounts: Records = table(AMOUNT, "visit", "period", "item")
    stores: Records = table(STORE, "plant", "item", "period")
    lines: Records = table(LINE, "plant", "period")  # what a plant's items share
    feeds: Records = table(FEED, "plant with lanes", "item", "period")
    transfers: Records = table(TRANSFER, "lane", "period")  # by the period of leaving
    shipped: Floats = table("f8", "lane", "item", "period")
    costs: Record = single(COSTS)
    breaches: Records = table(BREACH, "rule")


ENTRY = record(period="i4", number="i4")
COUNTER = record(length="i8")


class Notes(Bundle):
    """Some entries of one of a draft's tables, each listed once."""

    entries: Records = table(ENTRY, "entry")
    noted: Flags = table("?", "period", "node")
    head: Record = single(COUNTER)


class Journal(Bundle):
    """Where two drafts differ."""

    nodes: Notes
    amounts: Notes
    routes: Notes  # with their loads
    days: Notes
