"""The plant, for given set-ups: it makes everything as late as possible.

In assembly production is given, and shows only as a drain on `supply.given`.
"""

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.arrays import NOISE, Draft, Labels, Stocks
from matheur.kernels.search.routes import excess


@helper
def run_plant(stocks: Stocks, draft: Draft) -> None:
    """Work out production, stock, cost and broken limits from what vehicles carry."""
    totals = draft.totals[0]
    totals.plant = totals.plant_excess = 0.0
    for period in range(len(draft.plant_volume)):
        draft.plant_volume[period] = 0.0
    for item in range(len(stocks.items)):
        _produce(stocks, draft, item)
    for volume in draft.plant_volume:
        totals.plant_excess += excess(volume, stocks.rules.plant_storage)


@inline
def _produce(stocks: Stocks, draft: Draft, item: int) -> None:
    plant, supply, costs = draft.plant, stocks.supply, stocks.items[item]
    periods, totals = plant.shape[1], draft.totals[0]
    taken = required = 0.0
    for period in range(periods):
        taken += stocks.rules.outward * plant[item, period].carried
        plant[item, period].stock = supply[item, period].given - taken
        required = max(required, -plant[item, period].stock)
        plant[item, period].made = required
    if stocks.rules.whole_units and stocks.rules.outward > 0 and required > 0:
        for period in range(periods):
            plant[item, period].made = np.ceil(plant[item, period].made - NOISE)
    made_so_far = plant[item, periods - 1].made
    totals.plant += costs.unit_cost * made_so_far
    for period in range(periods - 1, -1, -1):
        due = period - 1 + stocks.rules.lead_time
        required = plant[item, due].made if due >= 0 else 0.0
        lot = min(made_so_far - required, supply[item, period].capacity)
        plant[item, period].stock += made_so_far
        plant[item, period].made = lot
        made_so_far -= lot
        draft.plant_volume[period] += costs.unit_size * plant[item, period].stock
        totals.plant += costs.holding_cost * plant[item, period].stock
        totals.plant += costs.setup_cost if lot > NOISE else 0.0
    if made_so_far > 10 * NOISE + 1e-11 * abs(taken):  # it had to be there before the start
        totals.plant_excess += costs.weight * made_so_far


@helper
def price_plant(stocks: Stocks, draft: Draft, excess_price: float) -> None:
    """Set what one more unit taken from the plant in each period would cost.

    Running out is not in this price: it is a limit, which `look_ahead` works out.
    """
    plant, lead_time = draft.plant, stocks.rules.lead_time
    periods = plant.shape[1]
    for item in range(len(stocks.items)):
        unit_cost, price = stocks.items[item].unit_cost, np.inf
        for period in range(periods):
            spare = stocks.supply[item, period].capacity - plant[item, period].made
            fresh = min(price, unit_cost) if spare > NOISE else price
            plant[item, period].price = price if lead_time else fresh
            price = fresh + _keeping_cost(stocks, draft, item, period, excess_price)
        price = 0.0 if plant[item, periods - 1].stock > NOISE else unit_cost
        for period in range(periods - 1, -1, -1):
            here = plant[item, period]
            if here.stock - lead_time * here.made > NOISE or here.price == np.inf:
                saved = _keeping_cost(stocks, draft, item, period, excess_price)
                here.price = min(here.price, price - saved)
            price = here.price


@inline
def _keeping_cost(stocks: Stocks, draft: Draft, item: int, period: int, price: float) -> float:
    cost: float = stocks.items[item].holding_cost
    if excess(draft.plant_volume[period], stocks.rules.plant_storage):
        cost += price * stocks.items[item].unit_size
    return cost


@inline
def look_ahead(
    stocks: Stocks, draft: Draft, room: Labels, site: int, item: int, first: int, end: int
) -> None:
    """Set a site's price and headroom in the periods `first` to `end` - 1.

    The headroom is the most that it can take from the plant from `first` through a period, if
    all other sites keep their quantities. In assembly it is minus the least that it must give.
    """
    outward = stocks.rules.outward
    others = 0.0
    for period in range(first):
        others += outward * draft.plant[item, period].carried
    for period in range(first, end):
        own = draft.amounts[site, period, item].moved
        others += outward * (draft.plant[item, period].carried - own)
        outlook = room.outlook[period, item]
        outlook.headroom = stocks.supply[item, period].reach - others
        outlook.price = stocks.bounds[site, period, item].unit_cost
        outlook.price += outward * draft.plant[item, period].price
    cheapest = np.inf
    for period in range(end - 1, first - 1, -1):
        outlook = room.outlook[period, item]
        if outward > 0 and period + 1 < end:
            outlook.headroom = min(outlook.headroom, room.outlook[period + 1, item].headroom)
        outlook.later_price = 0.0 if cheapest == np.inf else cheapest
        if stocks.calendar[site, period].open:
            cheapest = min(cheapest, outlook.price)
    room.outlook[end, item].price = 0.0
