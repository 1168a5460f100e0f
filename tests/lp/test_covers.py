"""The inequalities of My and Mz."""

import numpy as np
import pytest

import matheur
from matheur.arrays.problem import to_problem
from matheur.kernels.network import build_network
from matheur.lp.covers import add_lot_covers, add_visit_covers
from matheur.lp.days import every_day
from matheur.lp.highs import Effort, Solver
from matheur.lp.lot_sizing import LotSizing, dispatch_costs
from matheur.lp.trip_choice import TripChoice
from tests.tiny import random_document, true_optimum


@pytest.mark.parametrize("seed", range(100, 130))
def test_the_covers_cut_off_no_optimum(seed):
    document = random_document(seed)
    problem = to_problem(matheur.Instance(**document))
    choice = TripChoice(problem, every_day(problem))
    add_lot_covers(
        choice.model, problem, choice.stock, choice.vehicles, problem.largest_vehicle.max()
    )
    add_visit_covers(choice.model, problem, choice.stock, choice.visits)
    optimum = true_optimum(document)
    objective = Solver(choice.model).solve(Effort(gap=0)).objective
    assert objective == pytest.approx(np.inf if optimum is None else optimum, abs=1e-3)


def test_the_covers_lift_the_relaxation_of_my():
    network = build_network(to_problem(matheur.generate("big-bucket", seed=1)))
    without, with_them = (
        Solver(LotSizing(network, dispatch_costs(network.problem), covers=covers).model, relax=True)
        .solve(Effort())
        .objective
        for covers in (False, True)
    )
    assert with_them > 1.01 * without
