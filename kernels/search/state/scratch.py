"""Working space for one step. None of it is undone when a step is rejected."""

import numpy as np
from numpy.typing import NDArray

from matheur.kernels.model.problem import Flags, Floats, Ints
from matheur.kernels.model.segments import Errand, Segment
from matheur.kernels.search.native.bundles import Bundle, Record, Records, record, single, table

NO_PERIOD, EVERY_PERIOD = -2, -3
ANY_VEHICLE = -1

STEP = record(
    move="i8",  # its row in the tally
    threshold="f8",  # the draft is accepted if its penalised cost is lower
    allowance="f8",  # what the insertions that are left may cost, before the step is given up
    period="i8",  # at the centre of the ruin
    surcharge="f8",  # on any visit in that period
    new_route_surcharge="f8",  # on a new route in that period
    favoured="i8",  # a period in which visits look cheaper, or `NO_PERIOD` or `EVERY_PERIOD`
    discount="f8",  # on the insertions there
    new_route_discount="f8",
    vehicle="i8",  # the type that new routes in its period should have, or `ANY_VEHICLE`
    expected_gain="f8",  # from other quantities, beyond the penalties that they remove
    reluctance="f8",  # the share by which it looks dearer to leave an order off the routes
    leftover_bonus="f8",  # for a split delivery that fills up a route
    reroutes="?",  # it changes one period's routes, and keeps every quantity
    is_first="?",  # it builds the first draft
    splits_any="?",  # also a site that one vehicle can fill may have several visits
    resizes="?",  # a route may change to a larger or a smaller vehicle
    stocks_up="?",  # several items may be moved ahead of need
)

REMOVAL = record(site="i8", first="i8", end="i8")  # periods `first` to `end` - 1
RUIN = record(
    number="i8",  # counts the ruins
    length="i8",
    only_in="i8",  # the period in which a site must have a visit to be removed, or `EVERY_PERIOD`
    open="?",  # whether sites can still be removed
)


class Ruin(Bundle):
    """The sites that a step plans anew, in their order."""

    removals: Records = table(REMOVAL, "site and spare")
    keys: Floats = table("f8", "site")  # by which they are sorted
    ranked: Ints = table("i8", "site")  # their new order
    stamps: Ints = table("i8", "route")  # the number of the last ruin that took a string from it
    waiting: Flags = table("?", "site")  # removed, and not yet back
    head: Record = single(RUIN)


POOL = record(first="i8", end="i8", used="i8", idle="i8")  # days. None from `used` on has driven
CANDIDATE = record(
    cost="f8",  # of driving
    bound="f8",  # its cost under all rules is no lower
    after="i4",
    behind="i4",
)
OPTION = record(
    cost="f8",
    spare="f8",  # room in the vehicle, as a volume of what the site takes
    weight="f8",  # on the price of overload
    least="f8",  # volume that must be moved
    unit_price="f8",  # these two are for the labels of a single item; a split sorts by this one
    overload_price="f8",
    after="i4",  # the node that the visit follows
    behind="i4",  # if that starts a new route: the route of its day that it follows
    plant="i4",
    vehicle="i4",  # the larger type to which its route must change, or `ANY_VEHICLE`
    visits="i4",  # several, for a split delivery
    share="i4",  # the one that leads up to its last visit
)
SHARE = record(
    cost="f8",  # of the chain that it ends, as are the next five
    extra="f8",  # what else counts in the choice among chains
    bulk="f8",
    rest="f8",  # the bulk that is left
    visits="i4",
    plant="i4",  # one beyond the last stands for several
    position="i4",
    parent="i4",
)
SOURCE = record(premium="f8", available="f8")

SEARCHED = record(
    most_visits="i8",  # that the site may have in the period, in this step
    ample="f8",  # it has no use for more spare volume than this
    brings="f8",  # these two are an order's volume and that of its returns, if it has any
    returns="f8",
    least_toll="f8",  # what it pays for each unit of volume that a route lacks of that
    most_toll="f8",
    cutoff="f8",  # a place that costs this much, with its least toll, is of no use
    count="i8",  # of the candidates
    number="i8",  # counts the searches
    shares="i8",  # the number of the next one
    cheapest="f8",  # the cost of the chosen chain
    style="i8",  # of packing
    evenness="f8",  # how much of a share is packed with the same part of each item
    first_entry="i8",  # of the site's items, in the order of packing
    takes_all="?",  # whether that chain, or any option, leaves nothing
    is_known="?",  # whether the site's quantities are packed, and not its usual mix
)


