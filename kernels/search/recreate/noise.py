"""Distorts the prices at which one step inserts, so that it can leave the beaten track."""

import math

from matheur.kernels.jit import inline
from matheur.kernels.search.native.routines import routine
from matheur.kernels.search.state.draft import BARRED, LATENESS, OVERLOAD, PLANT_LIMITS
from matheur.kernels.search.state.random_numbers import uniform
from matheur.kernels.search.state.scratch import ANY_VEHICLE, NO_PERIOD
from matheur.kernels.search.state.state import State

ALMOST_FREE = 0.98  # a discount
# A detour may pay only for several orders together, so some steps overrate the carriers' prices.
_RELUCTANT_SHARE, _MOST_RELUCTANCE = 0.5, 2.0


@routine
def draw_noise(state: State) -> None:
    settings, step, random = state.settings, state.step, state.random
    _draw_felt_prices(state)
    step.surcharge = step.new_route_surcharge = step.discount = step.new_route_discount = 0.0
    step.favoured = NO_PERIOD
    fills_up = state.rules.splits and step.reroutes and uniform(random) < settings.fill_up_share
    step.leftover_bonus = settings.fill_up_bonus * uniform(random) if fills_up else 0.0
    step.splits_any = state.rules.splits and uniform(random) < settings.split_share
    step.resizes = state.rules.mixed_fleet and uniform(random) < settings.resize_share
    step.vehicle, step.expected_gain = ANY_VEHICLE, 0.0
    step.stocks_up = uniform(random) < settings.stock_up_share
    is_reluctant = state.rules.unrouted_orders and uniform(random) < _RELUCTANT_SHARE
    step.reluctance = _MOST_RELUCTANCE * uniform(random) if is_reluctant else 0.0


@inline
def prohibitive_cost(state: State) -> float:
    return float(10 * abs(state.accepted.costs.transport))


@inline
def _draw_felt_prices(state: State) -> None:
    settings, penalties, scale = state.settings, state.penalties, 1.0
    if uniform(state.random) < settings.price_noise_share:
        spread = settings.highest_price_scale / settings.lowest_price_scale
        scale = settings.lowest_price_scale * math.exp(math.log(spread) * uniform(state.random))
    # Other quantities can mend an overload or a plant's stock afterwards, but not the rest.
    penalties[OVERLOAD].felt = scale * penalties[OVERLOAD].price
    penalties[PLANT_LIMITS].felt = scale * penalties[PLANT_LIMITS].price
    penalties[LATENESS].felt = max(scale, 1.0) * penalties[LATENESS].price
    penalties[BARRED].felt = max(scale, 1.0) * penalties[BARRED].price
