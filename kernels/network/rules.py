"""Which rules a problem has, as far as the search must tell them apart."""

import numpy as np

from matheur.kernels.model.legs import Beelines, has_gaps
from matheur.kernels.model.problem import Problem
from matheur.kernels.model.reserves import largest_reserves
from matheur.kernels.model.stock_limits import forced_by_least_drops, rounded_up, stock_limits
from matheur.kernels.search.state.inputs import Rules


def search_rules(problem: Problem) -> Rules:
    """Return a problem's rules, with none of a user's parts."""
    sites, fleet, plants_matter = problem.sites, problem.fleet, _plants_matter(problem)
    has_whole_losses = not (problem.whole_units and problem.loses_sales) or has_whole_stock(problem)
    is_single = len(problem.size) == 1 and problem.size[0] > 0 and not problem.collects
    is_fixed = not plants_matter and _has_one_way_to_serve(problem)
    return Rules(
        collects=problem.collects,
        whole_units=problem.whole_units,
        order_up_to=problem.order_up_to,
        check_on_delivery=problem.check_on_delivery,
        single_item=bool(is_single and has_whole_losses and not problem.uncertain),
        fixed_quantities=is_fixed,
        produces=not problem.collects and bool(problem.lines.runs.any()),
        lanes=bool(problem.lanes),
        reversible=problem.symmetric
        and not (problem.has_windows or problem.has_returns or fleet.roams.any()),
        on_sphere=isinstance(problem.distance, Beelines) and problem.distance.radius > 0,
        timed=problem.timed,
        windows=problem.has_windows,
        whole_days=problem.has_whole_days,
        roaming=bool(fleet.roams.any()),
        usual_vehicles=bool(sites.unusual_cost.any()),
        barred=problem.bars_routes,
        splits=problem.splits,
        orders=problem.has_orders and not (is_fixed and _are_plain_visits(problem)),
        shared_stops=problem.shares_stops,
        returns=problem.has_returns,
        unrouted_orders=bool(sites.may_stay_unrouted.any()),
        further_routes=bool((fleet.max_routes > 1).any()),
        choice_of_vehicles=bool(problem.loading.sum() > 1 or (fleet.max_routes > 1).any()),
        mixed_fleet=bool((problem.loading.sum(axis=0) > 1).any()),
        plants_differ=plants_matter and len(problem.plants) > 1,
        change_costs=bool(sites.change_cost.any()),
        uncertain=problem.uncertain,
        own_route_cost=False,
        own_recreate=False,
    )


def has_whole_stock(problem: Problem) -> bool:
    """Return whether stock, and so any lost sale, is whole when the deliveries are."""
    return not ((problem.sites.rate % 1).any() or (problem.sites.initial % 1).any())


def _plants_matter(problem: Problem) -> bool:
    """Return whether any plant has a cost or a limit that a plan could meet."""
    plants = problem.plants
    if problem.collects or problem.lanes or problem.plant_stock_ages or problem.lines.runs.any():
        return True
    if plants.holding_cost.any() or plants.is_limited.any():
        return True
    if problem.order_up_to:  # sites may take more than they need
        return True
    wanted = np.maximum(stock_limits(problem).floor[:, :, -1], problem.sites.goods)
    wanted += largest_reserves(problem)
    needed = rounded_up(problem, wanted).sum(axis=0) + forced_by_least_drops(problem)
    return bool((plants.spare_stock.min(axis=2) < needed * (1 - 1e-12)).any())


def _has_one_way_to_serve(problem: Problem) -> bool:
    """Return whether each stock gets just what it needs in a lone period, or else nothing.

    A site that needs nothing is left alone only beside orders, and if no way leads through it.
    """
    sites, limits = problem.sites, stock_limits(problem)
    needs = rounded_up(problem, limits.floor)
    is_idle = ~needs.any(axis=(1, 2)) & (problem.has_orders and not has_gaps(problem.distance))
    if problem.loses_sales or problem.uncertain:
        return False
    stocks = ~(sites.is_order | is_idle)
    if problem.shape[2] > 1 and (stocks.any() or not problem.has_orders):
        return False
    fits = (needs <= limits.ceiling).all(axis=(1, 2)) & needs.any(axis=(1, 2))
    fits &= (problem.size @ needs <= limits.most_volume).all(axis=1)
    return bool((fits & sites.open.all(axis=1) & (sites.min_drop == 0))[stocks].all())


def _are_plain_visits(problem: Problem) -> bool:
    """Return whether each site needs one visit with some goods, and has nothing more to it."""
    sites, goods = problem.sites, problem.sites.goods
    has_more = problem.shares_stops or problem.has_returns or sites.may_stay_unrouted.any()
    if problem.shape[2] > 1 or has_more or (rounded_up(problem, goods) != goods).any():
        return False
    return bool(sites.open.all() and stock_limits(problem).floor.any(axis=(1, 2)).all())
