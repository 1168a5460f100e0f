"""The checker's tolerances, turned into a `Problem` whose limits are exact.

A stock may fall short of its floor by a little. That is the same as adding so much to the initial
stock and to the storage, and taking the holding cost of the addition off the total. So the models
need no tolerance of their own: they are given a problem with other figures.
"""

from dataclasses import replace
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from matheur.kernels.model.arrays import arrays_of
from matheur.kernels.model.plenty import without_untouched_stock
from matheur.kernels.model.problem import Floats, Problem, Sites, Stores, T
from matheur.kernels.model.stock_limits import stock_limits

# The checker's figures. It shares no code with the solvers, so they stand here again.
ABSOLUTE, OF_A_LIMIT, OF_THE_THROUGHPUT, OF_A_WHOLE_NUMBER = 1e-5, 1e-6, 1e-9, 1e-6
MOST_OF_A_TIME = 0.1  # a timestamp is large, but no less exact
NEGLIGIBLE = 1e-6  # a delivery or a lot up to this size starts no life
_SAFE_SHARE = 0.995  # of a tolerance: the rest is for the noise of an LP
_ROUNDED_UP = 1 + 1e-6  # a small addition to a large stock is held to only seven digits
FLOAT_NOISE = 1e-14  # relative
_MOST_HALVINGS = 53  # a float has no more binary digits

Amounts = TypeVar("Amounts", float, Floats)
Place = TypeVar("Place", bound=Stores)


class Additions(NamedTuple):
    """What is added to each initial stock."""

    sites: Floats  # [site, item]
    plants: Floats  # [plant, item]
    product: float


def limit_tolerance(limit: Amounts) -> Amounts:
    """Return by how much the checker lets a load, a duration or a stock exceed its limit."""
    return ABSOLUTE + OF_A_LIMIT * limit


def time_tolerance(limit: Amounts) -> Amounts:
    """Return by how much the checker lets a service or a return be late."""
    return cast(Amounts, np.minimum(limit_tolerance(limit), ABSOLUTE + MOST_OF_A_TIME))


def never_after(limit: Amounts) -> Amounts:
    """Return a time past which the checker surely finds a vehicle late, however its sums round."""
    return limit * (1 + FLOAT_NOISE) + time_tolerance(limit) / _SAFE_SHARE


def floor_tolerance(throughput: Amounts) -> Amounts:
    """Return by how much the checker lets a stock fall short, given all that passes through it."""
    return ABSOLUTE + OF_THE_THROUGHPUT * throughput


def loosened(problem: Problem) -> Problem:
    """Return a relaxation that has every plan which the checker accepts, at no higher cost."""
    sites, off_whole = problem.sites, OF_A_WHOLE_NUMBER * problem.whole_units
    rounding = off_whole * problem.shape[2]  # of a running total with one quantity in each period
    site_flow, plant_flow, product_flow = _most_throughput(problem)
    has_floor = (site_flow > 0) & np.isinf(sites.shortage_cost)
    from_empty_suppliers = ABSOLUTE * (~has_floor).sum(axis=0) * problem.collects
    at_plant = sites.max_visits.sum() + (problem.product.uses if problem.product else 1.0)
    at_plant += len(problem.lanes)
    additions = Additions(
        (floor_tolerance(site_flow) + rounding * sites.max_visits[:, None]) * has_floor,
        floor_tolerance(plant_flow) + rounding * at_plant + from_empty_suppliers,
        floor_tolerance(product_flow) + rounding,
    )
    loose = _with_wider_limits(with_more_stock(problem, additions), 1.0, off_whole)
    absolute, relative = loose.life_tolerance
    loose = replace(loose, life_tolerance=(absolute + NEGLIGIBLE * problem.shape[2], relative))
    if not problem.order_up_to:
        return loose
    # The checker counts a stock below 0 as 0, which hides a shortfall in the level as well.
    return replace(loose, unfilled=loose.unfilled + additions.sites @ problem.size)


