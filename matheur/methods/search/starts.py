"""Solutions without routes, from which the search builds its first plan."""

import numpy as np

from matheur.kernels.model.problem import Flags, Floats, units_in
from matheur.kernels.model.solution import Solution
from matheur.kernels.network import Network


def unrouted_start(network: Network, setups: Flags, made: Floats) -> Solution:
    """Return a start for a schedule. Its quantities hold each site's place at the plant."""
    problem, bounds = network.problem, network.stocks.bounds
    if problem.whole_units:
        made = np.diff(np.ceil(np.cumsum(made, axis=1) - 1e-6), axis=1, prepend=0).clip(0)
    if product := problem.product:
        available = bounds["ceiling"].transpose(0, 2, 1).clip(0)
        used = np.cumsum(np.outer(product.uses, made[0]) - problem.plant.supply, axis=1)
        needed = (used - problem.plant.initial[:, None]).clip(0)
        total = available * np.minimum(units_in(needed, available.sum(axis=0)), 1.0)
    else:
        total = bounds["floor"].transpose(0, 2, 1)
    moved = np.diff(np.maximum.accumulate(total, axis=2), axis=2, prepend=0)
    return Solution((), moved, made, setups)


def open_start(network: Network) -> Solution | None:
    """Return a start with as many set-ups as the lines allow. Assembly needs its lots from My."""
    problem = network.problem
    if problem.collects and problem.line.runs.any():
        return None
    setups = np.array([[line.runs] * len(line.setup_cost) for line in problem.lines])
    made, rows = np.zeros(setups.shape), (-1, problem.shape[2])
    start = unrouted_start(network, setups.reshape(rows), made.reshape(rows))
    for plant, line in enumerate(problem.lines):
        taken = start.moved[network.roads.sites["nearest_plant"] == plant].sum(axis=0)
        if line.small_bucket:
            setups[plant] = _most_urgent_first(network, plant, taken)
        elif len(line.setup_cost) > 1:  # the lots reserve each item's share of the capacity
            made[plant] = taken.mean(axis=1, keepdims=True) * setups[plant]
    return start._replace(made=made.reshape(rows), setups=setups.reshape(rows))


def _most_urgent_first(network: Network, plant: int, taken: Floats) -> Flags:
    """Give each production period to the item that runs out first, for a lot of one cycle."""
    line = network.problem.lines[plant]
    lacking = np.cumsum(taken, axis=1) - network.stocks.free_stock[plant]
    (items, periods), setups = lacking.shape, np.zeros(lacking.shape, dtype=bool)
    cycle = items * network.stocks.period_length
    for period in np.flatnonzero(line.runs):
        short = lacking > network.stocks.noise
        item = np.where(short.any(axis=1), short.argmax(axis=1), periods).argmin()
        setups[item, period] = True
        wanted = lacking[item, : max(period, short[item].argmax()) + cycle].max(initial=0)
        lacking[item] -= min(wanted, units_in(line.capacity[period], line.capacity_use[item]))
    return setups