class Insertions(Bundle):
    """Where a site could go in each period: the options that none beats in both cost and room."""

    head: Record = single(SEARCHED)
    pools: Records = table(POOL, "period", "vehicle")
    picked: Ints = table("i8", "candidate")  # the nodes beside which places are tried
    listed: Ints = table("i8", "node")  # the last search that listed the place after it
    candidates: Records = table(CANDIDATE, "candidate")  # the last entry is spare
    options: Records = table(OPTION, "period", "option")
    counts: Ints = table("i8", "period")
    positions: Records = table(OPTION, "period", "position")  # the best in each route, for splits
    position_counts: Ints = table("i8", "period")
    uses: Ints = table("i8", "position")  # by the chain that is growing
    shares: Records = table(SHARE, "period", "share")
    rests: Floats = table("f8", "share", "item")
    room: Floats = table("f8", "dimension")  # in the route that is being packed
    supplies: Records = table(SOURCE, "plant", "item")  # in the period that is being packed
    volume_per_load: Floats = table("f8", "dimension")  # for the mix of items that the site takes
    returns: Floats = table("f8", "dimension")  # of the orders for which room is sought
    duals: Floats = table("f8", "period", "route")  # what a unit of room in a route is worth


SEGMENT = record(**dict.fromkeys(Segment._fields, "f8"))
WAY = record(**dict.fromkeys((*Segment._fields, "driving", "work"), "f8"))  # a `Progress`
ERRAND = record(**dict.fromkeys(Errand._fields[:6], "f8"), may_rest="?")
FOLLOWED = record(duration="f8", time_warp="f8", driving="f8", work="f8", longest="f8")
FRESH, UNDONE, CHANGED = range(3)  # after an undo, only a day's segments are stale


class Clock(Bundle):
    """The times of each day, in segments. They are worked out again when the day is `stale`."""

    prefixes: Records = table(SEGMENT, "period", "timed node")  # its route up to and with a node
    suffixes: Records = table(SEGMENT, "period", "timed node")  # its route from a node on
    heads: Records = table(SEGMENT, "period", "timed route")  # its day until the reload after it
    tails: Records = table(SEGMENT, "period", "timed route")  # its day from the reload before it
    durations: Floats = table("f8", "period", "timed route")  # of a route on its own
    stale: NDArray[np.int8] = table("i1", "period", "day")
    errands: Records = table(ERRAND, "errand")  # of the day that is being followed
    ways: Records = table(WAY, "way")
    followed: Record = single(FOLLOWED)


class Peaks(Bundle):
    """The highest loads of routes with returns. They are worked out again when `stale`."""

    ahead: Floats = table("f8", "period", "peak node", "dimension")  # until it reaches a stop
    behind: Floats = table("f8", "period", "peak node", "dimension")  # once it has left the stop
    stale: Flags = table("?", "period", "peak route")


LABEL = record(total="f8", lost="f8", cost="f8", key="f8", quantity="f8", parent="i4", option="i4")
PATH = record(
    cost="f8",
    leeway="f8",  # the volume that its visits could bring besides
    period="i4",  # of its last visit
    option="i4",
    parent="i4",  # the rank of the path into that period
)
ARRIVAL = record(total="f8", moved="f8")
OUTLOOK = record(price="f8", later_price="f8", headroom="f8")
LOADING = record(quantity="f8", total="f8", limit="f8", gain="f8", most="f8", goal="f8")


class Labels(Bundle):
    """The dynamic programs that plan one site. A stage is the start of a period, or the end."""

    labels: Records = table(LABEL, "stage", "label")
    paths: Records = table(PATH, "stage", "path")  # in place of labels, for several items
    counts: Ints = table("i8", "stage")
    outlook: Records = table(OUTLOOK, "stage", "item")  # all plants taken as one
    sources: Records = table(SOURCE, "period", "source", "item")  # how each plant differs
    arrivals: Records = table(ARRIVAL, "stage", "item")
    loading: Records = table(LOADING, "item")
    spare: Floats = table("f8", "dimension")


ARC = record(tail="i4", head="i4", cost="f8", forward="f8", backward="f8", flow="f8")
VERTEX = record(potential="f8", parent="i8", seen="i8", name="i8")
GRAPH = record(arcs="i8", vertices="i8", work="i8")  # the work is counted in scans of an arc
SHIFT = record(arc="i4", visit="i4", period="i4", later_visit="i4", later_period="i4")


class Graph(Bundle):
    """A residual network. An arc can take `forward` more flow, or `backward` less."""

    arcs: Records = table(ARC, "arc")
    vertices: Records = table(VERTEX, "vertex")
    lowered: Ints = table("i8", "arc")  # the vertices whose potentials the last pass lowered
    sizes: Record = single(GRAPH)


SCOPE = record(sites="i8", first="i8", end="i8", shifts="i8")


class Flows(Bundle):
    """For improving quantities. A vertex keeps its name between calls, but not its number."""

    graph: Graph
    scope: Record = single(SCOPE)  # visits outside `first` to `end` - 1 keep their quantities
    sites: Ints = table("i8", "site")  # those that take part
    listed: Flags = table("?", "site")
    shifts: Records = table(SHIFT, "shift")  # the arcs that move a quantity between two visits
    numbers: Ints = table("i8", "name")  # a vertex's number in the graph. 0 is none
    potentials: Floats = table("f8", "item", "name")


STOP = record(period="i4", route="i4", visit="i4")
