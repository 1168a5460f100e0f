"""What one more unit costs at a depot, and how many more its trucks could bring."""

import numpy as np

from matheur.kernels.jit import inline
from matheur.kernels.search.native.routines import routine_if
from matheur.kernels.search.production.stores import is_fed, room_in_store
from matheur.kernels.search.production.trucks import (
    landed_price,
    may_add_a_truck,
    room_in_trucks,
    share_of_a_truck,
)
from matheur.kernels.search.state.state import State


@routine_if(lambda rules: rules.lanes)
def price_with_arrivals(state: State, plant: int, item: int, period: int, kept: float) -> float:
    """Return the lowest price of a unit that arrives, or is `kept` from the period before.

    Room in a truck that runs anyway is free.
    """
    own = state.stocks.plants[plant]
    if not is_fed(state, plant):
        return kept
    has_room = period > 0 and room_in_store(state, plant, item, period - 1) > state.stocks.noise
    price = kept if has_room or own.lead_time else np.inf
    for lane in range(own.first_lane, own.end_lane):
        way = state.stocks.lanes[lane]
        leaves = period - way.delay
        trucks = _on_offer(state, lane, leaves)
        if trucks and not way.turns_back:
            is_paid = trucks == state.draft.transfers[lane, leaves].used
            share = 0.0 if is_paid else share_of_a_truck(state, lane, item)
            price = min(price, landed_price(state, lane, item, leaves) + share)
    return price


@inline
def _on_offer(state: State, lane: int, period: int) -> int:
    if period < 0:
        return 0
    return int(state.draft.transfers[lane, period].trucks + may_add_a_truck(state, lane, period))


@routine_if(lambda rules: rules.lanes)
def count_spare(state: State, plant: int, item: int) -> None:
    """Set how much more could leave a plant in each period. Its senders must have theirs."""
    draft, own, periods = state.draft, state.stocks.plants[plant], len(state.draft.nodes)
    taken = room = backed = 0.0
    for period in range(periods):
        store, feed = draft.stores[plant, item, period], draft.feeds[plant, item, period]
        for lane in range(own.first_lane, own.end_lane):
            way = state.stocks.lanes[lane]
            trucks = _on_offer(state, lane, period - way.delay)
            if trucks:
                more = room_in_trucks(state, lane, item, period - way.delay, trucks)
                at_sender = draft.feeds[way.origin, item, period - way.delay].spare
                room, backed = room + more, backed + min(more, max(at_sender, 0.0))
        taken += store.carried
        feed.room, feed.backed, feed.spare = room, backed, store.attainable - taken
        if room:
            fits = room_in_store(state, plant, item, period)
            room, backed = min(room, fits), min(backed, fits)
    least = np.inf
    for period in range(periods - 1, -1, -1):
        feed = draft.feeds[plant, item, period]
        least = min(least, feed.spare)
        feed.spare = least + feed.backed - feed.lacking


@routine_if(lambda rules: rules.lanes)
def look_at_trucks(state: State, site: int, item: int, first: int, end: int) -> None:
    """Add the room in its trucks to what each depot has for a removed site.

    The site's earlier goods are there only as far as the depot can keep them. The rest of them is
    back at the senders.
    """
    draft = state.draft
    for plant in range(len(state.stocks.plants)):
        own = kept = unkept = 0.0
        for period in range(first, end if is_fed(state, plant) else 0):
            feed, moved = draft.feeds[plant, item, period], draft.amounts[site, period, item].moved
            is_own = draft.nodes[period, site].plant == plant
            own += 0.0 if is_own else moved
            coming = min(feed.room, feed.backed + own + unkept)
            state.labels.sources[period, plant, item].available += coming - unkept - feed.lacking
            kept += is_own * moved + feed.covered - draft.stores[plant, item, period].carried
            if kept:
                fits = max(min(kept, room_in_store(state, plant, item, period)), 0.0)
                kept, unkept = fits, unkept + kept - fits
