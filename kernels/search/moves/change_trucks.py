"""The trucks between plants change at random, and quantities or visits adapt."""

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.acceptance import draw_threshold
from matheur.kernels.search.flow.items import improve_items, is_worth_a_flow
from matheur.kernels.search.flow.scope import list_sites_of_plant, widened
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.parts.view import remove
from matheur.kernels.search.penalties import is_broken
from matheur.kernels.search.production.lots import run_plants
from matheur.kernels.search.production.prices import price_plants
from matheur.kernels.search.production.setups import drop_setups
from matheur.kernels.search.production.trucks import NO_PLANT, ship
from matheur.kernels.search.recreate.noise import ALMOST_FREE, draw_noise
from matheur.kernels.search.recreate.step import recreate_and_total
from matheur.kernels.search.ruin.removal import begin_replanning, pick_route, remove_within
from matheur.kernels.search.state.draft import PLANT_LIMITS
from matheur.kernels.search.state.random_numbers import below, uniform
from matheur.kernels.search.state.state import State

_ADDING, _SHUTTING, _REPLANNING = 0.3, 0.05, 0.3  # shares of these steps
_ADDED, _MOVED = 0.15, 0.6  # of the trucks that are drawn, and of those that are taken away
_REACH, _FLOW_MARGIN = 3, 3  # periods
_USUAL_STOPS, _SITE_TRIES = 30, 20  # more stops are planned anew less often, in proportion


@routine_if(lambda rules: rules.lanes)
def change_trucks(state: State) -> bool:
    control, random = state.control, state.random
    lane, period = below(random, len(state.stocks.lanes)), below(random, len(state.draft.nodes))
    way = state.stocks.lanes[lane]
    mends = is_broken(state, PLANT_LIMITS) and uniform(random) < 0.5
    if not mends and (control.keeps_setups or not state.stocks.most_trucks[lane, period]):
        return False
    draw_threshold(state, control.setup_temperature)
    state.ruin.head.length = 0
    control.adds_trucks, control.idle_plant = mends or uniform(random) < _ADDING, NO_PLANT
    if mends:
        run_plants(state, 0)
    elif uniform(random) < _SHUTTING:
        _shut(state, way.origin if uniform(random) < 0.5 else way.destination)
    else:
        _change(state, lane, period)
    control.adds_trucks = False
    return True


@inline
def _change(state: State, lane: int, period: int) -> None:
    """Add a truck, or take one away and perhaps send it at another time or on another lane."""
    draft, random, way = state.draft, state.random, state.stocks.lanes[lane]
    depot, arrives = way.destination, min(period + way.delay, len(draft.nodes) - 1)
    is_added = not draft.transfers[lane, period].trucks or uniform(random) < _ADDED
    if is_added:
        _offer(state, lane, period)
    elif way.trip_cost:
        _unload(state, lane, period)
        draft.transfers[lane, period].trucks -= 1
    if not is_added and uniform(random) < _MOVED:
        own = state.stocks.plants[depot]
        other = own.first_lane + below(random, own.end_lane - own.first_lane)
        shift = int(_REACH * uniform(random) ** 2 + (other == lane)) * (2 * below(random, 2) - 1)
        _offer(state, other, arrives + shift - state.stocks.lanes[other].delay)
    if not is_added or uniform(random) < 0.5:
        _unload_all(state, depot)
    run_plants(state, 0)
    if uniform(random) < _REPLANNING and _replans(state, depot, arrives, is_added):
        return
    if is_worth_a_flow(state, way.trip_cost, is_added) and _has_room_in_all(state, depot):
        first, end = widened(state, arrives, arrives + 1, _FLOW_MARGIN)
        list_sites_of_plant(state, depot, first, end)
        improve_items(state, below(random, len(state.stocks.items)), True, False)


@inline
def _offer(state: State, lane: int, period: int) -> None:
    if 0 <= period < len(state.draft.nodes):
        transfer = state.draft.transfers[lane, period]
        transfer.trucks = min(transfer.trucks + 1, state.stocks.most_trucks[lane, period])


@helper
def _unload(state: State, lane: int, period: int) -> None:
    for item in range(len(state.stocks.items)):
        ship(state, lane, item, period, -state.draft.shipped[lane, item, period])


@helper
def _unload_all(state: State, depot: int) -> None:
    """Empty the trucks to a depot, so that they are loaded anew."""
    for lane in range(state.stocks.plants[depot].first_lane, state.stocks.plants[depot].end_lane):
        for period in range(len(state.draft.nodes)):
            if state.draft.transfers[lane, period].trucks:
                _unload(state, lane, period)


