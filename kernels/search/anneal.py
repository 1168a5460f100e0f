"""The annealing loop: make a move, accept or undo it, and steer the penalties."""

import numpy as np

from matheur.kernels.jit import inline
from matheur.kernels.search.absences import choose_absentee
from matheur.kernels.search.acceptance import decide
from matheur.kernels.search.flow.items import MOST_FLOW_CREDIT
from matheur.kernels.search.moves.catalogue import REVIEW, make_move
from matheur.kernels.search.moves.review import is_review_due
from matheur.kernels.search.moves.ruin_near_a_site import ruin_near_a_site
from matheur.kernels.search.native.routines import routine
from matheur.kernels.search.penalties import resume_prices, steer
from matheur.kernels.search.state.random_numbers import uniform
from matheur.kernels.search.state.state import State
from matheur.kernels.search.weights import weigh_days_if_due

_NO_MOVE = -1


@routine
def anneal(state: State, steps: int) -> None:
    """Make steps at the temperatures in `state.control`."""
    control, settings = state.control, state.settings
    resume_prices(state)
    for _ in range(steps):
        if state.draft.costs.absentees:
            choose_absentee(state)
        move = state.step.move = REVIEW if is_review_due(state) else _draw_move(state)
        if move == _NO_MOVE or not make_move(move, state):
            ruin_near_a_site(state)
        decide(state)
        steer(state)
        weigh_days_if_due(state)
        control.flow_credit = min(control.flow_credit + settings.flow_allowance, MOST_FLOW_CREDIT)
        control.review_credit = min(control.review_credit + settings.review_allowance, 1.0)
        if state.parts.calls.failed or (control.repairing and control.best_cost < np.inf):
            return


@inline
def _draw_move(state: State) -> int:
    draw = uniform(state.random)
    for move in range(len(state.move_shares)):
        draw -= state.move_shares[move]
        if draw < 0:
            return move
    return _NO_MOVE
