"""The plant. For given set-ups it makes everything as late as possible.

Items take turns at the line, each with the capacity that the others leave. In assembly the lots
are given, and show only as a drain on the components' free stock.
"""

import numpy as np

from matheur.kernels.jit import helper, inline
from matheur.kernels.search.arrays import NOISE, Draft, Labels, Stocks
from matheur.kernels.search.routes import excess


@helper
def run_plant(stocks: Stocks, draft: Draft, first_item: int) -> None:
    """Work out lots, stock, cost and broken limits from what vehicles carry."""
    totals, items = draft.totals[0], len(stocks.items)
    totals.plant = totals.plant_excess = 0.0
    for period in range(len(draft.line)):
        draft.line[period].stock_volume = 0.0
    for turn in range(first_item, first_item + items):
        item = turn if turn < items else turn - items
        _find_requirements(stocks, draft, item)
        _produce(stocks, draft, item)
    for period in range(len(draft.line)):
        totals.plant_excess += excess(draft.line[period].stock_volume, stocks.rules.plant_storage)


@inline
def lot_limit(stocks: Stocks, draft: Draft, item: int, period: int) -> float:
    """Return the largest lot of an item, beside the other items' lots."""
    here, line, use = draft.plant[item, period], draft.line[period], stocks.items[item].capacity_use
    if not here.set_up:
        return 0.0
    limit: float = here.made + max(line.capacity - line.used, 0.0) / use if use > 0 else np.inf
    return float(np.floor(limit + NOISE)) if stocks.rules.whole_units else limit


@inline
def _find_requirements(stocks: Stocks, draft: Draft, item: int) -> None:
    """Set the stock if nothing were made, and how much must be ready by each period."""
    taken = required = 0.0
    for period in range(len(draft.line)):
        here = draft.plant[item, period]
        taken += stocks.rules.outward * here.carried
        here.stock = stocks.free_stock[item, period] - taken
        if here.stock < -required - NOISE - 1e-12 * abs(taken):
            required = -here.stock
            if stocks.rules.whole_units and stocks.rules.outward > 0:
                required = np.ceil(required - NOISE)
        here.required = required


@inline
def _produce(stocks: Stocks, draft: Draft, item: int) -> None:
    plant, costs, rules = draft.plant, stocks.items[item], stocks.rules
    made_so_far = plant[item, len(draft.line) - 1].required
    cost, unpaid = costs.unit_cost * made_so_far, False
    for period in range(len(draft.line) - 1, -1, -1):
        here, line, due = plant[item, period], draft.line[period], period - 1 + rules.lead_time
        here.stock += made_so_far
        line.stock_volume += costs.unit_size * here.stock
        cost += costs.holding_cost * here.stock
        if here.set_up:
            ahead = made_so_far - (plant[item, due].required if due >= 0 else 0.0)
            lot = min(ahead, lot_limit(stocks, draft, item, period))
            line.used += costs.capacity_use * (lot - here.made)
            here.made = lot
            made_so_far -= lot
            unpaid = unpaid or lot > NOISE
            before = period - rules.period_length
            if unpaid and not (rules.small_bucket and before >= 0 and plant[item, before].set_up):
                cost, unpaid = cost + costs.setup_cost, False
    draft.totals[0].plant += cost
    if made_so_far > 10 * NOISE:  # it would have had to be there before the start
        draft.totals[0].plant_excess += costs.weight * made_so_far


@helper
def price_plant(stocks: Stocks, draft: Draft, excess_price: float) -> None:
    """Set what one more unit from the plant costs in each period, and how many it could have.

    Running out is not in the price: it is a limit, which `look_ahead` works out for each site.
    """
    plant, lead_time, periods = draft.plant, stocks.rules.lead_time, len(draft.line)
    for item in range(len(stocks.items)):
        unit_cost, price, possible = stocks.items[item].unit_cost, np.inf, 0.0
        for period in range(periods):
            here, limit = plant[item, period], lot_limit(stocks, draft, item, period)
            fresh = min(price, unit_cost) if limit > here.made + NOISE else price
            here.price = price if lead_time else fresh
            here.reach = stocks.free_stock[item, period] + possible + (0.0 if lead_time else limit)
            price = fresh + _keeping_cost(stocks, draft, item, period, excess_price)
            possible += limit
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
    if excess(draft.line[period].stock_volume, stocks.rules.plant_storage):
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
        outlook.headroom = draft.plant[item, period].reach - others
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