@helper
def _lacking_volume(state: State, depot: int, period: int) -> float:
    volume = 0.0
    for item in range(len(state.stocks.items)):
        size = state.stocks.items[item].unit_size
        volume += size * state.draft.feeds[depot, item, period].lacking
    return volume


@inline
def _has_room_in_all(state: State, depot: int) -> bool:
    """Return whether a depot's trucks could bring what it lacks, if they came at any time."""
    own, room = state.stocks.plants[depot], state.stocks.noise
    for period in range(len(state.draft.nodes)):
        room -= _lacking_volume(state, depot, period)
        for lane in range(own.first_lane, own.end_lane):
            transfer = state.draft.transfers[lane, period]
            room += transfer.trucks * state.stocks.lanes[lane].capacity - transfer.volume
    return bool(room >= 0)


@inline
def _replans(state: State, depot: int, period: int, is_added: bool) -> bool:
    """Plan anew some sites that could use a new truck, or the routes whose goods now lack."""
    begin_replanning(state, period)
    first, end = period, period + 1
    if is_added:
        _pick_near(state, depot)
    for later in range(0 if is_added else len(state.draft.nodes)):
        volume = _lacking_volume(state, depot, later)
        if volume > 0:
            _pick_routes(state, depot, later, volume)
            first, end = min(first, later), max(end, later + 1)
    if not state.ruin.head.length or not _is_affordable(state):
        return False
    _recreate(state, max(first - 1, 0), min(end + 1, len(state.draft.nodes)), period, is_added)
    return True


@inline
def _pick_near(state: State, depot: int) -> None:
    """Pick a site that has the depot nearest, if a few draws find one, and its neighbours."""
    roads, site = state.roads, 0
    for _ in range(_SITE_TRIES):
        site = below(state.random, len(roads.sites))
        if roads.sites[site].nearest_plant == depot:
            break
    remove(state.parts.plan_view, site)
    for rank in range(min(below(state.random, _USUAL_STOPS), roads.neighbours.shape[1])):
        remove(state.parts.plan_view, int(roads.neighbours[site, rank]))


@helper
def _pick_routes(state: State, plant: int, period: int, volume: float) -> None:
    """Pick some of the routes that load at a plant, until they carry a volume."""
    routes, state.step.period = len(state.vehicles.routes), period
    start = below(state.random, routes)
    for turn in range(routes):
        route = (start + turn) % routes
        if volume > 0 and state.vehicles.routes[route].plant == plant:
            volume -= state.draft.loads[period, route, 0]
            pick_route(state, route)


@helper
def _is_affordable(state: State) -> bool:
    """Return whether the picked sites are few enough this time. If not, they are let off."""
    ruin = state.ruin
    if ruin.head.length * uniform(state.random) <= _USUAL_STOPS:
        return True
    for index in range(ruin.head.length):
        ruin.waiting[ruin.removals[index].site] = False
    ruin.head.length, ruin.head.open = 0, False
    return False


@helper
def _recreate(state: State, first: int, end: int, period: int, invites: bool) -> None:
    step, limits = state.step, state.penalties[PLANT_LIMITS]
    price_plants(state, limits.price)
    remove_within(state, True, first, end)
    draw_noise(state)
    step.period, limits.felt = period, max(limits.felt, limits.first)
    if invites:
        step.favoured, step.new_route_discount = period, ALMOST_FREE * uniform(state.random)
    recreate_and_total(state)


@inline
def _shut(state: State, plant: int) -> None:
    """Leave a depot or a works idle. Others take its sites and its depots, with new trucks."""
    lanes, periods = state.stocks.lanes, len(state.draft.nodes)
    begin_replanning(state, 0)
    for period in range(periods):
        _pick_routes(state, plant, period, np.inf)
    if not _is_affordable(state):
        return
    drop_setups(state, plant)
    for lane in range(len(lanes)):
        for period in range(
            periods if plant in (lanes[lane].origin, lanes[lane].destination) else 0
        ):
            _unload(state, lane, period)
            state.draft.transfers[lane, period].trucks *= lanes[lane].trip_cost == 0
    state.control.adds_trucks, state.control.idle_plant = True, plant
    run_plants(state, 0)
    _recreate(state, 0, periods, below(state.random, periods), False)
