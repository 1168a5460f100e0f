"""The settings of one search. Users know them as `SearchParameters`."""

from typing import Annotated

from annotated_types import Interval

from matheur.kernels.search.native.bundles import Bundle

Amount = Annotated[float, Interval(ge=0)]
Share = Annotated[float, Interval(ge=0, le=1)]
ProperShare = Annotated[float, Interval(gt=0, lt=1)]
Positive = Annotated[float, Interval(ge=1e-9, le=1e9)]
Factor = Annotated[float, Interval(ge=1, le=1000)]
Sites = Annotated[int, Interval(ge=1, le=1000)]
Many = Annotated[int, Interval(ge=1, le=10**9)]


class Settings(Bundle):
    """One step of the search. A share is the probability that a step does something."""

    tails_share: Share = 0.08
    """Steps that first swap the tails of two routes."""
    empty_share: Share = 0.05
    """Steps that empty a route of up to `empty_stops` stops."""
    empty_stops: Sites = 10
    """Longer routes are emptied less often, in proportion."""
    cluster_share: Share = 0.03
    """Steps that offer a new route to a vehicle's load of unvisited neighbours."""
    stop_share: Share = 0.05
    """Steps that give a site with several items a visit that need not pay at once."""
    stop_gain: Amount = 3.0
    """The most that the flow is expected to gain by it, in drives to a neighbour."""
    vehicle_share: Share = 0.03
    """Steps that give a route to another vehicle, where that can matter."""
    vehicle_type_share: Share = 0.03
    """Steps that give the sites of some routes to another type of vehicle."""
    setup_share: Share = 0.1
    """Steps that change set-ups. It falls in proportion past 8 sites, and is at most a fifth for a
    lone item, whose schedule comes from My.
    """
    truck_share: Share = 0.1
    """Steps that change the trucks between plants. It falls in proportion past 30 sites for each
    lane.
    """
    reroute_share: Share = 0.45
    """Steps that keep all quantities, and change one period's routes."""
    late_route_share: Share = 0.3
    """Steps that ruin near a route that breaks a rule, while one is late."""
    most_removed: Sites = 9
    """The most sites that a ruin operator is asked for; 70% of it in a window."""
    most_rerouted: Sites = 20
    """The same in a step that only changes one period's routes; half of it with split deliveries.
    """
    whole_horizon: Sites = 6
    """Up to this many periods, a removed site loses all its visits."""
    longest_window: Sites = 4
    """With more periods, it loses those in a window of at most so many periods, and the visit
    before.
    """
    stretch_share: Share = 0.25
    """Ruins in a window that also take each site's visit after it."""
    neighbours: Sites = 8
    """Visited neighbours beside which an insertion is tried."""
    window_neighbours: Sites = 32
    """The most of them where sites have windows. The narrower those are, the more places they rule
    out, and the more neighbours are tried.
    """
    route_ends: Sites = 3
    """Vehicles at the ends of whose routes an insertion is tried. Each of several types has a share
    of them, and at least a third.
    """
    touched_routes: Annotated[int, Interval(ge=0)] = 8
    """The same for the routes that a step within one period has changed."""
    blink: Annotated[float, Interval(ge=1e-9, le=1)] = 0.03
    """The chance that a place beside a neighbour is overlooked."""
    invite_share: Share = 0.5
    """Emptied routes that look almost free in a period nearby."""
    stock_up_share: Share = 0.7
    """Steps that may move several items ahead of need."""
    split_share: Share = 0.25
    """Steps that may split the delivery to a site that one vehicle can fill."""
    fill_up_share: Share = 0.8
    """Steps in one period in which split deliveries like to fill up routes."""
    fill_up_bonus: Amount = 0.7
    """The most that they earn by it, as a multiple of what the same room costs in a full vehicle
    that serves the site alone.
    """
    resize_share: Share = 0.7
    """Steps in which a route of a mixed fleet may change its vehicle for a larger or a smaller one.
    """
    price_noise_share: Share = 0.5
    """Steps that insert at other penalties than they are judged by."""
    lowest_price_scale: Positive = 0.1
    """The least factor on those penalties."""
    highest_price_scale: Positive = 4.0
    """The greatest."""
    flow_allowance: Amount = 5000.0
    """The arcs that the flow may scan in a step, on average."""
    review_allowance: Amount = 400.0
    """The same for reviews, which solve the flow for all sites."""
    dual_memory: Share = 0.5
    """The share of a dual price that outlasts a review."""
    setup_temperature: Amount = 0.02
    """The unit of temperature for several items' set-ups, as a share of their mean cost."""
    overload_growth: Amount = 6.0
    """A large overload costs up to so many times more for each unit than a small one. Else a low
    price lets one vehicle take the loads of several, and ruins the routes.
    """
    feasible_share: ProperShare = 0.2
    """The share of steps that should end with no vehicle overloaded. Lateness and missing roads
    each have the same target.
    """
    plant_feasible_share: ProperShare = 0.9
    """The same for the plants' limits."""
    steering_interval: Many = 100
    """The steps between two changes of the penalties."""
    steering_gain: Share = 0.1
    """The largest change of a penalty's logarithm in one interval."""
    repair_rise: Factor = 1.5
    """The factor by which a broken rule's penalty rises in each interval, while the search is
    looking for a valid plan.
    """
    most_penalty_share: Positive = 0.1
    """A rule's price stops rising once its penalty is this share of the cost."""
    patience: Many = 200
    """The steps without a valid plan after which the days that break a rule get weights."""
    weighing_price: Amount = 30.0
    """They get none until the rule costs so many times the first guess."""
    weighing_interval: Many = 50
    """The steps between two changes of those weights."""
    weight_rise: Factor = 1.15
    """The factor by which such a day's weight rises each time."""
    weight_memory: Annotated[float, Interval(ge=0, lt=1)] = 0.95
    """The share of a weight's logarithm that is left each time."""
    absence_rise: Amount = 0.02
    """The share of its first value by which the price of leaving a visit out rises at each try."""
