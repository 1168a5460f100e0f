"""Order-up-to as a shortest path: two consecutive visits fix the second one's quantity."""

import numpy as np

from matheur.lp.exact.formulations.core import Core
from matheur.lp.exact.formulations.totals import running


def add_order_up_to_paths(core: Core) -> None:
    """Add an arc from the start or a visit, to the next visit or the end."""
    problem, model, sites = core.problem, core.model, core.problem.sites
    count, _, periods = problem.shape
    full, used = sites.storage[:, None] / problem.size[0], running(sites.rate[:, 0])
    # Tail 0 is the start, and tail t + 1 a visit in period t. The last head is the end.
    reach = np.column_stack([sites.initial[:, 0], full + used[:, :-1]])
    left = reach[:, :, None] - used[:, None, :]
    loses = np.isfinite(sites.shortage_cost[:, 0])[:, None, None]
    lasts = loses | (left >= sites.min_stock[:, :, None] - 1e-9 * reach[:, :, None])
    lasts[:, 0, : problem.routing_period_length] = True  # no limit holds yet
    arc = model.columns(lasts.shape, upper=1, where=np.triu(lasts))
    arriving, shape = arc.transpose(0, 2, 1)[:, :-1], (count, periods)
    model.rows(count, (1, arc[:, 0]), lower=1, upper=1)
    model.rows(shape, (1, arc[:, 1:]), (-1, core.visits), lower=0, upper=0)
    model.rows(shape, (1, arriving), (-1, core.visits), lower=0, upper=0)
    amount = (full[:, :, None] - np.maximum(left, 0.0)).transpose(0, 2, 1)[:, :-1]
    off = np.reshape(problem.unfilled, (-1, 1)) / problem.size[0]  # at this visit or the last
    model.rows(shape, (amount, arriving), (-1, core.stock.moved[:, 0]), lower=-off, upper=off)
