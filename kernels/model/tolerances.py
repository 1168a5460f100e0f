"""The checker's tolerances, turned into a `Problem` whose limits are exact.

A stock may fall short of its floor by a little. That is the same as adding so much to the initial
stock and to the storage, and taking the holding cost of the addition off the total. So the models
need no tolerance of their own: they are given a problem with other figures.
"""

from dataclasses import replace
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from matheur.kernels.model.plenty import without_untouched_stock
from matheur.kernels.model.problem import Floats, Plant, Problem, Sites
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
Place = TypeVar("Place", Sites, Plant)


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
    sites, fleet = problem.sites, problem.fleet
    others = sites.max_stock, problem.plants[0].max_stock, fleet.max_weight, fleet.max_load
    limited = (
        sites.min_drop.any() or problem.splits or any(np.isfinite(limit).any() for limit in others)
    )
    perishes = sites.shelf_life.any() or problem.plant_stock_ages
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
    parts += [sites.final_stock, np.asarray(plant.least_stock)]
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
    at_plants = np.array([plant.free_stock[:, -1] for plant in problem.plants])
    if len(at_plants) == 1:
        at_plants += stock_limits(problem).firm_floor[:, :, -1].sum(axis=0)
    return at_sites, at_plants, float(product.initial + product.demand.sum()) if product else 0.0


def _reserve(sites: Sites) -> Floats:
    return np.maximum(sites.min_stock, sites.final_stock)


def _most_throughput(problem: Problem) -> tuple[Floats, Floats, float]:
    """Return the same for a plan that moves nothing in vain: all comes in once, and leaves once."""
    at_sites, at_plants, sold = least_throughput(problem)
    at_sites = at_sites + _reserve(problem.sites)
    at_plants = at_plants + [[np.max(plant.least_stock)] for plant in problem.plants]
    if problem.order_up_to:
        at_sites = at_sites + problem.sites.storage[:, None] / problem.size
    return 2 * at_sites, 2 * (at_plants + at_sites.sum(axis=0)), 2 * sold


def with_more_stock(problem: Problem, shortfalls: Additions) -> Problem:
    """Return the problem in which each stock may fall short of its floor by so much in all."""
    periods, product = problem.shape[2], problem.product
    at_plants = zip(shortfalls.plants, problem.plants, strict=True)
    additions = Additions(
        (shortfalls.sites - problem.sites.forgiven).clip(0),
        np.array([(short - plant.forgiven).clip(0) for short, plant in at_plants]),
        max(shortfalls.product - product.forgiven, 0.0) if product else 0.0,
    )

    def stocked(place: Place, more: Floats) -> Place:
        storage: Any = place.storage + more @ problem.size
        place = replace(place, initial=place.initial + more, forgiven=place.forgiven + more)
        return replace(place, storage=storage, max_stock=place.max_stock + more)

    holding = (problem.sites.holding_cost.sum(axis=2) * additions.sites).sum()
    holding += periods * (additions.plants * [plant.holding_cost for plant in problem.plants]).sum()
    if product:
        more = additions.product
        holding += periods * product.holding_cost * more
        product = replace(product, initial=product.initial + more, storage=product.storage + more)
        product = replace(product, forgiven=product.forgiven + more)
    return replace(
        problem,
        sites=stocked(problem.sites, additions.sites),
        plants=tuple(map(stocked, problem.plants, additions.plants)),
        product=product,
        cost_offset=problem.cost_offset - float(holding) * _ROUNDED_UP,
    )


def _with_wider_limits(problem: Problem, share: float, off_whole: float) -> Problem:
    """Widen each limit by a share of its tolerance.

    A quantity may be `off_whole` from a whole number, and rounding it moves each sum that it is in.
    """
    (count, _, periods), sites, fleet = problem.shape, problem.sites, problem.fleet
    product, volume, fills = problem.product, float(problem.size.sum()), problem.order_up_to
    at_site, on_route = periods * int(sites.max_visits.max(initial=1)), count  # quantities in a sum
    at_plant = count * at_site + periods * (float(product.uses.max()) if product else 1.0)

    def wider(limit: Amounts, quantities: float) -> Amounts:
        return limit + share * limit_tolerance(limit) + off_whole * quantities

    def unless_closed(capacity: Floats, quantities: float) -> Floats:
        return np.where(capacity > 0, wider(capacity, quantities), 0.0)

    def roomier(place: Place, quantities: float) -> Place:
        storage: Any = place.storage
        max_stock = wider(place.max_stock, quantities)
        return replace(place, storage=wider(storage, quantities * volume), max_stock=max_stock)

    def laxer(plant: Plant) -> Plant:
        due = np.asarray(plant.least_carried)
        return replace(plant, least_carried=np.maximum(2 * due - wider(due, at_plant), 0.0))

    min_drop = np.maximum(2 * sites.min_drop - wider(sites.min_drop, volume), 0.0)
    wide = replace(roomier(sites, at_site), min_drop=min_drop)
    return replace(
        problem,
        sites=wide,
        plants=tuple(laxer(roomier(plant, at_plant)) for plant in problem.plants),
        lines=tuple(
            replace(line, capacity=unless_closed(line.capacity, line.capacity_use.sum()))
            for line in problem.lines
        ),
        product=product and replace(product, storage=wider(product.storage, periods)),
        fleet=replace(
            fleet,
            capacity=unless_closed(fleet.capacity, on_route * volume),
            max_weight=unless_closed(fleet.max_weight, on_route * problem.weight.sum()),
            max_load=unless_closed(fleet.max_load, on_route),
        ),
        unfilled=problem.unfilled + 2 * (wide.storage - sites.storage) if fills else 0.0,
        life_tolerance=(wider(0.0, 2 * at_plant), share * OF_A_LIMIT),
    )
