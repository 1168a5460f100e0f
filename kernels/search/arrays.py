"""The search's arrays. Fields that are read together share a record, and so a cache line.

A period's nodes are the sites, then one node for each route slot, which stands for the plant. A
route is a ring of nodes through its slot. `total` is always the cumulative quantity X(t) of one
site and item: all that has been moved, or lost as a sale, through a period.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from matheur.kernels.model.problem import Floats, Ints

Records = NDArray[Any]
Record = Any
Chance = NDArray[np.uint64]  # the state of the random numbers

NOISE = 1e-7  # quantities that differ by less are equal
NO_ROUTE = -1


def record(**fields: str) -> np.dtype[Any]:
    """Return a record type whose fields are attributes, compiled or not."""
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)), align=True)


SITE = record(service_time="f8", volume="f8", remoteness="f8")
CALENDAR = record(least_volume="f8", most_volume="f8", ample_volume="f8", open="?")
BOUND = record(floor="f8", ceiling="f8", unit_cost="f8", loss_cost="f8")
ITEM = record(
    unit_size="f8",
    weight="f8",
    holding_cost="f8",
    unit_cost="f8",
    setup_cost="f8",
    capacity_use="f8",
)


class Rules(NamedTuple):
    """What holds for a whole problem."""

    outward: float  # 1 if vehicles carry items away from the plant, -1 if to it
    plant_storage: float
    lead_time: int
    period_length: int  # of production
    small_bucket: bool
    whole_units: bool
    order_up_to: bool
    check_on_delivery: bool
    symmetric: bool
    one_item: bool  # one item that is delivered, takes room, and is never short


class Roads(NamedTuple):
    """A missing road takes longer than any route may, so it is priced like overtime."""

    distance: Floats  # [from, to]
    inbound: Floats  # [to, from]
    time: Floats  # [from, to]
    neighbours: NDArray[np.uint32]  # [site, rank]: the nearest other sites
    sites: Records  # SITE [site]


class Stocks(NamedTuple):
    """What the stock rules ask of the cumulative quantities."""

    calendar: Records  # CALENDAR [site, period]: limits on the volume of all items' totals
    bounds: Records  # BOUND [site, period, item]: costs include holding to the horizon's end
    items: Records  # ITEM [item]: the plant's costs; `weight` prices a shortage there
    free_stock: Floats  # [item, period]: the plant's, if nothing were made or carried
    handles: NDArray[np.bool_]  # [item, site]: whether it is worth moving there
    item_counts: Ints  # [site]: how many are
    item_lists: Ints  # [site, entry]: which
    rules: Rules


STOP = record(next="u4", previous="u4", route="i4", leg="f8", volume="f8")
ROUTE = record(
    load="f8",
    length="f8",
    duration="f8",
    stops="i8",
    capacity="f8",
    fixed_cost="f8",
    cost_per_distance="f8",
    max_duration="f8",
)
AMOUNT = record(moved="f8", lost="f8")
PLANT = record(
    carried="f8", required="f8", made="f8", stock="f8", price="f8", reach="f8", set_up="?"
)
LINE = record(capacity="f8", used="f8", stock_volume="f8")
TOTALS = record(
    transport="f8",
    sites="f8",
    plant="f8",
    overload="f8",
    overtime="f8",
    plant_excess="f8",
    overloaded_routes="i8",
    late_routes="i8",
)


class Draft(NamedTuple):
    """A plan in the making. It may overload vehicles, run late, or overdraw the plant."""

    stops: Records  # STOP [period, node]
    routes: Records  # ROUTE [period, slot]
    amounts: Records  # AMOUNT [site, period, item]
    plant: Records  # PLANT [item, period]
    line: Records  # LINE [period]: what the items share at the plant
    totals: Records  # TOTALS [1]


ENTRY = record(period="u4", node="u4")


class Journal(NamedTuple):
    """The nodes at which two drafts differ. A slot's node stands for its route too."""

    entries: Records  # ENTRY
    noted: NDArray[np.bool_]  # [period, node]
    length: Ints  # [1]


class Prices(NamedTuple):
    """What breaking a rule costs, for each unit of volume or time."""

    overload: float
    overtime: float
    plant_excess: float


POOL = record(first="i8", end="i8", used="i8", idle="i8")
OPTION = record(cost="f8", spare="f8", toll="f8", after="u4")
MOST_OPTIONS = 4


class Insertions(NamedTuple):
    """Where a site could go in each period: the places not beaten in both cost and spare load."""

    pools: Records  # POOL [period, vehicle type]: its slots, how far they are used, an idle one
    options: Records  # OPTION [period, rank]
    counts: Ints  # [period]
    tolls: Floats  # [period, slot]: on each unit of volume


REMOVAL = record(site="i8", first="i8", end="i8", order="f8")


class Ruin(NamedTuple):
    """The removed sites, each with the periods `first` to `end` - 1 in which it is replanned."""

    removals: Records  # REMOVAL
    removed: NDArray[np.bool_]  # [site]
    length: Ints  # [1]
    failed: NDArray[np.bool_]  # [1]: whether a user's part has raised an error


LABEL = record(total="f8", cost="f8", key="f8", parent="i4", option="i4")
MOST_LABELS = 12
POSITION = record(total="f8", moved="f8", quantity="f8")
OUTLOOK = record(price="f8", later_price="f8", headroom="f8")
LOADING = record(quantity="f8", total="f8", limit="f8", gain="f8", most="f8", goal="f8")


class Labels(NamedTuple):
    """Room for the dynamic programs that replan one site."""

    labels: Records  # LABEL [period + 1, rank]
    counts: Ints  # [period + 1]
    outlook: Records  # OUTLOOK [period + 1, item]
    positions: Records  # POSITION [period + 1, item]
    loading: Records  # LOADING [item]


ARC = record(tail="u4", head="u4", cost="f8", forward="f8", backward="f8", flow="f8")
NODE = record(potential="f8", parent="i8", seen="i8", name="i8")
SHIFT = record(arc="i8", site="i8", period="i8", later="i8")


class Graph(NamedTuple):
    """A residual network. An arc can take `forward` more flow, or `backward` less."""

    arcs: Records  # ARC
    nodes: Records  # NODE
    sizes: Ints  # the numbers of arcs and of nodes, and the work last done in scans of an arc


class Flows(NamedTuple):
    """Room for improving quantities. A node's name is stable between calls; its number is not."""

    graph: Graph
    shifts: Records  # SHIFT: the arcs that move a site's quantity between two visits
    numbers: Ints  # [name]: the node's number in the graph, or -1
    potentials: Floats  # [item, name]
    sites: Ints  # those in the graph
    listed: NDArray[np.bool_]  # [site]
