"""The settings of one search. `matheur.parameters.SearchParameters` explains them."""

from matheur.kernels.search.native.bundles import Bundle


class Settings(Bundle):
    """Shares are probabilities for one step."""

    # Which move a step makes
    tails_share: float
    empty_share: float
    empty_stops: int
    cluster_share: float
    stop_share: float
    stop_gain: float
    vehicle_share: float
    vehicle_type_share: float
    setup_share: float
    reroute_share: float

    # What it ruins
    late_route_share: float
    most_removed: int
    most_rerouted: int
    whole_horizon: int
    longest_window: int
    stretch_share: float

    # How it recreates
    neighbours: int
    window_neighbours: int
    route_ends: int
    touched_routes: int
    blink: float
    ban_share: float
    open_share: float
    discount_share: float
    close_share: float
    invite_share: float
    ignore_plant_share: float
    stock_up_share: float
    split_share: float
    fill_up_share: float
    fill_up_bonus: float
    resize_share: float
    toll_share: float
    full_store_price: float
    price_noise_share: float
    lowest_price_scale: float
    highest_price_scale: float

    # Quantities
    lasting_penalty: float
    flow_allowance: float
    review_allowance: float
    dual_memory: float
    setup_temperature: float

    # Penalties
    overload_growth: float
    broken_share: float
    slight_lateness: float
    strict_temperature: float
    feasible_share: float
    on_time_share: float
    window_feasible_share: float
    plant_feasible_share: float
    steering_interval: int
    steering_gain: float
    first_steering_gain: float
    repair_rise: float
    most_penalty_share: float
    patience: int
    weighing_price: float
    weighing_interval: int
    weight_rise: float
    weight_memory: float