def safely_loosened(problem: Problem, *, floors: bool = True) -> Problem:
    """Return the problem with nearly all the tolerances, so that the checker accepts its plans.

    Without `floors`, only capacities and storage are wider, and every demand is met in full.
    """
    if not floors:
        return _with_wider_limits(problem, _SAFE_SHARE, 0.0)
    site_flow, plant_flow, product_flow = least_throughput(problem)
    has_floor = (site_flow > 0) & np.isinf(problem.sites.shortage_cost)
    additions = Additions(
        _SAFE_SHARE * floor_tolerance(site_flow) * has_floor,
        _SAFE_SHARE * floor_tolerance(plant_flow),
        _SAFE_SHARE * floor_tolerance(product_flow),
    )
    return _with_wider_limits(with_more_stock(problem, additions), _SAFE_SHARE, 0.0)


def for_proofs(problem: Problem) -> Problem:
    """Return the problem whose bounds and infeasibility hold for all that the checker accepts."""
    return without_untouched_stock(loosened(problem) if tolerances_matter(problem) else problem)


def tolerances_matter(problem: Problem) -> bool:
    """Return False if all routes and set-ups that work within the tolerances also work exactly.

    With one item, the quantities are a flow in a network, which is impossible only if some cut is
    too small. If all amounts are multiples of one step, such a cut lacks at least that step, and
    tolerances that add up to less cannot mend it.
    """
    arrays = problem.sites.in_use() | problem.plants.in_use() | problem.fleet.in_use()
    limits = {name for name, array in arrays.items() if array.most or array.least}
    limited = (
        problem.splits or problem.has_orders or limits - {"storage", "capacity"}
    )  # `_amounts` lists those two
    perishes = problem.sites.shelf_life.any() or problem.plant_stock_ages
    if len(problem.size) > 1 or len(problem.plants) > 1 or limited or perishes:
        return True
    exact, loose = _amounts(problem), _amounts(loosened(problem))
    finite = np.isfinite(exact)
    # An order-up-to level has a tolerance on either side.
    tolerances = (loose[finite] - exact[finite]).sum() * (1 + 2 * problem.order_up_to)
    return not _have_common_step(np.unique(exact[finite & (exact > 0)]), tolerances)


def _amounts(problem: Problem) -> Floats:
    """List the figures of a one-item problem in units of the item, once for each arc they limit."""
    sites, plant, line, product = problem.sites, problem.plant, problem.line, problem.product
    periods, size, use = problem.shape[2], problem.size[0], line.capacity_use[0]
    parts = [sites.initial, sites.min_stock, sites.rate, plant.initial, plant.supply]
    parts += [sites.final_stock, plant.least_stock]
    per_output = float(product.uses[0] or 1.0) if product else 1.0
    if size > 0:
        parts.append(np.repeat([*sites.storage, plant.storage], periods) / size)
        routes = problem.fleet.routes.sum(axis=1)
        parts.append(np.repeat(problem.fleet.capacity, routes.astype(np.int64)) / size)
    if use > 0:
        parts.append(line.capacity / use * per_output)
    if product:
        stock = [product.initial, *product.demand, *[product.storage] * periods]
        parts.append(np.array(stock) * per_output)
    if problem.whole_units:
        parts.append(np.array([1.0, per_output]))
    return np.concatenate([part.ravel() for part in parts])


def _have_common_step(amounts: Floats, smallest: float) -> bool:
    """Return whether ascending amounts are multiples of a step above `smallest`, by Euclid."""
    step = amounts[0] if len(amounts) else np.inf
    for _ in range(_MOST_HALVINGS):
        if not smallest < step < np.inf:
            return bool(step > smallest)
        rest = np.abs(amounts - np.round(amounts / step) * step)
        off = np.flatnonzero(rest > FLOAT_NOISE * amounts)
        if not len(off):
            return True
        # A remainder has lost digits, which an exact division of the first amount gives back.
        step = amounts[0] / np.round(amounts[0] / rest[off[0]])
    return False


def least_throughput(problem: Problem) -> tuple[Floats, Floats, float]:
    """Return what passes through the sites', the plants' and the product's stock in any plan."""
    sites, product = problem.sites, problem.product
    at_sites = np.maximum(sites.initial + sites.rate.sum(axis=2), _reserve(sites))
    at_plants = problem.plants.free_stock[:, :, -1]
    if len(at_plants) == 1:
        at_plants += stock_limits(problem).firm_floor[:, :, -1].sum(axis=0)
    return at_sites, at_plants, float(product.initial + product.demand.sum()) if product else 0.0


