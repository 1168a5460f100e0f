"""The search's settings, and what it draws from them for one step."""

from typing import NamedTuple

from matheur.kernels.search.arrays import Prices

NO_PERIOD, EVERY_PERIOD = -2, -3


class Settings(NamedTuple):
    """Shares are probabilities for one step. The defaults serve all instances."""

    # What a step does
    keep_quantities: bool = False  # plain vehicle routing
    reroute_share: float = 0.3  # steps that keep all quantities, and change one period's routes
    setup_share: float = 0.1  # steps that change set-ups, on a small instance
    tails_share: float = 0.08
    empty_share: float = 0.05
    vehicle_share: float = 0.03  # only with several vehicle types

    # What it ruins
    most_removed: int = 10  # sites in one ruin
    most_rerouted: int = 20  # sites in a ruin that keeps quantities
    whole_horizon: int = 6  # up to this many periods, a removed site loses all its visits
    stretch_share: float = 0.25  # ruins of a long horizon that take each site's next visit too

    # How it recreates
    neighbours: int = 8  # visited neighbours beside which an insertion is tried
    route_ends: int = 6  # routes of each type at whose ends an insertion is tried
    blink: float = 0.03  # insertions that are overlooked
    ban_share: float = 0.1
    open_share: float = 0.03  # steps in which a new route looks cheap
    discount_share: float = 0.15  # steps in which one period's visits look cheaper than they are
    close_share: float = 0.7  # emptied routes that may not come back in their period
    invite_share: float = 0.5  # emptied routes that are invited to a period nearby
    careless_share: float = 0.1  # steps that leave the plant's limits to the quantities
    toll_share: float = 0.5  # steps in which sites pay for the room they take in full vehicles
    first_discount: float = 0.0  # on the insertions that build the first draft

    # Quantities and acceptance
    hope: float = 0.1  # the share of a penalty that better quantities are not expected to remove
    flow_allowance: float = 5000.0  # arcs that the quantities may scan, on average, in a step
    review_allowance: float = 400.0  # the same for the reviews, which take in all sites
    toll_memory: float = 0.5  # the share of a toll that outlasts a review
    feasible_share: float = 0.2  # of steps that end without overload
    setup_heat: float = 0.02  # the unit of set-ups' temperature, as a share of their cost


class Step(NamedTuple):
    """What is particular to one step."""

    prices: Prices
    period: int  # the period at the centre of the ruin
    surcharge: float  # on any visit in that period
    new_route_surcharge: float  # on a new route in that period
    inviting: int  # a period in which visits look cheaper, or `NO_PERIOD` or `EVERY_PERIOD`
    discount: float  # on the insertions there
    new_route_discount: float
    pays_tolls: bool
    generous: bool  # whether several items may be moved ahead of need