def _reserve(sites: Sites) -> Floats:
    return np.maximum(sites.min_stock, sites.final_stock)


def _most_throughput(problem: Problem) -> tuple[Floats, Floats, float]:
    """Return the same for a plan that moves nothing in vain: all comes in once, and leaves once."""
    at_sites, at_plants, sold = least_throughput(problem)
    at_sites = at_sites + _reserve(problem.sites)
    at_plants = at_plants + problem.plants.least_stock.max(axis=(1, 2))[:, None]
    if problem.lanes:
        at_plants = np.broadcast_to(at_plants.sum(axis=0), at_plants.shape)
    if problem.order_up_to:
        at_sites = at_sites + problem.sites.storage[:, None] / problem.size
    return 2 * at_sites, 2 * (at_plants + at_sites.sum(axis=0)), 2 * sold


def with_more_stock(problem: Problem, shortfalls: Additions) -> Problem:
    """Return the problem in which each stock may fall short of its floor by so much in all."""
    periods, product = problem.shape[2], problem.product

    def stocked(place: Place, short: Floats) -> tuple[Place, Floats]:
        more = (short - place.forgiven).clip(0)
        forgiving = replace(place, forgiven=place.forgiven + more)
        return forgiving.with_stock_added(more, problem.size), more

    has_stock = ~problem.sites.is_order[:, None]  # an order's goods come in full
    sites, at_sites = stocked(problem.sites, shortfalls.sites * has_stock)
    plants, at_plants = stocked(problem.plants, shortfalls.plants)
    holding = (sites.holding_cost.sum(axis=2) * at_sites).sum()
    holding += periods * (at_plants * plants.holding_cost).sum()
    if product:
        more = max(shortfalls.product - product.forgiven, 0.0)
        holding += periods * product.holding_cost * more
        product = replace(product, initial=product.initial + more, storage=product.storage + more)
        product = replace(product, forgiven=product.forgiven + more)
    offset = problem.cost_offset - float(holding) * _ROUNDED_UP
    return replace(problem, sites=sites, plants=plants, product=product, cost_offset=offset)


def _with_wider_limits(problem: Problem, share: float, off_whole: float) -> Problem:
    """Widen each array that declares a limit by a share of its tolerance.

    A quantity may be `off_whole` from a whole number, and rounding it moves each sum that it is in.
    """
    (count, _, periods), sites, product = problem.shape, problem.sites, problem.product
    at_site = periods * int(sites.max_visits.max(initial=1))  # the quantities in a sum
    at_plant = count * at_site + periods * (float(product.uses.max()) if product else 1.0)
    at_plant += periods * len(problem.lanes)
    of_one_each = {"units": 1.0, "volume": problem.size.sum(), "weight": problem.weight.sum()}
    of_one_each["line"] = problem.lines.capacity_use.sum(axis=1, keepdims=True)

    def wider(limit: Amounts, quantities: float) -> Amounts:
        return limit + share * limit_tolerance(limit) + off_whole * quantities

    def widened(table: T, quantities: float) -> T:
        changes: dict[str, Any] = {}
        for name, array in arrays_of(type(table)).items():
            if counted := array.most or array.least:
                wide = wider(limit := getattr(table, name), quantities * of_one_each[counted])
                is_closed = (limit == 0) & (not isinstance(table, Stores))
                changes[name] = wide * ~is_closed if array.most else (2 * limit - wide).clip(0)
        return replace(table, **changes)

    wide = widened(sites, at_site)
    return replace(
        problem,
        sites=wide,
        plants=widened(problem.plants, at_plant),
        lines=widened(problem.lines, 1),
        lanes=widened(problem.lanes, 1),
        product=product and replace(product, storage=wider(product.storage, periods)),
        fleet=widened(problem.fleet, count),
        unfilled=problem.unfilled + 2 * (wide.storage - sites.storage)
        if problem.order_up_to
        else 0.0,
        life_tolerance=(wider(0.0, 2 * at_plant), share * OF_A_LIMIT),
    )
